"""Where one more measurement would cut the map's variance most."""

import math

import numpy as np
import pandas as pd
from scipy.signal import fftconvolve

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.geostats.variogram import Matern
from geosite.grid.crs import LON_LAT, parse_crs, transform
from geosite.outputs.result import Result

_SIDE = 250
_SURVEY_VARIANCE = 0.1**2  # a site known this well gains little from a survey


def _correlation(result: Result, range_km: float | None) -> Matern:
    if range_km is not None:
        if not 0 < range_km < math.inf:
            raise InputError(f"--range-km is {range_km:g}. Give a distance above zero.")
        return Matern(sill=1.0, range_m=1000 * range_km, smoothness=0.5)
    fitted = result.tables.get("variograms", pd.DataFrame(columns=["measure", "range_m"])).dropna(subset="range_m")
    if fitted.empty:
        raise InputError("these results have no variogram to say how far a measurement reaches. Give --range-km.")
    row = (fitted[fitted["measure"] == "vs30"] if (fitted["measure"] == "vs30").any() else fitted).iloc[-1]
    return Matern(
        sill=row["sill"] / (row["sill"] + row["nugget"]), range_m=row["range_m"], smoothness=row["smoothness"]
    )


def _weights(result: Result, x: Floats, y: Floats) -> Floats:
    if result.buildings is None:
        return np.ones((y.size, x.size))
    analysed = result.buildings.dropna(subset="p_slight").to_crs(result.maps.rio.crs).representative_point()
    rows, columns = (np.searchsorted((axis[1:] + axis[:-1]) / 2, v) for axis, v in ((-y, -analysed.y), (x, analysed.x)))
    return np.bincount(rows * x.size + columns, minlength=x.size * y.size).reshape(y.size, x.size).astype(float)


def suggest(result: Result, count: int, range_km: float | None) -> pd.DataFrame:
    """Each place is chosen as if those before it had been measured.

    The map's errors are taken to be correlated as its variogram says, so that a measurement at c removes the share
    correlation(x - c)² of the variance at x, its nugget aside.
    That is exact far from other stations, and generous near them.
    """
    model, step = _correlation(result, range_km), math.ceil(max(result.maps.sizes["x"], result.maps.sizes["y"]) / _SIDE)
    sigma = result.maps.vs30_sigma if "vs30_sigma" in result.maps else result.maps.sigma.mean("measure")
    sigma = sigma.thin(x=step, y=step)
    x, y, variance = sigma.x.to_numpy(), sigma.y.to_numpy(), np.nan_to_num(sigma.to_numpy().astype(float)) ** 2
    down, across = (
        step * result.record["grid"]["resolution_m"] * np.arange(1 - axis.size, axis.size) for axis in (y, x)
    )
    explained, weights = (model.covariance(np.hypot(down[:, None], across)) / model.sill) ** 2, _weights(result, x, y)
    rows: list[dict[str, float]] = []
    total, shared, local = (weights * variance).sum(), model.sill * variance, (1 - model.sill) * variance
    for _ in range(count):
        learnt = shared / (shared + local + _SURVEY_VARIANCE)
        gain = learnt * fftconvolve(weights * shared, explained, mode="same")
        i, j = np.unravel_index(gain.argmax(), gain.shape)
        (lon,), (lat,) = transform(parse_crs(result.record["grid"]["crs"]), LON_LAT, x[[j]], y[[i]])
        place = {"rank": len(rows) + 1, "lon": lon, "lat": lat}
        rows.append(place | {"variance_cut_percent": 100 * gain[i, j] / total, "range_km": model.range_m / 1000})
        shared *= 1 - learnt[i, j] * explained[y.size - 1 - i :, x.size - 1 - j :][: y.size, : x.size]
        shared[i, j] = 0.0
    return pd.DataFrame(rows)
