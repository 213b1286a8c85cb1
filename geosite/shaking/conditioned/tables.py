"""What a run says of its conditioning: the fit, the validation and each station, with their warnings."""

import numpy as np
import pandas as pd

from geosite.errors import listing, warn
from geosite.grid.crs import LON_LAT
from geosite.shaking.conditioned.expectation import ANELASTIC, ANELASTIC_SD_PER_KM, EVENT_TERM, SPREADING, SPREADING_SD
from geosite.shaking.conditioned.residuals import LAYERS
from geosite.shaking.conditioned.shaking import ConditionedShaking
from geosite.shaking.conditioned.validation import LeftOut, validation_table
from geosite.shaking.correlation import period_correlation
from geosite.shaking.measure import PGV, Measure, period_of
from geosite.shaking.surface import model_tau

_SURPRISING_Z = 4.0
_TOO_LARGE_MEAN_Z2 = 2.0
_FEWEST_TO_JUDGE = 10
_NEAR_PERIOD_RATIO = 2.0


def _fit_row(shaking: ConditionedShaking, measure: Measure) -> dict[str, object]:
    residuals = shaking.residuals
    correction = shaking.correction(measure)
    coefficients, _ = correction.trend_coefficients
    tau = model_tau(shaking.scenario, (measure,), residuals.sites).mean()
    recorded_count = 0
    if measure in residuals.measures:
        recorded_count = int((~np.isnan(residuals.values[residuals.measures.index(measure)])).sum())
    return {
        "measure": str(measure),
        "recorded_at": recorded_count,
        "borrowed_at": len(residuals) - recorded_count,
        "borrowed_from": " ".join(str(lender) for lender in correction.borrowing.lenders if lender != measure),
        "event_term": tau * coefficients[EVENT_TERM],
        "event_term_sd": tau * correction.event_term_sd,
        "spreading": SPREADING_SD * coefficients[SPREADING],
        "anelastic_per_100_km": 100 * ANELASTIC_SD_PER_KM * coefficients[ANELASTIC],
        "short_sill": correction.correlation.short_sill,
        "short_range_km": correction.correlation.short_range_m / 1000,
        "long_sill": correction.correlation.long_sill,
        "long_range_km": correction.correlation.long_range_m / 1000,
        "nugget": correction.correlation.nugget,
    }


def _station_rows(shaking: ConditionedShaking, left_out: LeftOut) -> pd.DataFrame:
    """Every station is listed, whether or not it recorded the measure."""
    residuals = shaking.residuals
    lon, lat = residuals.sites.in_crs(LON_LAT)
    ln_model = residuals.expected.ln_median[left_out.row]
    columns = {
        "station": residuals.ids,
        "lon": lon,
        "lat": lat,
        "rjb_km": shaking.scenario.rjb_km(residuals.sites),
        "ground": residuals.ground,
        "measure": str(left_out.measure),
        "recorded": np.exp(ln_model + residuals.values[left_out.row]),
        "model": np.exp(ln_model),
        "left_out": np.exp(ln_model + left_out.mean),
        "left_out_sigma": np.sqrt(left_out.variance),
        "z": left_out.z,
    }
    return pd.DataFrame(columns)


def _nearest_recorded(measure: Measure, recorded: tuple[Measure, ...]) -> Measure:
    if measure in recorded:
        return measure
    return max(recorded, key=lambda other: period_correlation((measure, other))[0, 1])


def _warn_of_misfit(label: str, validation: pd.DataFrame, stations: pd.DataFrame) -> None:
    surprising = stations.loc[stations["z"].abs() > _SURPRISING_Z, "station"].unique()
    if surprising.size:
        warn(
            f"{label}: the other stations miss {listing(surprising)} by over {_SURPRISING_Z:g} sigma. "
            "The map follows them nearby: remove any that is faulty, or not on the open ground."
        )
    judged = validation[validation["n"] >= _FEWEST_TO_JUDGE]
    if (overconfident := judged.loc[judged["mean_z2"] > _TOO_LARGE_MEAN_Z2, "measure"]).size:
        warn(f"{label}: the shaking's sigma is too small for the stations left out, at {listing(overconfident)}.")


def _warn_of_unamplified(shaking: ConditionedShaking, measures: tuple[Measure, ...]) -> None:
    """Beyond the study's periods, a station on the layers has the amplification at the nearest of them."""
    on_layers = shaking.residuals.ground == LAYERS
    periods_s = shaking.site_periods_s
    beyond = []
    for measure in measures:
        borrowing = shaking.correction(measure).borrowing
        for lender, weights in zip(borrowing.lenders, borrowing.weights, strict=True):
            if lender == PGV or not weights[on_layers].any():
                continue
            if not periods_s[0] / _NEAR_PERIOD_RATIO <= period_of(lender) <= periods_s[-1] * _NEAR_PERIOD_RATIO:
                beyond.append(lender)
    if beyond:
        warn(
            f"{shaking.residuals.label}: {listing(dict.fromkeys(beyond))} is borrowed from, with the amplification "
            "of another period. Add it to periods under [amplification]."
        )


def conditioning_tables(shaking: ConditionedShaking, measures: tuple[Measure, ...]) -> dict[str, pd.DataFrame]:
    """For a measure that no station recorded, the most alike of those recorded is validated."""
    residuals = shaking.residuals
    covered = tuple(measure for measure in measures if shaking.covers(measure))
    validated = dict.fromkeys(_nearest_recorded(measure, residuals.measures) for measure in covered or measures)
    left_out = [LeftOut.of(measure, residuals) for measure in validated]
    validation = validation_table(left_out)
    stations = pd.concat([_station_rows(shaking, each) for each in left_out], ignore_index=True)
    _warn_of_misfit(residuals.label, validation, stations)
    _warn_of_unamplified(shaking, covered)
    return {
        "shaking_validation": validation,
        "shaking_fit": pd.DataFrame([_fit_row(shaking, measure) for measure in covered or validated]),
        "shaking_stations": stations,
    }
