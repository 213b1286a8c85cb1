"""What the files of the oscillators' kernel share."""

import zlib
from pathlib import Path
from typing import Any

import numba

# One item of a structured array. Compiled code passes it as a bare address, which costs far less than an array does.
Struct = Any

compiled = numba.njit(cache=True, nogil=True, error_model="numpy")
# What only compiled code calls needs no wrapper for Python, which is slow to compile.
_UNWRAPPED: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
inlined = numba.njit(forceinline=True, error_model="numpy", **_UNWRAPPED)


def source_field(file: str) -> tuple[str, type]:
    """An unused field of a structure, named by a digest of a source file.

    Numba renews a cached kernel only when its own file or its types change. A kernel that is given such a structure
    is renewed with that other file too.
    """
    return f"source_{zlib.crc32(Path(file).read_bytes())}", bool
