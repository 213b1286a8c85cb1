"""A study and its results in plain text."""

import textwrap
from typing import Any

import pandas as pd

from geosite.hazards.kinds import HAZARDS
from geosite.outputs.shaking_scores import shaking_score_lines

_WIDTH = 100


def _section(title: str, items: list[str]) -> list[str]:
    wrapped = [
        textwrap.fill(
            item,
            _WIDTH,
            initial_indent="  - ",
            subsequent_indent="    ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        for item in items
    ]
    return ["", title, *wrapped] if items else []


def _validation_lines(title: str, table: pd.DataFrame) -> list[str]:
    fused = table[table["layer"] == "fused"]
    if fused.empty:
        return []
    plain = table[table["layer"] == "mean_only"].set_index("measure")["rmse"]
    lines = [
        "",
        title,
        f"  {'measure':<10}{'stations':>9}{'RMSE':>7}{'of the mean alone':>19}{'mean z2':>9}{'within 95 %':>13}",
    ]
    for row in fused.itertuples():
        alone = plain.get(row.measure, float("nan"))
        lines.append(
            f"  {row.measure:<10}{row.n:>9}{row.rmse:>7.3f}{alone:>19.3f}{row.mean_z2:>9.2f}{row.coverage_95:>13.0%}"
        )
    return lines


def _site_response_line(table: pd.DataFrame) -> str:
    total = table.sum(numeric_only=True)
    return (
        f"Site response: {total['analyses']:,.0f} analyses; {total['unconverged']:,.0f} did not converge; "
        f"{total['over_1_percent_strain']:,.0f} passed 1 % strain."
    )


def summarise(manifest: dict[str, Any], tables: dict[str, pd.DataFrame]) -> str:
    """`manifest` is the content of run.json."""
    lines = [manifest["title"]]
    if manifest["synthetic"]:
        lines.append(f"SYNTHETIC data in: {', '.join(manifest['synthetic'])}. Not a map of real ground.")
    lines += _section("Inputs", manifest["understood"])
    lines += _section("Assumptions", manifest["assumptions"])
    if "validation" in tables:
        explained = "(ln units; mean z2 is near 1 where sigma is right)"
        lines += _validation_lines(f"Fused map at stations left out {explained}", tables["validation"])
    if "validation_blocks" in tables:
        lines += _validation_lines("Fused map at whole blocks left out", tables["validation_blocks"])
    lines += shaking_score_lines(tables)
    lines += _section("Limits", manifest.get("no_shown_skill", []))
    if "site_response" in tables:
        lines += ["", _site_response_line(tables["site_response"])]
    for hazard in HAZARDS:
        if of_hazard := hazard.summarise(tables):
            lines += ["", *of_hazard]
    lines += _section("Warnings", manifest["warnings"])
    return "\n".join(lines)
