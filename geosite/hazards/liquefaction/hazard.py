"""Liquefaction as a hazard of a study: its section, map and tables."""

import pandas as pd

from geosite.grid.maps import Dimension, Map, Ramp
from geosite.hazards.hazard import Hazard, ReportedTable
from geosite.hazards.liquefaction.keys import LiquefactionKeys

THRESHOLDS = (5, 15)
_CHANCE_BANDS = [f"p_over_{threshold}" for threshold in THRESHOLDS]
BANDS = ("lpi", *_CHANCE_BANDS)
INDEX = Map(
    name="liquefaction",
    title="Liquefaction: potential index (lpi), and its chances of passing 5 and 15",
    long_name="liquefaction potential index under the median shaking, and its chances of passing 5 and 15",
    topic="Liquefaction",
    bands=Dimension("liquefaction_band", BANDS),
    colours=Ramp("PuRd", limits=(0.0, 24.0)),
    band_colours=dict.fromkeys(_CHANCE_BANDS, Ramp("YlOrRd", limits=(0.0, 1.0))),
)
SOUNDINGS = ReportedTable("liquefaction_soundings", "Soundings")


def _summarise(tables: dict[str, pd.DataFrame]) -> list[str]:
    if SOUNDINGS.name not in tables:
        return []
    table = tables[SOUNDINGS.name]
    index = table["lpi"]
    over_5, over_15 = ((index > threshold).sum() for threshold in THRESHOLDS)
    lines = [f"Liquefaction index: over 5 at {over_5} of {len(index)} soundings, over 15 at {over_15}."]
    if table["z_left_out"].notna().any():
        rmse = ((index - table["lpi_left_out"]) ** 2).mean() ** 0.5
        mean_z2 = (table["z_left_out"] ** 2).mean()
        lines.append(
            f"  Soundings left out are missed by {rmse:.1f} (by {index.std():.1f} by their mean); "
            f"mean z2 {mean_z2:.2f}."
        )
    return lines


LIQUEFACTION = Hazard(
    section="liquefaction",
    keys=LiquefactionKeys,
    exposed="soundings",
    maps=(INDEX,),
    reported_tables=(SOUNDINGS,),
    summarise=_summarise,
)
