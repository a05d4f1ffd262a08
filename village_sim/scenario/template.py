"""A scenario file with every key explained, made from the schema."""

import datetime
import json
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic.fields import FieldInfo

from village_sim.errors import InputError, suggest
from village_sim.scenario.about import about_field
from village_sim.scenario.fields import table_of
from village_sim.scenario.keys import OPEN_TABLES
from village_sim.scenario.loading import load_scenario, preset_paths
from village_sim.scenario.parameters import Parameters
from village_sim.scenario.schema import Scenario

_OPENING = """\
# A village-sim scenario. A key that is commented out shows its default, or an example if it is off
# by default. To set it, remove the "# " in front.
"""
_COMMENT_COLUMN, _WIDTH = 35, 100


def preset_template(name: str, every_key: bool = False) -> str:
    """Return a preset as a file to edit.

    An event is copied as it stands, unless `every_key` is asked for. Otherwise each key is
    explained, and those that the preset does not set are comments.
    """
    presets = preset_paths()
    if (path := presets.get(name.strip().lower())) is None:
        raise InputError(
            f"There is no preset '{name}'.{suggest(name, presets)} The presets are "
            f"{', '.join(presets)}."
        )
    scenario = load_scenario(path)
    if scenario.is_event and not every_key:
        return path.read_text(encoding="utf-8")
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
    if isinstance(value, Parameters):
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


def _table(kind: type[Parameters], values: Parameters | None, prefix: str) -> Iterator[str]:
    """Yield a table's keys and then its inner tables. With no `values`, it is all an example."""
    given = values.model_fields_set if values is not None else set()
    fields = {
        name: field for name, field in kind.model_fields.items() if f"{name}." not in OPEN_TABLES
    }
    for name, field in fields.items():
        value = getattr(values, name, None)
        is_set = name in given and value is not None and prefix + name not in _filled_keys(values)
        if value is None or (name in given and not is_set):
            value = about_field(name, field).example
        if value is not None and not is_section(field):
            yield _explained(f"{'# ' * (not is_set)}{name} = {toml_value(value)}", field)
    for name, value in ((values and values.model_extra) or {}).items():  # the preset's own outings
        line = f"{name} = {toml_value(value)}"
        yield line if name in given else f"# {line}"
    for name, field in fields.items():
        if not (inner := table_of(field)) or not is_section(field):
            continue
        key, value = prefix + name, getattr(values, name, field.default)
        if isinstance(value, Parameters):
            yield from _heading(f"[{key}]", inner.__doc__)
            yield from _table(inner, value, f"{key}.")
            continue
        for entry in [None] if key in _filled_keys(values) else value or [None]:
            yield from _heading(f"{'# ' * (entry is None)}[[{key}]]", inner.__doc__)
            yield from _table(inner, entry, f"{key}.")


def _filled_keys(values: Parameters | None) -> list[str]:
    """Return the keys that a link has filled: the link stands for them."""
    links = {"beta_from": "disease.beta", "table": "arrivals.delegations"}
    return [filled for link, filled in links.items() if getattr(values, link, None)]


def _heading(heading: str, description: str | None) -> list[str]:
    lines = textwrap.wrap(" ".join((description or "").split()), _WIDTH - len("# "))
    return ["", *(f"# {line}" for line in lines), heading]


def _explained(line: str, field: FieldInfo) -> str:
    """Return a line with the field's description in a column beside it, or else under it."""
    margin = " " * _COMMENT_COLUMN + "# "
    comment = textwrap.fill(
        " ".join((field.description or "").split()),
        _WIDTH,
        initial_indent=margin,
        subsequent_indent=margin,
    )
    return line + comment[len(line) :] if len(line) < _COMMENT_COLUMN else f"{line}\n{comment}"
