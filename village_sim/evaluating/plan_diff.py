"""Plans as named scenarios, and how they differ."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from village_sim.errors import InputError
from village_sim.evaluating.priors import cell
from village_sim.notes import Note
from village_sim.scenario import Scenario, ScenarioLike
from village_sim.scenario.about import About, about_field
from village_sim.scenario.changes import Change
from village_sim.scenario.effective import stages_of
from village_sim.scenario.fields import about, route, value_of
from village_sim.scenario.keys import flatten
from village_sim.scenario.links import linked_beta
from village_sim.scenario.parameters import NEVER
from village_sim.scenario.reading import read_values
from village_sim.scenario.unused import unmet_need

Plans: TypeAlias = Iterable[ScenarioLike] | Mapping[str, ScenarioLike]
_NO_BEARING = {"description", "format_version", "seed", "run", "sweep", "large_outbreak", "options"}
_NAMED_LISTS = {"groups": "group", "places": "place"}
_LONGEST_VALUE = 200


def named(plans: Plans | ScenarioLike) -> dict[str, ScenarioLike]:
    """Return plans by name: their own `description`, or else their file's."""
    found: dict[str, ScenarioLike] = {}
    listed = [plans] if isinstance(plans, str | os.PathLike | Scenario | None) else plans
    pairs = plans.items() if isinstance(plans, Mapping) else ((None, plan) for plan in listed)
    for number, (own, plan) in enumerate(pairs, 1):
        usual = f"Plan {number}"
        if isinstance(plan, Scenario):
            own = plan.description if own is None else own
        elif own is None:
            path = Path(plan or "baseline")
            own = read_values(path).get("description", "") if path.is_file() else ""
            usual = path.stem.strip() or usual
        name = " ".join(str(own).split()) or usual
        if name.casefold() in map(str.casefold, found):
            raise InputError(f"Two plans are called '{name}'. Give each its own description.")
        found[name] = plan
    return found


def settings_of(scenario: Scenario) -> dict[str, Any]:
    """Return every value that bears on a run, by dotted key. Groups and places go by name."""
    values = flatten(scenario.model_dump(mode="json", exclude=_NO_BEARING))
    for table in _NAMED_LISTS:
        for item in values.pop(table):
            values |= {
                f"{table}.{item['name']}.{key}": v for key, v in item.items() if key != "name"
            }
    if linked_beta(scenario) is not None:
        del values["disease.beta"]  # it follows from another key
    return values


def differing_keys(settings: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return the keys whose values are not all the same."""
    keys = dict.fromkeys(key for values in settings for key in values)
    return [
        key for key in keys if any(values.get(key) != settings[0].get(key) for values in settings)
    ]


def difference_table(scenarios: Sequence[Scenario], names: Sequence[str]) -> pd.DataFrame:
    """Return each `key` that differs, with its `value` in each `plan`."""
    settings, rows = [settings_of(scenario) for scenario in scenarios], []
    for key in differing_keys(settings):
        for name, values in zip(names, settings, strict=True):
            if len(text := str(cell(values.get(key)))) >= _LONGEST_VALUE:
                text = f"its own ({len(text):,} characters)"
            rows.append((key, name, text))
    return pd.DataFrame(rows, columns=["key", "plan", "value"])


def changes_in_words(base: Scenario, plan: Scenario) -> list[str]:
    """Return what a plan changes in a base scenario, as phrases such as "masks worn: 90%"."""
    usual, own, words = settings_of(base), settings_of(plan), []
    for table, kind in _NAMED_LISTS.items():
        names = [{item.name: item for item in getattr(each, table)} for each in (base, plan)]
        for name in (name for name in names[0] if name not in names[1]):
            words.append(f"nothing set for the {kind} {name}")
            usual = {k: v for k, v in usual.items() if not k.startswith(f"{table}.{name}.")}
        for name in (name for name in names[1] if name not in names[0]):
            defaults = flatten(names[1][name].model_dump(mode="json"))
            for key in flatten(names[1][name].model_dump(mode="json", exclude_defaults=True)):
                defaults.pop(key, None)
            usual |= {f"{table}.{name}.{key}": value for key, value in defaults.items()}
    for key in differing_keys([usual, own]):
        value = own.get(key)
        if key == "changes":
            words += (f"a change ({_told(c)})" for c in plan.changes if c not in base.changes)
            words += (f"not the change ({_told(c)})" for c in base.changes if c not in plan.changes)
        elif route(key) and (key in own or key != "disease.beta"):
            is_long = len(str(value)) >= _LONGEST_VALUE
            words.append(about(key).tell("its own" if is_long else value))
    return words


def _told(change: Change) -> str:
    given = change.model_dump(exclude_defaults=True, exclude={"set"})
    own = [about_field(name, Change.model_fields[name]).tell(v) for name, v in given.items()]
    return ", ".join(own + [about(key).tell(value) for key, value in change.set.items()])


def strictness(key: About, value: Any, tried: Sequence[Any]) -> list[float] | None:
    """Return numbers that rise as a value gets stricter, or None if it cannot be ranked."""
    if key.stricter is None:
        return None
    if isinstance(key.stricter, tuple):
        return None if value is None else [key.stricter.index(value.strip().lower())]
    if key.blind_to:  # a list of names
        names = sorted({name for each in tried for name in listed_names(each)})
        return [float(name in listed_names(value)) for name in names]
    number = key.unset if value is None else math.inf if str(value).lower() == NEVER else value
    if not isinstance(number, int | float):
        return None
    return [float(number) if key.stricter == "higher" else -float(number)]


def listed_names(value: Any) -> list[str]:
    """Return the items of a key that holds a list of names, or one name, in lower case."""
    return [name.strip().lower() for name in ([value] if isinstance(value, str) else value or [])]


def stricter_levers(own: Mapping[str, Any], other: Mapping[str, Any]) -> list[str]:
    """Return the levers in which some settings are stricter than others, if none is laxer.

    A lever that only one of them sets, such as a room's air changes, counts as stricter there.
    """
    stricter = []
    for key in differing_keys([own, other]):
        if not (route(key) and about(key).is_lever):
            continue
        values = [own.get(key), other.get(key)]
        mine, theirs = (strictness(about(key), value, values) for value in values)
        if mine is None or any(a < b for a, b in zip(mine, theirs or mine, strict=True)):
            return []
        stricter.append(key)
    return stricter


def can_judge(key: About, scenario: Scenario) -> bool:
    """Return whether a scenario has switched on what removes a key's blind spot."""
    if key.resolved_by.startswith("air."):
        return scenario.has_air
    return bool(key.resolved_by and value_of(scenario, key.resolved_by))


def blind_spots(scenarios: Sequence[Scenario]) -> list[Note]:
    """Return a note for each key in which plans differ, and whose harm the model cannot show."""
    plans = [[(stage, settings_of(stage)) for stage in stages_of(each)] for each in scenarios]
    notes = []
    for key in filter(route, differing_keys([values for plan in plans for _, values in plan])):
        if not (found := about(key)).blind_spot or all(can_judge(found, s) for s in scenarios):
            continue
        in_force = (
            frozenset(
                _relied_on(found, own.get(key)) for stage, own in plan if not unmet_need(stage, key)
            )
            for plan in plans
        )
        if len(set(filter(None, in_force))) > 1:
            text = f"The plans differ in {key}, which the model cannot judge. {found.blind_spot}"
            notes.append(Note("blind_spot", text, key))
    return notes


def _relied_on(key: About, value: Any) -> object:
    """Return the part of a value that lies in a key's blind spot."""
    return tuple(name in (value or ()) for name in key.blind_to) if key.blind_to else value
