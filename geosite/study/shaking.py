"""The shaking of a study's earthquake, which its hazards and its maps share."""

from geosite.library.estimate import Estimator
from geosite.shaking.surface import Shaking, SurfaceShaking
from geosite.study.plan import Plan


def study_shaking(plan: Plan, amplification: Estimator) -> Shaking:
    """`amplification` is the study's own, once it is fitted."""
    context = plan.context
    return SurfaceShaking(
        scenario=context.scenario, amplification=amplification, amplified=context.measures, rock=context.rock
    )
