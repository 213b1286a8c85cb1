"""The rock motions that drive a zone simulation: the user's records, or synthetic ones."""

from dataclasses import replace

import numpy as np

from geosite.errors import InputError, warn
from geosite.shaking.records.free_field import warn_unless_free_field
from geosite.shaking.records.reading import read_records
from geosite.shaking.records.record import Record
from geosite.shaking.rock.stochastic import StochasticModel
from geosite.soil.analysis.excitation import RANDOM_FREQUENCIES_HZ, Spectrum
from geosite.soil.zones.keys import FEWEST_MOTIONS, SiteResponseKeys

_DT_S = 0.01
_LEAST_PGA_SPAN = 5


def recorded_motions(keys: SiteResponseKeys) -> list[Record]:
    """The horizontal channels of `records`, each scaled to every PGA that the keys ask for."""
    channels = []
    for source in keys.records or []:
        channels += [source] if isinstance(source, Record) else read_records(source)
    records = [channel for channel in channels if not channel.vertical]
    if verticals := len(channels) - len(records):
        warn(f"[site_response] records: {verticals} vertical channels are not used.")
    for record in records:
        warn_unless_free_field([record])
    if keys.scale_to_pga_g:
        records = [_scaled(record, pga_g) for record in records for pga_g in keys.scale_to_pga_g]

    pgas_g = [record.pga_g for record in records]
    if len(records) < FEWEST_MOTIONS or not 0 < _LEAST_PGA_SPAN * min(pgas_g) <= max(pgas_g):
        raise InputError(
            f"[site_response] records: the fit needs {FEWEST_MOTIONS} horizontal motions or more, "
            f"whose PGAs span a factor of {_LEAST_PGA_SPAN}; there are {len(records)}. "
            "Add records, or scale_to_pga_g = [0.01, 0.03, 0.1, 0.2, 0.4]."
        )
    return records


def _scaled(record: Record, pga_g: float) -> Record:
    return replace(record, acceleration_g=record.acceleration_g * pga_g / record.pga_g)


def synthetic_motions(keys: SiteResponseKeys, model: StochasticModel) -> list[Record | Spectrum]:
    """Motions of earthquakes that form a Latin hypercube in magnitude and log distance."""
    random = np.random.default_rng(keys.seed)
    shares = (np.arange(keys.motions) + 0.5) / keys.motions
    magnitudes = np.interp(shares, [0, 1], keys.magnitudes)
    distances_km = np.exp(np.interp(random.permutation(shares), [0, 1], np.log(keys.distances_km)))

    def motion(magnitude: float, distance_km: float) -> Record | Spectrum:
        if keys.method == "time_series":
            return model.simulate(magnitude, distance_km, random, _DT_S)
        fourier_gs = model.fourier_gs(RANDOM_FREQUENCIES_HZ, magnitude, distance_km)
        return Spectrum(RANDOM_FREQUENCIES_HZ, fourier_gs, float(model.duration_s(magnitude, distance_km)))

    return list(map(motion, magnitudes, distances_km))
