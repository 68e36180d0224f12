import numpy as np
import pytest
from scipy.interpolate import make_interp_spline

from acquisition.signals.spline import spline_at


@pytest.mark.parametrize(("degree", "count"), [(1, 2), (3, 4), (3, 50), (5, 6), (5, 20_000)])
def test_against_scipy(degree, count):
    rng = np.random.default_rng(0)
    times, values = 100 + np.cumsum(rng.uniform(0.002, 0.008, count)), rng.normal(size=(3, count))
    wanted = np.linspace(times[0] - 1e-3, times[-1] + 1e-3, count + 7)
    expected = make_interp_spline(times, values, k=degree, axis=1)(wanted)
    np.testing.assert_allclose(spline_at(times, values, degree, wanted), expected, atol=1e-9)
