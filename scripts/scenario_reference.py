"""Rewrite the keys at the end of docs/scenarios.md from the schema."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from village_sim.files.writing import write_text
from village_sim.scenario.fields import scenario_fields, table_of
from village_sim.scenario.parameters import Parameters
from village_sim.scenario.routine import Outing
from village_sim.scenario.schema import Scenario
from village_sim.scenario.template import is_section, toml_value

PAGE = Path(__file__).resolve().parents[1] / "docs" / "scenarios.md"
MARKER = "<!-- The rest of this page is written by scripts/scenario_reference.py. -->\n"
_KINDS = {bool: "true or false", str: "text", datetime.date: "date"}


def current_page() -> str:
    """Return the page as the schema would have it."""
    lines = ["", "### Top level", *_rows(Scenario)]
    for key, field in scenario_fields():
        if (table := table_of(field)) and is_section(field):
            heading = f"[[{key}]]" if field.default == () else f"[{key}]"
            lines += ["", f"### `{heading}`", "", str(table.__doc__), *_rows(table)]
            if key == "routine":
                lines += [
                    "",
                    "Each outing has these keys, which can be set singly.",
                    *_rows(Outing),
                ]
    prose = PAGE.read_text(encoding="utf-8").partition(MARKER)[0]
    return prose + MARKER + "\n".join(lines) + "\n"


def _rows(table: type[Parameters]) -> Iterator[str]:
    yield from ("", "| Key | Default | Values | Meaning |", "|---|---|---|---|")
    for name, field in table.model_fields.items():
        if not is_section(field):
            meaning = " ".join(str(field.description).split())
            yield f"| `{name}` | {_default(field)} | {_values(field)} | {meaning} |"


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return ""
    default = field.get_default(call_default_factory=True)
    return "unset" if default in (None, {}) else f"`{toml_value(default)}`"


def _values(field: FieldInfo) -> str:
    parts = [*_parts(field.annotation), *field.metadata]
    bounds = {
        name: f"{getattr(part, name):,}"
        for part in parts
        for name in ("ge", "gt", "le", "lt")
        if getattr(part, name, None) is not None
    }
    if not bounds:
        return next((words for kind, words in _KINDS.items() if kind in parts), "")
    if bounds.get("ge") == bounds.get("le", ""):
        return bounds["ge"]
    low = bounds.get("ge") or f"over {bounds['gt']}"
    high = bounds.get("le") or ("lt" in bounds and f"under {bounds['lt']}")
    return "whole, " * (int in parts) + (f"{low} to {high}" if high else f"{low} or more")


def _parts(annotation: Any) -> Iterator[Any]:
    """Yield the types and constraints inside an annotation such as `Share | None`."""
    yield annotation
    if isinstance(annotation, FieldInfo):
        yield from annotation.metadata
    if get_origin(annotation) in (Annotated, Union, UnionType):
        for inner in get_args(annotation):
            yield from _parts(inner)


if __name__ == "__main__":
    write_text(PAGE, current_page())
