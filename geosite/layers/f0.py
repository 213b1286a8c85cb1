"""The f0 layer: the site's fundamental frequency at stations, kriged."""

from functools import partial
from typing import Literal

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, concerning
from geosite.geostats.variograms.reml import FEWEST_STATIONS
from geosite.io.numbers_in_words import counted
from geosite.io.section import Input
from geosite.io.tables.doubted_rows import are_strays, rows_to_leave_out
from geosite.io.tables.points import Points, locate
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.layers.layer import Context, KrigedQuantity, Layer, LayerKeys, OpenedLayer, Predictor
from geosite.library.kriged import KrigedValues
from geosite.library.overlap import near_the_map
from geosite.shaking.measure import Measure
from geosite.shaking.recordings.channel_faults import dead_channel
from geosite.shaking.records.components import fundamental_frequency_hz
from geosite.shaking.records.stations import each_stations_records, names_records

_F0 = r"f_?0(_hz)?"


def _from_records(table: Table) -> Floats:
    """NaN for a station with a channel that is dead or lacking; the user is told."""
    f0_hz = np.full(len(table), np.nan)
    faults = {}
    for row, components in enumerate(each_stations_records(table, fewest_rows=FEWEST_STATIONS)):
        if components is None or components.vertical is None:
            faults[row] = "a channel is lacking or dead"
        elif fault := dead_channel([*components.horizontals, components.vertical]):
            faults[row] = fault
        else:
            with concerning(f"{table.label}, row {table.row_numbers[row]}"):
                f0_hz[row] = fundamental_frequency_hz(*components.horizontals, components.vertical)
    rows_to_leave_out(table, faults, "has no three components that are sound", keep=None)
    return f0_hz


def _from_column(table: Table, column: str) -> Floats:
    """NaN where it is empty, or holds a mark such as 0 or 999; the user is told."""
    f0_hz = table.numbers(column)
    table.leave_out(np.isnan(f0_hz), "has no f0")
    impossible = (f0_hz < 0.02) | (f0_hz > 100)
    if not are_strays(f0_hz, impossible):
        table.refuse(impossible, f"{column} is not from 0.02 to 100. Give it in Hz.")
    marks = {row: f"{column} = {f0_hz[row]:g}" for row in np.flatnonzero(impossible).tolist()}
    return np.where(rows_to_leave_out(table, marks, "has an f0 beyond 0.02-100 Hz", keep=None), np.nan, f0_hz)


def _expected_sign(measure: Measure, usual_f0_hz: float) -> int:
    """Oscillators slower than the sites gain as f0 falls toward them; faster ones, as it rises."""
    slower_than_the_sites = measure.kind == "PGV" or measure.period_s > 1 / usual_f0_hz
    return -1 if slower_than_the_sites else 1


class F0Keys(LayerKeys):
    kind: Literal["f0"]
    stations: Input
    column: str | None = None
    crs: object = None
    layer: str | None = None

    def open(self) -> OpenedLayer:
        table = read_table(self.stations, self.role("station table"), crs=self.crs, layer=self.layer)
        points = locate(table, self.crs)
        return OpenedLayer(points.extent, partial(self._bind, points), stations=points)

    def _read_f0(self, table: Table) -> tuple[Floats, str]:
        """In Hz, and where it came from. Rows without one are NaN, and the user is told."""
        if self.column is None and not table.matching(_F0) and names_records(table):
            return _from_records(table), "H/V of response spectra"
        column = table.require("f0, or record files,", _F0, key="column", named=self.column)
        if column in table.matching(r"t_?0(_.*)?|.*period.*|.*_(s|sec)"):
            raise InputError(f"{table.label}: {column} looks like a period. Give f0, its reciprocal, in Hz.")
        return _from_column(table, column), column

    def _bind(self, points: Points, context: Context) -> Layer:
        if not context.calibrated:
            raise InputError(
                f'layer "{self.title}": no published model turns f0 into amplification. '
                "Add observed under [amplification], or remove the layer."
            )
        points, sites = near_the_map(points, context.grid)
        table = points.table
        f0_hz, source = self._read_f0(table)
        known = ~np.isnan(f0_hz)
        f0_hz = f0_hz[known]
        sites = sites.take(known)
        if not known.any():
            raise InputError(f"{table.label}: no row gives an f0. Check the columns and their values.")
        with concerning(table.label):
            ln_f0 = KrigedValues.of(sites, np.log(f0_hz)[None])
        signs = tuple(_expected_sign(measure, float(np.median(f0_hz))) for measure in context.measures)
        description = (
            f"{counted(len(sites), 'station')} from {table.label}, "
            f"f0 ({source}) from {f0_hz.min():.2g} to {f0_hz.max():.2g} Hz"
        )
        return Layer(
            name=self.title,
            description=description,
            predictor=Predictor(values=ln_f0, expected_sign=signs, error="kriged", quantity="Resonant frequency (Hz)"),
            kriged=(KrigedQuantity(measure="f0", quantity="ln f0", field=ln_f0.fields[0]),),
        )
