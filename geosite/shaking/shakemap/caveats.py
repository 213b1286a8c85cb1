"""Whether a ShakeMap fits its study, and what a reader of the results must be told of it."""

import numpy as np

from geosite.errors import InputError, about, listing, warn
from geosite.grid.extent import Extent
from geosite.grid.sites import Sites
from geosite.shaking.measure import PGV, Measure
from geosite.shaking.scenario import Scenario
from geosite.shaking.shakemap.mapped import ShakeMap
from geosite.shaking.shakemap.shaking import can_give

# Soft ground and a strong event together seldom pass this; the nearest other unit, m/s2, is 9.8 times g.
_MOST_TIMES_THE_MODEL = 7.0


def require_cover(shakemap: ShakeMap, sites: Sites, area: Extent) -> None:
    """`sites` are an even sample of the map, which lies in `area`."""
    if not len(sites):
        return
    lacking = {measure: np.isnan(shakemap.ln_median(measure, sites)) for measure in shakemap.measures}
    if all(gaps.all() for gaps in lacking.values()):
        raise InputError(
            f"{shakemap.label} ({shakemap.extent.place}) has no shaking on the study's map ({area.place}). "
            "Give a ShakeMap that covers the map, or remove shakemap under [scenario]."
        )
    if gapped := [measure for measure, gaps in lacking.items() if gaps.any()]:
        share = np.any(list(lacking.values()), axis=0).mean()
        warn(f"{shakemap.label} has no {listing(gapped)} on {about(share)} of the map. The shaking there is nodata.")


def require_measures(shakemap: ShakeMap, scenario: Scenario, measures: tuple[Measure, ...]) -> None:
    if lacking := [measure for measure in measures if not can_give(shakemap, scenario, measure)]:
        raise InputError(
            f"{shakemap.label} has {listing(shakemap.measures)}, from which {listing(lacking)} cannot be "
            "interpolated. Change periods under [amplification], or give a ShakeMap that has them."
        )


def require_credible_unit(shakemap: ShakeMap, scenario: Scenario, sites: Sites) -> None:
    """Weak shaking in %g looks like strong shaking in g; only the earthquake can tell them apart."""
    if not shakemap.is_unit_assumed:
        return
    for measure in filter(scenario.model.coefficients.covers, shakemap.spectrum):
        ln_ratio = shakemap.ln_median(measure, sites) - scenario.ln_rock_motion(measure, sites)
        known = ln_ratio[~np.isnan(ln_ratio)]
        if known.size and (ratio := np.exp(np.median(known))) > _MOST_TIMES_THE_MODEL:
            raise InputError(
                f"{shakemap.label} states no unit, and in g its {measure} would be {ratio:.0f} times that of "
                f"{scenario.model.citation} on rock. State it with shakemap_unit under [scenario]: "
                '"g", "%g", "cm/s2" or "m/s2".'
            )


def description(shakemap: ShakeMap, scenario: Scenario) -> str:
    return f"shaking: {listing(shakemap.measures)} of the M {scenario.magnitude:g} earthquake, from {shakemap.label}"


def _of_sigma(shakemap: ShakeMap, model: str) -> str:
    given = [measure for measure in shakemap.measures if measure in shakemap.sigmas]
    lacking = [measure for measure in shakemap.measures if measure not in shakemap.sigmas]
    own = f"The sigma of {listing(given)} is from {shakemap.sigma_label}"
    if not lacking:
        is_mapped = not any(isinstance(sigma, float) for sigma in shakemap.sigmas.values())
        return f"{own}, and in any gaps from {model}." if is_mapped else f"{own}."
    borrowed = (
        f"{shakemap.label} has no sigma for {listing(lacking)}, so the total sigma of {model} is assumed, which is "
        "too large near recording stations. To replace it, give shakemap_sigma under [scenario]."
    )
    return f"{own}. {borrowed}" if given else borrowed


def assumptions(
    shakemap: ShakeMap, scenario: Scenario, measures: tuple[Measure, ...], *, has_layers: bool
) -> list[str]:
    model = scenario.model.citation
    of_amplification = "this study has no layer, and maps no amplification"
    if has_layers:
        of_amplification = "this study's amplification is mapped, but is not applied to it"
    lines = [
        f"The shaking is that of {shakemap.label}. It holds the site's effect already, so the site counts once: "
        f"{of_amplification}.",
        _of_sigma(shakemap, model),
    ]
    if len(shakemap.spectrum) > 1:
        between = [measure for measure in measures if len(shakemap.weights(measure)) > 1]
        which = f" ({listing(between)} on the map)" if between else ""
        lines.append(
            f"Shaking at periods between {listing(shakemap.spectrum)} is interpolated{which}, in log period and "
            f"along the spectral shape of {model}."
        )
    if shakemap.is_larger_component:
        lines.append(
            "ShakeMap gives the larger of the two horizontal components. It is used as it is, and is 10 to 20 % "
            "above their geometric mean (Beyer & Bommer 2006)."
        )
    if shakemap.is_unit_assumed:
        units = "g, and PGV in cm/s" if PGV in shakemap.ln_medians else "g"
        lines.append(f"Where {shakemap.label} states no unit, it is read in {units}. If not, give shakemap_unit.")
    return lines
