"""A scenario file with every key explained, made from the schema."""

import datetime
import json
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic.fields import FieldInfo

from village_sim.errors import InputError, suggest
from village_sim.scenario.keys import table_of
from village_sim.scenario.loading import load_scenario, preset_paths
from village_sim.scenario.schema import Scenario
from village_sim.scenario.table import Table

_OPENING = """\
# A village-sim scenario. A key that is commented out shows its default, or an example if it is off
# by default. To set it, remove the "# " in front.
"""
# For keys with no default, so that each line is valid as soon as it is uncommented.
_EXAMPLES: dict[str, Any] = {
    "opening_date": datetime.date(2022, 2, 4),
    "disease.beta_from": "Italy",
    "disease.dispersion": 0.2,
    "baseline.activity": 0.8,
    "response.at_detected_cases": 10,
    "response.activity": 0.6,
    "changes.day": 30,
    "changes.contacts": 4,
    "changes.test_cycle_days": 3,
    "village.map": "map.txt",
    "arrivals.table": "beijing-2022",
    "arrivals.delegations.country": "Norway",
    "arrivals.delegations.people": 200,
    "arrivals.delegations.prevalence": 0.01,
    "arrivals.stay_days": 21,
    "facilities.dining_capacity": 2000,
    "run.engine": "replay",
    "run.replicates": 100,
}
_COMMENT_COLUMN, _WIDTH = 35, 100


def preset_template(name: str) -> str:
    """Return a preset as a file in which the keys that it does not set are comments."""
    presets = preset_paths()
    if (path := presets.get(name.strip().lower())) is None:
        raise InputError(
            f"There is no preset '{name}'.{suggest(name, presets)} The presets are "
            f"{', '.join(presets)}."
        )
    scenario = load_scenario(path)
    sweep = [f"{toml_value(key)} = {toml_value(values)}" for key, values in scenario.sweep.items()]
    lines = [
        _OPENING,
        *_table(Scenario, scenario, ""),
        *_heading("[sweep]", Scenario.model_fields["sweep"].description),
        *(sweep or ['# "response.contacts" = [4, 8]']),
    ]
    return "\n".join(lines) + "\n"


def toml_value(value: Any) -> str:
    """Return a value as it is written on one line of a scenario."""
    if isinstance(value, Table):
        value = value.model_dump(exclude_none=True)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {toml_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, datetime.date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")


def is_section(field: FieldInfo) -> bool:
    """Return whether a field is written under a heading. One with a description fits on a line."""
    return table_of(field) is not None and (field.default == () or not field.description)


def _table(kind: type[Table], values: Table | None, prefix: str) -> Iterator[str]:
    """Yield a table's keys and then its inner tables. With no `values`, it is all an example."""
    given = values.model_fields_set if values is not None else set()
    fields = {name: field for name, field in kind.model_fields.items() if prefix + name != "sweep"}
    for name, field in fields.items():
        value = getattr(values, name, None)
        is_set = name in given and value is not None and prefix + name not in _filled_keys(values)
        if value is None or (name in given and not is_set):
            value = _EXAMPLES.get(prefix + name)
        if value is not None and not is_section(field):
            yield _explained(f"{'# ' * (not is_set)}{name} = {toml_value(value)}", field)
    for name, field in fields.items():
        if not (inner := table_of(field)) or not is_section(field):
            continue
        key, value = prefix + name, getattr(values, name)
        if isinstance(value, Table):
            yield from _heading(f"[{key}]", inner.__doc__)
            yield from _table(inner, value, f"{key}.")
            continue
        for entry in [None] if key in _filled_keys(values) else value or [None]:
            yield from _heading(f"{'# ' * (entry is None)}[[{key}]]", inner.__doc__)
            yield from _table(inner, entry, f"{key}.")


def _filled_keys(values: Table | None) -> list[str]:
    """Return the keys that a link has filled: the link stands for them."""
    links = {"beta_from": "disease.beta", "table": "arrivals.delegations"}
    return [filled for link, filled in links.items() if getattr(values, link, None)]


def _heading(heading: str, description: str | None) -> list[str]:
    return ["", f"# {description}", heading]


def _explained(line: str, field: FieldInfo) -> str:
    """Return a line with the field's description in a column beside it, or else under it."""
    margin = " " * _COMMENT_COLUMN + "# "
    comment = textwrap.fill(
        field.description or "", _WIDTH, initial_indent=margin, subsequent_indent=margin
    )
    return line + comment[len(line) :] if len(line) < _COMMENT_COLUMN else f"{line}\n{comment}"
