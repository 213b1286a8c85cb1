"""SYNTHETIC ShakeMaps around the square of tests.support, whose ln motion is a plane."""

import numpy as np

LON = np.linspace(-123.2, -122.6, 7)
LAT = np.linspace(36.5, 36.0, 6)
PEAKS = {"PGA": 20.0, "PGV": 18.0, "PSA03": 45.0, "PSA10": 25.0, "PSA30": 5.0}  # %g and cm/s, at -123, 36.2
SIGMAS = {"STDPGA": 0.3, "STDPGV": 0.35, "STDPSA03": 0.4, "STDPSA10": 0.5, "STDPSA30": 0.6}


def falloff(lon, lat):
    return np.exp(-(np.asarray(lon) + 123) + 2 * (np.asarray(lat) - 36.2))


def _unit(name):
    return (
        "ln(pctg)"
        if name.startswith("STD")
        else {"PGV": "cms", "SVEL": "ms", "LON": "dd", "LAT": "dd"}.get(name, "pctg")
    )


def grid_xml(peaks=PEAKS, *, level=None, lon=LON, event="made_up"):
    """`peaks` fall off across the map, and the fields of `level` do not."""
    lons, lats = (axis.ravel() for axis in np.meshgrid(lon, LAT))
    columns = {"LON": (lons + 180) % 360 - 180, "LAT": lats}
    columns |= {name: peak * falloff(lons - lon[0] + LON[0], lats) for name, peak in peaks.items()}
    columns |= {name: np.full(lons.size, value) for name, value in (level or {}).items()}
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>',
            f'<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap" event_id="{event}">',
            '<event magnitude="6.5" depth="8" lat="36.3" lon="-122.9" event_description="synthetic" />',
            f'<grid_specification lon_min="{columns["LON"][0]}" lat_min="{LAT[-1]}" lon_max="{columns["LON"][-1]}"',
            f' lat_max="{LAT[0]}" nlon="{lon.size}" nlat="{LAT.size}" />',
            *(f'<grid_field index="{i}" name="{name}" units="{_unit(name)}" />' for i, name in enumerate(columns, 1)),
            "<grid_data>",
            *(" ".join(f"{value:.8g}" for value in row) for row in zip(*columns.values(), strict=True)),
            "</grid_data>",
            "</shakemap_grid>",
        ]
    )


def uncertainty_xml(**keys):
    return grid_xml({}, level=SIGMAS, **keys)


def saved(folder, text, name="grid.xml"):
    (folder / name).write_text(text, "utf-8")
    return folder / name
