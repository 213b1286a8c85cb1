"""The profiles layer: the amplification of measured velocity profiles, kriged period by period."""

import re
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geosite.errors import InputError, concerning, listing, warn
from geosite.geostats.reml import require_fittable
from geosite.geostats.samples import Samples
from geosite.grid.sites import Sites
from geosite.io.points import Points, locate
from geosite.io.section import Input, Number
from geosite.io.table import Table, plain_name, read_table
from geosite.layers.layer import Context, KrigedQuantity, Layer, LayerKeys, OpenedLayer, OwnAmplification, Predictor
from geosite.layers.profiles.amplification import ProfileAmplification
from geosite.layers.vs30 import KrigedVs30
from geosite.library.kriged import KrigedValues, near_the_map
from geosite.shaking.measure import Measure
from geosite.shaking.scenario import WEAK_MOTION
from geosite.shaking.site_scatter import site_to_site_variance
from geosite.soil.profile import Profile
from geosite.soil.profile_tables import PROFILE_ID, profile_from, split_profiles

_USUAL_DAMPING = 0.02
_LEAST_SUPPORT = 0.05


def _warn_of_reach(name: str, amplification: KrigedValues, measures: tuple[Measure, ...], sites: Sites) -> None:
    unsupported = np.mean(np.asarray(amplification.at(sites).support) < _LEAST_SUPPORT, axis=1)
    if flat := [measure for measure, share in zip(measures, unsupported, strict=True) if share > 0.5]:
        warn(
            f'Layer "{name}" is only its stations\' mean on most of the map at {listing(flat)}: they are farther apart '
            "than their values stay alike. Add a layer."
        )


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

    def _listed_places(self, column: str, names: list[str], profiles_label: str) -> tuple[Table, str]:
        """The rows of `stations` that have a profile, and the column that names them."""
        places = read_table(self.stations, self.role("station table"), crs=self.crs, layer=self.layer)
        column = places.require("the profile's ID", re.escape(plain_name(column)), *PROFILE_ID)
        listed = pd.Series(places.texts(column))
        has_profile = listed.isin(names).to_numpy()
        places.refuse(has_profile & listed.duplicated().to_numpy(), f"that {column} is listed twice. Keep one row.")
        if unplaced := sorted(set(names) - set(listed)):
            raise InputError(
                f"{profiles_label}: profiles {listing(unplaced)} are not in {places.label}. Add or remove them."
            )
        return places.leave_out(~has_profile, f"has no profile in {profiles_label}"), column

    def open(self) -> OpenedLayer:
        table = read_table(self.profiles, self.role("profile table"))
        column = table.require("the profile's ID", *PROFILE_ID, key="id", named=self.id)
        damping = _USUAL_DAMPING if self.damping is None else self.damping
        profiles = {name: profile_from(rows, damping) for name, rows in split_profiles(table, column).items()}
        if self.stations is None:
            first_rows = np.unique(table.texts(column), return_index=True)[1]
            places = table.take(np.sort(first_rows))
        else:
            places, column = self._listed_places(column, list(profiles), table.label)
        points = locate(places, self.crs)
        return OpenedLayer(points.extent, partial(self._bind, points, column, profiles, table.label), stations=points)

    def _bind(self, points: Points, column: str, by_name: dict[str, Profile], label: str, context: Context) -> Layer:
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
            description=f"{len(profiles)} profiles from {label}, Vs30 from {span}",
            predictor=Predictor(values=amplification, expected_sign=1, error="kriged", proportional=True),
            vs30=vs30,
            measured_ln_vs30=measured,
            amplification=OwnAmplification(values=amplification, reference_vs30_mps=method.rock_mps),
            assumptions=(method.assumption,),
            kriged=(vs30.quantity, *by_measure),
            warn_of_range=partial(_warn_of_reach, self.title, amplification, context.measures),
        )
