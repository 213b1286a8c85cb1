"""One equivalent-linear analysis of a user's profile."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from geosite.errors import InputError, concerning, listing, warn
from geosite.io.choices import is_file_with_choices
from geosite.io.text import as_source
from geosite.shaking.records.free_field import warn_unless_input_motion
from geosite.shaking.records.record import Record
from geosite.soil.analysis.equivalent_linear import TRUSTED_STRAIN, Settings, analyse
from geosite.soil.analysis.excitation import Spectrum, excitation_of
from geosite.soil.analysis.frequency_dependent import analyse_by_frequency
from geosite.soil.analysis.response import Response
from geosite.soil.arguments import require_between
from geosite.soil.columns.column import SoilProfile, Sublayers
from geosite.soil.columns.curves import Linear
from geosite.soil.columns.default_strength import layers_without_strength
from geosite.soil.columns.soil_tables import read_curves, read_soil_profile
from geosite.soil.columns.soils import SoilDescription, described_soils, joined
from geosite.soil.profile import Profile
from geosite.soil.profile_tables import TableSource

_LABEL = "the profile"  # in messages about a Profile, which has no file's name


def respond(
    profile: Profile | TableSource,
    motion: Record | Spectrum,
    *,
    soils: SoilDescription | Sequence[SoilDescription] | None = None,
    curves: TableSource | None = None,
    input_motion: Literal["outcrop", "within"] = "outcrop",
    water_table_m: float | None = None,
    k0: float = 0.5,
    max_frequency_hz: float = 25.0,
    strain_ratio: float = 0.65,
    damping_cap: float = 0.15,
    tolerance: float = 0.002,
    max_iterations: int = 300,
    frequency_dependent: bool = False,
) -> Response:
    """The response of a soil profile to a motion at the top of its half-space, by equivalent-linear analysis.

    Linear analyses of vertical SH waves are repeated until each layer's modulus and damping suit its strain
    (Schnabel et al. 1972). Not converging, or passing 1 % strain, gives a warning.

    Parameters
    ----------
    profile : Profile, str, path or pandas.DataFrame
        The layers from the surface down; the last is the elastic half-space. A table has the columns of
        `read_profiles`, and also each layer's ``model`` and properties, named as under `soils`. A workbook's sheet
        is chosen as in ``{"file": "site.xlsx", "layer": "Soil"}``.
    motion : Record or Spectrum
        A horizontal record, or a spectrum, which is analysed by random vibration theory.
    soils : str, dict or list of them, optional
        What a `Profile` is made of: one soil for all layers above the half-space, or a list with one for each.
        A soil is a model's name, or a dict of ``"model"`` and its properties:

        - ``"darendeli"`` needs ``pi``, the plasticity index in percent, and ``ocr``, the overconsolidation ratio;
        - ``"menq"`` needs ``cu``, the uniformity coefficient, and ``d50_mm``, the median grain size;
        - ``"ishibashi_zhang"`` needs ``pi``;
        - a name in `curves` needs nothing;
        - ``"linear"`` keeps the layer's own damping, unless it is given ``damping``.

        A nonlinear soil takes its damping from its curves, not from the Profile. It may also have ``k0``,
        ``mean_stress_kpa`` and the shear strength ``strength_kpa``. Without `soils` a Profile is linear,
        and a warning says so.
    curves : str, path or pandas.DataFrame, optional
        Your own curves: a row for each point, with the curve's name in ``model``, and ``strain``, ``modulus_ratio``
        and ``damping`` as fractions (or ``strain_percent`` and ``damping_percent``).
    input_motion : {"outcrop", "within"}, default "outcrop"
        Whether the motion is that on an outcrop of the half-space, or that within a borehole at its top.
    water_table_m : float, optional
        The water table's depth in metres. Without it the ground is dry, with a warning if that bears on the curves.
    k0 : float, default 0.5
        Horizontal over vertical effective stress, in layers that have no ``k0`` of their own.
    max_frequency_hz : float, default 25
        Nonlinear layers are cut to a quarter of the wavelength at this frequency; 0 leaves them whole.
    strain_ratio : float, default 0.65
        The share of a layer's peak strain at which its curves are read. It cannot be set with
        `frequency_dependent`, which starts from the whole peak.
    damping_cap : float, default 0.15
        The most damping that a curve may give, as a fraction.
    tolerance : float, default 0.002
        The iteration ends when no modulus or damping changes by more than this fraction of itself.
    max_iterations : int, default 300
        The most linear analyses that are run.
    frequency_dependent : bool, default False
        Whether each frequency reads the curves at its own strain (Kausel & Assimaki 2002). Strong shaking then keeps
        more of its short periods, and the analysis is much slower.

    Returns
    -------
    Response
        The motion at the surface, its amplification, and strain and stress at any depth.

    Examples
    --------
    Shaking softens 20 m of clay, which moves its resonance from 0.4 s to longer periods.

    >>> import geosite
    >>> profile = geosite.Profile([20, 0], [200, 800], damping=0.01)
    >>> rock = geosite.simulate_record(7.0, 20.0, vs30_mps=760, kappa_s=0.03)  # synthetic
    >>> clay = {"model": "darendeli", "pi": 15, "ocr": 1}
    >>> softened = geosite.respond(profile, rock, soils=clay, water_table_m=2)
    >>> linear = geosite.respond(profile, rock, soils="linear")
    >>> softened.amplification([0.4, 1.0]) > linear.amplification([0.4, 1.0])
    array([False,  True])
    """
    _check_motion(motion, input_motion)
    if not isinstance(frequency_dependent, bool | np.bool_):
        raise InputError(f"frequency_dependent is {frequency_dependent!r}. Give True or False.")
    if water_table_m is not None:
        require_between(water_table_m, "the water table's depth", 0, 1e5)
    require_between(k0, "k0", 0.2, 4)
    require_between(max_frequency_hz, "the largest frequency", 0, 100)
    require_between(strain_ratio, "the strain ratio", 0.1, 1)
    require_between(damping_cap, "the damping cap, a fraction,", 0.01, 0.45)
    require_between(tolerance, "the tolerance, a fraction,", 0, 0.1)
    require_between(max_iterations, "max_iterations", 1, 1000)
    if frequency_dependent and strain_ratio != Settings.strain_ratio:
        raise InputError("strain_ratio has no effect with frequency_dependent. Remove one of them.")

    if isinstance(profile, Profile):
        label = _LABEL
        soil_profile = _with_soils(profile, soils, curves, water_table_m, k0)
    elif isinstance(profile, Mapping) and not is_file_with_choices(profile):
        raise InputError(f"the profile is a dict ({listing(profile)}). Give one Profile, a DataFrame or a path.")
    elif soils is not None:
        raise InputError("soils is for a Profile. Give the table a column model, or read it with read_profiles.")
    else:
        label, soil_profile = read_soil_profile(profile, curves, water_table_m, k0)

    with concerning(label):
        sublayers = Sublayers(soil_profile, max_frequency_hz, damping_cap)
        column = sublayers.column()
    excitation = excitation_of(motion, soil_profile.travel_time_s)
    if not excitation.acceleration.any():
        raise InputError("the motion is zero throughout. Check the record.")
    settings = Settings(
        strain_ratio=strain_ratio, tolerance=tolerance, max_iterations=max_iterations, within=input_motion == "within"
    )
    method = analyse_by_frequency if frequency_dependent else analyse
    response = method(column, excitation, settings)

    if not response.converged:
        warn(f"{label}: the analysis did not converge in {max_iterations} iterations. Distrust its short periods.")
    if response.peak_strain > TRUSTED_STRAIN:
        _warn_of_strain(label, response, sublayers)
    return response


def _warn_of_strain(label: str, response: Response, sublayers: Sublayers) -> None:
    message = f"{label}: strain reaches {100 * response.peak_strain:.2g} %; past 1 % the method is unreliable."
    overstrained = sublayers.parent[:-1][response.peaks()["strain"].to_numpy() > TRUSTED_STRAIN]
    if weak := [layer + 1 for layer in layers_without_strength(sublayers.profile) if layer in overstrained]:
        message += (
            f" Layers that pass it have no strength ({listing(weak)}), so they may give way too early and "
            "understate the motion above them. Give them strength_kpa."
        )
    warn(message)


def _check_motion(motion: object, input_motion: object) -> None:
    if not isinstance(motion, Record | Spectrum):
        raise InputError("the motion is neither a Record nor a Spectrum. Pick a channel of geosite.read_records(file).")
    if isinstance(motion, Record) and motion.vertical:
        raise InputError(f"the record's component {motion.component} is vertical. Give a horizontal one.")
    if input_motion not in ("outcrop", "within"):
        raise InputError(f'input_motion is "{input_motion}". Give "outcrop" or "within".')
    if isinstance(motion, Record):
        warn_unless_input_motion(motion, within=input_motion == "within", remedy='Give input_motion="within".')


def _with_soils(
    profile: Profile,
    descriptions: SoilDescription | Sequence[SoilDescription] | None,
    curves: TableSource | None,
    water_table_m: float | None,
    k0: float,
) -> SoilProfile:
    """A Profile with the soils that the caller describes. Whatever has to be assumed gets a warning."""
    if profile.vs_mps.size < 2:
        raise InputError(f"{_LABEL} is only a half-space. Give a layer, and below it one for the rock.")
    if descriptions is None:
        if curves is not None:
            raise InputError('curves has no effect on a Profile without soils. Add soils="the name of a curve".')
        warn(
            "A Profile has no soil curves, so the analysis is linear: the ground does not soften in strong shaking. "
            'Give soils={"model": "darendeli", "pi": 15, "ocr": 1} or the like, or soils="linear".'
        )
        descriptions = "linear"
    tabulated = {} if curves is None else read_curves(as_source(curves))
    soils = described_soils(profile, descriptions, tabulated, k0)

    if undamped := [layer for layer, soil in enumerate(soils[:-1], start=1) if soil.model == Linear(damping=0.0)]:
        warn(f"{_LABEL} has linear layers without damping ({listing(undamped)}), which overstates its resonances.")
    if np.isfinite(profile.thickness_m[-1]):
        warn(
            f"{_LABEL}: the last layer ({profile.vs_mps[-1]:g} m/s) is taken as the elastic half-space, so its "
            "thickness is not used. If it is soil, add a layer for the rock below."
        )
    return joined(_LABEL, profile, soils, water_table_m)
