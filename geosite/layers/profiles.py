"""The profiles layer: the amplification of measured velocity profiles, kriged period by period."""

from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geosite._arrays import Floats
from geosite.errors import InputError, concerning, listing, warn
from geosite.geostats.reml import require_fittable
from geosite.geostats.samples import Samples
from geosite.grid.sites import Sites
from geosite.io.points import Points, locate
from geosite.io.section import Input, Number
from geosite.io.table import plain_name, read_table
from geosite.layers.layer import Context, KrigedQuantity, Layer, LayerKeys, OpenedLayer, OwnAmplification, Predictor
from geosite.layers.vs30 import KrigedVs30
from geosite.library.kriged import KrigedValues, near_the_map
from geosite.shaking.measure import Measure
from geosite.shaking.scenario import WEAK_MOTION
from geosite.shaking.site_scatter import site_to_site_variance
from geosite.shaking.stochastic import FREQUENCIES_HZ, HARD_ROCK_KAPPA_S, StochasticModel
from geosite.soil.density import density_from_velocity_kgm3
from geosite.soil.extension import continued
from geosite.soil.profile import Profile
from geosite.soil.profile_tables import PROFILE_ID, profile_from, split_profiles

_USUAL_DAMPING = 0.02
_FIRM_ROCK_KAPPA_S = 0.04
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

    def open(self) -> OpenedLayer:
        table = read_table(self.profiles, f'the profile table of layer "{self.title}"')
        column = table.require("the profile's ID", *PROFILE_ID, key="id", named=self.id)
        rows = split_profiles(table, column)
        damping = _USUAL_DAMPING if self.damping is None else self.damping
        profiles = {name: profile_from(part, damping) for name, part in rows.items()}
        if self.stations is None:
            places = table.take(np.sort(np.unique(table.texts(column), return_index=True)[1]))
        else:
            places = read_table(
                self.stations, f'the station table of layer "{self.title}"', crs=self.crs, layer=self.layer
            )
            column = places.require("the profile's ID", plain_name(column).__eq__, *PROFILE_ID)
            names = pd.Series(places.texts(column))
            places.refuse(
                (names.duplicated() & names.isin(profiles)).to_numpy(), f"that {column} is listed twice. Keep one row."
            )
            if unplaced := sorted(set(profiles) - set(places.texts(column))):
                raise InputError(
                    f"{table.label}: profiles {listing(unplaced)} are not in {places.label}. Add or remove them."
                )
            places = places.leave_out(
                ~np.isin(places.texts(column), list(profiles)), f"has no profile in {table.label}"
            )
        points = locate(places, self.crs)
        return OpenedLayer(
            points.extent,
            lambda context: self._bind(points, column, profiles, table.label, context),
            stations=points,
        )

    def _amplification(self, profile: Profile, frequencies_hz: Floats, rock_mps: float) -> Floats:
        whole = continued(profile, rock_mps, gradient=self.below == "gradient")
        if self.model == "impedance":
            over_base = whole.impedance_amplification(frequencies_hz, kappa_s=self.kappa_s)
        else:
            over_base = whole.sh_amplification(
                frequencies_hz, incidence_deg=self.incidence_deg or 0.0, kappa_s=self.kappa_s
            )
        rock = rock_mps * density_from_velocity_kgm3(np.array(rock_mps))
        return over_base * np.sqrt(rock / (whole.vs_mps[-1] * whole.density_kgm3[-1]))

    def _ln_amplification(self, profiles: list[Profile], context: Context) -> Floats:
        """Measure by profile. A period takes the factor at its own frequency; PGA and PGV have no one frequency."""
        rock_mps = context.rock.vs30_mps
        periods_s = np.array([measure.period_s for measure in context.measures])
        factors = np.empty((len(profiles), periods_s.size))
        if periods_s.any():
            factors[:, periods_s > 0] = [
                self._amplification(p, 1 / periods_s[periods_s > 0], rock_mps) for p in profiles
            ]
        if peaks := tuple(measure for measure in context.measures if measure.kind != "SA"):
            rock = StochasticModel(kappa_s=HARD_ROCK_KAPPA_S if rock_mps >= 2000 else _FIRM_ROCK_KAPPA_S)
            gains = np.array([self._amplification(profile, FREQUENCIES_HZ, rock_mps) for profile in profiles])
            distance_km = np.array([20.0])
            factors[:, periods_s == 0] = rock.peaks(peaks, 6.0, distance_km, gains) / rock.peaks(
                peaks, 6.0, distance_km
            )
        return np.log(factors).T

    def _warn_of_depth(self, profiles: list[Profile], label: str, context: Context) -> None:
        depth_m = np.array([profile.thickness_m.sum() for profile in profiles])
        if short := (depth_m < 30 - 1e-6).sum():
            warn(f"{label}: {short} of {len(profiles)} profiles end above 30 m. Their last layer is continued to 30 m.")
        shallow = {
            measure: sum(p.quarter_wavelength_m(1 / measure.period_s)[0] > p.thickness_m.sum() for p in profiles)
            for measure in context.measures
            if measure.kind == "SA"
        }
        if counts := [f"{count} at {measure}" for measure, count in shallow.items() if count]:
            below = "a velocity that grows with depth" if self.below == "gradient" else "the reference rock"
            warn(
                f"{label}: profiles end above a quarter wavelength ({listing(counts)}). Below them {below} is assumed."
            )

    def _bind(self, points: Points, column: str, by_name: dict[str, Profile], label: str, context: Context) -> Layer:
        points, sites = near_the_map(points, context.grid)
        profiles = [by_name[name] for name in points.table.texts(column)]
        self._warn_of_depth(profiles, label, context)
        if not context.calibrated and context.scenario is not WEAK_MOTION:
            warn(f'Layer "{self.title}" is linear: it overstates the short-period amplification of strong motion.')
        vs30_mps = np.array([profile.vs30_mps for profile in profiles])
        measured = Samples.of(sites.x, sites.y, np.log(vs30_mps))
        with concerning(label):
            require_fittable(measured)
            shared = 0.0 if context.calibrated else site_to_site_variance(context.measures)
            amplification = KrigedValues.of(sites, self._ln_amplification(profiles, context), shared)
        method = "the square root of impedance" if self.model == "impedance" else "plane SH waves"
        rock_mps = context.rock.vs30_mps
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
            amplification=OwnAmplification(values=amplification, reference_vs30_mps=rock_mps),
            assumptions=(f"Profiles amplify by {method}, over an outcrop of uniform rock of {rock_mps:g} m/s.",),
            kriged=(vs30.quantity, *by_measure),
            warn_of_range=partial(_warn_of_reach, self.title, amplification, context.measures),
        )
