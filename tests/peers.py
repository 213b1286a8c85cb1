"""The same soil profile, for geosite and for pystrata."""

import numpy as np
import pandas as pd
import pystrata

from geosite.soil.columns.curves import STRAINS


def soil_table(layers=20, thickness_m=2.0):
    depth_m = thickness_m * (np.arange(layers) + 0.5)
    soil = {
        "thickness_m": thickness_m,
        "vs_mps": 150 + 35 * depth_m**0.5,
        "unit_weight_knm3": 18.0,
        "model": "darendeli",
    }
    soil |= {"pi": np.where(np.arange(layers) % 5 < 2, 30, 10), "ocr": 1.5, "mean_stress_kpa": 10 + 7 * depth_m}
    rock = {"vs_mps": 900, "unit_weight_knm3": 22.0, "model": "linear", "damping": 0.01}
    return pd.concat([pd.DataFrame(soil), pd.DataFrame([rock])], ignore_index=True)


def pystrata_profile(table):
    layers = []
    for row in table.itertuples():
        if row.model == "linear":
            soil = pystrata.site.SoilType("", row.unit_weight_knm3, None, row.damping)
        else:
            soil = pystrata.site.DarendeliSoilType(
                row.unit_weight_knm3, row.pi, row.ocr, row.mean_stress_kpa, strains=STRAINS
            )
        layers.append(pystrata.site.Layer(soil, np.nan_to_num(row.thickness_m), row.vs_mps))
    return pystrata.site.Profile(layers)


def pystrata_response(profile, motion, wave_field="outcrop", **settings):
    """The calculator after its run, the surface's transfer function, and the input's place.

    Its tolerance is in percent.
    """
    calculator = pystrata.propagation.EquivalentLinearCalculator(**{"tolerance": 0.01, "max_iterations": 60} | settings)
    base = profile.location(wave_field, index=-1)
    calculator(motion, profile, base)
    return calculator, calculator.calc_accel_tf(base, profile.location("outcrop", index=0)), base


def pystrata_motion(record, size):
    return pystrata.motion.TimeSeriesMotion(
        "", "", record.dt_s, np.pad(record.acceleration_g, (0, size - record.acceleration_g.size))
    )
