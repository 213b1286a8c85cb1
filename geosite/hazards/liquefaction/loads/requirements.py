"""What a study must give of its shaking, for each kind of load."""

from geosite.errors import InputError
from geosite.hazards.hazard import require_amplified_shaking, require_earthquake, require_mapped_pga
from geosite.hazards.liquefaction.keys import LiquefactionKeys
from geosite.layers.layer import Context
from geosite.shaking.measure import PGA


def _require_amplified_pga(context: Context) -> None:
    require_amplified_shaking(context, "[liquefaction]")
    if PGA not in context.measures:
        raise InputError('[liquefaction] needs the amplification of PGA. Add "PGA" to periods under [amplification].')


def require_load(keys: LiquefactionKeys, context: Context) -> None:
    by_site_response = keys.records is not None
    if by_site_response and keys.scale_by == "none":
        return
    require_earthquake(context, "[liquefaction]")
    require_mapped_pga(context, "[liquefaction]")
    shakemap = context.scenario.shakemap
    brings_rock_to_surface = shakemap is None and not by_site_response
    brings_surface_to_rock = shakemap is not None and by_site_response and shakemap.ln_vs30 is None
    if brings_rock_to_surface or brings_surface_to_rock:
        _require_amplified_pga(context)
