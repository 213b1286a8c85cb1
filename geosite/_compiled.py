"""Numba's decorators, set to compile quickly: the first run after installing waits for every kernel that it uses."""

from typing import Any

import numba
from numba import extending

_njit: Any = numba.njit  # its stubs lack the options that leave out wrappers


def kernel(**options: Any) -> Any:
    """For a function that Python calls. It is cached on disk, and divides by zero as NumPy does."""
    return _njit(cache=True, error_model="numpy", no_cfunc_wrapper=True, **options)


# For functions that only kernels call. One that is `inlined` is compiled anew at each call, and a `helper` once.
inlined = _njit(error_model="numpy", inline="always")
helper = _njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)

# For a function that writes LLVM code. Its callers leave out the first argument, which the stubs do not know.
intrinsic: Any = extending.intrinsic
