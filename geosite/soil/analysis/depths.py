"""Strain and stress at any depth of a column that has been analysed."""

import numpy as np
from numpy.typing import ArrayLike

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.soil.analysis.drive import Drive
from geosite.soil.analysis.fast_waves import ShakenLayers
from geosite.soil.analysis.waves import complex_velocity
from geosite.soil.arguments import as_numbers
from geosite.soil.columns.column import Column


def checked_depths(column: Column, depths_m: ArrayLike) -> Floats:
    depths = as_numbers(depths_m, "the depths").ravel()
    half_space_top_m = column.top_m[-1]
    if not (depths.size and (depths >= 0).all()):
        raise InputError("a depth is negative or missing. Give metres below the surface.")
    if depths.max() > half_space_top_m + 1e-6:
        raise InputError(f"a depth lies in the half-space. Give depths down to {half_space_top_m:g} m.")
    return depths


def spectra_at(
    depths_m: Floats, column: Column, drive: Drive, *, modulus: Floats, damping: Floats, within: bool
) -> tuple[Floats, Floats]:
    """Of strain, and of stress in kPa, with a row for each depth.

    Each layer has one `modulus` (G/Gmax) and `damping`, or a row of them by frequency. The waves give strain in the
    middle of layers, so each depth becomes a probe: a layer of no thickness.
    """
    distinct_m, probe_of_depth = np.unique(depths_m, return_inverse=True)
    top_m = np.sort(np.concatenate([column.top_m, distinct_m, distinct_m]))
    layers_below_probes = np.searchsorted(top_m, distinct_m, "right") - 1
    probes = layers_below_probes - 1

    half_space = column.thickness_m.size
    cut_from = np.append(column.layer_at(top_m[:-1]), half_space)
    small_strain_vs_mps = column.vs_mps[:, None] if modulus.ndim == 2 else column.vs_mps
    vs_mps = (small_strain_vs_mps * np.sqrt(modulus))[cut_from]
    damping = damping[cut_from]
    density = column.density_kgm3[cut_from]

    layers = ShakenLayers(drive, thickness_m=np.diff(top_m), density=density, strain_layers=probes, within=within)
    strain = layers.waves(vs_mps, damping).strains
    velocity = complex_velocity(vs_mps[probes], damping[probes]).reshape(probes.size, -1)
    modulus_kpa = density[probes, None] * velocity**2 / 1000
    strain = strain[probe_of_depth]
    return strain, strain * modulus_kpa[probe_of_depth]
