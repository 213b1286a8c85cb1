"""A finished GeoTIFF with its colours, as the report, the plots and the QGIS project show it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS

from geosite._arrays import Floats
from geosite.hazards.damage.maps import DAMAGE_COLOURS
from geosite.outputs.styles import CLASS_COLOURS, RAMPS

MAIN_MAPS = {
    "amplification": "Amplification (factor over rock)",
    "sigma": "Sigma of ln amplification",
    "dominant_layer": "Layer that weighs most",
    "vs30": "Vs30 (m/s)",
    "vs30_sigma": "Sigma of ln Vs30",
    "damage_zones": "Median damage state",
    "damage_probability": "Probability of reaching a damage state",
    "liquefaction": "Liquefaction: potential index (lpi), and its chances of passing 5 and 15",
}


@dataclass(frozen=True)
class Band:
    """One band. `legend` has a value, a colour and a label for each class, or for each stop of a ramp."""

    path: Path
    band: int
    name: str
    classed: bool
    legend: list[tuple[float, str, str]]
    crs: CRS
    transform: Affine
    shape: tuple[int, int]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return rasterio.transform.array_bounds(*self.shape, self.transform)

    @property
    def scale_bar(self) -> tuple[float, str]:
        """A round length of about a fifth of the width: its share of that, and its label."""
        width_m = self.bounds[2] - self.bounds[0]
        length_m = max(m * 10.0**e for e in range(-2, 8) for m in (1, 2, 5) if m * 10.0**e <= width_m / 4)
        return length_m / width_m, f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"

    def picture(self, side: int) -> Floats:
        """Red, green, blue and opacity, at most `side` cells across."""
        from matplotlib.colors import to_rgb

        shape = [max(round(count * min(side / max(self.shape), 1)), 1) for count in self.shape]
        with rasterio.open(self.path) as file:
            values = file.read(self.band, out_shape=tuple(shape), masked=True)
        stops, colours = [stop[0] for stop in self.legend], np.array([to_rgb(stop[1]) for stop in self.legend])
        channels = [np.interp(values.data, stops, channel) for channel in colours.T]
        return (255 * np.dstack([*channels, ~np.ma.getmaskarray(values)])).round().astype(np.uint8)


def bands_of(path: Path) -> list[Band]:
    quantity, sheets = path.stem.rsplit(".", 1)[-1], []
    with rasterio.open(path) as file:
        classes = sorted((int(key[6:]), label) for key, label in file.tags().items() if key.startswith("class_"))
        colours = DAMAGE_COLOURS if quantity == "damage_zones" else CLASS_COLOURS
        for band, name in enumerate(file.descriptions, 1):
            legend = [(float(value), colours[i % len(colours)], label) for i, (value, label) in enumerate(classes)]
            if not classes:
                ramp = RAMPS["damage_probability" if name.startswith("p_over") else quantity]
                extremes = (float(file.tags(band).get(f"STATISTICS_{end}", 1)) for end in ("MINIMUM", "MAXIMUM"))
                legend = [(v, colour, f"{v:.0f}" if v >= 100 else f"{v:.3g}") for v, colour in ramp.stops(*extremes)]
            crs = CRS.from_user_input(file.crs)
            sheets.append(Band(path, band, name, bool(classes), legend, crs, file.transform, file.shape))
    return sheets


def main_maps(folder: Path) -> dict[str, list[Band]]:
    return {name: bands_of(folder / f"{name}.tif") for name in MAIN_MAPS if (folder / f"{name}.tif").exists()}
