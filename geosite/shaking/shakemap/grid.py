"""What the fields of ShakeMap's grid.xml and uncertainty.xml mean."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from geosite.errors import InputError, listing, warn
from geosite.grid.raster import Raster
from geosite.shaking.measure import PGV, Measure
from geosite.shaking.models.model import VS30_LIMITS_MPS
from geosite.shaking.shakemap.files import GRID, UNCERTAINTY, read_grid_xml, uncertainty_beside
from geosite.shaking.shakemap.grid_xml import GridXml
from geosite.shaking.shakemap.mapped import LARGEST_SIGMA, MotionUnit, Nodes, ShakeMap, require_possible


def _measure_named(field: str) -> Measure | None:
    """PSA03 and PSA0P3 are both at 0.3 s."""
    if field in ("PGA", "PGV"):
        return Measure(field)
    period = re.fullmatch(r"PSA(\d+)P(\d+)", field) or re.fullmatch(r"PSA(\d+)(\d)", field)
    return Measure.parse(f"{period[1]}.{period[2]}") if period else None


def _ln_median(grid: GridXml, field: str, measure: Measure) -> Nodes | None:
    """None for a field that holds only zeros or fills."""
    unit_name = grid.units[field] or ("cm/s" if measure == PGV else "%g")  # ShakeMap's own
    unit = MotionUnit.parse(unit_name, measure)
    if unit is None:
        raise InputError(
            f'{grid.label}: {field} is in "{unit_name}", which is no unit of {measure}. Correct its units.'
        )
    nodes = grid.fields[field]
    ln_motion = unit.ln_motion(nodes.values)
    if np.isnan(ln_motion).all():
        return None
    require_possible(grid.label, measure, np.nanmax(ln_motion), f'Check that {field} is in "{unit_name}"')
    return replace(nodes, values=ln_motion)


def _ln_medians(grid: GridXml) -> dict[Measure, Raster]:
    ln_medians: dict[Measure, Raster] = {}
    for field in grid.fields:
        if (measure := _measure_named(field)) and (nodes := _ln_median(grid, field, measure)):
            ln_medians[measure] = nodes
    if not ln_medians:
        raise InputError(
            f"{grid.label} holds no PGA, PGV or spectral acceleration; its fields are {listing(grid.fields)}. "
            "Give grid.xml as shakemap, and uncertainty.xml as shakemap_sigma."
        )
    return ln_medians


def _sigmas(grid: GridXml) -> dict[Measure, Raster | float]:
    """The sigma of a logarithm has no unit, whatever the file calls it."""
    sigmas: dict[Measure, Raster | float] = {}
    for field, nodes in grid.fields.items():
        measure = _measure_named(field.removeprefix("STD")) if field.startswith("STD") else None
        if measure is None or not (nodes.values > 0).any():
            continue
        if (largest := np.nanmax(nodes.values)) > LARGEST_SIGMA:
            raise InputError(
                f"{grid.label}: {field} reaches {largest:g}, which is no sigma of a natural logarithm. "
                "Download it again."
            )
        sigmas[measure] = replace(nodes, values=np.where(nodes.values >= 0, nodes.values, np.nan))
    return sigmas


def _ln_vs30(grid: GridXml) -> Nodes | None:
    nodes = grid.fields.get("SVEL") or grid.fields.get("VS30")
    if nodes is None:
        return None
    low_mps, high_mps = VS30_LIMITS_MPS
    is_possible = (nodes.values >= low_mps) & (nodes.values <= high_mps)
    return replace(nodes, values=np.log(np.where(is_possible, nodes.values, np.nan))) if is_possible.any() else None


def _mismatch(grid: GridXml, uncertainty: GridXml) -> str | None:
    """In words, if the two files are not of one ShakeMap."""
    if grid.event_id and uncertainty.event_id and grid.event_id != uncertainty.event_id:
        return f"{uncertainty.label} is of the earthquake {uncertainty.event_id}, and {grid.label} of {grid.event_id}"
    return None


def _uncertainty(grid: GridXml, path: Path, named: Path | None) -> GridXml | None:
    """That which the study names, or else that which lies beside the grid at `path`."""
    source = named or uncertainty_beside(path)
    if source is None:
        return None
    uncertainty = read_grid_xml(source, UNCERTAINTY)
    fault = _mismatch(grid, uncertainty)
    if fault is None and not _sigmas(uncertainty):
        fault = f"{uncertainty.label} holds no sigma, such as STDPGA"
    if fault is not None and named is not None:
        raise InputError(f"{fault}. Give this ShakeMap's own uncertainty.xml as shakemap_sigma.")
    if fault is not None:
        warn(f"{fault}, so it is not used. Name this ShakeMap's own uncertainty.xml with shakemap_sigma.")
        return None
    if grid.version and uncertainty.version and grid.version != uncertainty.version:
        warn(
            f"{uncertainty.label} is of version {uncertainty.version} of the ShakeMap, and {grid.label} of version "
            f"{grid.version}. Download both of one version."
        )
    return uncertainty


def read_shakemap_grid(path: Path, uncertainty: Path | None = None, *, with_sigma: bool = True) -> ShakeMap:
    """ShakeMap 3.5 has the sigma of PGA in grid.xml itself; uncertainty.xml has those of all measures."""
    grid = read_grid_xml(path, GRID)
    ln_medians = _ln_medians(grid)
    sigmas: dict[Measure, Raster | float] = {}
    sigma_label = grid.label
    if with_sigma:
        sigmas = _sigmas(grid)
        if (found := _uncertainty(grid, path, uncertainty)) is not None:
            sigmas |= _sigmas(found)
            sigma_label = found.label
    return ShakeMap(
        label=grid.label,
        ln_medians=ln_medians,
        sigmas=sigmas,
        sigma_label=sigma_label,
        ln_vs30=_ln_vs30(grid),
        magnitude=grid.magnitude,
        epicentre=grid.epicentre,
        is_larger_component=True,
    )
