"""Tables of a model's coefficients by intensity measure."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import Measure

Row = dict[str, Any]  # numbers, or arrays of them


@cache
def packaged(name: str) -> pd.DataFrame:
    """A table of the data folder. It is read once and shared, so callers must not change it."""
    return pd.read_csv(Path(__file__).parent / "data" / name, comment="#")


@dataclass(frozen=True)
class Coefficients:
    """A row of coefficients for each measure. `model` names their owner in messages."""

    model: str
    rows: dict[Measure, Row]

    @classmethod
    def of(cls, model: str, table: pd.DataFrame) -> "Coefficients":
        """From a table with a column "measure", and a column for each coefficient."""
        rows = {}
        for row in table.to_dict("records"):
            measure = Measure.parse(row.pop("measure"))
            rows[measure] = row
        return cls(model, rows)

    @property
    def periods_s(self) -> list[float]:
        """The tabulated periods, rising."""
        return sorted(known.period_s for known in self.rows if known.kind == "SA")

    def covers(self, measure: Measure) -> bool:
        """Whether the measure is tabulated, or lies between two periods that are."""
        if measure in self.rows:
            return True
        periods_s = self.periods_s
        if measure.kind != "SA" or not periods_s:
            return False
        return periods_s[0] < measure.period_s < periods_s[-1]

    def _range_in_words(self) -> str:
        covered = [known.kind for known in self.rows if known.kind != "SA"]
        if periods_s := self.periods_s:
            covered.append(f"{periods_s[0]:g} to {periods_s[-1]:g} s")
        return ", ".join(covered)

    def around(self, measure: Measure) -> list[tuple[float, Row]]:
        """The measure's row, or its two neighbours, with weights linear in log period."""
        if measure in self.rows:
            return [(1.0, self.rows[measure])]
        if not self.covers(measure):
            raise InputError(
                f"{measure} is outside the range of {self.model} ({self._range_in_words()}). "
                "Take it out of periods, or choose another model."
            )
        shorter_s = max(period_s for period_s in self.periods_s if period_s < measure.period_s)
        longer_s = min(period_s for period_s in self.periods_s if period_s > measure.period_s)
        weight_of_longer = math.log(measure.period_s / shorter_s) / math.log(longer_s / shorter_s)
        return [
            (1 - weight_of_longer, self.rows[Measure("SA", shorter_s)]),
            (weight_of_longer, self.rows[Measure("SA", longer_s)]),
        ]

    def blend(self, measure: Measure, term: Callable[[Row], Floats]) -> Floats:
        """A term of a row, interpolated in log period. Unlike `at`, this suits terms that have hinges."""
        if measure in self.rows:
            return np.asarray(term(self.rows[measure]))
        return np.sum([weight * term(row) for weight, row in self.around(measure)], axis=0)

    def at(self, measure: Measure) -> Row:
        """The measure's coefficients, interpolated in log period."""
        weighted_rows = self.around(measure)
        _, first_row = weighted_rows[0]
        return {name: sum(weight * row[name] for weight, row in weighted_rows) for name in first_row}
