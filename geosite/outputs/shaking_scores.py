"""What the summary and the report say of shaking that is conditioned on recordings."""

import math

import pandas as pd

from geosite.hazards.hazard import ReportedTable

CONDITIONING_TABLES = (
    ReportedTable("shaking_validation", "Shaking at recording stations left out, beside the model alone (ln units)"),
    ReportedTable("shaking_fit", "What the recordings say of this earthquake"),
)
_FEWEST_TO_JUDGE = 10
_ONE_PLACE = "recorded at one place only, so no other station can check the map"


def shaking_score_lines(tables: dict[str, pd.DataFrame]) -> list[str]:
    if "shaking_validation" not in tables:
        return []
    lines = [
        "",
        "Shaking at recording stations left out (ln units; mean z2 is near 1 where sigma is right)",
        f"  {'measure':<10}{'stations':>9}{'RMSE':>7}{'of the model alone':>20}{'mean z2':>9}{'within 95 %':>13}",
    ]
    for row in tables["shaking_validation"].itertuples():
        if math.isnan(row.rmse):
            scores = f"  {_ONE_PLACE}"
        else:
            scores = f"{row.rmse:>7.3f}{row.rmse_model:>20.3f}{row.mean_z2:>9.2f}{row.coverage_95:>13.0%}"
        lines.append(f"  {row.measure:<10}{row.n:>9}{scores}")
    return lines + [f"  {line}" for line in _borrowed(tables)]


def _borrowed(tables: dict[str, pd.DataFrame]) -> list[str]:
    fit = tables["shaking_fit"]
    return [
        f"{row.measure} was not recorded, and is not validated: it borrows from {row.borrowed_from.replace(' ', ', ')}."
        for row in fit[fit["recorded_at"] == 0].itertuples()
    ]


def shaking_verdicts(tables: dict[str, pd.DataFrame]) -> list[str]:
    """The same in plain words."""
    if "shaking_validation" not in tables:
        return []
    lines = []
    for row in tables["shaking_validation"].itertuples():
        if math.isnan(row.rmse):
            lines.append(f"Shaking, {row.measure}: {_ONE_PLACE}.")
            continue
        line = (
            f"Shaking, {row.measure}: recording stations that were left out ({row.n}) were typically missed by a "
            f"factor of {math.exp(row.rmse):.2f}, and by {math.exp(row.rmse_model):.2f} by the model alone. "
            f"{row.coverage_95:.0%} lay within the 95 % range."
        )
        if row.n < _FEWEST_TO_JUDGE:
            line += " So few stations say little of the map's accuracy."
        lines.append(line)
    return lines + _borrowed(tables)
