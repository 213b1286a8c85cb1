"""A first study file, from what lies in a folder."""

import json
import os
import textwrap
from collections.abc import Callable
from pathlib import Path

from geosite.errors import InputError, OutputError, collect_warnings
from geosite.hazards.kinds import HAZARDS
from geosite.hazards.liquefaction.drafting import with_sounding_files
from geosite.io.found_files import Draft, FoundFile, find_files
from geosite.io.writing import whole_files, writing_to
from geosite.layers.kinds import LAYER_KINDS
from geosite.shaking.models.kinds import SITE_MODELS
from geosite.shaking.models.model import FIRM_ROCK_MPS
from geosite.study.drafted_earthquake import EarthquakeFiles
from geosite.study.regional_model import RegionalModels, models_for, place_of

_OPENING = """# Written by geosite init from the files' names and columns. Read it, then run: geosite check study.toml
title = {title}

# [grid]
# bounds = [-120.7, 35.6, -120.1, 36.2]   # west, south, east, north; by default the inputs' extent
# resolution_m = 100

# [scenario]                              # without it, the maps are for weak motion
{earthquake}
{model}

[amplification]
periods = ["PGA", 0.2, 0.5, 1.0, 2.0]
{site_model}
"""
_EXAMPLE_PLACE = (-120.3, 36.2)
_THROUGH_VS30 = {"slope", "geology", "vs30"}  # other layers bring their own rock, which may not be the site model's
_WITHOUT_INPUTS = """# No file is ready to be a layer. With bounds under [grid], this gives a first map anywhere:
# [[layer]]
# kind = "slope"
# dem = "copernicus"
"""
_UNDER_A_SHAKEMAP = """# Under the ShakeMap, damage and liquefaction need no [[layer]]. Unless you want a map of
# amplification too, remove [amplification] and every [[layer]].
"""
_COMMENT_WIDTH = 110
_USEFUL_COLUMNS = "longitude latitude vs30 unit storeys height thickness depth"


def _quoted(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)


def _section(heading: str, draft: Draft, prefix: str = "") -> str:
    lines = [heading, *(f"{key} = {_quoted(value)}" for key, value in draft.keys.items())]
    if any(Path(file.name).name.casefold().startswith("synthetic") for file in draft.used):
        lines.append("synthetic = true")
    lines += [f"# {note}" for note in draft.notes]
    return "".join(f"{prefix}{line}\n" for line in lines)


def _unfinished_layer(draft: Draft) -> str:
    advice = textwrap.wrap(f"This layer cannot be used yet. {draft.unfinished}", _COMMENT_WIDTH)
    return "".join(f"# {line}\n" for line in advice) + _section("[[layer]]", draft, prefix="# ")


def _claim(drafter: Callable[[list[FoundFile]], list[Draft]], unused: list[FoundFile]) -> list[Draft]:
    """The files that the drafts use are taken out of `unused`."""
    drafts = drafter(list(unused))
    unused[:] = [file for file in unused if not any(file in draft.used for draft in drafts)]
    return drafts


def _not_used(file: FoundFile) -> str:
    layer = "" if file.layer is None else f", layer {_quoted(file.layer)}"
    why = file.problem if file.table is None else f"Its columns are {file.table.nearest(_USEFUL_COLUMNS)}."
    return f"# Not used: {_quoted(file.name)}{layer}. {' '.join(why.split())}".rstrip()


def _model_lines(models: RegionalModels) -> str:
    lines = [f'model = "{models.model}"   # {models.why_model}', *models.for_a_scenario]
    return "\n".join(f"# {line}" for line in lines)


def _site_model_line(models: RegionalModels, layers: list[Draft]) -> str:
    line = f'site_model = "{models.site_model}"   # {models.why_site_model}'
    shares_their_rock = SITE_MODELS[models.site_model].reference_vs30_mps == FIRM_ROCK_MPS
    if shares_their_rock or all(draft.keys["kind"] in _THROUGH_VS30 for draft in layers):
        return line
    return f"# {line}; needs a conversion under [reference_rock]"


def _opening(title: str, place: tuple[float, float] | None, layers: list[Draft], earthquake: EarthquakeFiles) -> str:
    models = models_for(place)
    lon, lat = place or _EXAMPLE_PLACE
    return _OPENING.format(
        title=_quoted(title),
        earthquake="\n".join(f"# {line}" for line in earthquake.lines(lon, lat)),
        model=_model_lines(models),
        site_model=_site_model_line(models, layers),
    )


def study_text(folder: Path) -> str:
    with collect_warnings():  # geosite check gives those of the files that are used
        found = with_sounding_files(folder, list(find_files(folder)))
        earthquake = EarthquakeFiles.among(folder, found)
        unused = [file for file in found if file.name not in earthquake.ruptures]  # they would pass for geology
        # Hazards choose first, because their polygons would pass for a layer's.
        hazards = [
            _section(f"[{hazard.section}]   # needs a [scenario]", draft, prefix="# ")
            for hazard in HAZARDS
            for draft in _claim(hazard.keys.draft, unused)
        ]
        drafts = [draft for kind in LAYER_KINDS for draft in _claim(kind.draft, unused)]
        unused = [file for file in unused if file.name not in earthquake.recordings]  # their Vs30 may make a layer too
        place = place_of(folder, [file for file in found if file not in unused])
        ready = [draft for draft in drafts if not draft.unfinished]
        opening = _opening(folder.resolve().name, place, ready, earthquake)
    layers = [_section("[[layer]]", draft) for draft in ready]
    unfinished = [_unfinished_layer(draft) for draft in drafts if draft.unfinished]
    advice = [_UNDER_A_SHAKEMAP] if hazards and earthquake.shakemaps else []
    parts = [opening, *advice, *(layers or [_WITHOUT_INPUTS]), *unfinished, *hazards, *map(_not_used, unused)]
    return "\n".join(parts).rstrip() + "\n"


def init(folder: str | os.PathLike[str] = ".") -> Path:
    """Draft a study.toml from the names and columns of the files in a folder.

    Parameters
    ----------
    folder : path, default "."
        It is searched one folder deep. A study.toml that is there already is never replaced.

    Returns
    -------
    pathlib.Path
        The study file. It names the models that suit the place of the files, and its comments name each file
        that was not used.

    Examples
    --------
    >>> import geosite, pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> _ = (folder / "synthetic.csv").write_text("lon,lat,vs30\\n7.6,45.0,300\\n7.7,45.1,420\\n")
    >>> 'stations = "synthetic.csv"' in geosite.init(folder).read_text()
    True
    """
    with writing_to(folder) as place:
        path = place / "study.toml"
        if not place.is_dir():
            raise InputError(f"{place} is not a folder. Give the one that holds your files.")
        if path.exists():
            raise OutputError(f"{path} exists, and is not replaced. Rename it first.")
        text = study_text(place)
        with whole_files(place) as scratch:
            (scratch / path.name).write_text(text, "utf-8")
    return path
