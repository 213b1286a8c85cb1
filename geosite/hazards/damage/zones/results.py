"""What the zones add to a study's results."""

from dataclasses import replace

import pandas as pd

from geosite.hazards.damage.outcome import Damage
from geosite.hazards.damage.zones.described import SEVERE_ZONES, SHARE_CLASSES, WORST_ZONES
from geosite.hazards.damage.zones.zoning import Zones
from geosite.hazards.hazard import Assessment, Features


def with_zones(assessment: Assessment, damage: Damage) -> Assessment:
    """Rows with a count of zero are land where no one has built. If all are, there is no zone."""
    built = damage.city.counts > 0
    if not built.any():
        return assessment
    city = damage.city if built.all() else damage.city.take(built)
    zones = Zones.of(city.centres, city.outlines, city.counts, damage.reached[:, built])
    table = zones.table(city.districts)
    if city.keys.synthetic:
        table = table.assign(synthetic=True)
    polygons = Features(table=table, column="severe_class", classes=SHARE_CLASSES, leads=True)
    return replace(
        assessment,
        maps=assessment.maps | {SEVERE_ZONES.name: zones.on_the_grid()},
        tables=assessment.tables | {WORST_ZONES.name: pd.DataFrame(table.drop(columns="geometry"))},
        features=assessment.features | {SEVERE_ZONES.name: polygons},
    )
