"""report.html, and a result in a notebook. The report opens with the answer, and then shows how far to trust it."""

import base64
import io
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from geosite.hazards.kinds import HAZARDS
from geosite.hazards.reported import Account
from geosite.io.numbers_in_words import counted
from geosite.outputs.bands import Band
from geosite.outputs.page.comparison_chart import check_gallery
from geosite.outputs.page.described_tables import described_tables
from geosite.outputs.page.fit_charts import regression_gallery, variogram_gallery
from geosite.outputs.page.ground import VS30_EXPLAINED, ground_account
from geosite.outputs.page.shaking import shaking_account
from geosite.outputs.page.table import ShownTable


def _address(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _png_address(band: Band) -> str:
    from matplotlib.image import imsave

    picture = io.BytesIO()
    imsave(picture, band.picture(), format="png", metadata={"Software": "geosite"})
    return _address(picture.getvalue())


@cache
def _templates() -> Environment:
    """Whatever goes into a template is escaped, so users' text stays text."""
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    templates = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters["png_address"] = _png_address
    templates.filters["counted"] = counted
    return templates


def _zone_medians(tables: dict[str, pd.DataFrame]) -> dict[str, str]:
    """The address of each shown zone's picture."""
    if "zone_medians" not in tables:
        return {}
    from geosite.outputs.page.zone_medians_picture import zone_medians_pictures

    return {zone: _address(png) for zone, png in zone_medians_pictures(tables["zone_medians"]).items()}


def _hazard_accounts(tables: dict[str, pd.DataFrame]) -> list[Account | None]:
    """A hazard that gives no account of its own speaks by its lines of the summary."""
    accounts = []
    for hazard in HAZARDS:
        if hazard.account is not None:
            accounts.append(hazard.account(tables))
        elif lines := hazard.summarise(tables):
            accounts.append(Account(subject=hazard.exposed.capitalize(), answer=lines))
    return accounts


def _tables_by_part(tables: dict[str, pd.DataFrame]) -> dict[str, list[ShownTable]]:
    parts: dict[str, list[ShownTable]] = {"results": [], "checks": [], "details": []}
    for described in described_tables():
        if len(tables.get(described.name, ())):
            parts[described.part].append(ShownTable.of(described, tables[described.name]))
    return parts


def report_page(
    title: str,
    manifest: dict[str, Any],
    maps: list[list[Band]],
    tables: dict[str, pd.DataFrame],
    explorer: str,
    *,
    rock_vs30_mps: float | None,
    magnitude: float | None,
) -> str:
    """`maps` has the bands of each map, and `explorer` is the HTML that shows them.

    A study without layers has no reference rock, and one without an earthquake has no magnitude.
    """
    from_shakemap = "shakemap" in manifest["settings"].get("scenario", {})
    subjects = [*_hazard_accounts(tables), shaking_account(maps, tables, magnitude, from_shakemap=from_shakemap)]
    if rock_vs30_mps is not None:
        subjects.append(ground_account(maps, tables, rock_vs30_mps, manifest["no_shown_skill"]))
    accounts = [account for account in subjects if account is not None]

    checks = [check_gallery(check) for account in accounts for check in account.checks]
    fits = [regression_gallery(tables), variogram_gallery(tables)]
    page = _templates().get_template("report.html")
    return page.render(
        title=title,
        manifest=manifest,
        accounts=accounts,
        vs30_note=VS30_EXPLAINED if rock_vs30_mps is None else "",  # else the answer has explained it
        explorer=explorer,
        tables=_tables_by_part(tables),
        checks=[gallery for gallery in checks if gallery.charts],
        fits=[gallery for gallery in fits if gallery.charts],
        zone_medians=_zone_medians(tables),
    )


def notebook_view(manifest: dict[str, Any], bands: list[Band], summary: str) -> str:
    return _templates().get_template("notebook.html").render(manifest=manifest, bands=bands, summary=summary)
