"""What the report says of liquefaction: its sentences, the table of soundings, and the chart of those left out."""

import pandas as pd

from geosite.hazards.liquefaction.thresholds import THRESHOLDS
from geosite.hazards.reported import LEAST_SKILL, Account, Check, Column, Comparison, ReportedTable
from geosite.io.numbers_in_words import PERCENT, counted, sigma_verdict

_LIKELY, _SEVERE = THRESHOLDS


def _worst_first(soundings: pd.DataFrame) -> pd.DataFrame:
    return soundings.sort_values("lpi", ascending=False, kind="stable")


SOUNDINGS = ReportedTable(
    "liquefaction_soundings",
    "The soundings, from the worst",
    columns=(
        Column("sounding", "Sounding", link="depth_plot"),
        Column("kind", "Test"),
        Column("unit", "Geologic unit"),
        Column("depth_m", "Depth (m)", "{:.1f}"),
        Column("water_table_m", "Water table (m)", "{:.1f}"),
        Column("pga_g", "PGA (g)", "{:.2f}"),
        Column("rock_pga_g", "PGA on rock (g)", "{:.2f}"),
        Column("load", "Load by"),
        Column("lpi", "LPI", "{:.1f}"),
        *(Column(f"p_over_{limit}", f"Chance of LPI over {limit}", "{:.0%}") for limit in THRESHOLDS),
        Column("lsn", "LSN", "{:.0f}"),
        Column("settlement_mm", "Settlement (mm)", "{:,.0f}"),
        Column("not_mapped", "Why the maps leave it out"),
    ),
    note=(
        "A name links to the sounding's plot against depth, in the folder of results. CPT is a cone penetration test "
        "and SPT a standard one. LSN, the liquefaction severity number, weighs shallow layers most, and damage is "
        "usually minor where it is under 20. LPI follows the cautious curves of design, and the chances follow the "
        "median curves, so an LPI somewhat over 5 can have a chance of under one half."
    ),
    prepare=_worst_first,
)


def _answer(soundings: pd.DataFrame) -> list[str]:
    likely, severe = (int((soundings["lpi"] > limit).sum()) for limit in THRESHOLDS)
    how_many = f"{likely:,}" if likely else "none"
    sentences = [
        f"Liquefaction is likely to show at the surface at {how_many} of {counted(len(soundings), 'sounding')}.",
        f"That takes an LPI over {_LIKELY}; LPI, the liquefaction potential index, sums how much of the top 20 m "
        "liquefies and by what margin.",
    ]
    if likely:
        sentences.append(f"It is over {_SEVERE}, which is severe, at {f'{severe:,}' if severe else 'none'} of them.")
    if (most_mm := soundings["settlement_mm"].max()) >= 1:
        sentences.append(f"Level ground settles by up to {most_mm:,.0f} mm.")
    return sentences


def _misses(left_out: pd.DataFrame) -> str:
    rmse = ((left_out["lpi"] - left_out["lpi_left_out"]) ** 2).mean() ** 0.5
    of_mean = left_out["lpi"].std()
    skill = "better" if rmse < (1 - LEAST_SKILL) * of_mean else "no better"
    return (
        f"At {counted(len(left_out), 'sounding')} left out of the map, LPI was typically missed by {rmse:.1f}, which "
        f"is {skill} than by their mean ({of_mean:.1f})."
    )


def _check(left_out: pd.DataFrame) -> Check:
    names = {
        "sounding": "name",
        "lpi": "observed",
        "lpi_left_out": "predicted",
        "lpi_left_out_p05": "low",
        "lpi_left_out_p95": "high",
    }
    mean_z2 = (left_out["z_left_out"] ** 2).mean()
    comparison = Comparison(
        title="Liquefaction potential index",
        verdict=f"{_misses(left_out)} The stated uncertainty is {sigma_verdict(mean_z2)}.",
        points=left_out[list(names)].rename(columns=names),
        observed_label="LPI from the sounding itself",
        predicted_label="LPI predicted from the others",
        logarithmic=False,
    )
    explanation = (
        f"Each dot is a sounding, and its bar the 5 to 95{PERCENT} range that the other soundings predict there. This "
        "tests the map between soundings, and not the method that finds liquefaction in one."
    )
    return Check(heading="Soundings left out", explanation=explanation, comparisons=[comparison])


def liquefaction_account(tables: dict[str, pd.DataFrame]) -> Account | None:
    if SOUNDINGS.name not in tables:
        return None
    soundings = tables[SOUNDINGS.name]
    left_out = soundings[soundings["lpi_left_out"].notna()]
    trust = ["The liquefaction is computed, and was not checked against any that was seen here."]
    checks = []
    if left_out["z_left_out"].notna().any():
        trust.append(_misses(left_out))
        checks.append(_check(left_out))
    return Account(subject="Liquefaction", answer=_answer(soundings), trust=[" ".join(trust)], checks=checks)
