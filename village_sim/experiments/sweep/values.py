"""The values that a key takes in a sweep: reading lists and ranges, and spelling them."""

import datetime
import json
import re
import typing
from collections.abc import Iterable, Iterator, Mapping, Sized
from decimal import Decimal
from typing import Any

from village_sim.errors import InputError
from village_sim.scenario.fields import route
from village_sim.scenario.keys import parse_value
from village_sim.scenario.validation import check_key

MAX_POLICIES = 20_000
_NUMBER = re.compile(r"[+-]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})([eE][+-]?\d{1,2})?")
_NOT_PARAMETERS = ("format_version", "description", "large_outbreak", "run.", "sweep.")


def parse_vary(assignments: Iterable[str], name: str = "vary") -> dict[str, str]:
    """Split KEY=VALUES texts."""
    varied: dict[str, str] = {}
    for assignment in assignments:
        key, equals, values = assignment.partition("=")
        key = key.strip().lower()
        if not equals or not key:
            raise InputError(
                f"`{name}` {assignment}: write KEY=VALUES, such as response.contacts=4:8."
            )
        if key in varied:
            raise InputError(f"`{name}` {key} is given twice. Give all its values at once.")
        varied[key] = values
    return varied


def check_variable(key: str, source: str) -> None:
    """Refuse a key that a scenario does not have, or that is no parameter of the model."""
    check_key(key, source)
    if key.startswith(_NOT_PARAMETERS):
        raise InputError(f"{source}: {key} is not a parameter of the model, so it cannot vary.")


def number_type(key: str) -> type | None:
    """Return int or float for a key that holds a number, and otherwise None."""

    def within(annotation: Any) -> type | None:
        if annotation in (int, float):
            return typing.cast(type, annotation)
        return next(filter(None, map(within, typing.get_args(annotation))), None)

    return within(route(key)[-1].field.annotation)


def expand(key: str, given: Any, source: str) -> list[Any]:
    """Return the distinct values, in order, of a text such as "1,3,5:7", a list or one value."""
    items: Iterable[Any] = [given]
    if isinstance(given, str):
        items = _split(given)
    elif isinstance(given, Iterable):
        items = given
    if isinstance(items, Sized) and len(items) > MAX_POLICIES:
        raise _too_many(f"{source}: {key}", len(items))
    values: dict[str, Any] = {}
    for count, item in enumerate(items, 1):
        for value in _read(key, item, source) if isinstance(item, str) else [_plain(item)]:
            values.setdefault(json.dumps(value, default=str), value)
        if max(count, len(values)) > MAX_POLICIES:
            raise InputError(f"{source}: {key} has over {MAX_POLICIES:,} values, the limit.")
    if not values:
        raise InputError(f"{source}: {key} has no values. Write a list, 4,5,6, or a range, 4:6.")
    return list(values.values())


def range_ends(text: str, where: str) -> list[Decimal]:
    """Return A and B of "A:B", or A, B and STEP of "A:B:STEP"."""
    parts = [part.strip() for part in text.split(":")]
    if len(parts) not in (2, 3) or not all(map(_NUMBER.fullmatch, parts)):
        raise InputError(f"{where}: '{text[:60]}' is not a range. Write numbers, as in 1:7.")
    ends = [Decimal(part) for part in parts]
    if ends[1] < ends[0]:
        raise InputError(f"{where}: the range {text} runs backwards. Put the lower end first.")
    return ends


def cell(value: Any) -> Any:
    """Return a value as it stands in a table: a number, true or false, or text."""
    if value is None or value == []:
        return "none"
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return "+".join(value)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _read(key: str, text: str, source: str) -> list[Any]:
    if number_type(key) and ":" in text:
        return _range(text, f"{source}: {key}")
    if number_type(key) and _NUMBER.fullmatch(text.strip()):  # TOML has no ".5" or "07"
        return [_number(Decimal(text))]
    if key == "facilities.closed" and "+" in text:
        return [[name.strip() for name in text.split("+")]]
    return [_plain(parse_value(text))]


def _number(value: Decimal) -> int | float:
    return int(value) if value == int(value) else float(value)


def _range(text: str, where: str) -> list[Any]:
    first, last, *given_step = range_ends(text, where)
    step = given_step[0] if given_step else Decimal(1)
    if step <= 0:
        raise InputError(f"{where}: the step of {text} must be above 0.")
    steps = (last - first) / step
    if not given_step and steps != int(steps):
        raise InputError(f"{where}: steps of 1 miss the end of {text}. Write A:B:STEP.")
    if (count := int(steps) + 1) > MAX_POLICIES:
        raise _too_many(f"{where}: {text}", count)
    return [_number(first + step * index) for index in range(count)]


def _too_many(what: str, count: int) -> InputError:
    return InputError(
        f"{what} has {count:,} values, and a sweep may have {MAX_POLICIES:,} policies. "
        "Take larger steps."
    )


def _split(text: str) -> Iterator[str]:
    """Yield what lies between the commas that are outside brackets and quotes."""
    depth = start = 0
    for mark in re.finditer(r'"[^"]*"|[][{},]', f"{text},"):
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        if mark[0] == "," and (depth <= 0 or mark.start() == len(text)):
            if item := text[start : mark.start()].strip():
                yield item
            start = mark.end()


def _plain(value: Any) -> Any:
    """Return a value that JSON and TOML can hold, in one spelling: 4.0 becomes 4."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, datetime.time):
        return f"{value:%H:%M}"
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return value if isinstance(value, str | int | float | None) else str(value)
