"""When and where a study is validated."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

import pandas as pd

from geosite.errors import collect_warnings, warn
from geosite.fusion.amplification_model import AmplificationModel
from geosite.fusion.caveats import warn_of_validation
from geosite.fusion.evidence import Evidence
from geosite.fusion.tables import validation_tables
from geosite.fusion.vs30_model import Vs30Model
from geosite.jobs import TitledTrack
from geosite.jobs.second_process import begin_in_second_process

Tables = dict[str, pd.DataFrame]

_FITS_WORTH_A_PROCESS = 150  # stations times measures; they take about as long as its imports


def _passing_warnings_on(answer: Callable[[], tuple[Tables, list[str]]]) -> Tables:
    tables, warnings = answer()
    for message in warnings:
        warn(message)
    return tables


@dataclass(frozen=True, eq=False, kw_only=True)
class Validation:
    """Each way of running it gives a function that waits for the tables, and passes their warnings on."""

    evidence: Evidence
    model: AmplificationModel
    vs30: Vs30Model
    block_km: float | None

    def _tables_and_warnings(self, track: TitledTrack) -> tuple[Tables, list[str]]:
        with collect_warnings() as warnings:
            tables = validation_tables(self.evidence, self.model, self.vs30, self.block_km, track)
            warn_of_validation(tables["validation"])
        return tables, warnings

    def run_here(self, track: TitledTrack) -> Callable[[], Tables]:
        answer = self._tables_and_warnings(track)
        return partial(_passing_warnings_on, lambda: answer)

    @property
    def suits_a_second_process(self) -> bool:
        """Blocks do not: a size that cannot serve is to be refused before the maps are made."""
        observed = self.evidence.observations
        return (
            self.block_km is None and observed is not None and observed.ln_amplification.size >= _FITS_WORTH_A_PROCESS
        )

    def run_in_second_process(self, track: TitledTrack, exits: ExitStack) -> Callable[[], Tables]:
        return partial(_passing_warnings_on, begin_in_second_process(self._tables_and_warnings, track, exits))
