"""The soil profile under each sounding, for the load from site response, and what that load assumes."""

from dataclasses import replace

import numpy as np

from geosite.errors import InputError, listing
from geosite.hazards.liquefaction.keys import LiquefactionKeys
from geosite.hazards.liquefaction.procedure.triggering import Sounding
from geosite.hazards.liquefaction.soundings.located import SOUNDING_SUBJECTS
from geosite.io.tables.ids import id_column, match_ids
from geosite.io.tables.reading import read_table
from geosite.shaking.scenario import WEAK_MOTION, Scenario
from geosite.soil.columns import default_strength
from geosite.soil.columns.column import SoilProfile
from geosite.soil.columns.soil_tables import read_curves, soil_profile_from
from geosite.soil.profile_tables import split_profiles

_UNSCALED_MAGNITUDE = 7.5  # at which the simplified procedure has no magnitude scaling


def sounding_profiles(keys: LiquefactionKeys, soundings: list[Sounding], names: np.ndarray) -> list[SoilProfile]:
    """One profile for all, or one for each sounding's ID."""
    table = read_table(keys.profiles, "[liquefaction] profiles")
    curves = {} if keys.curves is None else read_curves(keys.curves)
    column = id_column(table, SOUNDING_SUBJECTS, what="the sounding's ID", key=None, groups_rows=True)
    parts = split_profiles(table, column)
    spelling = match_ids(names.tolist(), parts)
    if len(parts) > 1 and (lacking := [name for name in names if name not in spelling]):
        raise InputError(f"{table.label} has no profile for {listing(lacking)}. Add them, or give one profile for all.")
    read = {name: soil_profile_from(rows, curves, 0.0, 0.5, named_by=column or "") for name, rows in parts.items()}
    profiles = []
    for name, sounding in zip(names, soundings, strict=True):
        profile = read[spelling[name]] if name in spelling else next(iter(read.values()))
        if (base_m := profile.velocities.thickness_m[:-1].sum()) < sounding.depth_m[-1] - 1e-6:
            raise InputError(
                f"{table.label}: the soil ends at {base_m:g} m, above the foot of sounding {name}. Extend it."
            )
        profiles.append(replace(profile, water_table_m=sounding.water_table_m))
    return profiles


def fallback_magnitude(scenario: Scenario) -> float:
    """That of the simplified load, where it stands in for site response. Unscaled records need no earthquake."""
    return _UNSCALED_MAGNITUDE if scenario is WEAK_MOTION else scenario.magnitude


def _fallback_in_words(keys: LiquefactionKeys, scenario: Scenario) -> str:
    pga = "times the site factor of Boore et al. (2014) at the profile's Vs30, or 1 if that is more"
    if keys.scale_by == "none":
        pga = f"the records' PGA {pga}"
    else:
        pga = f"the study's own PGA at the surface or, where it has none, the rock PGA {pga}"
    return (
        "At any level of shaking where an analysis passes 1 % strain or does not converge, the load is at least "
        f"the simplified procedure's, at M {fallback_magnitude(scenario):g} and {pga}."
    )


def site_response_assumptions(keys: LiquefactionKeys, profiles: list[SoilProfile], scenario: Scenario) -> list[str]:
    """What a reader of the results must know of the load from site response."""
    lines = [_fallback_in_words(keys, scenario)]
    if any(default_strength.layers_without_strength(profile) for profile in profiles):
        lines.append(f"Layers without strength_kpa are given a shear strength of at least {default_strength.IN_WORDS}.")
    if keys.scale_by != "none" and (shakemap := scenario.shakemap) is not None:
        site_term = f"the site term of {scenario.model.citation} at its own Vs30"
        lines.append(
            f"Site response adds each sounding's own site effect, so that of {shakemap.label} is taken out first: "
            f"the rock PGA is its PGA over {'this amplification' if shakemap.ln_vs30 is None else site_term}."
        )
    return lines
