"""The vertical waves of waves.py, compiled in single precision for a block of frequencies at a time.

Most of the plain recursion's time goes into exp(-iω delay / 2), a wave's decay over half a layer. Where frequencies are
evenly spaced, that is the block's first value times a ramp which all blocks share, and the next block's first value is
one multiplication further on.
"""

import math

import numpy as np

from geosite._arrays import Floats, Ints
from geosite._compiled import inlined, kernel
from geosite.soil.analysis.drive import Drive
from geosite.soil.analysis.lane_tables import SOURCE_FIELDS, empty_planes, load, store
from geosite.soil.analysis.lanes import WIDTH, Lanes, on_lanes, product, spread
from geosite.soil.analysis.waves import Waves, complex_velocity, damping_turn, vertical_waves

_NEGLIGIBLE = 1e-28  # smaller gains are set to zero, as denormal numbers are slow
_RAMP, _HALF_DECAY, _MIDDLE = range(0, 3 * WIDTH, WIDTH)  # the columns at which a layer's row of work keeps its lanes
_SPECTRUM, _TRANSFER = range(2)  # the rows before the strains

_LAYER = np.dtype(
    [
        ("thickness_m", float),
        ("density", float),
        ("delay", complex),  # the time to cross it
        ("slowness", np.complex64),
        ("reflection", np.complex64),
        ("first", complex),  # the decay over half of it at the block's first frequency; double, as its errors add up
        ("leap", complex),  # from one block's `first` to the next
        ("row", np.int64),  # for its strain; negative if that is not wanted
        *SOURCE_FIELDS,
    ],
    align=True,
)


_damping_turn = inlined(damping_turn)


@inlined
def _half_decay(delay: complex, omega: float) -> complex:
    """exp(-iω delay / 2), in real functions because they compile faster."""
    size = math.exp(0.5 * omega * delay.imag)
    angle = -0.5 * omega * delay.real
    return complex(size * math.cos(angle), size * math.sin(angle))


@inlined
def _times(a: complex, b: complex) -> complex:
    """Numba's own product provides for infinities, which takes half a second to compile."""
    return complex(a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real)


@inlined
def _scaled(a: complex, factor: float) -> complex:
    return complex(a.real * factor, a.imag * factor)


@inlined
def _set_properties(layers: np.ndarray, vs_mps: Floats, damping: Floats) -> None:
    """The half-space gets twice the delay of the whole column, whose decay is then found like the layers'."""
    column_delay = 0j
    impedance_above = 0j
    for i in range(len(layers)):
        layer = layers[i]
        cosine, sine = _damping_turn(damping[i])
        slowness = complex(cosine / vs_mps[i], -sine / vs_mps[i])
        layer.slowness = slowness
        layer.delay = _scaled(slowness, layer.thickness_m)
        column_delay += layer.delay
        if i > 0:
            layers[i - 1].reflection = 0.5 - _scaled(_times(impedance_above, slowness), 0.5 / layer.density)
        impedance_above = _scaled(complex(cosine, sine), layer.density * vs_mps[i])
    layers[-1].delay = column_delay + column_delay


@on_lanes
def _descend(
    up: Lanes, down: Lanes, half_decay: Lanes, slowness: Lanes, reflection: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """The two waves below a layer's foot, and the strain in its middle for a gain of 1."""
    decay = half_decay * half_decay
    middle = (up - down * decay) * slowness
    down_at_foot = down * (decay * decay)
    reflected = (up - down_at_foot) * reflection
    return up - reflected, down_at_foot + reflected, middle


@on_lanes
def _at_base(up: Lanes, other: Lanes, column_decay: Lanes, velocity_spectrum: Lanes) -> tuple[Lanes, Lanes]:
    """The transfer function, and the gain that makes the waves add up to the input motion."""
    over_input = (up + other).reciprocal()
    return over_input * column_decay * 2.0, over_input * velocity_spectrum


@on_lanes
def _ascend(gain: Lanes, half_decay: Lanes, middle: Lanes) -> tuple[Lanes, Lanes]:
    """The gain at a layer's top, and the strain in its middle."""
    gain_in_middle = (gain * half_decay).zero_where(gain, below=_NEGLIGIBLE)
    return gain_in_middle * half_decay, gain_in_middle * middle


@kernel(nogil=True)
def _sweep(
    omega: Floats,
    runs: np.ndarray,
    layers: np.ndarray,
    vs_mps: Floats,
    damping: Floats,
    within: bool,
    work: Floats,
    spectra: Floats,
) -> bool:
    """Fill the rows of `spectra` after the first, and say whether single precision sufficed.

    It overflows only under dozens of strong contrasts in a row.
    """
    _set_properties(layers, vs_mps, damping)
    count = len(layers) - 1
    for number in range(len(runs)):
        run = runs[number]
        for i in range(count + 1):
            layer = layers[i]
            turn = _half_decay(layer.delay, run.step)
            layer.first = _half_decay(layer.delay, omega[run.start])
            layer.leap = 1
            for j in range(WIDTH):
                ramp = layer.leap
                if run.step == 0:
                    ramp = _half_decay(layer.delay, omega[run.start + j] - omega[run.start])
                work[i, 0, _RAMP + j] = ramp.real
                work[i, 1, _RAMP + j] = ramp.imag
                layer.leap = _times(layer.leap, turn)

        for start in range(run.start, run.stop, WIDTH):
            up = spread(1.0)
            down = up
            for i in range(count):
                layer = layers[i]
                half_decay = product(load(work, i, _RAMP), layer.first)
                layer.first = _times(layer.first, layer.leap)
                up, down, middle = _descend(up, down, half_decay, layer.slowness, layer.reflection)
                store(work, i, _HALF_DECAY, half_decay)
                store(work, i, _MIDDLE, middle)

            column = layers[count]
            column_decay = product(load(work, count, _RAMP), column.first)
            column.first = _times(column.first, column.leap)
            other = down if within else up  # an outcrop has twice the up-going wave
            transfer, gain = _at_base(up, other, column_decay, load(spectra, _SPECTRUM, start))
            store(spectra, _TRANSFER, start, transfer)

            for i in range(count - 1, -1, -1):
                gain, strain = _ascend(gain, load(work, i, _HALF_DECAY), load(work, i, _MIDDLE))
                if layers[i].row >= 0:
                    store(spectra, layers[i].row, start, strain)

    total = 0.0
    for j in range(len(omega)):
        total += spectra[_TRANSFER, j].real
    return math.isfinite(total)


class ShakenLayers:
    """Layers under one motion, whose waves are wanted at one set of velocities after another.

    The arguments are those of `vertical_waves`.
    """

    def __init__(self, drive: Drive, *, thickness_m: Floats, density: Floats, strain_layers: Ints, within: bool):
        self._drive = drive
        self._thickness_m = thickness_m
        self._density = density
        self._strain_layers = strain_layers
        self._within = bool(within)
        # Without strains there is no iteration, and one analysis is not worth the wait for the compiler.
        self._suits_the_kernel = strain_layers.size > 0 and drive.frequencies.hz.size >= WIDTH

        self._layers = np.zeros(density.size, _LAYER)
        self._layers["thickness_m"][:-1] = thickness_m
        self._layers["density"] = density
        self._layers["row"] = -1
        self._layers["row"][strain_layers] = _TRANSFER + 1 + np.arange(strain_layers.size)
        self._work = empty_planes(density.size, 3 * WIDTH)
        self._spectra = np.empty((_TRANSFER + 1 + strain_layers.size, drive.frequencies.hz.size), np.complex64)
        self._spectra[_SPECTRUM] = drive.velocity_spectrum

    def waves(self, vs_mps: Floats, damping: Floats) -> Waves:
        """A layer has one velocity and damping, or a row by frequency. The next call overwrites the result."""
        drive = self._drive
        if self._suits_the_kernel and vs_mps.ndim == 1:
            spectra = self._spectra
            omega, runs = drive.frequencies.omega, drive.frequencies.runs
            if _sweep(omega, runs, self._layers, vs_mps, damping, self._within, self._work, spectra):
                return Waves(spectra[_TRANSFER], strains=spectra[_TRANSFER + 1 :])
        return vertical_waves(
            drive.frequencies.hz,
            drive.velocity_spectrum,
            thickness_m=self._thickness_m,
            velocity=complex_velocity(vs_mps, damping),
            density=self._density,
            strain_layers=self._strain_layers,
            within=self._within,
        )
