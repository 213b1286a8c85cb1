"""The keys of [scenario] that name shaking which is mapped already."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from pydantic import ValidationInfo, field_validator

from geosite.errors import InputError, warn
from geosite.io.choices import is_file_with_choices
from geosite.io.section import Section, resolve_path
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.ruptures.rupture import MAGNITUDE_LIMITS
from geosite.shaking.shakemap.files import is_grid_xml
from geosite.shaking.shakemap.grid import read_shakemap_grid
from geosite.shaking.shakemap.mapped import LARGEST_SIGMA, MotionUnit, ShakeMap
from geosite.shaking.shakemap.rasters import read_shakemap_rasters, read_sigma_rasters

_SAME_MAGNITUDE_WITHIN = 0.25  # agencies differ by as much
_EXAMPLE = '{ PGA = "pga.tif", "SA(1.0)" = "sa_1s.tif" }'


def _is_by_measure(value: Any) -> bool:
    return isinstance(value, Mapping) and not is_file_with_choices(value)


def _pairs(by_measure: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    for name, raster in by_measure.items():
        if _is_by_measure(raster):  # TOML reads 0.3 = "a.tif" as the key 3 within the key 0
            yield from ((f"{name}.{decimals}", each) for decimals, each in raster.items())
        else:
            yield str(name), raster


def _resolved(source: Any, info: ValidationInfo) -> Any:
    if isinstance(source, list | tuple):
        raise ValueError(f"give one file, or say which measure each raster holds, as in {_EXAMPLE}")
    if not _is_by_measure(source):
        return resolve_path(source, info)
    pairs = [(str(Measure.parse(name)), resolve_path(raster, info)) for name, raster in _pairs(source)]
    if not pairs or len(dict(pairs)) < len(pairs):
        raise ValueError(f"name each measure once, as in {_EXAMPLE}")
    return dict(pairs)


def magnitude_of(shakemap: ShakeMap | None, given: float | None) -> float:
    """The study's magnitude, or else the ShakeMap's."""
    stated = None if shakemap is None else shakemap.magnitude
    label = "the study" if shakemap is None else shakemap.label
    if given is not None:
        if stated is not None and abs(stated - given) > _SAME_MAGNITUDE_WITHIN:
            warn(
                f"{label} states magnitude {stated:g}; the study's {given:g} is used, but does not change its shaking."
            )
        return given
    least, most = MAGNITUDE_LIMITS
    if stated is None or not least <= stated <= most:
        raise InputError(f"{label} states no magnitude from {least:g} to {most:g}. Add magnitude under [scenario].")
    return stated


def epicentre_of(shakemap: ShakeMap) -> tuple[float, float]:
    """For a study that gives no place of its own."""
    if shakemap.epicentre is None:
        raise InputError(
            f"{shakemap.label} states no epicentre. Add epicentre = {{ lon = ..., lat = ... }} or rupture under "
            "[scenario]."
        )
    return shakemap.epicentre


class ShakeMapKeys(Section):
    shakemap: Any = None  # grid.xml, a raster with named bands, or rasters by measure
    shakemap_sigma: Any = None  # uncertainty.xml, rasters as above, or one number
    shakemap_unit: str | None = None

    @field_validator("shakemap")
    @classmethod
    def _medians(cls, source: Any, info: ValidationInfo) -> Any:
        return _resolved(source, info)

    @field_validator("shakemap_sigma")
    @classmethod
    def _sigmas(cls, source: Any, info: ValidationInfo) -> Any:
        if not isinstance(source, Real):
            return _resolved(source, info)
        if isinstance(source, bool) or not 0 <= float(source) <= LARGEST_SIGMA:
            raise ValueError(f"give a file, or the standard deviation of ln motion from 0 to {LARGEST_SIGMA:g}")
        return float(source)

    @field_validator("shakemap_unit")
    @classmethod
    def _of_acceleration(cls, unit: str | None) -> str | None:
        if unit is not None and MotionUnit.parse(unit, PGA) is None:
            raise ValueError(f'"{unit}" is no unit of acceleration. Give "g", "%g", "cm/s2", "m/s2" or "ln(g)"')
        return None if unit is None else unit.strip().lower()

    def _read_medians(self) -> ShakeMap:
        """With the sigmas that ShakeMap's own files hold."""
        sigma = self.shakemap_sigma
        if not is_grid_xml(self.shakemap):
            if is_grid_xml(sigma):
                raise InputError(f"{sigma.name} goes with grid.xml. Give that as shakemap, or give rasters of sigma.")
            return read_shakemap_rasters(self.shakemap, self.shakemap_unit)
        if self.shakemap_unit is not None:
            raise InputError(f"[scenario]: {self.shakemap.name} states its own units. Remove shakemap_unit.")
        if sigma is None or is_grid_xml(sigma):
            return read_shakemap_grid(self.shakemap, sigma)
        return read_shakemap_grid(self.shakemap, with_sigma=False)

    def read_shakemap(self) -> ShakeMap | None:
        if self.shakemap is None:
            return None
        shakemap = self._read_medians()
        sigma = self.shakemap_sigma
        if sigma is None or is_grid_xml(sigma):
            return shakemap
        if isinstance(sigma, float):
            everywhere = dict.fromkeys(shakemap.measures, sigma)
            return replace(shakemap, sigmas=dict(everywhere), sigma_label=f"shakemap_sigma = {sigma:g}")
        sigmas, label = read_sigma_rasters(sigma, shakemap)
        return replace(shakemap, sigmas=sigmas, sigma_label=label)
