"""The rows of a building file, each ready for analysis or with the reason why it is not."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from geosite.errors import InputError, listing
from geosite.grid.grid import Grid
from geosite.hazards.damage.buildings.assumed_plans import with_assumed_plans
from geosite.hazards.damage.buildings.attributes import Register, read_register
from geosite.hazards.damage.buildings.counts import Amounts, read_amounts
from geosite.hazards.damage.buildings.exposure_columns import without_costs
from geosite.hazards.damage.buildings.files import BuildingFile
from geosite.hazards.damage.buildings.places import Places, read_places
from geosite.hazards.damage.buildings.remarks import Remarks, remarks_for

_MOST_DRAWS = 20_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Inventory:
    """For every row of the file. `sources` has the columns that were read, by what they give."""

    remarks: Remarks
    amounts: Amounts
    places: Places
    register: Register
    sources: dict[str, str]
    usual_plans: int  # rows with neither a footprint nor an area


def require_a_feasible_count(remarks: Remarks, realisations: int) -> None:
    count = np.sum(remarks.analysed)
    if count == 0:
        reasons = listing(dict.fromkeys(remarks.reasons), 3)
        raise InputError(
            f"{remarks.label}: no footprint can be analysed ({reasons}). Check the file, the bounds and building_type."
        )
    if count * realisations > _MOST_DRAWS:
        raise InputError(
            f"{remarks.label}: {count:,} buildings can be analysed, by {realisations} realisations; "
            f"a run takes up to {_MOST_DRAWS:,} draws. Change the bounds or the realisations."
        )


def read_inventory(file: BuildingFile, grid: Grid) -> Inventory:
    table = file.table
    keys = file.keys
    remarks = remarks_for(table, keys.id)
    amounts = read_amounts(table, keys, remarks, file.value_factors)
    places = read_places(table, amounts.counts, grid.crs, remarks)
    attributes = table if keys.material or places.has_footprint.any() else without_costs(table)
    register = read_register(attributes, places.footprints, grid.crs, keys, remarks)
    on_the_map = shapely.intersects_xy(shapely.box(*grid.bounds), places.centres.xy)
    remarks.exclude(~on_the_map, "it lies outside the map")
    draws = keys.realisations if keys.fragility is None else 1  # curves ask again if they must draw classes
    require_a_feasible_count(remarks, draws)
    if not amounts.counts[remarks.analysed].any():
        raise InputError(f"{table.label}: every row on the map has a count of 0. Check the bounds and count.")
    stock, plan_sources, usual_plans = with_assumed_plans(register.stock, places, amounts.counts, table, keys, remarks)
    return Inventory(
        remarks=remarks,
        amounts=amounts,
        places=places,
        register=replace(register, stock=stock),
        sources=register.sources | amounts.sources | plan_sources,
        usual_plans=usual_plans,
    )
