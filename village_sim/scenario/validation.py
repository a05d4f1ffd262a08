"""Checking values against the schema, with messages that name the source, the key and the fix."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from village_sim.errors import InputError, suggest
from village_sim.scenario.fields import route, scenario_fields, takes_a_value
from village_sim.scenario.keys import OPEN_TABLES, nest
from village_sim.scenario.parameters import PointThousand
from village_sim.scenario.reading import NUMBER_ADVICE
from village_sim.scenario.schema import FORMAT_VERSION, Scenario

_MOST_PROBLEMS = 5
_WRONG_SHAPE = {
    "tuple_type": "a list, in square brackets",
    "model_type": "a table of keys",
    "dict_type": "a table of keys",
}


def check_key(key: str, source: str) -> None:
    """Refuse a dotted key that a scenario does not have, suggesting the nearest."""
    if key.startswith(OPEN_TABLES) or takes_a_value(key):
        return
    if f"{key}." in OPEN_TABLES:
        raise InputError(f"{source}: '{key}' is a table of other keys. Write it as [{key}].")
    keys = frozenset(known for known, _ in scenario_fields() if takes_a_value(known))
    outer, _, name = key.rpartition(".")
    if (around := route(outer)) and (table := around[-1].table):
        if around[-1].is_list and around[-1].item is None and name in table.model_fields:
            raise InputError(
                f"{source}: '{outer}' is a list of tables. Write it as [[{outer}]], or name one "
                f"of them, as in {outer}.NAME.{name}."
            )
        if around[-1].item is not None:
            keys = frozenset(f"{outer}.{known}" for known in table.model_fields)
    if (steps := route(key)) and (table := steps[-1].table):
        inner = next((known for known in table.model_fields if known != table.named_by), "KEY")
        raise InputError(
            f"{source}: '{key}' is a table. Set one of its keys, such as {key}.{inner}."
        )
    raise InputError(f"{source}: unknown key '{key}'.{_nearest(key, keys)}")


def _nearest(key: str, keys: frozenset[str]) -> str:
    name = key.rpartition(".")[2]
    same_name = sorted(known for known in keys if known.rpartition(".")[2] == name)
    if same_name:
        return suggest(key, same_name) or f" Did you mean '{same_name[0]}'?"
    return suggest(key, keys) or " `village-sim keys` explains every key."


def check_version(values: Mapping[str, Any], source: str) -> None:
    """Refuse a newer format before its new keys are taken for typing errors."""
    version = values.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{source}: format_version is {version}, and this village-sim reads up to "
            f"{FORMAT_VERSION}. Upgrade village-sim."
        )


def validate(values: Mapping[str, Any], sources: Mapping[str, str]) -> Scenario:
    """Build the scenario from dotted keys. `sources` says where each value was set."""
    try:
        return Scenario.model_validate(nest(values))
    except ValidationError as error:
        problems = [_describe(problem, sources) for problem in error.errors()]
        raise InputError("\n".join(problems[:_MOST_PROBLEMS])) from None


def _describe(problem: ErrorDetails, sources: Mapping[str, str]) -> str:
    key = ".".join(part for part in problem["loc"] if isinstance(part, str))
    entry = "".join(f" (entry {part + 1})" for part in problem["loc"] if isinstance(part, int))
    related = [
        source
        for known, source in sources.items()
        if known.startswith(key) or key.startswith(f"{known}.")
    ]
    source = related[-1] if related else "scenario"
    given = repr(problem["input"])[:60]
    if problem["type"] == "extra_forbidden":
        nearest = suggest(key, (known for known, _ in scenario_fields()))
        return f"{source}: unknown key '{key}'{entry}.{nearest}"
    if problem["type"] == "missing":
        return f"{source}: {key}{entry} is missing. Add it."
    if problem["type"] in ("too_long", "string_too_long"):
        unit = "entries" if problem["type"] == "too_long" else "characters"
        count, most = len(problem["input"]), problem["ctx"]["max_length"]
        return f"{source}: {key}{entry} has {count:,} {unit}, and may have at most {most:,}."
    if problem["type"] == "string_too_short":
        return f"{source}: {key}{entry} is empty. Fill it in."
    if problem["type"] in _WRONG_SHAPE:
        return f"{source}: {key}{entry} should be {_WRONG_SHAPE[problem['type']]}, not {given}."
    message = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
    message = message.split(", unable to")[0].split(", got a")[0]
    message = re.sub(r"(?<=than or equal to )\d{4,}$", lambda limit: f"{int(limit[0]):,}", message)
    if isinstance(problem["input"], PointThousand) and problem["type"] == "value_error":
        return f"{source}: {key}{entry} {message}."
    if isinstance(problem["input"], dict) and problem["type"] == "value_error":
        return f"{source}: {key}{entry}: {message}." if key else f"{source}: {message}."
    advice = f" {NUMBER_ADVICE}" if problem["type"] in ("int_parsing", "float_parsing") else ""
    return f"{source}: {key}{entry} {message}, not {given}.{advice}"
