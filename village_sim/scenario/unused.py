"""Notes on the inputs that can have no effect, as each key's `Need` declares."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from pydantic.fields import FieldInfo

from village_sim.notes import Note, listed
from village_sim.scenario.changes import Change
from village_sim.scenario.fields import route, spelled, value_of
from village_sim.scenario.happenings import Happenings
from village_sim.scenario.needs import Need
from village_sim.scenario.parameters import Parameters
from village_sim.scenario.schema import Scenario
from village_sim.scenario.swapping import swap_notes


class _Input(NamedTuple):
    """A value that is not its key's default, and the first of its needs that is not met."""

    key: str
    value: Any
    unmet: Need | None


def input_notes(
    scenarios: Scenario | Iterable[Scenario], varied: Collection[str] = ()
) -> list[Note]:
    """Return notes on what was given and is not used. Every command's result shows them.

    Args:
        scenarios: One scenario, or all the variants that are compared. A value counts as used if
            any variant that has it uses it, so that plans may share what only some of them need.
        varied: Keys that are swept, drawn or fitted, and so are inputs even at their defaults.
    """
    scenarios = [scenarios] if isinstance(scenarios, Scenario) else scenarios
    unmet: dict[tuple[str, str], Need | None] = {}
    notes: list[Note] = []
    for scenario in scenarios:
        notes += swap_notes(scenario)
        for key, winner in scenario.origin.overruled.items():
            unmet[key, ""] = Need(f"{winner} is given too, and wins", lambda *_: False)
        run = Happenings(scenario)
        given = _inputs(scenario, _defaults(scenario.pathogen), "", run, None)
        drawn = (_Input(key, "", _unmet_on_the_way(key, run)) for key in varied)
        for key, value, need in (*given, *drawn):
            if need is None:
                unmet[key, str(value)] = None
            elif scenario.origin.preset_values.get(key) != value:
                unmet.setdefault((key, str(value)), need)
    return [*dict.fromkeys(notes), *_worded(unmet)]


def _worded(unmet: Mapping[tuple[str, str], Need | None]) -> Iterator[Note]:
    """Yield a note for each reason. A key's value is named if another of its values is used."""
    used = {key for (key, _), need in unmet.items() if need is None}
    names: dict[str, dict[str, str]] = {}
    for (key, value), need in unmet.items():
        if need is not None:
            name = f"{key} = {value}" if key in used and value else key
            names.setdefault(need.lack, {})[f"Part of {name}" if need.in_part else name] = key
    for lack, keys in names.items():
        verb = "has" if len(keys) == 1 else "have"
        text = f"{listed(keys)} {verb} no effect, since {lack}."
        yield Note("unused", text, subject=", ".join(dict.fromkeys(keys.values())))


def unmet_need(scenario: Scenario, key: str) -> Need | None:
    """Return why a dotted key can have no effect in a scenario, or None if it can have one."""
    return _unmet_on_the_way(key, Happenings(scenario))


def _unmet_on_the_way(key: str, run: Happenings) -> Need | None:
    table: Any = run.scenario
    parts: list[str] = []
    for step in route(key):
        parts += [step.name] if step.item is None else [step.name, step.item]
        value = value_of(run.scenario, ".".join(parts))
        table = value if isinstance(value, Parameters) else table
        if need := _unmet(step.field, run, table):
            return need
    return None


def _unmet(field: FieldInfo | None, run: Happenings, table: Any) -> Need | None:
    needs = (part for part in (field.metadata if field else ()) if isinstance(part, Need))
    return next((need for need in needs if not need.is_met(run, table)), None)


@cache
def _defaults(pathogen: str | None) -> Scenario:
    return Scenario.model_validate({"pathogen": pathogen})


def _inputs(
    table: Parameters, usual: Parameters | None, prefix: str, run: Happenings, outer: Need | None
) -> Iterator[_Input]:
    """Yield what a table sets apart from `usual`. `outer` is what a table around it lacks."""
    fields = type(table).model_fields
    for name, value in (vars(table) | (table.model_extra or {})).items():
        key, field = prefix + name, fields.get(name)
        default = getattr(usual, name, field.default if field else None)
        if value == default or name not in table.model_fields_set:
            continue
        if isinstance(value, Parameters):
            yield from _inputs(value, default, f"{key}.", run, outer or _unmet(field, run, value))
        elif isinstance(table, Change) and name == "set":
            for inner, later in value.items():
                yield _Input(
                    f"{key}.{spelled(run.scenario, inner)}", later, _unmet_on_the_way(inner, run)
                )
        elif items := _items(value):
            for label, item in items:
                if need := outer or _unmet(field, run, item):
                    yield _Input(f"{key}.{label}", "", need)
                else:
                    yield from _inputs(item, None, f"{key}.{label}.", run, None)
        else:
            yield _Input(key, value, outer or _unmet(field, run, table))


def _items(value: Any) -> list[tuple[Any, Parameters]]:
    """Return the tables that a key holds, each with the name or number that addresses it."""
    if isinstance(value, Mapping):
        return [(name, item) for name, item in value.items() if isinstance(item, Parameters)]
    tables = (
        (item for item in value if isinstance(item, Parameters)) if type(value) is tuple else ()
    )
    return [(getattr(item, item.named_by, number), item) for number, item in enumerate(tables, 1)]
