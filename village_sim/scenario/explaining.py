"""The reference to a scenario's keys, made from the schema and from the pathogens' defaults."""

import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from village_sim.errors import InputError, suggest
from village_sim.scenario.about import SHARE, about_field
from village_sim.scenario.air import USUAL_ROOMS
from village_sim.scenario.fields import route, scenario_fields, table_of, type_parts
from village_sim.scenario.parameters import Parameters
from village_sim.scenario.pathogens import PATHOGENS, Default, defaults_of
from village_sim.scenario.routine import Outing
from village_sim.scenario.schema import Scenario
from village_sim.scenario.template import is_section, toml_value

_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "under"}


class Entry(NamedTuple):
    """What the reference says of a key or of a table.

    Attributes:
        heading: The key with its default, or the table's heading, as a file would have them.
        meaning: Its docstring in the schema.
        details: A key's unit, the values that it takes, and where its default is from.
    """

    heading: str
    meaning: str
    details: str = ""


def contents(pathogen: str | None = None) -> list[Entry]:
    """Return the keys that are in no table, and then the tables without their keys."""
    usual, fields = _usual_scenario(pathogen), Scenario.model_fields
    names = sorted(fields, key=lambda name: is_section(fields[name]))
    return [_entry(name, fields[name], usual) for name in names]


def explain(wanted: str = "", pathogen: str | None = None) -> list[Entry]:
    """Return the entries for a key, for all of a table, or else for the keys that mention a word.

    Args:
        wanted: Such as "masks.coverage", "groups.Cooks.needed", "[testing]" or "ceiling". If it is
            empty, every key is explained.
        pathogen: Gives the defaults of an event with this pathogen, in place of a study's.

    Raises:
        InputError: If nothing matches, or there is no such pathogen.
    """
    usual, fields = _usual_scenario(pathogen), dict(scenario_fields())
    wanted = wanted.strip().strip("[].").lower()
    if wanted in fields:
        found = _within(wanted, fields[wanted], usual)
    elif steps := route(wanted):  # it names an item of a list, or an outing of the user's
        found = _within(".".join(step.name for step in steps), steps[-1].field, usual)
    else:
        found = [
            (key, field)
            for key, field in fields.items()
            if wanted in f"{key} {about_field(key, field).label} {_meaning(field)}".lower()
        ]
    if not found:
        advice = suggest(wanted, fields) or " `village-sim keys` lists the tables."
        raise InputError(f"No key is called '{wanted[:80]}', or mentions it.{advice}")
    return [_entry(key, field, usual) for key, field in found]


def _usual_scenario(pathogen: str | None) -> Scenario:
    name = None if pathogen is None else pathogen.strip().lower()
    if name is not None and name not in PATHOGENS:
        raise InputError(f"`pathogen` must be one of {', '.join(PATHOGENS)}, not '{name[:80]}'.")
    return Scenario.model_validate({"pathogen": name})


def _within(key: str, field: FieldInfo, usual: Scenario) -> list[tuple[str, FieldInfo]]:
    """Return a field and those inside it. Keys that all rooms or outings share are given once."""
    table = table_of(field)
    inside = list(scenario_fields(table, f"{key}.")) if table else []
    if key == "routine":
        outings = [f"routine.{name}" for name in usual.routine.outings]
        inside = [(outing, route(outing)[-1].field) for outing in outings]
        inside += scenario_fields(Outing, "routine.NAME.")
    elif key == "air":
        inside = [(inner, its) for inner, its in inside if inner.count(".") == 1]
        inside.sort(key=lambda item: is_section(item[1]))
    return [(key, field), *inside]


def _meaning(field: FieldInfo) -> str:
    table = table_of(field)
    return " ".join((field.description or (table.__doc__ if table else "") or "").split())


def _entry(key: str, field: FieldInfo, usual: Scenario) -> Entry:
    value = _default(key, field, usual)
    if table_of(field) and not isinstance(value, Outing):
        return Entry(f"[[{key}]]" if field.default == () else f"[{key}]", _meaning(field))
    if value in (None, {}):
        heading = f"{key} ({'required' if field.is_required() else 'not set'})"
    else:
        heading = f"{key} = {toml_value(value)}"
    source = _source(defaults_of(usual.pathogen).get(key)) if usual.pathogen else _in_an_event(key)
    return Entry(heading, _meaning(field), " ".join([*_values(key, field), *source]))


def _default(key: str, field: FieldInfo, usual: Scenario) -> Any:
    """Return what a key amounts to in a scenario that does not give it."""
    table, _, name = key.rpartition(".")
    if table.startswith("air."):
        return USUAL_ROOMS[table.removeprefix("air.")].get(name)
    if table == "viral_load" and usual.viral_load.preset and name != "preset":
        return usual.viral_load.curve[name]
    holder: Any = usual
    for inner in key.split(".")[:-1]:
        holder = getattr(holder, inner, None)
    own = None if field.is_required() else field.get_default(call_default_factory=True)
    return getattr(holder, name, own) if isinstance(holder, Parameters) else own


def _values(key: str, field: FieldInfo) -> Iterator[str]:
    """Yield sentences on a key's unit, its range and its choices."""
    parts = type_parts(field)
    if (unit := about_field(key, field).unit) not in ("", SHARE):
        yield f"Unit: {re.sub('^an? ', 'per ', unit)}."
    bounds = {
        name: f"{bound:,}".removesuffix(".0")
        for part in parts
        for name in _BOUNDS
        if isinstance(bound := getattr(part, name, None), int | float)
    }
    if bounds.keys() == {"ge", "le"}:
        allowed = [f"{bounds['ge']} to {bounds['le']}"]
    else:
        limits = (f"{words} {bounds[name]}" for name, words in _BOUNDS.items() if name in bounds)
        allowed = [" and ".join(limits)]
    allowed += [
        toml_value(word) for part in parts if get_origin(part) is Literal for word in get_args(part)
    ]
    if values := ", ".join(filter(None, allowed)):
        yield f"Values: {values}."


def _in_an_event(key: str) -> Iterator[str]:
    """Yield a sentence on an event's default, if that is not a study's."""
    defaults = [defaults_of(pathogen).get(key) for pathogen in PATHOGENS]
    values = {default and toml_value(default.value) for default in defaults}
    if len(values) > 1:
        yield "In an event, the default depends on the pathogen."
    elif value := values.pop():
        yield f"In an event, the default is {'not set' if value == 'null' else value}."


def _source(default: Default | None) -> Iterator[str]:
    """Yield sentences on where a pathogen's default is from, and on the doubt in it."""
    if default is None:
        return
    basis = f"Source: {default.sourced}" if default.sourced else f"Assumed: {default.assumed}"
    yield basis.removesuffix(".") + "."
    if default.doubt:
        low, high, *log = default.doubt.split(":")
        scale = ", on a log scale" if log else ""
        yield f"Unless you set it, each run draws it from {low} to {high}{scale}."
