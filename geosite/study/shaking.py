"""The shaking of a study's earthquake, which its hazards and its maps share."""

from geosite.library.estimate import Estimator
from geosite.shaking.conditioned.residuals import residuals_of
from geosite.shaking.conditioned.shaking import ConditionedShaking
from geosite.shaking.shakemap.shaking import MappedShaking
from geosite.shaking.surface import Shaking, SurfaceShaking
from geosite.study.plan import Plan


def study_shaking(plan: Plan, amplification: Estimator) -> Shaking:
    """`amplification` is the study's own, once it is fitted."""
    context = plan.context
    modelled = SurfaceShaking(
        scenario=context.scenario, amplification=amplification, amplified=context.measures, rock=context.rock
    )
    if context.scenario.shakemap is not None:
        return MappedShaking(context.scenario.shakemap, modelled)
    if plan.recording_stations is None:
        return modelled
    return ConditionedShaking(unconditioned=modelled, residuals=residuals_of(plan.recording_stations, modelled))
