"""The list of the kinds of layer."""

from geosite.layers.custom import CustomKeys
from geosite.layers.esrm20.layer import Esrm20Keys
from geosite.layers.f0 import F0Keys
from geosite.layers.geology.layer import GeologyKeys
from geosite.layers.layer import LayerKeys
from geosite.layers.profiles.layer import ProfilesKeys
from geosite.layers.slope.layer import SlopeKeys
from geosite.layers.vs30.layer import Vs30Keys
from geosite.layers.zones.layer import ZonesKeys

LAYER_KINDS: tuple[type[LayerKeys], ...] = (
    SlopeKeys,
    GeologyKeys,
    Vs30Keys,
    F0Keys,
    ProfilesKeys,
    ZonesKeys,
    Esrm20Keys,
    CustomKeys,
)
