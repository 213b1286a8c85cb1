"""The list of ground-motion and site models, by the names that studies call them."""

from collections.abc import Callable
from typing import Any

from geosite.shaking.models.boore_2014 import BOORE_2014
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.models.borcherdt import BORCHERDT
from geosite.shaking.models.eshm20 import ESHM20, ESHM20_INFERRED
from geosite.shaking.models.model import GroundMotionModel, SiteModel
from geosite.shaking.models.nga_east import NGA_EAST

SITE_MODELS: dict[str, SiteModel] = {
    "boore_atkinson": BOORE_ATKINSON,
    "boore_2014": BOORE_2014,
    "borcherdt": BORCHERDT,
    "eshm20": ESHM20,
    "eshm20_inferred": ESHM20_INFERRED,
    "nga_east": NGA_EAST,
}
GROUND_MOTION_MODELS = {name: model for name, model in SITE_MODELS.items() if isinstance(model, GroundMotionModel)}
DEFAULT_MODEL = "boore_atkinson"  # a study that names none must keep its results, so this never changes


def or_own_model(given: Any, check_name: Callable[[Any], str]) -> Any:
    """The validator of a key that names a model: from Python, it may hold the model itself."""
    return given if isinstance(given, GroundMotionModel) else check_name(given)


def ground_motion_model(given: str | GroundMotionModel | None) -> GroundMotionModel:
    """From the value of such a key."""
    return given if isinstance(given, GroundMotionModel) else GROUND_MOTION_MODELS[given or DEFAULT_MODEL]


def site_model_of(given: str | SiteModel) -> SiteModel:
    return given if isinstance(given, SiteModel) else SITE_MODELS[given]
