"""`simulate_shaking`: equally likely fields of a study's earthquake, at a user's sites."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
import xarray as xr
from pydantic import Field
from threadpoolctl import threadpool_limits

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError, listing, warn
from geosite.grid.crs import LON_LAT
from geosite.grid.sites import Sites
from geosite.io.arguments import checked
from geosite.io.section import Section
from geosite.io.tables.points import Points, locate
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.text import as_source
from geosite.jobs.progress import Progress
from geosite.jobs.resumable import ResumableRunner
from geosite.jobs.workers import Workers, started_workers
from geosite.shaking.measure import Measure
from geosite.shaking.realisations import ShakingRealisations
from geosite.shaking.surface import Shaking
from geosite.study.ground import UnknownAmplification
from geosite.study.loading import StudySource, load_study
from geosite.study.plan import Plan, make_plan
from geosite.study.shaking import study_shaking


class _Draws(Section):
    count: Annotated[int, Field(ge=1)]
    seed: Annotated[int, Field(ge=0)]


def _measures(plan: Plan, periods: Any) -> tuple[Measure, ...]:
    """Other periods would have the amplification of a neighbour, which the maps do not show."""
    mapped = plan.context.measures
    measures = mapped if periods is None else tuple(dict.fromkeys(Measure.parse_all(periods)))
    if not measures:
        raise InputError(f"periods is empty. Give some of {listing(mapped)}.")
    if unmapped := [measure for measure in measures if measure not in mapped]:
        raise InputError(f"the study does not map {listing(unmapped)}. Add to periods under [amplification].")
    return measures


def _located(table: Table, crs: Any) -> Points:
    """A footprint stands at a point inside it."""
    if table.geometry is not None and (table.geometry.geom_type.dropna() != "Point").any():
        table = replace(table, geometry=table.geometry.representative_point())
    return locate(table, crs)


def _on_the_map(plan: Plan, sites: Sites) -> Mask:
    west, south, east, north = plan.grid.bounds
    inside = (sites.x >= west) & (sites.x <= east) & (sites.y >= south) & (sites.y <= north)
    if plan.mapped is not None and inside.any():
        inside[inside] = plan.mapped(sites.take(inside))
    return inside


def _fitted_shaking(plan: Plan, workers: Workers) -> Shaking:
    if not plan.context.layers:
        return study_shaking(plan, UnknownAmplification(len(plan.context.measures)))
    evidence = plan.evidence
    if plan.context.simulation is not None:
        runner = ResumableRunner("Site response", None, workers, Progress(shown=False))
        evidence = evidence.with_simulated_zones(plan.context.simulation.run(runner).model)
    model, _ = evidence.fit(conditioned=plan.study.amplification.method == "conditioned")
    return study_shaking(plan, model.fused)


def _motion_in_block(realisations: ShakingRealisations, sites: Sites) -> Floats:
    return np.exp(realisations.in_block(sites)).astype(np.float32)


def _drawn_motion(realisations: ShakingRealisations, sites: Sites, workers: Workers) -> Iterator[tuple[Ints, Floats]]:
    """The numbers of some of the sites and the motion there, as the workers finish."""
    numbers = np.arange(len(sites))
    realisations.at(sites.take(numbers[:1]))  # fits the models here, so that no worker has to
    blocks = [numbers[block] for block in realisations.blocks(len(sites))]
    for place, motion in workers.each(partial(_motion_in_block, realisations), [sites.take(block) for block in blocks]):
        yield blocks[place], motion


def _labelled(motion: Floats, measures: tuple[Measure, ...], lon_lat: Floats, plan: Plan) -> xr.DataArray:
    attrs = {"long_name": "simulated motion at the surface", "units": "g; cm/s for PGV"}
    if plan.synthetic:
        attrs["synthetic"] = ", ".join(plan.synthetic)
    coordinates = {
        "realisation": np.arange(len(motion)),
        "measure": [str(measure) for measure in measures],
        "lon": ("site", lon_lat[:, 0]),
        "lat": ("site", lon_lat[:, 1]),
    }
    return xr.DataArray(
        motion, dims=("realisation", "measure", "site"), coords=coordinates, name="shaking", attrs=attrs
    )


def simulate_shaking(
    study: StudySource,
    points: Any,
    *,
    periods: Iterable[str | float] | str | float | None = None,
    count: int = 100,
    seed: int = 0,
    crs: Any = None,
    layer: str | None = None,
) -> xr.DataArray:
    """Draw equally likely fields of the shaking in a study's earthquake.

    In a real earthquake neighbours shake alike, and the whole region shakes more or less than its model says. These
    fields do too: they are correlated in space and between periods, and the sites of one field share an event term.
    Over many of them, each site has the median and sigma of the study's shaking, whether that comes from a model,
    from recordings or from a ShakeMap. Use them for what depends on many sites at once, such as a city's total loss.

    The fields are drawn on a dask.distributed Client if one is open, and otherwise on every core.

    Parameters
    ----------
    study : path or dict
        As in `run`. Its `[scenario]` needs a place. The layers are fitted, and no hazard is assessed.
    points : path, pandas.DataFrame or geopandas.GeoDataFrame
        A table with positions, or a layer of points or footprints, in any CRS.
    periods : list of str or float, optional
        Some of the study's periods, as "PGA", "PGV" or seconds. By default, all of them.
    count : int, default 100
        The number of realisations. A larger count adds to those of a smaller one.
    seed : int, default 0
        The same seed and periods give the same fields, whichever points are asked.
    crs : str or pyproj.CRS, optional
        That of the table's x and y, if they are not degrees.
    layer : str, optional
        The sheet or layer, if the file has several.

    Returns
    -------
    xarray.DataArray
        Motion at the surface in g, or in cm/s for PGV, over `realisation`, `measure` and `site`. There is a site for
        each row of `points`, in their order, with its `lon` and `lat`. Sites off the map are NaN.

    Examples
    --------
    >>> import geosite
    >>> import pandas as pd
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000)
    >>> study = {
    ...     "layer": [{"kind": "vs30", "raster": grid + 300, "sd_ln": 0.3, "synthetic": True}],
    ...     "scenario": {"magnitude": 5.5, "epicentre": {"lon": 7.55, "lat": 45.0}},
    ... }
    >>> bridges = pd.DataFrame({"lon": [7.62, 7.63, 7.68], "lat": [45.02, 45.02, 45.08]})
    >>> fields = geosite.simulate_shaking(study, bridges, periods=["PGA"], count=200)
    >>> fields.shape
    (200, 1, 3)
    >>> chance_that_all_pass_a_tenth_of_g = (fields.sel(measure="PGA") > 0.1).all("site").mean()
    """
    draws = checked(_Draws, count=count, seed=seed)
    plan = make_plan(*load_study(study))
    if not plan.context.scenario.has_place:
        raise InputError("the study has no earthquake with a place. Add [scenario], with an epicentre or a rupture.")
    measures = _measures(plan, periods)

    table = read_table(as_source(points), "the points", crs=crs, layer=layer)
    located = _located(table, crs)
    rows = np.flatnonzero(np.isin(table.row_numbers, located.table.row_numbers))
    sites = located.sites(plan.grid.crs)
    is_mapped = _on_the_map(plan, sites)
    if not is_mapped.any():
        raise InputError(f"{table.label} ({located.extent.place}) lies outside the map. Check its coordinates and crs.")

    motion = np.full((draws.count, len(measures), len(table)), np.nan, dtype=np.float32)
    # Blocks run side by side, and the matrices are small: more BLAS threads would only contend.
    with started_workers(None, None) as workers, threadpool_limits(1):
        shaking = _fitted_shaking(plan, workers)
        realisations = ShakingRealisations(shaking=shaking, measures=measures, count=draws.count, seed=draws.seed)
        mapped_rows = rows[is_mapped]
        for block, in_block in _drawn_motion(realisations, sites.take(is_mapped), workers):
            motion[..., mapped_rows[block]] = in_block
    if (is_unknown := np.isnan(motion[0]).any(axis=0)[rows]).any():
        warn(f"{table.label}, {located.table.rows_where(is_unknown)}: the study has no shaking there.")

    lon_lat = np.full((len(table), 2), np.nan)
    lon_lat[rows] = located.sites(LON_LAT).xy
    return _labelled(motion, measures, lon_lat, plan)
