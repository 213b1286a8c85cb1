"""Whether a cluster may be in use, without the second that it takes to import dask.distributed."""

import sys
from importlib import import_module
from typing import Any


def imported_distributed() -> Any:
    """The package if anyone has asked for it, and otherwise None. This waits while another thread imports it."""
    return import_module("distributed") if "distributed" in sys.modules else None
