"""Earthquake site-amplification maps from slope, geology and stations, with honest uncertainty.

The names in `__all__` are the public interface. Every submodule is private and may change.
"""

import gc
import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from geosite._caches import provide_caches, require_caches
from geosite._version import __version__
from geosite.errors import GeositeError, GeositeWarning, InputError, OutputError

if TYPE_CHECKING:
    from geosite.examples import demo as demo
    from geosite.examples import demo_files as demo_files
    from geosite.fusion.fuse import fuse as fuse
    from geosite.hazards.liquefaction.directivity.comparison import directivity as directivity
    from geosite.hazards.liquefaction.procedure.known_layers import liquefaction_triggering as liquefaction_triggering
    from geosite.layers.slope.flatfile import fit_slope_model as fit_slope_model
    from geosite.library.cross_validation import cross_validate as cross_validate
    from geosite.library.kriging import krige as krige
    from geosite.library.make_grid import make_grid as make_grid
    from geosite.library.polygons import rasterize as rasterize
    from geosite.library.regridding import to_grid as to_grid
    from geosite.library.simulation import simulate as simulate
    from geosite.library.terrain import slope as slope
    from geosite.outputs.exports.exporting import export as export
    from geosite.outputs.paper.directivity_plot import plot_directivity as plot_directivity
    from geosite.outputs.paper.plots import plot as plot
    from geosite.outputs.result import Result as Result
    from geosite.outputs.result import open_results as open_results
    from geosite.outputs.sampling import sample as sample
    from geosite.outputs.suggesting import suggest as suggest
    from geosite.outputs.write_geotiff import write_geotiff as write_geotiff
    from geosite.shaking.amplify import amplify as amplify
    from geosite.shaking.models.custom import CustomModel as CustomModel
    from geosite.shaking.records.components import fundamental_frequency_hz as fundamental_frequency_hz
    from geosite.shaking.records.components import rotate as rotate
    from geosite.shaking.records.components import rotd50 as rotd50
    from geosite.shaking.records.kappa import kappa0_from_distance as kappa0_from_distance
    from geosite.shaking.records.kappa import kappa0_from_peaks as kappa0_from_peaks
    from geosite.shaking.records.kappa import record_kappa_s as record_kappa_s
    from geosite.shaking.records.reading import read_records as read_records
    from geosite.shaking.records.record import Record as Record
    from geosite.shaking.rock.reference_rock import adjust as adjust
    from geosite.shaking.rock.reference_rock import simulate_record as simulate_record
    from geosite.soil.analysis.excitation import Spectrum as Spectrum
    from geosite.soil.analysis.respond import respond as respond
    from geosite.soil.analysis.response import Response as Response
    from geosite.soil.mean_amplification import mean_amplification as mean_amplification
    from geosite.soil.profile import Profile as Profile
    from geosite.soil.profile_tables import read_profiles as read_profiles
    from geosite.study.checking import check as check
    from geosite.study.plugin_zip import write_qgis_plugin as write_qgis_plugin
    from geosite.study.running import run as run
    from geosite.study.simulated_shaking import simulate_shaking as simulate_shaking
    from geosite.study.starting import init as init

# Imported on first use: the scientific stack takes seconds to load.
_HOMES = {
    "CustomModel": "shaking.models.custom",
    "Profile": "soil.profile",
    "Record": "shaking.records.record",
    "Response": "soil.analysis.response",
    "Result": "outputs.result",
    "Spectrum": "soil.analysis.excitation",
    "adjust": "shaking.rock.reference_rock",
    "amplify": "shaking.amplify",
    "check": "study.checking",
    "cross_validate": "library.cross_validation",
    "demo": "examples",
    "demo_files": "examples",
    "directivity": "hazards.liquefaction.directivity.comparison",
    "export": "outputs.exports.exporting",
    "fit_slope_model": "layers.slope.flatfile",
    "fundamental_frequency_hz": "shaking.records.components",
    "fuse": "fusion.fuse",
    "init": "study.starting",
    "kappa0_from_distance": "shaking.records.kappa",
    "kappa0_from_peaks": "shaking.records.kappa",
    "krige": "library.kriging",
    "liquefaction_triggering": "hazards.liquefaction.procedure.known_layers",
    "make_grid": "library.make_grid",
    "mean_amplification": "soil.mean_amplification",
    "open_results": "outputs.result",
    "plot": "outputs.paper.plots",
    "plot_directivity": "outputs.paper.directivity_plot",
    "rasterize": "library.polygons",
    "read_profiles": "soil.profile_tables",
    "read_records": "shaking.records.reading",
    "record_kappa_s": "shaking.records.kappa",
    "respond": "soil.analysis.respond",
    "rotate": "shaking.records.components",
    "rotd50": "shaking.records.components",
    "run": "study.running",
    "sample": "outputs.sampling",
    "simulate": "library.simulation",
    "simulate_record": "shaking.rock.reference_rock",
    "simulate_shaking": "study.simulated_shaking",
    "slope": "library.terrain",
    "suggest": "outputs.suggesting",
    "to_grid": "library.regridding",
    "write_geotiff": "outputs.write_geotiff",
    "write_qgis_plugin": "study.plugin_zip",
}
__all__ = ["GeositeError", "GeositeWarning", "InputError", "OutputError", "__version__"]
__all__ += list(_HOMES)

provide_caches()


def _import_without_collecting(module: str) -> ModuleType:
    """What an import makes lives on, so searching it for garbage again and again only takes time."""
    if module in sys.modules:
        return import_module(module)
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return import_module(module)
    finally:
        if not gc.get_freeze_count():  # the pair moves it all to the oldest generation, which is seldom searched
            gc.freeze()
            gc.unfreeze()
        if was_collecting:
            gc.enable()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'geosite' has no attribute {name!r}")
    require_caches()
    return getattr(_import_without_collecting(f"geosite.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
