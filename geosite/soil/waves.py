"""Plane SH waves through flat layers (Thomson 1950; Haskell 1953): the one kernel of all site response.

In a layer the motion is an up-going wave A and a down-going wave B. The recursion runs down from the free
surface, where A = B = 1. Each layer's growing exponential is left out of it, and the decaying ones are multiplied
up from the base afterwards, so that deep, damped profiles cannot overflow.
"""

from typing import NamedTuple

import numba
import numpy as np

from geosite._arrays import Floats, Ints

CHUNK = 128  # frequencies at a time: all layers' values then stay in the cache
_TINY = 1e-28  # smaller numbers are set to zero, as denormal ones are slow

# A chunk of complex numbers is stored as its real parts, then its imaginary parts, and several chunks share one
# array at fixed offsets. Only so does the compiler see that they do not overlap, and use vector instructions.
_A, _B, _GAIN = range(0, 6 * CHUNK, 2 * CHUNK)  # in the running state
_HALF, _MIDDLE, _RAMP = range(0, 6 * CHUNK, 2 * CHUNK)  # in each layer's row

_inlined = numba.njit(cache=True, fastmath=True, inline="always")
_compiled = numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")


def complex_velocity(vs_mps: Floats, damping: Floats) -> Floats:
    """For the modulus G (√(1 - 4D²) + 2iD), which keeps both the secant stiffness and the loss per cycle."""
    return vs_mps * np.sqrt(np.sqrt(1 - 4 * damping**2) + 2j * damping)


@_inlined
def _get(store: Floats, at: int) -> complex:
    return complex(store[at], store[at + CHUNK])


@_inlined
def _put(store: Floats, at: int, value: complex) -> None:
    store[at], store[at + CHUNK] = value.real, value.imag


@_compiled
def _fill_phasors(omega: Floats, delay: Floats, layers: Floats, ramp_step: float) -> float:
    """Set each layer's exp(-iω delay/2) for a chunk of frequencies, and return the step that the ramps are now for.

    Where the chunk is evenly spaced, that is one exponential a layer times the powers of another: its ramp.
    """
    step = (omega[-1] - omega[0]) / max(omega.size - 1, 1)
    even = True
    for j in range(omega.size):
        even &= abs(omega[0] + j * step - omega[j]) <= 1e-12 * omega[j]
    stale = even and omega.size > 1 and abs(step - ramp_step) > 1e-12 * abs(step)
    for layer in range(delay.size):
        row = layers[layer]
        if stale:
            turn = np.exp(-0.5j * step * delay[layer])
            power = 1 + 0j
            for j in range(omega.size):
                _put(row, _RAMP + j, power)
                power *= turn
        if even:
            first = np.exp(-0.5j * omega[0] * delay[layer])
            for j in range(CHUNK):
                _put(row, _HALF + j, first * _get(row, _RAMP + j))
        else:
            for j in range(CHUNK):
                _put(row, _HALF + j, np.exp(-0.5j * omega[min(j, omega.size - 1)] * delay[layer]))
    return step if stale else ramp_step


@_compiled
def _descend(state: Floats, row: Floats, contrast: complex) -> None:
    """Carry A and B through a layer and its lower boundary, keeping A - B at its middle."""
    for j in range(CHUNK):
        up = _get(state, _A + j)
        half = _get(row, _HALF + j)
        whole = half * half
        down = _get(state, _B + j) * whole
        _put(row, _MIDDLE + j, up - down)
        down *= whole
        total = up + down
        difference = contrast * (up - down)
        _put(state, _A + j, complex(0.5 * (total.real + difference.real), 0.5 * (total.imag + difference.imag)))
        _put(state, _B + j, complex(0.5 * (total.real - difference.real), 0.5 * (total.imag - difference.imag)))


@_compiled
def _ascend(state: Floats, row: Floats, scale: complex) -> None:
    """Carry the gain up through a layer, and make its middle value a strain."""
    for j in range(CHUNK):
        half = _get(row, _HALF + j)
        gain = _get(state, _GAIN + j) * half
        gain = gain if abs(gain.real) + abs(gain.imag) > _TINY else 0j
        _put(state, _GAIN + j, gain * half)
        _put(row, _MIDDLE + j, _get(row, _MIDDLE + j) * gain * scale)


@_compiled
def propagate(
    omega: Floats,
    thickness_m: Floats,
    slowness: Floats,
    impedance: Floats,
    within: bool,
    velocity_spectrum: Floats,
    row_of: Ints,
    strains: Floats,
) -> Floats:
    """Return the surface motion over the input motion: that on an outcrop of the half-space, or `within` at its top.

    The complex vertical `slowness` and `impedance` end with the half-space. Each layer with a row in `row_of`
    (else -1) gets the spectrum of its mid-layer strain under the input's `velocity_spectrum` in that row of `strains`.
    """
    count = thickness_m.size
    delay = thickness_m * slowness[:-1]
    contrast = impedance[:-1] / impedance[1:]
    delay = np.append(delay, 2 * delay.sum())  # one more row, whose phasor spans the whole profile
    surface = np.empty(omega.size, np.complex128)
    state = np.zeros(6 * CHUNK)
    layers = np.zeros((count + 1, 6 * CHUNK))
    ramp_step = 0.0
    layers[:, _RAMP : _RAMP + CHUNK] = 1.0
    for start in range(0, omega.size, CHUNK):
        width = min(CHUNK, omega.size - start)
        ramp_step = _fill_phasors(omega[start : start + width], delay, layers, ramp_step)
        for j in range(CHUNK):
            _put(state, _A + j, 1 + 0j)
            _put(state, _B + j, 1 + 0j)
        for layer in range(count):
            _descend(state, layers[layer], contrast[layer])
        for j in range(width):
            # The input motion is A + B within the ground, and 2A on an outcrop.
            base = _get(state, _A + j) + _get(state, (_B if within else _A) + j)
            over_base = base.conjugate() * (1 / (base.real**2 + base.imag**2))
            surface[start + j] = 2 * over_base * _get(layers[count], _HALF + j)
            _put(state, _GAIN + j, over_base * velocity_spectrum[start + j])
        for layer in range(count - 1, -1, -1):
            row = layers[layer]
            _ascend(state, row, slowness[layer])
            if row_of[layer] >= 0:
                strain = strains[row_of[layer], start : start + width]
                for j in range(width):
                    strain[j] = _get(row, _MIDDLE + j)
    return surface


def surface_over_outcrop(
    frequencies_hz: Floats, thickness_m: Floats, velocity: Floats, density: Floats, incidence_deg: float = 0.0
) -> Floats:
    """`velocity` (complex) and `density` end with the half-space, in which the angle from vertical is taken."""
    horizontal_slowness = np.sin(np.radians(incidence_deg)) / np.abs(velocity[-1])
    slowness = np.sqrt(1 / velocity**2 - horizontal_slowness**2)
    # In a layer too fast to enter the wave must die away, not grow; at grazing it must not vanish.
    slowness = np.where(slowness.imag > 0, -slowness, slowness) + 1e-12
    omega = 2 * np.pi * np.asarray(frequencies_hz, dtype=float)
    return propagate(
        omega,
        thickness_m.copy(),  # a read-only array would need a compilation of its own
        slowness,
        impedance=density * velocity**2 * slowness,
        within=False,
        # No strains are wanted.
        velocity_spectrum=np.zeros(omega.size, np.complex128),
        row_of=np.full(thickness_m.size, -1),
        strains=np.empty((0, omega.size), np.complex64),
    )


class Waves(NamedTuple):
    """Spectra: the surface motion over the input motion, and a row of mid-layer strain for each layer asked for."""

    transfer: Floats
    strains: Floats


def vertical_waves(
    frequencies_hz: Floats,
    velocity_spectrum: Floats,
    *,
    thickness_m: Floats,
    velocity: Floats,
    density: Floats,
    strain_layers: Ints,
    within: bool,
) -> Waves:
    """The waves under an input motion's `velocity_spectrum`. The other arguments are as in `propagate`."""
    row_of = np.full(thickness_m.size, -1)
    row_of[strain_layers] = np.arange(strain_layers.size)
    # Single precision halves the time of the transforms.
    strains = np.empty((strain_layers.size, frequencies_hz.size), np.complex64)
    omega = 2 * np.pi * frequencies_hz
    slowness = 1 / velocity
    impedance = density * velocity
    transfer = propagate(omega, thickness_m, slowness, impedance, within, velocity_spectrum, row_of, strains)
    return Waves(transfer, strains)
