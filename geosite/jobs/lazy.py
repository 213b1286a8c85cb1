"""Lazy arrays that are computed alike in this process and on a cluster."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import numpy as np

from geosite._arrays import Floats
from geosite.jobs.clusters import imported_distributed

if TYPE_CHECKING:
    import dask.array as da
    import xarray as xr


def _block(compute: Callable[..., Floats], block_info: Any = None) -> Floats:
    return compute(*(slice(*ends) for ends in block_info[None]["array-location"]))


def lazy_blocks(compute: Callable[..., Floats], shape: tuple[int, ...], block_shape: tuple[int, ...]) -> "da.Array":
    """`compute` takes a slice of each axis, and gives that block in single precision."""
    import dask
    import dask.array as da

    from geosite.jobs.parcel import Parcel

    token = uuid4().hex
    return da.map_blocks(
        _block,
        dask.delayed(Parcel(compute), name=f"geosite-model-{token}", traverse=False),
        name=f"geosite-tile-{token}",
        chunks=da.core.normalize_chunks(block_shape, shape),
        meta=np.empty((0,) * len(shape), np.float32),
    )


def _is_held_by_a_cluster(array: "xr.DataArray") -> bool:
    """Whether it builds on an array that was persisted there."""
    distributed = imported_distributed()
    if distributed is None or array.chunks is None:
        return False
    listed_layers = [layer for layer in array.data.dask.layers.values() if layer.is_materialized()]
    return any(isinstance(task, distributed.Future) for layer in listed_layers for task in layer.values())


def computed_values(array: "xr.DataArray") -> np.ndarray:
    """Computed in this thread where that is possible, since the caller is often one of many tasks."""
    scheduler = imported_distributed().get_client() if _is_held_by_a_cluster(array) else "synchronous"
    return array.compute(scheduler=scheduler).to_numpy()
