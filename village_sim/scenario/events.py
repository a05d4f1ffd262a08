"""Events: scenarios that name a pathogen. Its defaults lie under the keys that the user gives.

A default never counts as set. So naming another pathogen later replaces all of them, and a saved
event stays as short as the user wrote it.
"""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from village_sim.scenario.disease import STUDY_CONTACTS
from village_sim.scenario.keys import flatten, nest
from village_sim.scenario.parameters import Parameters
from village_sim.scenario.pathogens import PATHOGENS, defaults_of
from village_sim.scenario.routine import Outing

if TYPE_CHECKING:
    from village_sim.scenario.schema import Scenario

_Scenario = TypeVar("_Scenario", bound=Parameters)


def with_event_defaults(given: Any, validate: Callable[[Any], _Scenario]) -> _Scenario:
    """Validate nested values, after filling in the defaults of the pathogen that they name."""
    named = given.get("pathogen") if isinstance(given, Mapping) else None
    if (pathogen := str(named).strip().lower()) not in PATHOGENS:
        return validate(given)
    tables = {
        name: value.model_dump(exclude_unset=True) if isinstance(value, Parameters) else value
        for name, value in given.items()
    }
    in_tables = flatten({k: v for k, v in tables.items() if isinstance(v, Mapping)})
    defaults = nest(_defaults(pathogen, in_tables))
    scenario = validate(_laid_over(defaults, tables))
    _mark_unset(scenario, defaults, tables)
    return scenario


def _defaults(pathogen: str, given: Mapping[str, Any]) -> dict[str, Any]:
    defaults = {key: default.value for key, default in defaults_of(pathogen).items()}
    if "baseline.contacts" in given:  # they are reached by skipping outings
        defaults["baseline.activity"] = None
    if "immunity.efficacy_susceptibility" in given:
        defaults["immunity.months_since_vaccination"] = None
    if isinstance(cycle := given.get("response.test_cycle_days"), float) and cycle % 1:
        defaults["testing.scheduled"] = False  # a calendar has whole days, so this is a rate
    values = defaults | dict(given)
    # A response changes only what the user says that it does.
    defaults["response.contacts"] = values.get("baseline.contacts", STUDY_CONTACTS)
    if "response.contacts" not in given:
        defaults["response.activity"] = values["baseline.activity"]
    if not values.get("viral_load.preset"):
        return {k: v for k, v in defaults.items() if not k.startswith("viral_load.")}
    return defaults


def _laid_over(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = {**under, **over}
    for name in under.keys() & over.keys():
        if isinstance(under[name], Mapping) and isinstance(over[name], Mapping):
            merged[name] = _laid_over(under[name], over[name])
    return merged


def _mark_unset(table: Parameters, defaults: Mapping[str, Any], given: Mapping[str, Any]) -> None:
    for name, default in defaults.items():
        inner = getattr(table, name)
        if isinstance(inner, Parameters) and isinstance(default, Mapping):
            _mark_unset(inner, default, given.get(name) or {})
        if isinstance(inner, Outing):  # a usual outing's own defaults were filled in too
            inner.model_fields_set.intersection_update(given.get(name) or {})
        if name not in given and not (isinstance(inner, Parameters) and inner.model_fields_set):
            table.model_fields_set.discard(name)


def is_given(scenario: Parameters, key: str) -> bool:
    """Return whether the user gave a dotted key, as against leaving it to its default."""
    table: Any = scenario
    for name in key.split("."):
        if not isinstance(table, Parameters) or name not in table.model_fields_set:
            return False
        table = getattr(table, name)
    return True


def given_values(scenario: "Scenario") -> dict[str, Any]:
    """Return what the user gave, by dotted key. An event's default that they took away is None."""
    given = flatten(scenario.model_dump(exclude_unset=True, exclude_none=True))
    defaults = defaults_of(scenario.pathogen) if scenario.pathogen else {}
    taken_away = {key: None for key in defaults if is_given(scenario, key)}
    return taken_away | {key: value for key, value in given.items() if value is not None}


def has_own_strength(scenario: "Scenario") -> bool:
    """Return whether an event's strength is given outright, so that its standard ℜ₀ is unused."""
    return scenario.disease.r0 is not None or scenario.air.quanta_per_hour is not None


def default_priors(scenario: "Scenario") -> dict[str, str]:
    """Return the ranges of the pathogen's doubtful inputs, less those that the user has fixed."""
    if not scenario.pathogen:
        return {}
    defaults = defaults_of(scenario.pathogen)
    usual_curve = defaults.get("viral_load.preset")
    has_own_curve = scenario.viral_load.preset != (usual_curve and usual_curve.value)
    return {
        key: default.doubt
        for key, default in defaults.items()
        if default.doubt
        and not (has_own_strength(scenario) and key == "disease.standard_r0")
        and not is_given(scenario, key)
        and not (has_own_curve and key.startswith("viral_load."))
    }
