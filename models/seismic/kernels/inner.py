"""How the solver's kernels are compiled.

A flag is passed from one kernel to another as ``np.bool_``: numba compiles the callee anew for each literal.
"""

from functools import partial

from models.compiled import kernel

outer = partial(kernel, calls=["models.hysteresis", "models.seismic.kernels"], _nrt=False, no_cfunc_wrapper=True)
"""For a kernel that Python calls."""

inner = partial(outer, no_cpython_wrapper=True)
"""For one that only kernels call. Leaving out the code that unpacks Python's arguments saves much compile time."""
