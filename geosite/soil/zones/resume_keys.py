"""The keys under which batches are kept for resuming. Each changes with anything that its batch's result rests on."""

from dask.base import tokenize

from geosite._version import __version__
from geosite.soil.columns.column import SoilProfile
from geosite.soil.zones.runs import Batch, Campaign

_ARITHMETIC = 3  # raise it when an analysis gives other numbers within one version, even in the last digits


def campaign_key(campaign: Campaign) -> str:
    return tokenize(
        __version__,
        _ARITHMETIC,
        # The spectra tell apart what the intensities cannot, such as the padding that a deeper zone asks for.
        [motion.acceleration for motion in campaign.motions],
        campaign.rock,
        repr(campaign.measures),
        repr(campaign.randomisation),
        repr(campaign.settings),
        campaign.max_frequency_hz,
        campaign.damping_cap,
    )


def profile_key(profile: SoilProfile) -> str:
    return tokenize(
        profile.velocities.thickness_m,
        profile.velocities.vs_mps,
        profile.velocities.density_kgm3,
        repr(profile.soils),
        profile.water_table_m,
    )


def batch_key(of_campaign: str, of_profile: str, batch: Batch) -> str:
    return tokenize(of_campaign, of_profile, repr(batch))
