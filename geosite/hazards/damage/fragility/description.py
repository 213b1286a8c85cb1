"""What a study says of the curves that it uses."""

from geosite.errors import listing
from geosite.hazards.damage.fragility.matching import Matched
from geosite.hazards.hazard import shaking_in_words
from geosite.io.numbers_in_words import counted
from geosite.shaking.scenario import Scenario


def description_of(matched: Matched) -> str:
    classes = counted(len(matched.names), "class", "classes")
    curves = f"the curves of {classes} from {matched.label}, in {listing(matched.measures)}"
    draws = matched.choices.shape[1]
    parts = [matched.city.description, curves]
    if draws > 1:
        parts.append(f"{draws} draws of each class that is not known")
    return "; ".join(parts)


def assumption_of(matched: Matched, scenario: Scenario) -> str:
    if matched.city.keys.fragility_scatter == "included":
        scatter = "The curves are read at the median shaking, as they are said to hold its scatter already."
    else:
        scatter = "The scatter of the shaking is added to that of the curves."
    return (
        f"Damage follows {matched.label}, under {shaking_in_words(scenario, 'motion')}. {scatter} The map is only as "
        "good as those curves, and is no verdict on any one building."
    )
