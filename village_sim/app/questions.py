"""What the page asks of the library, and the part of each answer that it keeps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd

import village_sim as vs
from village_sim.app.draft import Draft, scenario_of
from village_sim.app.pictures import Picture, drawn_outlines, infection_spots, picture_of
from village_sim.errors import InputError
from village_sim.evaluating.limits import Limit, daily_peaks, limits_of
from village_sim.experiments.plans.menu import priced_menu
from village_sim.model.counts import DAILY_COLUMNS
from village_sim.progress import Progress
from village_sim.results.outlook import OutlookResult
from village_sim.results.plans import PlansResult
from village_sim.scenario import Scenario, load_scenario
from village_sim.scenario.events import given_values
from village_sim.scenario.keys import parse_value

NOTHING, YOUR_PLAN = "Doing nothing", "Your plan"
MAP_KEYS = ("village.map_text", "village.credit", "village.warnings", "places")
_DRAWING = Lock()  # Matplotlib's style is global
# What lies beside a shapefile, and is picked with it. The importer finds the parts that it needs.
_SHAPEFILE_PARTS = (
    *(".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".fix", ".shp.xml"),
    *(".qmd", ".qml", ".qpj", ".sld", ".lyr", ".lyrx"),
)


@dataclass(frozen=True)
class Imported:
    """A map made from a site plan.

    Attributes:
        inputs: What it was made from, as `import_inputs` gives it.
        values: The scenario's keys that hold it.
    """

    inputs: Any
    values: Mapping[str, Any]
    outlines: list[dict[str, Any]]
    warnings: list[str]
    notes: list[str]


def import_inputs(draft: Draft) -> Any:
    """Return all that an import depends on. Its seats and doors are made for the head count."""
    people = draft.scenario.population, draft.scenario.is_event
    return draft.site_plan, draft.roles, people, draft.settings_of("site")


def without_map(draft: Draft) -> dict[str, Any]:
    """Return a draft's values without its map. Rooms stay, but for a hall's upper floors."""
    rooms = [
        {key: value for key, value in place.items() if key != "at"}
        for place in draft.values.get("places", ())
        if place.get("kind") and not (place["kind"] == "dining" and "at" in place)
    ]
    kept = {key: value for key, value in draft.values.items() if key not in MAP_KEYS}
    return kept | ({"places": rooms} if rooms else {})


def import_site(draft: Draft, progress: Progress) -> Imported:
    """Make a map from the uploaded plan."""
    assert draft.site_plan
    files, settings = draft.site_plan.files, draft.settings_of("site")
    scale = parse_value(settings.pop("metres_per_pixel", "none").replace(",", "."))
    if not isinstance(scale, int | float | None):
        raise InputError("Give the metres a pixel as a number, such as 0.5.")
    named: dict[str, Any] = {
        name: [part.strip() for part in text.split(";") if part.strip()]
        for name, text in settings.items()
    }
    result = vs.map(
        scenario_of({"population": draft.scenario.population, "pathogen": draft.scenario.pathogen}),
        from_=[file for file in files if not file.name.lower().endswith(_SHAPEFILE_PARTS)] or files,
        metres_per_pixel=scale,
        roles=dict(draft.roles),
        progress=progress,
        **named,
    )
    values = {key: value for key, value in given_values(result.scenario).items() if key in MAP_KEYS}
    has_outlines = result.outlines is not None
    outlines = drawn_outlines(result.outlines, picture_of(result.scenario)) if has_outlines else []
    return Imported(import_inputs(draft), values, outlines, result.warnings, result.notes)


@dataclass(frozen=True)
class Site:
    """A checked map."""

    picture: Picture
    places: pd.DataFrame


def check_site(scenario: Scenario, progress: Progress) -> Site:
    """Check and draw a scenario's map."""
    progress("Drawing the site", 0, None)
    return Site(picture_of(scenario), vs.map(scenario).places)


@dataclass(frozen=True)
class Trial:
    """The runs of one scenario.

    Attributes:
        daily: By name, counts of shape (runs, days).
        chances: The share of runs that break each limit.
        spots: Where people were infected.
    """

    scenario: Scenario
    facts: Mapping[str, Any]
    daily: Mapping[str, np.ndarray]
    chances: Mapping[Limit, float]
    picture: Picture
    spots: pd.DataFrame
    notes: Sequence[str]


def try_out(scenario: Scenario, progress: Progress) -> Trial:
    """Run a scenario, as `village-sim run` does."""
    result, picture = vs.run(scenario, progress=progress), picture_of(scenario)
    counts = np.stack([result.curves(column) for column in DAILY_COLUMNS], axis=-1)
    runs = result.runs.assign(**daily_peaks(scenario, counts))
    chances = {
        limit: float((runs[limit.column] > limit.most).mean())
        for limit in limits_of(scenario, scenario.large_outbreak_size)
        if limit.column in runs
    }
    caught = result.curves("cumulative_infections") - result.curves("cumulative_imported")
    daily = {
        "infections": np.diff(caught),
        "isolation_beds": result.curves("isolation_beds")[:, 1:],
    }
    spots = infection_spots(result.transmissions, picture)
    return Trial(scenario, result.facts, daily, chances, picture, spots, result.notes)


@dataclass(frozen=True)
class Search:
    """The outcome of a search. `chosen` names the options of the plan that it ends on."""

    result: PlansResult
    chosen: tuple[str, ...] | None


def search(scenario: Scenario, progress: Progress) -> Search:
    """Find the best plan, as `village-sim plans` does."""
    result = vs.plans(scenario, progress=progress)
    can_choose = result.chosen is not None and result.can_be_judged
    return Search(result, tuple(result.chosen) if can_choose else None)


def brief(draft: Draft, found: Search | None, progress: Progress) -> str:
    """Return the brief on the measures that are switched on. `found` is a search of this event."""
    if found and found.chosen is not None and set(found.chosen) == set(draft.switched_on):
        result = found.result
    elif draft.switched_on:
        name = " + ".join(draft.switched_on)
        both = {NOTHING: draft.scenario, name: draft.plan}
        result = vs.plans(both, brief_on=name, progress=progress)
    else:
        raise InputError("There is no plan yet. In Plans, switch on a measure or find the best.")
    progress("Drawing the brief", 0, None)
    with _DRAWING:
        return result.brief_html()


def look_ahead(draft: Draft, progress: Progress) -> OutlookResult:
    """Forecast from the uploaded counts."""
    assert draft.counts
    settings: dict[str, Any] = draft.settings_of("counts")
    scenario = draft.scenario if settings.pop("so_far", "") else draft.plan
    if draft.scenario.options:
        is_on = draft.switched_on if scenario is not draft.scenario else ()
        options = [option for option in draft.scenario.options if option.name not in is_on]
    else:
        options = priced_menu(scenario)[0]
    scenario = load_scenario(
        scenario, {"options": [one.model_dump(exclude_none=True) for one in options]}
    )
    for name in settings.keys() & {"days", "year"}:
        settings[name] = parse_value(settings[name])
    for name in settings.keys() & {"match", "columns", "rows"}:
        settings[name] = [part.strip() for part in settings[name].split(";") if part.strip()]
    return vs.outlook(draft.counts.files[0], scenario, progress=progress, **settings)
