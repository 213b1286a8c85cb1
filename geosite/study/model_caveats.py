"""What a reader must be told of the published models that a study uses."""

from geosite.fusion.evidence import Evidence
from geosite.grid.sites import Sites
from geosite.shaking.models.kinds import DEFAULT_MODEL
from geosite.study.schema import Study


def warn_of_site_model(evidence: Evidence, sites: Sites) -> None:
    """`sites` are an even sample of the map."""
    if evidence.uses_site_model:
        evidence.site_model.warn_of_place(sites)


def model_assumptions(study: Study, evidence: Evidence) -> list[str]:
    scenario = evidence.context.scenario
    lines = list(scenario.model.assumptions)
    if evidence.uses_site_model:
        lines += evidence.site_model.assumptions
    if scenario.model.uses_hypocentre and scenario.hypocentre_depth_km is None:
        lines.append(f"The hypocentre is taken as {scenario.focal_depth_km:g} km deep; hypocentre_depth_km states it.")
    if study.scenario is None:
        relies_on_default = evidence.uses_site_model and study.amplification.site_model is None
    else:
        relies_on_default = study.scenario.model is None and scenario.shakemap is None
    if relies_on_default:
        key = "site_model under [amplification]" if study.scenario is None else "model under [scenario]"
        lines.append(
            f'No model is named, so it is "{DEFAULT_MODEL}", of 2008. For a later one, set {key} to "boore_2014", '
            'or in Europe "eshm20".'
        )
    return lines
