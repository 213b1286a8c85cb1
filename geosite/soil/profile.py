"""A shear-wave velocity profile, and its linear amplification."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from geosite._arrays import Floats, Mask
from geosite.errors import InputError
from geosite.soil.analysis.waves import complex_velocity, surface_over_outcrop
from geosite.soil.arguments import as_number, as_numbers
from geosite.soil.density import density_from_velocity_kgm3

LARGEST_DAMPING = 0.3


@dataclass(frozen=True, eq=False)
class Profile:
    """Flat layers of ground, from the surface down.

    The last layer is the half-space: it continues without end, whatever thickness it is given.
    The parameters become read-only arrays of the same names, with a value for each layer.

    Parameters
    ----------
    thickness_m : array_like
        Each layer's thickness in metres. The last may be ``inf``, 0 or NaN.
    vs_mps : array_like
        Each layer's shear-wave velocity in m/s, from 10 to 5,000.
    density_kgm3 : float or array_like, default NaN
        Density in kg/m³, one for all layers or one for each. Where it is NaN, it follows from the velocity
        by Boore (2016).
    damping : float or array_like, default 0
        The damping ratio as a fraction up to 0.3 (0.02 for 2 %), one for all layers or one for each.

    Examples
    --------
    >>> import geosite
    >>> profile = geosite.Profile([10, float("inf")], [150, 600], damping=0.02)
    >>> profile.density_kgm3.round(-1)
    array([1720., 2060.])
    """

    thickness_m: Floats
    vs_mps: Floats
    _: KW_ONLY
    density_kgm3: Floats = np.nan  # type: ignore[assignment]
    damping: Floats = 0.0  # type: ignore[assignment]

    def __post_init__(self) -> None:
        thickness, vs, density, damping = _by_layer(self.thickness_m, self.vs_mps, self.density_kgm3, self.damping)
        above_half_space = np.arange(thickness.size) < thickness.size - 1
        is_length = np.isfinite(thickness) & (thickness > 0)
        _refuse((above_half_space & ~is_length) | (thickness < 0), "thickness is not positive. Give it in metres.")
        _refuse(~((vs >= 10) & (vs <= 5000)), "velocity is not from 10 to 5,000. Give it in m/s.")
        _refuse((density < 500) | (density > 4000), "density is not from 500 to 4,000. Give it in kg/m³.")
        _refuse(~((damping >= 0) & (damping <= LARGEST_DAMPING)), "damping is not from 0 to 0.3. Give a fraction.")

        self._keep("thickness_m", np.where(is_length, thickness, np.inf))
        self._keep("vs_mps", vs)
        self._keep("density_kgm3", np.where(np.isnan(density), density_from_velocity_kgm3(vs), density))
        self._keep("damping", damping)

    def _keep(self, name: str, values: Floats) -> None:
        values.flags.writeable = False
        object.__setattr__(self, name, values)

    @property
    def top_m(self) -> Floats:
        """The depth of each layer's top.

        Returns
        -------
        numpy.ndarray
            Metres below the surface.

        Examples
        --------
        >>> import geosite
        >>> geosite.Profile([4, 6, 0], [150, 250, 600]).top_m
        array([ 0.,  4., 10.])
        """
        return np.concatenate([[0.0], np.cumsum(self.thickness_m[:-1])])

    def average_vs_mps(self, depth_m: float) -> float:
        """The time-averaged velocity down to a depth: that depth over the travel time to it.

        Parameters
        ----------
        depth_m : float
            Metres below the surface, above zero.

        Returns
        -------
        float
            The velocity in m/s.

        Examples
        --------
        >>> import geosite
        >>> round(geosite.Profile([10, 0], [150, 600]).average_vs_mps(20))
        240
        """
        depth_m = as_number(depth_m, "the depth")
        if not 0 < depth_m < np.inf:
            raise InputError(f"the depth is {depth_m:g} m. Give one above zero.")
        return float(depth_m / self._travel_time_s(np.array(depth_m)))

    @property
    def vs30_mps(self) -> float:
        """The time-averaged velocity of the top 30 m.

        Returns
        -------
        float
            Vs30 in m/s. In a shallower profile, the last layer continues to 30 m.

        Examples
        --------
        >>> import geosite
        >>> round(geosite.Profile([10, 0], [150, 600]).vs30_mps)
        300
        """
        return self.average_vs_mps(30.0)

    def quarter_wavelength_m(self, frequencies_hz: ArrayLike) -> Floats:
        """The depth that a wave reaches in a quarter of its period.

        Parameters
        ----------
        frequencies_hz : float or array_like
            Frequencies in Hz, zero or more.

        Returns
        -------
        numpy.ndarray
            A depth in metres for each frequency.

        Examples
        --------
        >>> import geosite
        >>> geosite.Profile([10, 0], [150, 600]).quarter_wavelength_m([1, 5]).round(1)
        array([120. ,   7.5])
        """
        quarter_period_s = 0.25 / np.maximum(_frequencies(frequencies_hz), 1e-12)
        time_to_top_s = self._travel_time_s(self.top_m)
        in_layers_m = np.interp(quarter_period_s, time_to_top_s, self.top_m)
        in_half_space_m = np.maximum(quarter_period_s - time_to_top_s[-1], 0) * self.vs_mps[-1]
        return in_layers_m + in_half_space_m

    def impedance_amplification(self, frequencies_hz: ArrayLike, *, kappa_s: float = 0.0) -> Floats:
        """Amplification by the square-root-impedance method of Joyner et al. (1981), which has no resonances.

        It is √(Z / Z̄) · exp(−π κ f), where Z is the half-space's density times velocity, and Z̄ is the mean density
        times the time-averaged velocity down to a quarter wavelength. The layers' damping is not used.

        Parameters
        ----------
        frequencies_hz : float or array_like
            The frequencies f in Hz, zero or more.
        kappa_s : float, default 0
            The site's attenuation κ in seconds.

        Returns
        -------
        numpy.ndarray
            For each frequency, the Fourier amplitude at the surface over that on an outcrop of the half-space.

        Examples
        --------
        >>> import geosite
        >>> profile = geosite.Profile([10, 0], [150, 600], density_kgm3=2000)
        >>> profile.impedance_amplification([1, 10]).round(2)
        array([1.12, 2.  ])
        """
        frequencies = _frequencies(frequencies_hz)
        depth_m = self.quarter_wavelength_m(frequencies)
        mean_impedance = depth_integral(self, self.density_kgm3, depth_m) / self._travel_time_s(depth_m)
        half_space_impedance = self.density_kgm3[-1] * self.vs_mps[-1]
        return np.sqrt(half_space_impedance / mean_impedance) * _attenuation(frequencies, kappa_s)

    def sh_amplification(
        self, frequencies_hz: ArrayLike, *, incidence_deg: float = 0.0, kappa_s: float = 0.0
    ) -> Floats:
        """Linear amplification of plane SH waves, with resonances and damping (Thomson 1950; Haskell 1953).

        Parameters
        ----------
        frequencies_hz : float or array_like
            The frequencies f in Hz, zero or more.
        incidence_deg : float, default 0
            The waves' angle from the vertical in the half-space, in degrees from 0 to under 90.
        kappa_s : float, default 0
            Attenuation κ in seconds, beyond the layers' damping: the result is multiplied by exp(−π κ f).

        Returns
        -------
        numpy.ndarray
            For each frequency, the Fourier amplitude at the surface over that on an outcrop of the half-space.

        Examples
        --------
        An undamped layer resonates at Vs / 4H, where it amplifies by the ratio of impedances.

        >>> import geosite
        >>> profile = geosite.Profile([10, 0], [150, 600], density_kgm3=2000)
        >>> profile.sh_amplification([0, 3.75]).round(2)
        array([1., 4.])
        """
        incidence_deg = as_number(incidence_deg, "the angle of incidence")
        if not 0 <= incidence_deg < 90:
            raise InputError(f"the angle of incidence is {incidence_deg:g}°. Give 0 or more, and under 90.")
        frequencies = _frequencies(frequencies_hz)
        velocity = complex_velocity(self.vs_mps, self.damping)
        transfer = surface_over_outcrop(frequencies, self.thickness_m[:-1], velocity, self.density_kgm3, incidence_deg)
        return np.abs(transfer) * _attenuation(frequencies, kappa_s)

    def _travel_time_s(self, depth_m: Floats) -> Floats:
        return depth_integral(self, 1 / self.vs_mps, depth_m)


def _by_layer(*quantities: ArrayLike) -> Floats:
    """A row for each quantity and a column for each layer; a lone value stands for all layers."""
    try:
        rows = np.array(np.broadcast_arrays(*map(np.ravel, quantities)), dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            "a profile needs one thickness and one velocity for each layer, as numbers. "
            "Give density and damping once, or for each layer."
        ) from None
    if rows.size == 0:
        raise InputError("a profile needs a layer. Give a thickness and a velocity.")
    return rows


def _refuse(faulty_layers: Mask, fault_and_remedy: str) -> None:
    if faulty_layers.any():
        raise InputError(f"layer {faulty_layers.argmax() + 1}: {fault_and_remedy}")


def _frequencies(frequencies_hz: ArrayLike) -> Floats:
    frequencies = as_numbers(frequencies_hz, "the frequencies").ravel()
    if not (frequencies.size and np.isfinite(frequencies).all() and (frequencies >= 0).all()):
        raise InputError("a frequency is negative or missing. Give them in Hz.")
    return frequencies


def _attenuation(frequencies_hz: Floats, kappa_s: float) -> Floats:
    """The kappa filter of Anderson & Hough (1984)."""
    kappa_s = as_number(kappa_s, "kappa")
    if not np.isfinite(kappa_s):
        raise InputError(f"kappa is {kappa_s:g}. Give it in seconds.")
    return np.exp(-np.pi * kappa_s * frequencies_hz)


def depth_integral(profile: Profile, values: Floats, depth_m: Floats) -> Floats:
    """The integral from the surface to each depth of a quantity that has one value in each layer."""
    thickness_m = np.append(profile.thickness_m[:-1], np.inf)
    length_in_layer_m = np.clip(depth_m[..., None] - profile.top_m, 0, thickness_m)
    return length_in_layer_m @ values
