"""The list of ground-motion and site models, by the names that studies call them."""

from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.models.borcherdt import BORCHERDT
from geosite.shaking.models.model import GroundMotionModel, SiteModel

SITE_MODELS: dict[str, SiteModel] = {
    "boore_atkinson": BOORE_ATKINSON,
    "borcherdt": BORCHERDT,
}
GROUND_MOTION_MODELS = {name: model for name, model in SITE_MODELS.items() if isinstance(model, GroundMotionModel)}
DEFAULT_MODEL = "boore_atkinson"  # a study that names none must keep its results, so this never changes
