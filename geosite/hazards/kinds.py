"""The list of hazards."""

from geosite.hazards.damage.hazard import DAMAGE
from geosite.hazards.liquefaction.hazard import LIQUEFACTION

HAZARDS = (
    DAMAGE,
    LIQUEFACTION,
)
