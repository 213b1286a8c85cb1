"""The table site_response: each zone's ground, and how far its analyses can be trusted."""

import pandas as pd

from geosite.errors import warn
from geosite.soil.analysis.equivalent_linear import TRUSTED_STRAIN
from geosite.soil.zones.runs import ZoneRuns


def overview_table(
    predictors: dict[str, dict[str, float]], runs: dict[str, ZoneRuns], f1_max: dict[str, float]
) -> pd.DataFrame:
    rows = []
    for zone, ground in predictors.items():
        analyses = runs[zone].every_analysis
        rows.append(
            {
                "zone": zone,
                "vs5_mps": ground["vs5_mps"],
                "vs10_mps": ground["vs10_mps"],
                "vs30_mps": ground["vs30_mps"],
                "f1_max": f1_max[zone],
                "analyses": analyses.size,
                "unconverged": int((~analyses["converged"]).sum()),
                "over_1_percent_strain": int((analyses["peak_strain"] > TRUSTED_STRAIN).sum()),
                "peak_strain": analyses["peak_strain"].max(),
                "clay_thickness_m": ground["clay_thickness_m"],
                "slow_thickness_m": ground["slow_thickness_m"],
            }
        )
    return pd.DataFrame(rows)


def warn_of_unreliable(overview: pd.DataFrame) -> None:
    unconverged = overview["unconverged"].sum()
    overstrained = overview["over_1_percent_strain"].sum()
    if unconverged or overstrained:
        warn(
            f"Of {overview['analyses'].sum():,} site-response analyses, "
            f"{unconverged:,} did not converge and {overstrained:,} passed "
            "1 % strain, where the method is unreliable. They are kept in the fit; see site_response.csv."
        )
