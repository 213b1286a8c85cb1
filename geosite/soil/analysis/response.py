"""The result of one site-response analysis: motion at the surface, and strain and stress at depth."""

import os
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import Measure
from geosite.shaking.records.record import Record
from geosite.soil.analysis.depths import checked_depths, spectra_at
from geosite.soil.analysis.excitation import Excitation, TimeSeries
from geosite.soil.analysis.surface_file import write_surface
from geosite.soil.arguments import as_number
from geosite.soil.columns.column import Column


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """One analysis of a profile under a motion. `respond` makes it.

    Attributes
    ----------
    converged : bool
        Whether every layer's modulus and damping came to suit its strain. If not, distrust the short periods.
    iterations : int
        How many linear analyses were run.
    peak_strain : float
        The largest shear strain in any nonlinear layer, as a fraction; 0 if all layers are linear.
        Past 0.01 the method is unreliable.

    Examples
    --------
    >>> import geosite
    >>> profile = geosite.Profile([20, 0], [200, 800], damping=0.02)
    >>> geosite.respond(profile, geosite.simulate_record(6.0, 20.0), soils="linear")
    converged after 1 iterations; peak strain 0 %
    """

    converged: bool
    iterations: int
    peak_strain: float
    _: KW_ONLY
    _column: Column
    _excitation: Excitation
    _within: bool
    _modulus: Floats  # each layer's final G/Gmax; if it depends on frequency, a row of them
    _damping: Floats
    _transfer: Floats  # the surface motion over the input motion

    def __repr__(self) -> str:
        state = "converged" if self.converged else "NOT converged"
        return f"{state} after {self.iterations} iterations; peak strain {100 * self.peak_strain:.3g} %"

    def intensities(self, periods: Iterable[str | float]) -> Floats:
        """The strength of the motion at the surface.

        Parameters
        ----------
        periods : list of str or float
            Each is ``"PGA"``, ``"PGV"``, or an oscillator's period in seconds. One may be given alone.

        Returns
        -------
        numpy.ndarray
            A value for each period: PGA and 5 %-damped pseudo-spectral acceleration in g, PGV in cm/s.

        Examples
        --------
        >>> import geosite
        >>> profile = geosite.Profile([20, 0], [200, 800], damping=0.02)
        >>> response = geosite.respond(profile, geosite.simulate_record(6.0, 20.0), soils="linear")
        >>> pga_g, pgv_cmps, psa_g = response.intensities(["PGA", "PGV", 1.0])
        """
        return self._excitation.intensities(_measures(periods), self._transfer)

    def amplification(self, periods: Iterable[str | float]) -> Floats:
        """The surface's intensity over the input motion's.

        Parameters
        ----------
        periods : list of str or float
            Each is ``"PGA"``, ``"PGV"``, or an oscillator's period in seconds. One may be given alone.

        Returns
        -------
        numpy.ndarray
            A factor for each period.

        Examples
        --------
        This site resonates at 4H / Vs = 0.4 s.

        >>> import geosite
        >>> profile = geosite.Profile([20, 0], [200, 800], damping=0.02)
        >>> response = geosite.respond(profile, geosite.simulate_record(6.0, 20.0), soils="linear")
        >>> response.amplification([0.4, 4.0]).round()
        array([3., 1.])
        """
        measures = _measures(periods)
        return self._excitation.intensities(measures, self._transfer) / self._excitation.intensities(measures)

    @property
    def surface(self) -> Record:
        """The motion at the surface. The input motion must be a `Record`.

        Returns
        -------
        Record
            Acceleration in g at the input's time step. It is longer than the input, as the site rings on.

        Examples
        --------
        >>> import geosite
        >>> profile = geosite.Profile([20, 0], [200, 800], damping=0.02)
        >>> rock = geosite.simulate_record(6.0, 20.0)
        >>> geosite.respond(profile, rock, soils="linear").surface.pga_g > rock.pga_g
        True
        """
        return self._time_series().filtered(self._transfer)

    def write_surface(self, path: str | os.PathLike[str]) -> Path:
        """Write the motion at the surface to a file that `read_records` reads. The input motion must be a `Record`.

        The channel is named by the input's azimuth, if that is known. It is named "synthetic surface" if the input's
        component, station or event says that it is synthetic.

        Parameters
        ----------
        path : str or path
            A ``.csv`` file has the columns ``time_s`` and acceleration in g. An ``.at2`` file has PEER's format,
            and also keeps the input's high-pass corner. A file that exists is replaced, whole or not at all.

        Returns
        -------
        pathlib.Path
            The file.

        Examples
        --------
        >>> import geosite
        >>> import tempfile
        >>> profile = geosite.Profile([20, 0], [200, 800], damping=0.02)
        >>> response = geosite.respond(profile, geosite.simulate_record(6.0, 20.0), soils="linear")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     (surface,) = geosite.read_records(response.write_surface(f"{folder}/surface.csv"))
        >>> surface.component, surface.dt_s
        ('synthetic surface', 0.005)
        """
        return write_surface(self.surface, self._time_series().record, path)

    def histories(self, depth_m: float) -> pd.DataFrame:
        """Shear strain and stress through time at one depth. The input motion must be a `Record`.

        Parameters
        ----------
        depth_m : float
            Metres below the surface, down to the top of the half-space. A boundary belongs to the layer below it.

        Returns
        -------
        pandas.DataFrame
            A row for each time step, with ``time_s``, ``strain`` as a fraction, and ``stress_kpa``.

        Examples
        --------
        >>> import geosite
        >>> profile = geosite.Profile([20, 0], [200, 800], damping=0.02)
        >>> response = geosite.respond(profile, geosite.simulate_record(6.0, 20.0), soils="linear")
        >>> list(response.histories(5.0))
        ['time_s', 'strain', 'stress_kpa']
        """
        series = self._time_series()
        strain, stress_kpa = self._histories_at([as_number(depth_m, "the depth")])
        time_s = series.record.dt_s * np.arange(series.size)
        return pd.DataFrame({"time_s": time_s, "strain": strain[0], "stress_kpa": stress_kpa[0]})

    def peaks(self, depths_m: ArrayLike | None = None) -> pd.DataFrame:
        """Peak shear strain and stress with depth, and the soil's properties under them.

        Parameters
        ----------
        depths_m : float or array_like, optional
            Metres below the surface, down to the top of the half-space. By default, the middle of each sublayer.

        Returns
        -------
        pandas.DataFrame
            A row for each depth, with ``depth_m``, the peak ``strain`` and ``stress_kpa``, and the final
            ``modulus_ratio`` (G/Gmax) and ``damping``. Strain and damping are fractions. Properties that depend on
            frequency are given at the lowest, where the strain is largest.

        Examples
        --------
        >>> import geosite
        >>> profile = geosite.Profile([20, 0], [200, 800], damping=0.02)
        >>> response = geosite.respond(profile, geosite.simulate_record(6.0, 20.0), soils="linear")
        >>> list(response.peaks([5, 15]))
        ['depth_m', 'strain', 'stress_kpa', 'modulus_ratio', 'damping']
        """
        column = self._column
        if depths_m is None:
            depths_m = column.top_m[:-1] + column.thickness_m / 2
        depths = checked_depths(self._column, depths_m)
        strain, stress_kpa = self._spectra_at(depths)
        layer = column.layer_at(depths)
        at_lowest_frequency = (layer, 0) if self._modulus.ndim == 2 else layer
        return pd.DataFrame(
            {
                "depth_m": depths,
                "strain": self._excitation.peaks(strain),
                "stress_kpa": self._excitation.peaks(stress_kpa),
                "modulus_ratio": self._modulus[at_lowest_frequency],
                "damping": self._damping[at_lowest_frequency],
            }
        )

    def _time_series(self) -> TimeSeries:
        if not isinstance(self._excitation, TimeSeries):
            raise InputError("random vibration theory gives peaks, not time series. Give a record as the motion.")
        return self._excitation

    def _spectra_at(self, depths_m: Floats) -> tuple[Floats, Floats]:
        drive = self._excitation.drive
        return spectra_at(
            depths_m, self._column, drive, modulus=self._modulus, damping=self._damping, within=self._within
        )

    def _histories_at(self, depths_m: ArrayLike) -> tuple[Floats, Floats]:
        """Strain, and stress in kPa, with a row for each depth and a column for each time step."""
        size = self._time_series().size
        strain, stress_kpa = self._spectra_at(checked_depths(self._column, depths_m))
        return fft.irfft(strain, size), fft.irfft(stress_kpa, size)


def _measures(periods: Iterable[str | float]) -> tuple[Measure, ...]:
    measures = Measure.parse_all(periods)
    if not measures:
        raise InputError('no period is given. Give "PGA", "PGV" or seconds above zero.')
    return measures
