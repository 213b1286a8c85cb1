"""A raster of Vs30, whatever unit it declares."""

from dataclasses import replace

from geosite.io.rasters.opening import InputRaster
from geosite.io.rasters.units import in_unit
from geosite.shaking.models.model import VS30_LIMITS_MPS


def as_vs30(raster: InputRaster) -> InputRaster:
    """In m/s, and knowing the limits of Vs30, so that one refusal names every value that is beyond them."""
    return replace(in_unit(raster, "m/s"), possible=VS30_LIMITS_MPS)
