"""Numba's decorators, set to compile quickly: the first run after installing waits for every kernel that it uses."""

import zlib
from pathlib import Path
from typing import Any

import numba
from numba import extending

_njit: Any = numba.njit  # its stubs lack the options that leave out wrappers

# One item of a structured array. Compiled code passes it as a bare address, which costs far less than an array does.
Struct = Any


def kernel(**options: Any) -> Any:
    """For a function that Python calls. It is cached on disk, and divides by zero as NumPy does."""
    return _njit(cache=True, error_model="numpy", no_cfunc_wrapper=True, **options)


# For functions that only kernels call. One that is `inlined` is compiled anew at each call, and a `helper` once.
# An `inlined_helper` is compiled once, and its machine code then takes the place of each call.
inlined = _njit(error_model="numpy", inline="always")
helper = _njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
inlined_helper = _njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)

# For a function that writes LLVM code. Its callers leave out the first argument, which the stubs do not know.
intrinsic: Any = extending.intrinsic


def source_field(file: str) -> tuple[str, type]:
    """An unused field of a structure, named by a digest of a source file.

    Numba renews a cached kernel only when its own file or its types change. A kernel that is given such a structure
    is renewed with that other file too.
    """
    return f"source_{zlib.crc32(Path(file).read_bytes())}", bool
