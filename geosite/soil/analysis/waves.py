"""Plane SH waves through flat layers (Thomson 1950; Haskell 1953): the one kernel of all site response.

In a layer the motion is an up-going wave A and a down-going wave B. The recursion runs down from the free
surface, where A = B = 1. Each layer's growing exponential is left out of it, and the decaying ones are multiplied
up from the base afterwards, so that deep, damped profiles cannot overflow.
"""

from typing import Any, NamedTuple

import numba
import numpy as np

from geosite._arrays import Floats, Ints

CHUNK = 128  # frequencies at a time: all layers' values then stay in the cache
_TINY = np.float32(1e-28)  # smaller numbers are set to zero, as denormal ones are slow
_ZERO = np.complex64(0)

# A chunk of complex numbers is stored as its real parts, then its imaginary parts, and several chunks share one
# array at fixed offsets. Only so does the compiler see that they do not overlap, and use vector instructions.
_A, _B, _GAIN = range(0, 6 * CHUNK, 2 * CHUNK)  # in the running state
_RAMP, _MIDDLE = range(0, 4 * CHUNK, 2 * CHUNK)  # in each layer's row
_FIRST, _LEAP = range(2)  # the rows of the phasors

# Only compiled code calls these, so they need no wrappers, which take long to compile.
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_inner = numba.njit(fastmath=True, error_model="numpy", **_NO_WRAPPERS)
_compiled = numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")


def complex_velocity(vs_mps: Floats, damping: Floats) -> Floats:
    """For the modulus G (√(1 - 4D²) + 2iD), which keeps both the secant stiffness and the loss per cycle."""
    return vs_mps * np.sqrt(np.sqrt(1 - 4 * damping**2) + 2j * damping)


@_inner
def _get(store: Floats, at: int) -> complex:
    # A signed index may count from the end, which hinders vector instructions.
    return complex(store[np.uint64(at)], store[np.uint64(at + CHUNK)])


@_inner
def _put(store: Floats, at: int, value: complex) -> None:
    store[np.uint64(at)] = value.real
    store[np.uint64(at + CHUNK)] = value.imag


@_inner
def _is_even(omega: Floats, first: float, step: float) -> bool:
    """Whether the frequencies start from `first` and rise by `step`."""
    even = True
    for j in range(omega.size):
        even &= abs(first + j * step - omega[j]) <= 1e-12 * omega[j]
    return even


@_inner
def _start_ramps(omega: Floats, step: float, delay: Floats, phasors: Floats, layers: Floats) -> bool:
    """Set each layer's exp(-iω delay/2) for a chunk of frequencies, as its _FIRST phasor times its ramp.

    Return whether the chunk is evenly spaced. Each ramp is then the powers of one exponential, and can serve the next
    chunk too, whose first phasor is a _LEAP further on.
    """
    even = _is_even(omega, omega[0], step)
    for layer in range(delay.size):
        row = layers[layer]
        exponent = -0.5j * delay[layer]
        if even:
            turn = np.exp(exponent * step)
            power = 1 + 0j
            for j in range(CHUNK):
                _put(row, _RAMP + j, power)
                power *= turn
            phasors[_FIRST, layer] = np.exp(exponent * omega[0])
            phasors[_LEAP, layer] = power
        else:
            phasors[_FIRST, layer] = 1
            for j in range(omega.size):
                _put(row, _RAMP + j, np.exp(exponent * omega[j]))
    return even


@_inner
def _descend(state: Floats, row: Floats, first: complex, reflection: complex) -> None:
    """Carry A and B through a layer and its lower boundary, keeping A - B at its middle."""
    for j in range(CHUNK):
        up = _get(state, _A + j)
        half = first * _get(row, _RAMP + j)
        whole = half * half
        down = _get(state, _B + j) * whole
        _put(row, _MIDDLE + j, up - down)
        down *= whole
        reflected = reflection * (up - down)
        _put(state, _A + j, up - reflected)
        _put(state, _B + j, down + reflected)


@_inner
def _ascend(state: Floats, row: Floats, first: complex, slowness: complex) -> None:
    """Carry the gain up through a layer, and make its middle value a strain."""
    for j in range(CHUNK):
        half = first * _get(row, _RAMP + j)
        gain = _get(state, _GAIN + j) * half
        gain = gain if abs(gain.real) + abs(gain.imag) > _TINY else _ZERO
        _put(state, _GAIN + j, gain * half)
        _put(row, _MIDDLE + j, _get(row, _MIDDLE + j) * gain * slowness)


@_compiled
def _sweep(
    omega: Floats,
    delay: Floats,
    slowness: Floats,
    reflection: Floats,
    within: bool,
    velocity_spectrum: Floats,
    row_of: Ints,
    work: tuple[Floats, Floats, Floats, Floats],
    surface: Floats,
    strains: Floats,
) -> None:
    """Fill `surface` and `strains`, a chunk of frequencies at a time, in the precision of the arrays to `work` in."""
    state, phasors, firsts, layers = work
    count = reflection.size
    even = False
    step = 0.0
    for start in range(0, omega.size, CHUNK):
        chunk = omega[start : start + CHUNK]
        width = chunk.size
        if not (even and _is_even(chunk, omega[start - 1] + step, step)):
            step = (chunk[-1] - chunk[0]) / max(width - 1, 1)
            even = _start_ramps(chunk, step, delay, phasors, layers)
        for layer in range(count + 1):
            firsts[layer] = phasors[_FIRST, layer]
            phasors[_FIRST, layer] *= phasors[_LEAP, layer]
        for j in range(CHUNK):
            _put(state, _A + j, 1 + 0j)
            _put(state, _B + j, 1 + 0j)
        for layer in range(count):
            _descend(state, layers[layer], firsts[layer], reflection[layer])
        for j in range(width):
            # The input motion is A + B within the ground, and 2A on an outcrop.
            base = np.complex128(_get(state, _A + j) + _get(state, (_B if within else _A) + j))
            over_base = base.conjugate() * (1 / (base.real**2 + base.imag**2))
            surface[start + j] = 2 * over_base * firsts[count] * _get(layers[count], _RAMP + j)
            _put(state, _GAIN + j, over_base * velocity_spectrum[start + j])
        for layer in range(count - 1, -1, -1):
            row = layers[layer]
            _ascend(state, row, firsts[layer], slowness[layer])
            if row_of[layer] >= 0:
                strain = strains[row_of[layer], start : start + width]
                for j in range(width):
                    strain[j] = _get(row, _MIDDLE + j)


class Waves(NamedTuple):
    """Spectra: the surface motion over the input motion, and a row of mid-layer strain for each layer asked for."""

    transfer: Floats
    strains: Floats


def _propagate(
    frequencies_hz: Floats,
    velocity_spectrum: Floats,
    *,
    thickness_m: Floats,
    slowness: Floats,
    impedance: Floats,
    strain_layers: Ints,
    within: bool,
    precision: type[np.floating],
) -> Waves:
    """The complex vertical `slowness` and `impedance` end with the half-space."""
    count = thickness_m.size
    complex_type = np.result_type(precision, np.complex64)
    delay = thickness_m * slowness[:-1]
    row_of = np.full(count, -1)
    row_of[strain_layers] = np.arange(strain_layers.size)
    state = np.zeros(6 * CHUNK, precision)
    phasors = np.zeros((2, count + 1), np.complex128)  # always double, as their errors add up
    firsts = np.empty(count + 1, complex_type)
    layers = np.zeros((count + 1, 4 * CHUNK), precision)
    transfer = np.empty(frequencies_hz.size, np.complex128)
    strains = np.empty((strain_layers.size, frequencies_hz.size), np.complex64)
    _sweep(
        omega=2 * np.pi * frequencies_hz,
        delay=np.append(delay, 2 * delay.sum()),  # one more row, whose phasor spans the whole profile
        slowness=slowness.astype(complex_type),
        reflection=((1 - impedance[:-1] / impedance[1:]) / 2).astype(complex_type),
        within=within,
        velocity_spectrum=velocity_spectrum,
        row_of=row_of,
        work=(state, phasors, firsts, layers),
        surface=transfer,
        strains=strains,
    )
    return Waves(transfer, strains)


def surface_over_outcrop(
    frequencies_hz: Floats, thickness_m: Floats, velocity: Floats, density: Floats, incidence_deg: float = 0.0
) -> Floats:
    """`velocity` (complex) and `density` end with the half-space, in which the angle from vertical is taken."""
    horizontal_slowness = np.sin(np.radians(incidence_deg)) / np.abs(velocity[-1])
    slowness = np.sqrt(1 / velocity**2 - horizontal_slowness**2)
    # In a layer too fast to enter the wave must die away, not grow; at grazing it must not vanish.
    slowness = np.where(slowness.imag > 0, -slowness, slowness) + 1e-12
    return _propagate(
        np.asarray(frequencies_hz, dtype=float),
        np.zeros(len(frequencies_hz), np.complex128),  # no strains are wanted
        thickness_m=thickness_m,
        slowness=slowness,
        impedance=density * velocity**2 * slowness,
        strain_layers=np.empty(0, int),
        within=False,
        precision=np.float64,
    ).transfer


def vertical_waves(
    frequencies_hz: Floats,
    velocity_spectrum: Floats,
    *,
    thickness_m: Floats,
    velocity: Floats,
    density: Floats,
    strain_layers: Ints,
    within: bool,
    precisions: tuple[type[np.floating], ...] = (np.float32, np.float64),
) -> Waves:
    """The waves under an input motion: that on an outcrop of the half-space, or `within` at its top.

    `velocity` (complex) and `density` end with the half-space. The first of the `precisions` that does not overflow
    is used. Single precision is faster, and overflows only under dozens of strong contrasts in a row.
    """
    for precision in precisions:
        waves = _propagate(
            frequencies_hz,
            velocity_spectrum,
            thickness_m=thickness_m,
            slowness=1 / velocity,
            impedance=density * velocity,
            strain_layers=strain_layers,
            within=within,
            precision=precision,
        )
        if np.isfinite(waves.transfer).all():
            break
    return waves
