"""How far each recording lies from the motion that the study expects at its station."""

from dataclasses import dataclass, replace

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import listing, warn
from geosite.grid.sites import Sites
from geosite.io.numbers_in_words import agreeing, counted
from geosite.shaking.conditioned.expectation import Expectation
from geosite.shaking.conditioned.stations import ASSUMED_VS30_MPS, Stations, on_own_ground
from geosite.shaking.measure import Measure
from geosite.shaking.surface import Shaking

# Where the amplification at a station comes from.
LAYERS, OWN_VS30, ASSUMED_VS30 = "layers", "own Vs30", "assumed Vs30"


@dataclass(frozen=True, eq=False, kw_only=True)
class Residuals:
    """Arrays have a row for each recorded measure, and a column for each station."""

    label: str
    ids: Floats
    sites: Sites
    ground: Floats  # LAYERS, OWN_VS30 or ASSUMED_VS30
    measures: tuple[Measure, ...]
    values: Floats  # ln of recorded over expected; NaN where not recorded
    error_variance: Floats
    expected: Expectation

    def __len__(self) -> int:
        return len(self.sites)

    def take(self, which: Mask | Ints) -> "Residuals":
        return replace(
            self,
            ids=self.ids[which],
            sites=self.sites.take(which),
            ground=self.ground[which],
            values=self.values[:, which],
            error_variance=self.error_variance[:, which],
            expected=self.expected.take(which),
        )


def _warn_of_ground(residuals: Residuals) -> None:
    treatments = {
        OWN_VS30: "the model's site term for their own Vs30",
        ASSUMED_VS30: f"no Vs30, so {ASSUMED_VS30_MPS:.0f} m/s is assumed (add a column vs30)",
    }
    for ground, treatment in treatments.items():
        names = residuals.ids[residuals.ground == ground]
        if names.size:
            lie_off = agreeing(
                names.size, "lies off the map or its layers, and has", "lie off the map or its layers, and have"
            )
            warn(
                f"{residuals.label}: {names.size} of {counted(len(residuals), 'station')} {lie_off} "
                f"{treatment}: {listing(names)}. The table shaking_stations names them all."
            )


def residuals_of(stations: Stations, unconditioned: Shaking) -> Residuals:
    """Where the layers know the ground they are believed, so that the map's own error is what gets corrected."""
    recorded = stations.recorded
    scenario = unconditioned.scenario
    ln_median, sigma = on_own_ground(recorded, stations.sites, scenario)
    ground = np.where(np.isnan(recorded.vs30_mps), ASSUMED_VS30, OWN_VS30)
    if stations.in_area.any():
        mapped_median, mapped_sigma = unconditioned.at(recorded.measures, stations.sites.take(stations.in_area))
        is_known = np.isfinite(mapped_median + mapped_sigma).all(axis=0)
        on_layers = np.flatnonzero(stations.in_area)[is_known]
        ln_median[:, on_layers] = mapped_median[:, is_known]
        sigma[:, on_layers] = mapped_sigma[:, is_known]
        ground[on_layers] = LAYERS

    stated_sigma = np.zeros_like(sigma) if recorded.ln_sigma is None else recorded.ln_sigma
    residuals = Residuals(
        label=recorded.label,
        ids=np.array(recorded.ids),
        sites=stations.sites,
        ground=ground,
        measures=recorded.measures,
        values=recorded.ln_motion - ln_median,
        error_variance=stated_sigma**2,
        expected=Expectation.of(scenario, recorded.measures, stations.sites, ln_median, sigma),
    )
    _warn_of_ground(residuals)
    return residuals
