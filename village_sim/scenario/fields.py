"""From a dotted key to the field that it names, and to its value in a scenario.

An item of a list of tables is addressed by its name, or by its number from 1, as in
`arrivals.delegations.Norway.people` and `changes.1.day`.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

from pydantic.fields import FieldInfo

from village_sim.errors import InputError, suggest
from village_sim.scenario.about import TOP_LEVEL, About, about_field, uncapitalised
from village_sim.scenario.parameters import Parameters
from village_sim.scenario.schema import Scenario


@dataclass(frozen=True)
class Step:
    """A field on the way to a key, and the item taken from it if it holds many tables."""

    name: str
    field: FieldInfo
    item: str | None = None

    @property
    def table(self) -> type[Parameters] | None:
        """The kind of table that the field holds."""
        return table_of(self.field)

    @property
    def is_list(self) -> bool:
        """Whether it holds a list of tables."""
        return self.table is not None and get_origin(self.field.annotation) is tuple

    @property
    def holds_many(self) -> bool:
        """Whether it holds tables in a list, or under names of the user's choice."""
        return self.table is not None and get_origin(self.field.annotation) in (tuple, dict)


def table_of(field: FieldInfo) -> type[Parameters] | None:
    """Return the kind of table that a field holds, one or many, if it holds any."""
    kinds: tuple[Any, ...] = (field.annotation, *get_args(field.annotation))
    return next((kind for kind in kinds if Parameters in getattr(kind, "__mro__", ())), None)


def type_parts(field: FieldInfo) -> list[Any]:
    """Return a field's type and all that is inside it: the members of unions, and constraints."""
    return [*_parts(field.annotation), *_parts(field)]


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if isinstance(annotation, FieldInfo):
        inner = annotation.metadata
    else:
        inner = [] if get_origin(annotation) is Literal else list(get_args(annotation))
    for part in inner:
        if get_origin(annotation) is Annotated or part is not Ellipsis:
            yield from _parts(part)


def scenario_fields(
    table: type[Parameters] = Scenario, prefix: str = ""
) -> Iterator[tuple[str, FieldInfo]]:
    """Yield every dotted key with its field, tables before their own keys. No item is named."""
    for name, field in table.model_fields.items():
        yield prefix + name, field
        if inner := table_of(field):
            yield from scenario_fields(inner, f"{prefix}{name}.")


@lru_cache(maxsize=4096)
def route(key: str, table: type[Parameters] = Scenario) -> tuple[Step, ...]:
    """Return the steps to a key, or none if there is no such key."""
    name, dot, rest = key.partition(".")
    name = name.lower()
    if not (field := table.model_fields.get(name) or _freely_named(table)) or not name:
        return ()
    step = Step(name, field)
    if not dot:
        return (step,)
    if field.annotation == dict[str, Any]:  # its keys are a scenario's own
        return (step, *inner) if (inner := route(rest)) and table is not Scenario else ()
    if step.table is None:
        return ()
    if not step.holds_many:
        return (step, *inner) if (inner := route(rest, step.table)) else ()
    parts = rest.split(".")
    for cut in range(1, len(parts)):  # a name may have dots of its own
        if inner := route(".".join(parts[cut:]), step.table):
            return (replace(step, item=".".join(parts[:cut])), *inner)
    return (replace(step, item=rest),) if len(parts) == 1 else ()


def takes_a_value(key: str) -> bool:
    """Return whether a key can be set: it holds a value or a whole list, and not one table."""
    if not (steps := route(key)):
        return False
    last = steps[-1]
    if last.table is None:
        return get_origin(last.field.annotation) is not dict
    return last.is_list and last.item is None


def about(key: str) -> About:
    """Return what a key is, with the flags of the tables around it and the item in its label."""
    steps = route(key)
    chain = [about_field(step.name, step.field) for step in steps]
    owners = []
    for step, own in zip(steps[:-1], chain, strict=False):
        if step.item:
            owners.append(f"{own.label} {step.item}" if step.item.isdecimal() else step.item)
        elif step is not steps[0]:
            owners.append(own.label)
    found = reduce(lambda table, inner: inner.within(table), chain, TOP_LEVEL)
    if owners:
        label = " ".join([owners[0], *map(uncapitalised, [*owners[1:], found.label])])
        phrase = f"{label}: {{}}" if steps[0].item or steps[1].item else ""
        found = replace(found, label=label[0].upper() + label[1:], phrase=phrase)
    return found


def value_of(scenario: Scenario, key: str) -> Any:
    """Return the value of a dotted key."""
    return _follow(scenario, key)[1]


def spelled(scenario: Scenario, key: str) -> str:
    """Return a key in lower case, but with the names of items as the scenario has them."""
    return _follow(scenario, key)[0]


def item_index(names: Sequence[Any], wanted: str, key: str) -> int:
    """Return the place of an item in the list `key`, given its name or its number from 1."""
    folded = [str(name).strip().lower() if name else None for name in names]
    if (wanted := wanted.strip()).lower() in folded:
        return folded.index(wanted.lower())
    if wanted.isdecimal() and len(wanted) < 10 and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    if not names:
        raise InputError(f"there are no {key} to change. Add one as [[{key}]].")
    known = [str(name) for name in names if name]
    advice = suggest(wanted, known) or f" Give a name, or a number from 1 to {len(names)}."
    raise InputError(f"{key} has no '{wanted}'.{advice}")


def _follow(scenario: Scenario, key: str) -> tuple[str, Any]:
    value: Any = scenario
    parts: list[str] = []
    for step in route(key):
        value = getattr(value, step.name, None)
        parts.append(step.name)
        if step.item is not None and step.table:
            if isinstance(value, Mapping | None):
                name, value = step.item.lower(), (value or {}).get(step.item.lower())
            else:
                names = [getattr(item, step.table.named_by, None) for item in value]
                index = item_index(names, step.item, ".".join(parts))
                name, value = names[index] or str(index + 1), value[index]
            parts.append(name)
    return ".".join(parts), value


def _freely_named(table: type[Parameters]) -> FieldInfo | None:
    """Return the field of a table's further keys, if it types them in `__pydantic_extra__`."""
    if table.model_config.get("extra") != "allow":
        return None
    return FieldInfo.from_annotation(get_args(get_type_hints(table)["__pydantic_extra__"])[1])
