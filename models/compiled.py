"""How kernels are compiled: cached on disk, and free of the interpreter lock so that threads use every core."""

import hashlib
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parent.parent


def kernel(*, calls: Iterable[str] = (), **options: Any) -> Callable[[Function], Function]:
    """``numba.njit`` with the project's defaults.

    numba's cache watches only the file that defines a kernel. ``calls`` names the other modules or packages whose
    kernels this one calls (``"models.hysteresis"``), so that a change to them compiles it again.
    """

    def compile_(function: Function) -> Function:
        for module in calls:
            function.__qualname__ += "_" + _fingerprint(module)  # numba names its cache files after this
        settings = {"nogil": True, "error_model": "numpy", **options}
        try:
            return cast(Function, numba.njit(cache=True, **settings)(function))
        except RuntimeError:  # Neither the install nor the user's cache folder can be written.
            return cast(Function, numba.njit(**settings)(function))

    return compile_


@cache
def _fingerprint(module: str) -> str:
    path = _ROOT.joinpath(*module.split("."))
    sources = sorted(path.glob("*.py")) if path.is_dir() else [path.with_suffix(".py")]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:8]
