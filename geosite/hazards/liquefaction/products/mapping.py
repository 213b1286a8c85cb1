"""From the soundings' severities to maps, and to what each sounding's neighbours predict of it."""

import numpy as np

from geosite.grid.maps import MapValues
from geosite.hazards.liquefaction.hazard import INDEX, INDEX_RANGE, LSN, SETTLEMENT
from geosite.hazards.liquefaction.investigation import Investigation
from geosite.hazards.liquefaction.products.maps import SeverityMaps
from geosite.hazards.liquefaction.products.severities import Severities


def map_severities(
    investigation: Investigation, severities: Severities
) -> tuple[dict[str, MapValues], dict[str, np.ndarray]]:
    """The maps by name, if the soundings allow them, and the columns that say how each sounding stands to them."""
    predicted = np.full(len(investigation.sites), np.nan)
    errors = np.full(len(investigation.sites), np.nan)
    low, high = np.full((2, len(investigation.sites)), np.nan)
    columns = {"lpi_left_out": predicted, "z_left_out": errors} | investigation.ground.columns(investigation.sites)
    columns |= {"lpi_left_out_p05": low, "lpi_left_out_p95": high}
    if not investigation.can_be_mapped:
        return {}, columns

    mapped = investigation.ground.units_at(investigation.sites) >= 0
    kriged = SeverityMaps(
        soundings=investigation.sites.take(mapped),
        ground=investigation.ground,
        reach_m=investigation.reach_m,
        lpi=severities.lpi[mapped],
        lsn=severities.lsn[mapped],
        settlement_mm=severities.settlement_mm[mapped],
        lpi_levels=severities.lpi_levels[:, mapped],
    )
    predicted[mapped], errors[mapped] = kriged.left_out()  # this also fits the process, before any thread asks it
    low[mapped], high[mapped] = kriged.left_out_range()
    maps: dict[str, MapValues] = {
        INDEX.name: kriged.index_at,
        INDEX_RANGE.name: kriged.index_range_at,
        SETTLEMENT.name: kriged.settlement_mm_at,
        LSN.name: kriged.lsn_at,
    }
    return maps, columns
