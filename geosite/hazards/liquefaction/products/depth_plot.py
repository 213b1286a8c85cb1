"""A sounding's results against depth, as SVG. A template fills it, as a town has hundreds of soundings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path

import numpy as np
from jinja2 import Environment, StrictUndefined, Template

from geosite._arrays import Floats
from geosite.hazards.liquefaction.procedure.triggering import INDEX_DEPTH_M, BlowSounding, ConeSounding, Sounding
from geosite.io.results_folder import file_stem

FOLDER = "depth_plots"
_PANEL_WIDTH = 160
_PANEL_HEIGHT = 520
_LONGEST_STEM = 50
_LONGEST_LINE = 110
_DEPTH_STEPS_M = (0.5, 1, 2, 5, 10, 20, 50)
_MOST_DEPTH_STEPS = 13
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)[\d¹²³]")
_NOT_IN_XML = re.compile(r"[\x00-\x1f\ufffe\uffff]")
# The zones of Ic in Robertson & Wride (1998), with gravelly sand among the sand and organic soil among the clay.
_SOIL_TYPES = (("sand", 1.0, 2.05), ("silty sand", 2.05, 2.6), ("clayey silt", 2.6, 2.95), ("clay", 2.95, 4.0))


def plot_names(soundings: Iterable[str]) -> list[str]:
    """A path without its ending for each, safe and distinct on any file system."""
    stems: dict[str, None] = {}
    for name in soundings:
        stem = file_stem(name)[:_LONGEST_STEM] if any(map(str.isalnum, name)) else "sounding"
        if _RESERVED_ON_WINDOWS.fullmatch(stem):
            stem = f"sounding_{stem}"
        if stem in stems:  # file_stem leaves no hyphen, so this cannot be another sounding's name
            stem = next(free for number in count(2) if (free := f"{stem}-{number}") not in stems)
        stems[stem] = None
    return [f"{FOLDER}/{stem}" for stem in stems]


@dataclass(frozen=True, kw_only=True)
class _Panel:
    """Curves and zones go by their class in the template. Values beyond the ticks are drawn at the edge."""

    heading: str
    note: str
    ticks: tuple[float, ...]
    curves: dict[str, Floats]
    zones: tuple[tuple[str, float, float], ...] = ()

    def across(self, values: Floats) -> Floats:
        return np.interp(values, (self.ticks[0], self.ticks[-1]), (0, _PANEL_WIDTH))


@cache
def _template() -> Template:
    """Whatever goes into it is escaped, so users' text stays text."""
    templates = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return templates.from_string(Path(__file__).with_suffix(".svg").read_text("utf-8"))


def _one_line(text: str) -> str:
    """The middle of a long text is left out, as the end of a title may say that its data are synthetic."""
    text = _NOT_IN_XML.sub(" ", text)
    half = _LONGEST_LINE // 2
    return text if len(text) <= _LONGEST_LINE else f"{text[:half]}…{text[-half:]}"


def _soil_panels(sounding: Sounding) -> list[_Panel]:
    resistance = {"plain": sounding.clean_sand}
    if isinstance(sounding, ConeSounding):
        index = {"plain": sounding.soil_type_index}
        return [
            _Panel(heading="Resistance", note="qc1Ncs", ticks=(0, 100, 200, 300), curves=resistance),
            _Panel(heading="Soil type", note="Ic", ticks=(1, 2, 3, 4), curves=index, zones=_SOIL_TYPES),
        ]
    assert isinstance(sounding, BlowSounding)
    soil = {
        "plain": np.where(sounding.clay_like, np.nan, sounding.fines_percent),
        "clay-like": np.where(sounding.clay_like, 50, np.nan),  # a line down the middle, as wide as the panel
    }
    return [
        _Panel(heading="Resistance", note="(N1)60cs", ticks=(0, 10, 20, 30, 40, 50), curves=resistance),
        _Panel(heading="Soil type", note="fines (%); grey is clay-like", ticks=(0, 25, 50, 75, 100), curves=soil),
    ]


@dataclass(frozen=True, eq=False, kw_only=True)
class DepthPlot:
    name: str
    sounding: Sounding
    csr_75: Floats  # under the median shaking
    caption: str
    synthetic: bool

    @property
    def _panels(self) -> list[_Panel]:
        crr_75 = self.sounding.crr_75
        ratios = {"load": self.csr_75, "resistance": crr_75}
        safety = {"plain": crr_75 / self.csr_75}
        strain = {"plain": 100 * self.sounding.volumetric_strain(self.csr_75)}
        ratio_ticks = (0, 0.2, 0.4, 0.6) if self.csr_75.max() <= 0.6 else (0, 0.5, 1, 1.5)
        return [
            *_soil_panels(self.sounding),
            _Panel(heading="Cyclic ratios at M 7.5", note="CSR (dashed) and CRR", ticks=ratio_ticks, curves=ratios),
            _Panel(
                heading="Factor of safety",
                note="blank if it cannot liquefy",
                ticks=(0, 0.5, 1, 1.5, 2),
                curves=safety,
                zones=(("liquefies", 0, 1),),
            ),
            _Panel(heading="Volumetric strain", note="%", ticks=(0, 2, 4, 6), curves=strain),
        ]

    @property
    def _depth_ticks_m(self) -> Floats:
        foot_m = self.sounding.edges_m[-1]
        step_m = next((step for step in _DEPTH_STEPS_M if foot_m <= step * _MOST_DEPTH_STEPS), _DEPTH_STEPS_M[-1])
        return step_m * np.arange(np.ceil(foot_m / step_m) + 1)

    def svg(self, title: str) -> str:
        ticks_m = self._depth_ticks_m
        per_metre = _PANEL_HEIGHT / ticks_m[-1]
        edges = (per_metre * self.sounding.edges_m).tolist()

        def steps(across: Floats) -> str:
            """A path on which each reading holds for its own soil. It breaks where there is no value."""
            known = ~np.isnan(across)
            joined = np.append(False, known[:-1])
            return "".join(
                f"H{across[row]:.1f}V{edges[row + 1]:.1f}"
                if joined[row]
                else f"M{across[row]:.1f} {edges[row]:.1f}V{edges[row + 1]:.1f}"
                for row in np.flatnonzero(known).tolist()
            )

        return _template().render(
            title=_one_line(title),
            name=_one_line(self.name),
            caption=self.caption,
            synthetic=self.synthetic,
            panels=self._panels,
            steps=steps,
            width=_PANEL_WIDTH,
            height=_PANEL_HEIGHT,
            per_metre=per_metre,
            ticks_m=ticks_m.tolist(),
            water_table_m=self.sounding.water_table_m,
            summed_to_m=INDEX_DEPTH_M,
        )
