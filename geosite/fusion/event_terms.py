"""What each earthquake adds at all of its stations, told apart from the ground on which those happen to stand."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from geosite._arrays import Floats, Ints
from geosite.geostats.crossed_effects import first_effects
from geosite.geostats.samples import Samples
from geosite.grid.sites import Sites
from geosite.layers.layer import Layer
from geosite.shaking.measure import Measure

_NEAREST = 6
_STATIONS_PER_PREDICTOR = 4
_LEAST_SD = 1e-6


def _by_inverse_distance(samples: Samples, sites: Sites) -> Floats:
    distance_m, nearest = KDTree(samples.xy).query(sites.xy, range(1, min(_NEAREST, len(samples)) + 1))
    return np.average(samples.values[nearest], weights=1 / (1 + distance_m**2), axis=1)


def _predictor_at(layer: Layer, sites: Sites) -> Floats:
    """A row, or one for each measure. Kriging would fit a variogram, which checking a study must not wait for."""
    predictor = layer.predictor.values
    if not predictor.kriged_fields:
        return predictor.at(sites).mean
    values = np.stack([_by_inverse_distance(field.samples, sites) for field in predictor.kriged_fields])
    is_slowness = predictor is layer.vs30
    return -np.log(values) if is_slowness else values


def _independent_columns(predictors: list[Floats], station_count: int) -> Floats:
    """What the predictors span, in as many columns as the stations can bear. A layer's gap has a level of its own."""
    columns = [np.zeros(station_count)]
    for values in predictors:
        known = np.isfinite(values)
        if known.any() and values[known].std() > _LEAST_SD:
            standardised = (values - values[known].mean()) / values[known].std()
            columns += [np.where(known, standardised, 0.0), known - known.mean()]
    directions, sizes, _ = np.linalg.svd(np.column_stack(columns), full_matrices=False)
    return directions[:, sizes > _LEAST_SD][:, : station_count // _STATIONS_PER_PREDICTOR]


def remove_event_terms(
    values: Floats,
    measures: tuple[Measure, ...],
    *,
    events: np.ndarray,
    station: Ints,
    stations: Sites,
    layers: Sequence[Layer],
) -> tuple[Floats, pd.DataFrame]:
    """The values (measure by record) less their earthquakes' terms, and a table of those terms.

    An earthquake that only stations on soft ground recorded would seem a strong one, and its term would take their
    amplification away. So the terms are fitted together with a line on each layer's predictor.
    """
    shape = (len(measures), len(stations))
    predictors = [np.broadcast_to(_predictor_at(layer, stations), shape) for layer in layers]
    values = values.copy()
    tables = []
    for index, (measure, row) in enumerate(zip(measures, values, strict=True)):
        known = ~np.isnan(row)
        names, event = np.unique(events[known], return_inverse=True)
        terms = np.zeros(names.size)
        if names.size > 1:
            observing, of_record = np.unique(station[known], return_inverse=True)
            ground = _independent_columns([each[index, observing] for each in predictors], observing.size)
            terms = first_effects(row[known], event, of_record, fixed=ground[of_record])
        row[known] -= terms[event]
        columns = {"measure": str(measure), "event": names, "n": np.bincount(event), "event_term": terms}
        tables.append(pd.DataFrame(columns))
    return values, pd.concat(tables)
