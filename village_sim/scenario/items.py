"""Changing one item of a list of tables, which an earlier layer has set whole."""

from collections.abc import Mapping
from typing import Any

from village_sim.errors import InputError
from village_sim.scenario.fields import item_index, route


def is_inside_a_list(key: str) -> bool:
    """Return whether a key names an item of a list of tables."""
    return any(step.is_list and step.item is not None for step in route(key))


def with_item_changed(
    values: Mapping[str, Any], key: str, value: Any, source: str
) -> tuple[str, list[Any]]:
    """Return the key of the list that `key` leads into, and that list with the value put in."""
    steps = route(key)
    depth, step = next((n, step) for n, step in enumerate(steps, 1) if step.is_list)
    assert step.table and step.item is not None
    outer = ".".join(step.name for step in steps[:depth])
    given = values.get(outer)
    items = [item for item in given if isinstance(item, Mapping)] if isinstance(given, list) else []
    try:
        index = item_index([item.get(step.table.named_by) for item in items], step.item, outer)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    changed = {**items[index], key.removeprefix(f"{outer}.{step.item}."): value}
    items[index] = {name: value for name, value in changed.items() if value is not None}
    return outer, items
