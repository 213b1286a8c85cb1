"""Setting each sounding's resistance against the study's shaking."""

from typing import Any

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import warn
from geosite.hazards.hazard import Assessment
from geosite.hazards.liquefaction.hazard import BANDS
from geosite.hazards.liquefaction.investigation import Investigation
from geosite.hazards.liquefaction.loads.simplified import simplified_loads
from geosite.hazards.liquefaction.loads.site_response import SIMPLIFIED, site_response_loads
from geosite.hazards.liquefaction.products.depth_plot import DepthPlot, plot_names
from geosite.hazards.liquefaction.products.mapping import map_severities
from geosite.hazards.liquefaction.products.maps import MEDIAN
from geosite.hazards.liquefaction.products.reported import SOUNDINGS
from geosite.hazards.liquefaction.products.severities import chances_of_passing, severities_of
from geosite.hazards.liquefaction.products.tables import depth_rows, described_soundings, sounding_points
from geosite.io.numbers_in_words import counted
from geosite.jobs import Runner
from geosite.shaking.surface import Shaking

_DIRECTIVITY_COLUMN = "preliminary_directivity_factor"


def _directivity_factors(investigation: Investigation, shaking: Shaking) -> Floats:
    """What each sounding's load is multiplied by: 1, unless the study asks and the rupture is near."""
    if investigation.keys.directivity is None:
        return np.ones(len(investigation.sites))
    near = shaking.scenario.rjb_km(investigation.sites) <= investigation.keys.directivity.within_km
    soundings = counted(near.size, "sounding")
    warn(f"[liquefaction]: the preliminary directivity factor acts at {near.sum()} of {soundings}.")
    return np.where(near, investigation.directivity_factor, 1.0)


def _pga_in_words(row: dict[Any, Any]) -> str:
    """Of a row of the table of soundings: the PGA of the load that ruled there."""
    if "load" not in row:
        return f"PGA {row['pga_g']:.2f} g"
    if row["load"] == SIMPLIFIED:
        return f"surface PGA {row['simplified_pga_g']:.2f} g (simplified load)"
    return f"rock PGA {row['rock_pga_g']:.2f} g"


def _depth_plots(investigation: Investigation, table: pd.DataFrame, csr_75: list[Floats]) -> list[DepthPlot]:
    plots = []
    for sounding, load, row in zip(investigation.soundings, csr_75, table.to_dict("records"), strict=True):
        caption = (
            f"{row['kind']} under the median shaking, {_pga_in_words(row)}: "
            f"LPI {row['lpi']:.1f}, LSN {row['lsn']:.0f}, settlement {row['settlement_mm']:.0f} mm."
        )
        if row.get(_DIRECTIVITY_COLUMN, 1) != 1:
            caption += " The load has a PRELIMINARY factor for directivity."
        plot = DepthPlot(
            name=row["sounding"],
            sounding=sounding,
            csr_75=load[MEDIAN],
            caption=caption,
            synthetic=investigation.keys.synthetic,
        )
        plots.append(plot)
    return plots


def assess_soundings(investigation: Investigation, shaking: Shaking, runner: Runner) -> Assessment:
    """The tables, points and depth plots, and the maps if the soundings allow them."""
    loads = (
        site_response_loads(investigation, shaking, runner)
        if investigation.records
        else simplified_loads(investigation, shaking)
    )
    factors = _directivity_factors(investigation, shaking)
    csr_75 = [factor * load for factor, load in zip(factors, loads.csr_75, strict=True)]
    severities = severities_of(investigation.soundings, csr_75)
    chances = np.column_stack(list(map(chances_of_passing, investigation.soundings, csr_75)))
    maps, left_out = map_severities(investigation, severities)
    plot_paths = plot_names(investigation.names)

    results = loads.shaking_columns
    if investigation.keys.directivity is not None:
        results[_DIRECTIVITY_COLUMN] = factors
    results |= dict(zip(BANDS, [severities.lpi, *chances], strict=True))
    results |= {"lsn": severities.lsn, "settlement_mm": severities.settlement_mm}
    results |= left_out
    by_sounding = described_soundings(investigation).assign(
        **results, depth_plot=[f"{path}.svg" for path in plot_paths]
    )
    by_depth = pd.concat(map(depth_rows, investigation.names, investigation.soundings, csr_75), ignore_index=True)
    if investigation.keys.synthetic:
        by_sounding["synthetic"] = True
        by_depth["synthetic"] = True
    tables = {SOUNDINGS.name: by_sounding, "liquefaction_depths": by_depth}
    if investigation.unused:
        tables["liquefaction_unused"] = pd.DataFrame(investigation.unused, columns=["sounding", "reason"])

    plots = _depth_plots(investigation, by_sounding, csr_75)
    return Assessment(
        maps=maps,
        tables=tables,
        features={SOUNDINGS.name: sounding_points(by_sounding, investigation.sites)},
        pictures={path: plot.svg for path, plot in zip(plot_paths, plots, strict=True)},
    )
