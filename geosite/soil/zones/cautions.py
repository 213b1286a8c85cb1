"""The marks on zones whose regressed phi_MRD is doubtful, and the warning for a saved model that has them."""

from geosite.errors import listing, warn
from geosite.io.tables.table import Table

# Columns of zone_model.csv and site_response.csv.
POOR_FIT = "phi_mrd_poor_fit"
EXTRAPOLATED = "phi_mrd_extrapolated"

_IN_WORDS = {POOR_FIT: "from a poor fit", EXTRAPOLATED: "from beyond the fitted range of max f1"}


def warn_of_marked_zones(table: Table, zone_column: str) -> None:
    """A saved model is no more certain than it was when it was simulated."""
    for mark, origin in _IN_WORDS.items():
        for column in table.matching(mark):
            marks = zip(table.texts(zone_column), table.texts(column), strict=True)
            if zones := dict.fromkeys(zone for zone, text in marks if text.casefold() == "true"):
                warn(
                    f"{table.label}: zones {listing(zones)} take phi_MRD {origin}, so their sigma is less certain. "
                    "Simulate again with them among curve_zones."
                )
