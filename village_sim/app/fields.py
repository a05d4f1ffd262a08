"""A key of the scenario as a field of a form: its label, range and help, and what was typed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, get_args, get_origin

from village_sim.errors import InputError
from village_sim.scenario import Scenario
from village_sim.scenario.about import SHARE, about_field
from village_sim.scenario.fields import about, route, table_of, type_parts
from village_sim.scenario.keys import parse_value
from village_sim.scenario.links import LINKS
from village_sim.scenario.parameters import Parameters

NOT_EDITED = frozenset({*LINKS, *LINKS.values(), "format_version", "sweep", "village.warnings"})
_MOST_CHARACTERS = 5_000
_LISTS_OF_DAYS = (".on_days", ".competes_on")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}([,' \u00a0\u202f]\d{3})+(\.\d+)?")
_CHOICE_NAMES = {"pcr": "PCR", "True": "Yes", "False": "No", "ancestral": "Ancestral COVID-19"}


@dataclass(frozen=True)
class Field:
    """What the schema says of a key.

    Attributes:
        label: Its name in its own table. `full_label` also names that table or item.
        kind: "number", "choice", "list" or "text".
        choices: The values of a choice, with their names. For a number, the words it also takes.
    """

    key: str
    label: str
    full_label: str
    unit: str
    help: str
    kind: str
    choices: Mapping[str, str]
    is_whole: bool
    is_optional: bool
    low: float | None
    high: float | None

    def spell(self, value: Any) -> str:
        """Return a value as it stands in the field."""
        if isinstance(value, list | tuple):
            return ", ".join(self.spell(item).replace(",", "") for item in value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            return "" if value is None else str(value)
        if self.unit == "%":
            return f"{100 * value:.10g}"
        return f"{value:,}" if isinstance(value, int) else f"{value:,.12g}"

    def read(self, text: str) -> Any:
        """Return the value that a text stands for, or None if it is blank.

        Raises:
            InputError: If it is no number, or is out of range. The schema checks the rest.
        """
        if len(text := text.strip()) > _MOST_CHARACTERS:
            raise InputError(f"Give at most {_MOST_CHARACTERS:,} characters.")
        if not text:
            return None
        if self.kind == "list":
            return self._items(text)
        if self.kind == "number":
            return text.lower() if text.lower() in (*self.choices, "none") else self._number(text)
        return {"True": True, "False": False}.get(text, text) if self.kind == "choice" else text

    def _items(self, text: str) -> list[Any]:
        """Read a list. "2-5" is every day from 2 to 5, or in any other list the two numbers."""
        items: list[Any] = []
        for item in filter(None, re.split(r"[,;\s]+", re.sub(r"\s+(?:to|[-–])\s+|–", "-", text))):
            if span := re.fullmatch(r"([0-9]{1,3})-([0-9]{1,3})", item):
                first, last = int(span[1]), int(span[2])
                if first > last:
                    raise InputError("Give the lower number first.")
                is_days = self.key.endswith(_LISTS_OF_DAYS)
                items += range(first, last + 1) if is_days else (first, last)
            else:
                items.append(self._number(item) if self.unit == "%" else parse_value(item))
        return items

    def _number(self, text: str) -> float:
        text = text.removesuffix("%").strip() if self.unit == "%" else text
        text = re.sub(r"[^\d.-]", "", text) if _GROUPED.fullmatch(text) else text.replace(",", ".")
        if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", text):
            raise InputError(self._advice())
        value = int(text) if text.isdecimal() and len(text) < 30 else float(text)
        if self.is_whole and "." in text:
            raise InputError(self._advice())
        if re.fullmatch(r"[1-9]\d{0,2}\.[0-9]00", text):  # the point may separate thousands
            raise InputError(f"Write either {value:g} or {1000 * value:.0f}.")
        value = round(value / 100, 12) if self.unit == "%" else value
        if (self.low is not None and value < self.low) or (self.high and value > self.high):
            raise InputError(self._advice())
        return value

    def _advice(self) -> str:
        sign = "%" if self.unit == "%" else ""
        advice = "Give a whole number" if self.is_whole else "Give a number"
        if self.low is not None:
            is_bounded = self.high is not None and self.high < 1e9
            end = f"to {self.spell(self.high)}{sign}" if is_bounded else "up"
            advice += f" from {self.spell(self.low)}{sign} {end}"
        return advice + "".join(f', or "{word}"' for word in self.choices) + "."


@lru_cache(maxsize=4096)
def field_of(key: str) -> Field:
    """Return the field of a dotted key. An item of a list goes by its number from 1.

    Raises:
        InputError: If the page may not set that key.
    """
    steps = route(key)
    if not steps or steps[-1].table or key != key.lower() or not _is_edited(key):
        raise InputError(f"The page cannot set '{key[:80]}'.")
    info = steps[-1].field
    own, parts = about_field(steps[-1].name, info), type_parts(info)
    words = [str(word) for part in parts if get_origin(part) is Literal for word in get_args(part)]
    words += ["True", "False"] if bool in parts else []
    if any(get_origin(part) is tuple for part in parts):
        kind = "list"
    elif int in parts or float in parts:
        kind = "number"
    else:
        kind = "choice" if words else "text"

    def bound(*names: str) -> float | None:
        found = (getattr(part, name, None) for part in parts for name in names)
        return next((value for value in found if isinstance(value, int | float)), None)

    return Field(
        key=key,
        label=own.label,
        full_label=about(key).label,
        unit="%" if own.unit == SHARE else own.unit,
        help=" ".join((info.description or "").replace("`", "").split()),
        kind=kind,
        choices={word: _CHOICE_NAMES.get(word, word.capitalize()) for word in words},
        is_whole=int in parts and float not in parts,
        is_optional=type(None) in parts,
        low=bound("ge", "gt"),
        high=bound("le", "lt"),
    )


def _is_edited(key: str) -> bool:
    """Return whether a key is neither bulky, nor a link, nor among the keys that a `set` holds."""
    steps = route(key)
    return key not in NOT_EDITED and all(step.field.annotation != dict[str, Any] for step in steps)


def keys_of(table: str = "") -> list[str]:
    """Return the keys of a table, and of the single tables in it. "" is the whole scenario."""
    kind: type[Parameters] | None = route(table)[-1].table if table else Scenario
    keys = []
    for name, info in kind.model_fields.items() if kind else ():
        key = f"{table}.{name}" if table else name
        if table_of(info):
            keys += [] if route(key)[-1].holds_many else keys_of(key)
        elif _is_edited(key):
            keys.append(key)
    return keys
