"""What a plan's inputs are taken for, and what it assumes."""

from geosite.fusion import caveats
from geosite.grid.crs import crs_name
from geosite.library.overlap import grid_extent
from geosite.study.model_caveats import model_assumptions
from geosite.study.plan import Plan

_SITE_RESPONSE_SIGMA = (
    "The sigma of site response holds only the scatter of what was varied: the motions, the profiles and the soil "
    "curves. It leaves out the error of the equivalent-linear method itself, so the true uncertainty is larger."
)


def understood(plan: Plan) -> list[str]:
    """A short line for each input, as the summary lists them."""
    grid = plan.grid
    rows, columns = grid.shape
    lines = [
        f"grid: {columns:,} x {rows:,} = {grid.size:,} cells of {grid.cell_m:g} m in {crs_name(grid.crs)}, "
        f"{grid_extent(grid).place}",
        f"measures: {', '.join(map(str, plan.context.measures))}",
    ]
    lines += [f"{plan.layer_labels[layer.name]}: {layer.description}" for layer in plan.evidence.layers]
    if plan.context.simulation is not None:
        lines.append(f"site response: {plan.context.simulation.description}")
    lines += plan.shaking.understood
    lines += [f"{hazard.section}: {checked.description}" for hazard, checked in plan.hazards]
    if plan.evidence.observations is not None:
        lines.append(f"observed: {plan.evidence.observations.description}")
    if plan.recording_stations is not None:
        lines.append(f"recordings: {plan.recording_stations.description}")
    return lines


def inputs_in_words(plan: Plan) -> list[str]:
    """What `understood` lists, as sentences for the report."""
    grid = plan.grid
    rows, columns = grid.shape
    lines = [
        f"The map has {columns:,} by {rows:,} cells of {grid.cell_m:g} m in {crs_name(grid.crs)}, "
        f"{grid_extent(grid).place}."
    ]
    for layer in plan.evidence.layers:
        lines.append(f'The layer "{plan.layer_labels[layer.name]}" uses {layer.description}.')
    if plan.context.simulation is not None:
        lines.append(f"The site response is computed for {plan.context.simulation.description}.")
    lines += plan.shaking.in_words
    lines += [checked.in_words(hazard.section) for hazard, checked in plan.hazards]
    if plan.evidence.observations is not None:
        lines.append(f"Amplification was observed at {plan.evidence.observations.description}.")
    if plan.recording_stations is not None:
        lines.append(plan.recording_stations.in_words)
    return lines


def assumptions(plan: Plan) -> list[str]:
    of_fusion = caveats.assumptions(plan.evidence) if plan.context.layers else []
    of_models = model_assumptions(plan.study, plan.evidence)
    of_hazards = [line for _, checked in plan.hazards for line in checked.assumptions]
    of_layers = [line for layer in plan.evidence.layers for line in layer.assumptions]
    if plan.context.simulation is not None:
        of_layers.append(_SITE_RESPONSE_SIGMA)
    of_recordings = [] if plan.recording_stations is None else [plan.recording_stations.assumption]
    of_shaking = plan.shaking.assumptions + of_recordings
    return list(dict.fromkeys(of_fusion + of_shaking + of_models + of_hazards + of_layers))
