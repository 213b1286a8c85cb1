"""The cyclic load at each sounding, and that of the simplified procedure."""

from dataclasses import dataclass, field

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing
from geosite.hazards.hazard import lack_of_shaking
from geosite.hazards.liquefaction.investigation import Investigation
from geosite.hazards.liquefaction.products.maps import DEVIATES, MEDIAN
from geosite.shaking.measure import PGA
from geosite.shaking.surface import Shaking


@dataclass(frozen=True, kw_only=True)
class Loads:
    """For each sounding: the median PGA that drives it, its sigma, and its CSR at M 7.5 as DEVIATES by depth."""

    pga_name: str  # how the columns of that PGA start in the table of soundings
    pga_g: Floats
    pga_sigma: Floats
    csr_75: list[Floats]
    source_columns: dict[str, np.ndarray] = field(default_factory=dict)  # which load ruled, where several can

    @property
    def shaking_columns(self) -> dict[str, Floats]:
        return {f"{self.pga_name}_g": self.pga_g, f"{self.pga_name}_sigma": self.pga_sigma} | self.source_columns


def require_known(ln_pga: Floats, investigation: Investigation, lack: str) -> None:
    if (unknown := np.isnan(ln_pga)).any():
        names = listing(investigation.names[unknown])
        raise InputError(f"{investigation.label}: {lack} at {names}. Add one that covers them, or remove them.")


def simplified_loads(investigation: Investigation, shaking: Shaking) -> Loads:
    (ln_pga,), (sigma,) = shaking.at((PGA,), investigation.sites)
    require_known(ln_pga, investigation, lack_of_shaking(shaking.scenario))
    pga_g = np.exp(ln_pga + np.outer(DEVIATES, sigma))
    csr_75 = [
        np.outer(own_pga_g, sounding.csr_75(1.0, shaking.scenario.magnitude))
        for sounding, own_pga_g in zip(investigation.soundings, pga_g.T, strict=True)
    ]
    return Loads(pga_name="pga", pga_g=pga_g[MEDIAN], pga_sigma=sigma, csr_75=csr_75)
