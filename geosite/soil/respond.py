"""One equivalent-linear analysis of a user's profile."""

from typing import Any, Literal

from geosite.errors import InputError, concerning, warn
from geosite.shaking.records.record import Record
from geosite.soil.column import Sublayers
from geosite.soil.equivalent_linear import TRUSTED_STRAIN, Response, Settings, analyse
from geosite.soil.excitation import Spectrum, excitation_of
from geosite.soil.soil_tables import read_soil_profile


def respond(
    profile: Any,
    motion: Record | Spectrum,
    *,
    curves: Any = None,
    input_motion: Literal["outcrop", "within"] = "outcrop",
    water_table_m: float | None = None,
    k0: float = 0.5,
    max_frequency_hz: float = 25.0,
    strain_ratio: float = 0.65,
    damping_cap: float = 0.15,
    tolerance: float = 0.002,
    max_iterations: int = 300,
) -> Response:
    """The response of a soil profile, a path or a DataFrame, to a motion at the top of its half-space.

    A `Spectrum` is analysed by random vibration theory. Nonlinear layers are cut to a quarter wavelength at
    `max_frequency_hz`; 0 leaves them whole. Not converging, or passing 1 % strain, gives a warning.
    """
    if not isinstance(motion, Record | Spectrum):
        raise InputError("the motion is neither a Record nor a Spectrum. Pick a channel of geosite.read_records(file).")
    if isinstance(motion, Record) and motion.vertical:
        raise InputError(f"the record's component {motion.component} is vertical. Give a horizontal one.")
    if input_motion not in ("outcrop", "within"):
        raise InputError(f'input_motion is "{input_motion}". Give "outcrop" or "within".')
    for name, value, low, high in (
        ("the water table's depth", water_table_m or 0, 0, 1e5),
        ("k0", k0, 0.2, 4),
        ("the largest frequency", max_frequency_hz, 0, 100),
        ("the strain ratio", strain_ratio, 0.1, 1),
        ("the damping cap, a fraction,", damping_cap, 0.01, 0.45),
        ("the tolerance, a fraction,", tolerance, 0, 0.1),
        ("max_iterations", max_iterations, 1, 1000),
    ):
        if not low <= value <= high:
            raise InputError(f"{name} is {value:g}. Give {low:g} to {high:g}.")
    label, soils = read_soil_profile(profile, curves, water_table_m, k0)
    with concerning(label):
        column = Sublayers(soils, max_frequency_hz, damping_cap).column()
    excitation = excitation_of(motion, soils.travel_time_s)
    if not excitation.acceleration.any():
        raise InputError("the motion is zero throughout. Check the record.")
    response = analyse(column, excitation, Settings(strain_ratio, tolerance, max_iterations, input_motion == "within"))
    if not response.converged:
        warn(f"{label}: the analysis did not converge in {max_iterations} iterations. Distrust its short periods.")
    if response.peak_strain > TRUSTED_STRAIN:
        warn(f"{label}: strain reaches {100 * response.peak_strain:.2g} %; past 1 % the method is unreliable.")
    return response
