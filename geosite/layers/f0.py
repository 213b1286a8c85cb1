"""The f0 layer: the site's fundamental frequency at stations, kriged."""

from typing import Literal

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, concerning
from geosite.io.points import Points, locate
from geosite.io.section import Input
from geosite.io.table import Table, read_table
from geosite.layers.layer import Context, KrigedQuantity, Layer, LayerKeys, OpenedLayer, Predictor
from geosite.library.kriged import KrigedValues, near_the_map
from geosite.shaking.records.components import fundamental_frequency_hz
from geosite.shaking.records.stations import each_stations_records, names_records

_F0 = r"f_?0(_hz)?"


def _from_records(table: Table) -> Floats:
    f0_hz = np.full(len(table), np.nan)
    for row, components in enumerate(each_stations_records(table)):
        if components is not None and components.vertical is not None:
            with concerning(f"{table.label}, row {table.row_numbers[row]}"):
                f0_hz[row] = fundamental_frequency_hz(*components.horizontals, components.vertical)
    return f0_hz


class F0Keys(LayerKeys):
    kind: Literal["f0"]
    stations: Input
    column: str | None = None
    crs: object = None
    layer: str | None = None

    def open(self) -> OpenedLayer:
        table = read_table(self.stations, f'the station table of layer "{self.title}"', crs=self.crs, layer=self.layer)
        points = locate(table, self.crs)
        return OpenedLayer(points.extent, lambda context: self._bind(points, context), stations=points)

    def _bind(self, points: Points, context: Context) -> Layer:
        if not context.calibrated:
            raise InputError(
                f'layer "{self.title}": no published model turns f0 into amplification. '
                "Add observed under [amplification], or remove the layer."
            )
        points, sites = near_the_map(points, context.grid)
        table = points.table
        if self.column is None and not table.matching(_F0) and names_records(table):
            f0_hz, source, lack = _from_records(table), "H/V of response spectra", "has no three components"
        else:
            source, lack = table.require("f0, or record files,", _F0, key="column", named=self.column), "has no f0"
            if source in table.matching(r"t_?0(_.*)?|.*period.*|.*_(s|sec)"):
                raise InputError(f"{table.label}: {source} looks like a period. Give f0, its reciprocal, in Hz.")
            f0_hz = table.numbers(source)
            table.refuse((f0_hz < 0.02) | (f0_hz > 100), f"{source} is not from 0.02 to 100. Give it in Hz.")
        known = ~np.isnan(f0_hz)
        table.leave_out(~known, lack)
        f0_hz, sites = f0_hz[known], sites.take(known)
        with concerning(table.label):
            ln_f0 = KrigedValues.of(sites, np.log(f0_hz)[None])
        # Oscillators slower than the sites gain as f0 falls toward them; faster ones, as it rises.
        signs = tuple(-1 if m.kind == "PGV" or m.period_s * np.median(f0_hz) > 1 else 1 for m in context.measures)
        description = (
            f"{len(sites)} stations from {table.label}, f0 ({source}) from {f0_hz.min():.2g} to {f0_hz.max():.2g} Hz"
        )
        return Layer(
            name=self.title,
            description=description,
            predictor=Predictor(values=ln_f0, expected_sign=signs, error="kriged"),
            kriged=(KrigedQuantity(measure="f0", quantity="ln f0", field=ln_f0.fields[0]),),
        )
