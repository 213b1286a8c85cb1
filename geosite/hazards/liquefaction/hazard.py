"""Liquefaction as a hazard of a study: its section, map and tables."""

import pandas as pd

from geosite.grid.maps import Dimension, Map, Ramp, Steps
from geosite.hazards.hazard import Hazard
from geosite.hazards.liquefaction.keys import LiquefactionKeys
from geosite.hazards.liquefaction.products.reported import SOUNDINGS, liquefaction_account
from geosite.hazards.liquefaction.thresholds import THRESHOLDS
from geosite.io.numbers_in_words import counted

_CHANCE_BANDS = [f"p_over_{threshold}" for threshold in THRESHOLDS]
BANDS = ("lpi", *_CHANCE_BANDS)
RANGE_PERCENTS = (5, 95)
INDEX_COLOURS = Steps(THRESHOLDS, ("#cde8c5", "#f99d4c", "#b2182b"))  # the limits are those of Iwasaki et al. (1982)
INDEX = Map(
    name="liquefaction",
    title="Liquefaction potential index (LPI), and its chances of passing 5 and 15",
    long_name="liquefaction potential index under the median shaking, and its chances of passing 5 and 15",
    topic="Liquefaction",
    bands=Dimension("liquefaction_band", BANDS),
    colours=INDEX_COLOURS,
    band_titles={"lpi": "Liquefaction potential index (LPI)"}
    | {f"p_over_{threshold}": f"Probability that LPI exceeds {threshold}" for threshold in THRESHOLDS},
    band_colours=dict.fromkeys(_CHANCE_BANDS, Ramp("YlOrRd", limits=(0.0, 1.0))),
)
INDEX_RANGE = Map(
    name="liquefaction_range",
    title="Range of LPI at a new sounding, under the median shaking",
    long_name="5 and 95 % points of the liquefaction potential index of a new sounding, under the median shaking",
    topic="Liquefaction",
    bands=Dimension("liquefaction_range_band", tuple(f"lpi_p{percent:02}" for percent in RANGE_PERCENTS)),
    band_titles={f"lpi_p{percent:02}": f"LPI at a new sounding, {percent}th percentile" for percent in RANGE_PERCENTS},
    colours=INDEX_COLOURS,
)
SETTLEMENT = Map(
    name="settlement",
    title="Settlement by liquefaction (mm)",
    long_name="settlement of level ground by liquefaction, under the median shaking",
    topic="Liquefaction",
    unit="mm",
    # Ishihara & Yoshimine (1992) put light damage under 100 mm, and extensive damage over 300.
    colours=Steps((50, 100, 300), ("#cde8c5", "#fed966", "#e8602c", "#b2182b")),
)
LSN = Map(
    name="lsn",
    title="Liquefaction severity number (LSN)",
    long_name="liquefaction severity number under the median shaking",
    topic="Liquefaction",
    # The classes of Tonkin & Taylor (2013), from little sign of liquefaction to severe damage.
    colours=Steps((10, 20, 30, 40, 50), ("#cde8c5", "#fed966", "#f99d4c", "#e8602c", "#b2182b", "#67001f")),
)


def _summarise(tables: dict[str, pd.DataFrame]) -> list[str]:
    if SOUNDINGS.name not in tables:
        return []
    table = tables[SOUNDINGS.name]
    index = table["lpi"]
    over_5, over_15 = ((index > threshold).sum() for threshold in THRESHOLDS)
    lines = [f"Liquefaction index: over 5 at {over_5} of {counted(len(index), 'sounding')}, over 15 at {over_15}."]
    if "lsn" in table:  # results of earlier releases lack it
        lines.append(
            f"  LSN is up to {table['lsn'].max():.0f}, and settlement up to {table['settlement_mm'].max():.0f} mm."
        )
    if table["z_left_out"].notna().any():
        rmse = ((index - table["lpi_left_out"]) ** 2).mean() ** 0.5
        mean_z2 = (table["z_left_out"] ** 2).mean()
        lines.append(
            f"  Soundings left out are missed by {rmse:.1f}, against {index.std():.1f} for their plain mean. "
            f"Mean z2 is {mean_z2:.2f}."
        )
    return lines


LIQUEFACTION = Hazard(
    section="liquefaction",
    keys=LiquefactionKeys,
    exposed="soundings",
    maps=(INDEX, INDEX_RANGE, SETTLEMENT, LSN),
    reported_tables=(SOUNDINGS,),
    summarise=_summarise,
    account=liquefaction_account,
)
