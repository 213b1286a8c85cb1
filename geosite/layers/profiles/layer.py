"""The profiles layer: the amplification of measured velocity profiles, kriged period by period."""

from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geosite.errors import InputError, concerning, listing, warn
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.reml import require_fittable
from geosite.grid.sites import Sites
from geosite.io.numbers_in_words import counted
from geosite.io.section import Input, Number
from geosite.io.tables.ids import joined_by_id, required_id_column
from geosite.io.tables.points import Points, locate
from geosite.io.tables.position_columns import USUAL_POSITION_COLUMNS
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.layers.layer import Context, KrigedQuantity, Layer, LayerKeys, OpenedLayer, OwnAmplification, Predictor
from geosite.layers.profiles.amplification import ProfileAmplification
from geosite.layers.vs30.kriging import KrigedVs30
from geosite.library.kriged import KrigedValues
from geosite.library.overlap import near_the_map
from geosite.shaking.measure import Measure
from geosite.shaking.scenario import WEAK_MOTION
from geosite.shaking.site_scatter import site_to_site_variance
from geosite.soil.profile import Profile
from geosite.soil.profile_tables import PROFILE_SUBJECTS, profile_from, split_profiles, warn_of_likely_columns

_USUAL_DAMPING = 0.02
_LEAST_SUPPORT = 0.05


def _warn_of_reach(name: str, amplification: KrigedValues, measures: tuple[Measure, ...], sites: Sites) -> None:
    unsupported = np.mean(np.asarray(amplification.at(sites).support) < _LEAST_SUPPORT, axis=1)
    if flat := [measure for measure, share in zip(measures, unsupported, strict=True) if share > 0.5]:
        warn(
            f'Layer "{name}" is only its stations\' mean on most of the map at {listing(flat)}: they are farther apart '
            "than their values stay alike. Add a layer."
        )


def _warn_of_several_positions(label: str, column: str, rows_of: dict[str, Table]) -> None:
    """Two profiles under one ID would otherwise be stacked in silence."""

    def moves(rows: Table) -> bool:
        return any(len(set(rows.texts(name)) - {""}) > 1 for name in rows.matching("|".join(USUAL_POSITION_COLUMNS)))

    if moving := [name for name, rows in rows_of.items() if moves(rows)]:
        warn(
            f"{label}: the rows of {column} {listing(moving)} have several positions, and the first is used. "
            "If they are several profiles, name the column that tells them apart with id."
        )


def _listed_places(stations: Table, like: str, names: list[str], profiles_label: str) -> tuple[Table, str]:
    """The rows of `stations` that have a profile, and the column that names them as the profiles' table does."""
    places, column = joined_by_id(stations, PROFILE_SUBJECTS, names, what="the profile's ID", like=like)
    listed = pd.Series(places.texts(column))
    has_profile = listed.isin(names).to_numpy()
    places.refuse(has_profile & listed.duplicated().to_numpy(), f"that {column} is listed twice. Keep one row.")
    if unplaced := sorted(set(names) - set(listed)):
        raise InputError(
            f"{profiles_label}: profiles {listing(unplaced)} are not in {places.label} (column {column}). "
            "Add or remove them."
        )
    return places.leave_out(~has_profile, f"has no profile in {profiles_label}"), column


class ProfilesKeys(LayerKeys):
    kind: Literal["profiles"]
    profiles: Input
    stations: Input = None
    id: str | None = None
    model: Literal["impedance", "sh_wave"] = "impedance"
    below: Literal["gradient", "rock"] = "gradient"
    kappa_s: Annotated[Number, Field(ge=0, le=0.2)] = 0.0
    damping: Annotated[Number, Field(ge=0, le=0.3)] | None = None
    incidence_deg: Annotated[Number, Field(ge=0, lt=90)] | None = None
    crs: object = None
    layer: str | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.model != "sh_wave" and (keys := self.given("damping", "incidence_deg")):
            raise ValueError(f'{keys[0]} has no effect without model = "sh_wave"')
        return self

    def open(self) -> OpenedLayer:
        # The keys crs and layer are about the table that has the positions.
        of_places: dict[str, Any] = {"crs": self.crs, "layer": self.layer}
        table = read_table(self.profiles, self.role("profile table"), **(of_places if self.stations is None else {}))
        column = required_id_column(table, PROFILE_SUBJECTS, what="the profile's ID", named=self.id, groups_rows=True)
        damping = _USUAL_DAMPING if self.damping is None else self.damping
        rows_of = split_profiles(table, column)
        profiles = {name: profile_from(rows, damping) for name, rows in rows_of.items()}
        warn_of_likely_columns(table)
        if self.stations is None:
            _warn_of_several_positions(table.label, column, rows_of)
            first_rows = np.unique(table.texts(column), return_index=True)[1]
            places = table.take(np.sort(first_rows))
            place_column = column
        else:
            stations = read_table(self.stations, self.role("station table"), **of_places)
            places, place_column = _listed_places(stations, column, list(profiles), table.label)
        points = locate(places, self.crs)
        bind = partial(self._bind, points, place_column, profiles, table.label, id_column=column)
        return OpenedLayer(points.extent, bind, stations=points)

    def _bind(
        self, points: Points, column: str, by_name: dict[str, Profile], label: str, context: Context, *, id_column: str
    ) -> Layer:
        points, sites = near_the_map(points, context.grid)
        profiles = [by_name[name] for name in points.table.texts(column)]
        method = ProfileAmplification(
            model=self.model,
            gradient_below=self.below == "gradient",
            kappa_s=self.kappa_s,
            incidence_deg=self.incidence_deg or 0.0,
            rock_mps=context.rock.vs30_mps,
        )
        method.warn_of_depth(profiles, context.measures, label)
        if not context.calibrated and context.scenario is not WEAK_MOTION:
            warn(f'Layer "{self.title}" is linear: it overstates the short-period amplification of strong motion.')
        vs30_mps = np.array([profile.vs30_mps for profile in profiles])
        measured = Samples.of(sites.x, sites.y, np.log(vs30_mps))
        # A regression on observations has its own scatter, which holds that between sites.
        shared_variance = 0.0 if context.calibrated else site_to_site_variance(context.measures)
        with concerning(label):
            require_fittable(measured)
            amplification = KrigedValues.of(sites, method.ln_factors(profiles, context.measures), shared_variance)
        vs30 = KrigedVs30.of(measured)
        by_measure = [
            KrigedQuantity(measure=str(measure), quantity="ln amplification", field=field)
            for measure, field in zip(context.measures, amplification.fields, strict=True)
        ]
        span = f"{vs30_mps.min():.0f} to {vs30_mps.max():.0f} m/s"
        return Layer(
            name=self.title,
            description=f"{counted(len(profiles), 'profile')} from {label} (ID: {id_column}), Vs30 from {span}",
            predictor=Predictor(values=amplification, expected_sign=1, error="kriged", proportional=True),
            vs30=vs30,
            measured_ln_vs30=measured,
            amplification=OwnAmplification(values=amplification, reference_vs30_mps=method.rock_mps),
            assumptions=(method.assumption,),
            kriged=(vs30.quantity, *by_measure),
            warn_of_range=partial(_warn_of_reach, self.title, amplification, context.measures),
        )
