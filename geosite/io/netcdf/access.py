"""What the writer and the readers of NetCDF files share."""

import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

BAND_KEY = "band_labels"  # the attribute that says what each band is, as a GIS shows only its number
GRID_MAPPING = "spatial_ref"  # the variable that holds the CRS

_OWN_LOCK = threading.Lock()


def _lock_of_xarray() -> AbstractContextManager[Any]:
    """xarray is slow to import, and cannot be reading a file if nobody has imported it."""
    if "xarray" not in sys.modules:
        return nullcontext()
    from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

    return NETCDF4_PYTHON_LOCK


@contextmanager
def netcdf_lock() -> Iterator[None]:
    """The netCDF library is not safe in threads, and others may be reading a user's file through xarray."""
    with _OWN_LOCK, _lock_of_xarray():
        yield
