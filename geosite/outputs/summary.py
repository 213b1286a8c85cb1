"""A study and its results in plain text."""

import textwrap
from typing import Any

import pandas as pd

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


def _liquefaction_lines(table: pd.DataFrame) -> list[str]:
    index = table["lpi"]
    lines = [
        "",
        f"Liquefaction index: over 5 at {(index > 5).sum()} of {len(index)} soundings, "
        f"over 15 at {(index > 15).sum()}.",
    ]
    if table["z_left_out"].notna().any():
        rmse, mean_z2 = ((index - table["lpi_left_out"]) ** 2).mean() ** 0.5, (table["z_left_out"] ** 2).mean()
        lines.append(
            f"  Soundings left out are missed by {rmse:.1f} (by {index.std():.1f} by their mean); "
            f"mean z2 {mean_z2:.2f}."
        )
    return lines


def summarise(record: dict[str, Any], tables: dict[str, pd.DataFrame]) -> str:
    """`record` is the content of run.json."""
    lines = [record["title"]]
    if record["synthetic"]:
        lines.append(f"SYNTHETIC data in: {', '.join(record['synthetic'])}. Not a map of real ground.")
    lines += _section("Inputs", record["understood"])
    lines += _section("Assumptions", record["assumptions"])
    if "validation" in tables:
        explained = "(ln units; mean z2 is near 1 where sigma is right)"
        lines += _validation_lines(f"Fused map at stations left out {explained}", tables["validation"])
    if "validation_blocks" in tables:
        lines += _validation_lines("Fused map at whole blocks left out", tables["validation_blocks"])
    if "site_response" in tables:
        analyses, unconverged, strained = tables["site_response"][
            ["analyses", "unconverged", "over_1_percent_strain"]
        ].sum()
        lines += [
            "",
            f"Site response: {analyses:,} analyses; {unconverged:,} did not converge; {strained:,} passed 1 % strain.",
        ]
    if "damage_totals" in tables:
        counts = ", ".join(f"{count:,.0f} {state}" for state, count in tables["damage_totals"].iloc[0, 3:].items())
        lines += ["", f"Expected buildings by damage: {counts}."]
    if "liquefaction_soundings" in tables:
        lines += _liquefaction_lines(tables["liquefaction_soundings"])
    lines += _section("Warnings", record["warnings"])
    return "\n".join(lines)
