"""report.html: the maps, how well they predict, and every assumption and warning, on one offline page."""

import base64
import io
import math
from collections.abc import Iterator
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd

from geosite.outputs.bands import MAIN_MAPS, Band, main_maps

_PICTURE_SIDE = 600
_MOST_ROWS = 200
_GROUPS = {
    "Amplification": ("amplification", "sigma", "dominant_layer"),
    "Vs30": ("vs30", "vs30_sigma"),
    "Building damage": ("damage_zones", "damage_probability"),
    "Liquefaction": ("liquefaction",),
}
_TABLES = {
    "validation": "Stations left out, layer by layer (ln units)",
    "validation_blocks": "Whole blocks of stations left out (ln units)",
    "correlations": "Regressions: ln amplification = b0 + b1 x, with scatter s",
    "site_response": "Site response by zone",
    "damage_totals": "Expected buildings in each damage state",
    "liquefaction_soundings": "Soundings",
}


def _figure(sheet: Band, title: str, *, switched: bool) -> str:
    from matplotlib.image import imsave

    imsave(picture := io.BytesIO(), sheet.picture(_PICTURE_SIDE), format="png", metadata={"Software": "geosite"})
    share, length = sheet.scale_bar
    keys = "".join(
        f'<span><i style="background:{colour}"></i>{escape(label)}</span>' for _, colour, label in sheet.legend
    )
    caption = escape(f"{title}: {sheet.name}" if switched else title)
    band = f' data-band="{sheet.band}"{" hidden" * (sheet.band > 1)}' if switched else ""
    return (
        f'<figure{band}><figcaption>{caption}</figcaption><img alt="{caption}" '
        f'src="data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}">'
        f'<div class="bar" style="width:{share:.2%}">{length}</div>'
        f'<div class="{"classes" if sheet.classed else "ramp"}">{keys}</div></figure>'
    )


def _maps(folder: Path) -> Iterator[str]:
    maps = main_maps(folder)
    for heading, names in _GROUPS.items():
        if present := {name: maps[name] for name in names if name in maps}:
            bands = max(present.values(), key=len)
            options = "".join(f'<option value="{sheet.band}">{escape(sheet.name)}</option>' for sheet in bands)
            switch = f' <select aria-label="Band shown">{options}</select>' * (len(bands) > 1)
            figures = (
                _figure(s, MAIN_MAPS[name], switched=len(sheets) > 1)
                for name, sheets in present.items()
                for s in sheets
            )
            yield f'<section><h2>{heading}{switch}</h2><div class="row">{"".join(figures)}</div></section>'


def _verdicts(validation: pd.DataFrame) -> list[str]:
    """The fused map's validation in plain words."""
    plain, lines = validation[validation["layer"] == "mean_only"].set_index("measure")["rmse"], []
    for row in validation[validation["layer"] == "fused"].itertuples():
        sigma = "too small" if row.mean_z2 > 1.5 else "larger than needed" if row.mean_z2 < 0.6 else "about right"
        skill = "better" if row.rmse < 0.97 * plain.get(row.measure, 0) else "no better"
        lines.append(
            f"{row.measure}: {row.n} stations, each left out, "
            f"were typically missed by a factor of {math.exp(row.rmse):.2f}, "
            f"which is {skill} than taking the mean of the others. {row.coverage_95:.0%} lay within the 95 % range; "
            f"sigma is {sigma}."
        )
    if not (validation["measure"] != "vs30").any():
        lines.append("Amplification was not checked against recordings: it rests on models alone.")
    return lines


def _variogram(name: str, table: pd.DataFrame) -> str:
    far_m, top = table["lag_m"].max(), max(table[["semivariance", "model"]].max().max(), 1e-300)
    x, y, model = 10 + 220 * table["lag_m"] / far_m, *(130 - 110 * table[c] / top for c in ("semivariance", "model"))
    dots = "".join(f'<circle cx="{a:.1f}" cy="{b:.1f}" r="3"/>' for a, b in zip(x, y, strict=True) if pd.notna(b))
    line = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, model, strict=True))
    return (
        f'<figure class="small"><figcaption>{escape(name)}</figcaption><svg viewBox="0 0 240 148" role="img">'
        f'<path d="M10 15V130H235"/><polyline points="{line}"/>{dots}<text x="14" y="14">{top:.2g}</text>'
        f'<text x="6" y="144">0</text><text x="235" y="144" text-anchor="end">{far_m / 1000:.3g} '
        f"km</text></svg></figure>"
    )


def _list(heading: str, items: list[str]) -> str:
    return f"<h2>{heading}</h2><ul>{''.join(f'<li>{escape(item)}</li>' for item in items or ['None.'])}</ul>"


def _evidence(tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    for name, heading in _TABLES.items():
        if len(table := tables.get(name, pd.DataFrame())):
            style = "{:,.0f}" if name == "damage_totals" else "{:.3f}"
            cells = table[:_MOST_ROWS].to_html(index=False, border=0, na_rep="", float_format=style.format)
            rest = f"<p>{name}.csv has all {len(table):,} rows.</p>" * (len(table) > _MOST_ROWS)
            yield f'<h2>{heading}</h2><div class="table">{cells}</div>{rest}'
    if "variograms" in tables:
        groups = tables["variograms"].groupby(["layer", "measure", "quantity"], sort=False)
        figures = "".join(_variogram(", ".join(key), table) for key, table in groups)
        yield f'<h2>Variograms: measured (dots) and as used (line)</h2><div class="row">{figures}</div>'


def write_report(folder: Path, title: str, record: dict[str, Any], tables: dict[str, pd.DataFrame]) -> None:
    synthetic = escape(", ".join(record["synthetic"]))
    parts = [
        f'<p class="alert">SYNTHETIC data in: {synthetic}. Not a map of real ground.</p>' * bool(synthetic),
        f"<p>A regional estimate by geosite {record['geosite_version']}, "
        f"and no substitute for a site investigation. Grid "
        "north is up, and white has no data. About 95 % of sites should lie within the median times exp(±2 sigma). "
        f'<a href="#warnings">Warnings: {len(record["warnings"])}.</a></p>',
        *_maps(folder),
        _list("How well it predicts", _verdicts(tables["validation"])),
        '<a id="warnings"></a>',
        *(
            _list(name, record[key])
            for name, key in (("Warnings", "warnings"), ("Assumptions", "assumptions"), ("Inputs", "understood"))
        ),
        *_evidence(tables),
    ]
    page = Template((Path(__file__).parent / "assets" / "report.html").read_text("utf-8"))
    (folder / "report.html").write_text(page.substitute(title=escape(title), body="\n".join(parts)), "utf-8")
