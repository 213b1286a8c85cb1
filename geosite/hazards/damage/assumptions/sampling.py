"""What each building's unknown attributes are sampled from."""

from dataclasses import replace

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, warn
from geosite.hazards.damage.assumptions.shares import default_shares
from geosite.hazards.damage.notations.use_words import Form
from geosite.hazards.damage.stock import Share, Shares, Stock
from geosite.io.numbers_in_words import agreeing, counted
from geosite.io.tables.table import Table

_TALLEST_HOUSE = 3  # storeys
_USUAL_HOUSES = np.array([1.0, 2.0])  # storeys, where nothing else tells


def _share_of(storeys: Floats, counts: Floats) -> Share:
    """Each row weighs by its buildings. If none has any, the rows weigh alike."""
    values, place = np.unique(storeys, return_inverse=True)
    buildings = np.bincount(place, counts if counts.any() else None)
    return Share(values, values, buildings[None].astype(float))


def _known_storeys(stock: Stock, counts: Floats, which: Mask) -> tuple[Floats, Floats]:
    """The storeys and the counts of those chosen rows that tell their storeys."""
    storeys = np.where(np.isnan(stock.storeys), stock.storeys_by_height, stock.storeys)
    storeys = np.where(np.isnan(storeys), np.floor((stock.fewest_storeys + stock.most_storeys) / 2), storeys)
    known = which & ~np.isnan(storeys)
    return storeys[known], counts[known]


def _counts_by_storey(share: Share, storeys: Floats) -> Floats:
    """Section by storey. A class's count is spread evenly over its storeys."""
    in_class = (share.lows[:, None] <= storeys) & (storeys <= share.highs[:, None])
    return (share.counts / (share.highs - share.lows + 1)) @ in_class


def _with_houses_apart(shares: Shares, of_houses: Share, stock: Stock, houses: Mask) -> tuple[Shares, Stock]:
    """Gives each section a twin for its houses, which differs only in its storeys. The twins come first."""
    rows = max(len(share.counts) for share in shares.values())

    def for_each_section(counts: Floats) -> Floats:
        return np.broadcast_to(counts, (rows, counts.shape[1]))

    storeys = np.arange(1.0, max(shares["storeys"].highs.max(), _TALLEST_HOUSE) + 1)
    house_counts = _counts_by_storey(of_houses, storeys) * (storeys <= _TALLEST_HOUSE)
    all_houses = house_counts[-1] if house_counts[-1].any() else np.isin(storeys, _USUAL_HOUSES)
    house_counts = np.where(house_counts.any(axis=1, keepdims=True), house_counts, all_houses)
    counts = np.vstack(
        [for_each_section(house_counts), for_each_section(_counts_by_storey(shares["storeys"], storeys))]
    )

    twinned = {
        name: replace(share, counts=np.tile(for_each_section(share.counts), (2, 1))) for name, share in shares.items()
    }
    twinned["storeys"] = Share(storeys, storeys, counts)
    own_row = np.where(stock.section < 0, rows - 1, stock.section)
    return twinned, replace(stock, section=np.where(houses, own_row, rows + own_row))


def _storeys_of_the_others(stock: Stock, counts: Floats, forms: np.ndarray, table: Table) -> Share:
    """The storeys of the file's own buildings, among which sheds and bungalows do not count."""
    known, known_counts = _known_storeys(stock, counts, (forms != Form.SHED) & (forms != Form.BUNGALOW))
    unknown = stock.unknown["storeys"]
    if not known.size:
        but_sheds = "" if unknown.all() else ", sheds and bungalows aside"
        raise InputError(
            f"{table.label}: no building has storeys or a height that can be used (1 to 100 storeys, or 1.5 to 400 m)"
            f"{but_sheds}. The file has {table.nearest('storeys floors levels height') or 'no columns'}. "
            'Name a column with storeys = "..." or height = "...", or give shares of storeys.'
        )
    lacking = counts[unknown].sum()
    if lacking > known_counts.sum():
        warn(
            f"{table.label}: most buildings ({lacking:,.0f}) have no storeys or height, and are sampled from the "
            f"{known_counts.sum():,.0f} that have, which may be the tall ones. "
            'Name a column with storeys = "...", or give shares.'
        )
    return _share_of(known, known_counts)


def completed_shares(
    given: Shares, stock: Stock, counts: Floats, forms: np.ndarray, table: Table
) -> tuple[Shares, Stock]:
    """Shares for whatever the buildings lack, and the stock with each building's row of them."""
    borrowed = [name for name in ("material", "year") if name not in given and stock.unknown[name].any()]
    if borrowed:
        verb = agreeing(len(borrowed), "is", "are")
        warn(
            f"{table.label}: unknown {' and '.join(borrowed)} {verb} sampled as in central Turin (79 % masonry, "
            f"58 % before 1919). Give your city's shares."
        )
    shares = default_shares() | given
    unknown = stock.unknown["storeys"]
    if not unknown.any():
        return shares, stock
    if "storeys" not in given:
        shares["storeys"] = _storeys_of_the_others(stock, counts, forms, table)
    elif (lacking := counts[unknown].sum()) > counts.sum() / 2:
        warn(f"{table.label}: most buildings ({lacking:,.0f}) have no storeys or height, and take them from shares.")
    houses = forms == Form.HOUSE
    if not (houses & unknown).any():
        return shares, stock
    capped = counted(np.sum(houses & unknown), "house without storeys is", "houses without storeys are")
    warn(f"{table.label}: {capped} given {_TALLEST_HOUSE} at most.")
    of_houses = given.get("storeys") or _share_of(*_known_storeys(stock, counts, houses))
    return _with_houses_apart(shares, of_houses, stock, houses)
