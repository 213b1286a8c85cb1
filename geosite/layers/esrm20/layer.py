"""The esrm20 layer: amplification from slope and geologic era, with no Vs30."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, Self

import geopandas as gpd
import numpy as np
from pydantic import model_validator

from geosite._arrays import Ints
from geosite.errors import InputError, concerning, listing, warn
from geosite.grid.polygons import PolygonIndex
from geosite.grid.sites import Sites
from geosite.io.found_files import Draft, FoundFile
from geosite.io.section import Input
from geosite.io.tables.reading import read_table
from geosite.io.tables.texts import as_text
from geosite.io.text import label_of
from geosite.io.vectors.reading import read_vectors
from geosite.layers.esrm20.eras import era_of
from geosite.layers.layer import Context, Layer, OpenedLayer, OwnAmplification, Predictor
from geosite.layers.slope.layer import SlopeKeys
from geosite.library.estimate import Estimate, Estimator
from geosite.library.polygons import labelled_polygons
from geosite.shaking.measure import Measure
from geosite.shaking.models import esrm20
from geosite.shaking.models.eshm20 import ESHM20
from geosite.shaking.models.model import warn_outside
from geosite.shaking.site_scatter import with_whole_variance

_NO_ERA = -1
_KEYS_OF_SLOPE_ALONE = {"model", "region", "flatfile", "keep", "sd_ln"}
_ASSUMPTION = (
    f"Amplification from slope and geologic era follows {esrm20.CITATION}, with its own scatter between sites. "
    "It is linear, so it may overstate strong short-period shaking on soft ground."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class _SlopeAndEra(Estimator):
    ln_slope: Estimator
    polygons: PolygonIndex
    era_by_label: Ints  # ends in _NO_ERA, which label -1, no polygon, picks
    measures: tuple[Measure, ...]

    def _estimate(self, sites: Sites) -> Estimate:
        era = self.era_by_label[self.polygons.labels_at(sites)]
        ln_slope = np.where(era == _NO_ERA, np.nan, self.ln_slope.at(sites).mean[0])
        ln_amplification = esrm20.ln_amplification(self.measures, ln_slope, era)
        return with_whole_variance(ln_amplification, esrm20.whole_variance(self.measures), self.measures)


class Esrm20Keys(SlopeKeys):
    """Slope is read as a slope layer reads it."""

    kind: Literal["esrm20"]  # type: ignore[assignment]
    polygons: Input
    era: str | None = None
    eras: dict[str, str] | None = None
    ignore_units: tuple[str | int, ...] = ()

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        if idle := sorted(self.model_fields_set & _KEYS_OF_SLOPE_ALONE):
            raise ValueError(f"{idle[0]} has no effect in an esrm20 layer. Remove it")
        if unknown := [era for era in (self.eras or {}).values() if era_of(era) is None]:
            raise ValueError(f'eras: "{unknown[0]}" is no era. Give one of {", ".join(esrm20.ERAS)}')
        return self

    @classmethod
    def draft(cls, files: list[FoundFile]) -> list[Draft]:
        return []

    def open(self) -> OpenedLayer:
        of_slope = super().open()
        label = label_of(self.polygons, self.role("polygons"))
        features = read_vectors(self.polygons, label)
        bind = partial(self._bind_eras, of_slope.bind, features, label)
        return replace(of_slope, bind=bind, reference_vs30_mps=ESHM20.reference_vs30_mps)

    def _era_by_label(self, ages: list[str], label: str) -> Ints:
        stated = self.eras or {}
        ignored = set(map(as_text, self.ignore_units))
        if absent := sorted({*stated, *ignored} - set(ages)):
            warn(f"{label} has no {listing(absent)} on the map, which eras or ignore_units names. Check the spelling.")
        if "" in ages:
            warn(f"{label}: some polygons have no age. The layer has no weight there.")
        eras = [_NO_ERA if age in {"", *ignored} else era_of(stated.get(age, age)) for age in ages]
        if unclear := [age for age, era in zip(ages, eras, strict=True) if era is None]:
            quoted = [f'"{age}"' for age in unclear]
            raise InputError(
                f"{label}: no one era is known for {listing(quoted, 60)}. Say which, as in "
                f'eras = {{ {quoted[0]} = "Holocene" }}, or list them under ignore_units. '
                f"The eras are {', '.join(esrm20.ERAS)}."
            )
        if all(era == _NO_ERA for era in eras):
            raise InputError(f'{label}: no polygon on the map has an era. Check its column, era = "...".')
        return np.array([*eras, _NO_ERA])

    def _bind_eras(
        self, bind_slope: Callable[[Context], Layer], features: gpd.GeoDataFrame, label: str, context: Context
    ) -> Layer:
        with concerning("[amplification] periods"):
            esrm20.whole_variance(context.measures)  # refuses a period beyond the model
        table = read_table(features, label)
        column = table.require("the geologic era", "era", "age|geology", ".*_(era|age)", key="era", named=self.era)
        polygons, ages = labelled_polygons(features, table.texts(column), label, context.grid, context.area)
        of_slope = bind_slope(context)
        amplification = _SlopeAndEra(
            ln_slope=of_slope.predictor.values,
            polygons=polygons,
            era_by_label=self._era_by_label(ages, f"{label} ({column})"),
            measures=context.measures,
        )
        _, *credits_of_the_dem = of_slope.assumptions  # the first is on Vs30, which is not used
        return Layer(
            name=self.title,
            description=f"{of_slope.description}; eras from {label} ({column})",
            predictor=Predictor(values=amplification, expected_sign=1),
            amplification=OwnAmplification(
                values=amplification,
                reference_vs30_mps=ESHM20.reference_vs30_mps,
                motion="for any strength of shaking, as ESRM20's site term is linear",
                uses_scenario_model=False,
            ),
            terrain=of_slope.terrain,
            assumptions=(_ASSUMPTION, *credits_of_the_dem),
            warn_of_range=partial(warn_outside, ESHM20.region, esrm20.CITATION),
        )
