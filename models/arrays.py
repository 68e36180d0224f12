"""The array type and the one physical constant that every package shares."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

GRAVITY = 9.80665
"""Standard gravity, m/s²."""
