"""What a variant of a scenario is calibrated on. Each key's `About` decides it, for every command.

Plans, the points of a sweep and drawn inputs are all variants of one base scenario. A scenario that
is run alone is its own base. If each variant were calibrated afresh, calibration would cancel the
very change that it makes. So the hazard is solved on the base, with the variant's pathogen and no
measures, and contacts are calibrated on the base, with the variant's people.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple, TypeAlias, TypeVar

from village_sim.errors import InputError
from village_sim.scenario.about import TOP_LEVEL, About, about_field
from village_sim.scenario.fields import Step
from village_sim.scenario.links import linked_beta
from village_sim.scenario.parameters import NEVER, Parameters
from village_sim.scenario.phases import Response
from village_sim.scenario.schema import Scenario

Choice: TypeAlias = Callable[[About], bool]
_Table = TypeVar("_Table", bound=Parameters)


def is_pathogen(key: About) -> bool:
    """Return whether a key describes the pathogen, so that the hazard follows it."""
    return key.role == "pathogen"


def sets_outings(key: About) -> bool:
    """Return whether a key bears on where people go, or on which outings they may take."""
    return key.moves or key.restricts


def _is_measure(key: About) -> bool:
    return key.is_measure


def _restricts(key: About) -> bool:
    return key.restricts


def _sizes_the_village(key: About) -> bool:
    return key.moves and not (key.layout or key.is_lever or key.is_measure)


def pathogen_reference(variant: Scenario, base: Scenario) -> Scenario:
    """Return the scenario that a variant's hazard is solved on: the base, with its pathogen."""
    reference = _taking(base, variant, is_pathogen)
    try:
        return _with_beta(reference, linked_beta(reference))
    except InputError:  # the base has no way for this pathogen's cases to end
        return variant


def contact_reference(variant: Scenario, base: Scenario) -> Scenario:
    """Return the scenario that a variant's contacts are calibrated on: the base, with its people.

    The map, the routine and every lever stay the base's.
    """
    reference = _taking(base, variant, _sizes_the_village)
    if sum(group.people for group in reference.groups) > reference.population:
        return reference.model_copy(update={"groups": variant.groups})
    return reference


def as_variant_of(variant: Scenario, base: Scenario) -> Scenario:
    """Return a variant whose `disease.beta` has not followed its measures, as the ODE needs it.

    Loading derives β from `r0` or `growth_rate` at the scenario's own contacts and removal rate.
    """
    return _with_beta(variant, pathogen_reference(variant, base).disease.beta)


def pathogen_differences(variant: Scenario, base: Scenario) -> list[str]:
    """Return the keys of the pathogen in which a variant differs from its base."""
    own, usual = (dict(chosen_values(each, is_pathogen)) for each in (variant, base))
    if linked_beta(variant) is not None:
        del own["disease.beta"]  # it follows from another key
    return [key for key, value in own.items() if value != usual[key]]


def without_restrictions(scenario: Scenario) -> Scenario:
    """Return the scenario with no rule that limits where people go."""
    return _taking(scenario, None, _restricts)


def without_measures(scenario: Scenario) -> Scenario:
    """Return life at the baseline for good, with every measure at its default, which is off."""
    usual = scenario.baseline
    none = Response(day=0, contacts=usual.contacts, activity=usual.activity, test_cycle_days=NEVER)
    return _taking(scenario, None, _is_measure).model_copy(update={"response": none})


def chosen_values(
    table: Parameters, choice: Choice, around: About = TOP_LEVEL
) -> Iterator[tuple[str, Any]]:
    """Yield the dotted keys that are chosen, with their values. Items of lists go by number."""
    for part in _parts(type(table), choice, around):
        value = getattr(table, part.name)
        if part.inside is None:
            yield part.name, value
            continue
        is_list = isinstance(value, tuple)
        for number, item in enumerate(value if is_list else [value], 1):
            prefix = f"{part.name}.{number}" if is_list else part.name
            for key, inner in chosen_values(item, choice, part.inside):
                yield f"{prefix}.{key}", inner


class _Part(NamedTuple):
    """A field that is chosen whole, or, if it has `inside`, one whose tables hold chosen keys."""

    name: str
    default: Any
    inside: About | None


@cache
def _parts(kind: type[Parameters], choice: Choice, around: About) -> tuple[_Part, ...]:
    parts = []
    for name, field in kind.model_fields.items():
        step, own = Step(name, field), about_field(name, field).within(around)
        is_whole = not step.table or step.holds_many or step.table.model_config["extra"] == "allow"
        if is_whole and choice(own):
            default = field.get_default(call_default_factory=True)
            # As loading does. With 10 for 10.0, the kernels would be compiled a second time.
            is_real = field.annotation is float and isinstance(default, int)
            parts.append(_Part(name, float(default) if is_real else default, None))
        elif step.table and (step.is_list or not step.holds_many):
            inside = About("").within(own)
            if _parts(step.table, choice, inside):
                parts.append(_Part(name, None, inside))
    return tuple(parts)


def _taking(
    table: _Table, source: _Table | None, choice: Choice, around: About = TOP_LEVEL
) -> _Table:
    """Return a table with the chosen keys taken from another, or with None from the defaults."""
    if source is table:
        return table
    update = {}
    for name, default, inside in _parts(type(table), choice, around):
        own = getattr(table, name)
        value = default if source is None else getattr(source, name)
        if inside is not None and isinstance(own, tuple):
            value = tuple(
                _taking(item, None if source is None else _namesake(item, value), choice, inside)
                for item in own
            )
        elif inside is not None:
            value = _taking(own, value, choice, inside)
        if value is not own and value != own:
            update[name] = value
    return table.model_copy(update=update) if update else table


def _namesake(item: _Table, others: tuple[_Table, ...]) -> _Table:
    """Return the item of the same name in another list, or the item itself if there is none."""
    name = getattr(item, item.named_by, None)
    return next((o for o in others if name and getattr(o, item.named_by) == name), item)


def _with_beta(scenario: Scenario, beta: float | None) -> Scenario:
    if beta is None or beta == scenario.disease.beta:
        return scenario
    disease = scenario.disease.model_copy(update={"beta": beta})
    return scenario.model_copy(update={"disease": disease})
