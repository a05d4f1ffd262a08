"""A scenario as it stands under one policy."""

from typing import Any

from village_sim.scenario.facilities import Facilities
from village_sim.scenario.loading import load_scenario
from village_sim.scenario.measures import Masks
from village_sim.scenario.policy import Policy, possible_policies
from village_sim.scenario.schema import Scenario
from village_sim.scenario.testing import Tracing

_WITH_A_START = {"masks": Masks, "tracing": Tracing, "facilities": Facilities}


def scenario_under(scenario: Scenario, policy: Policy) -> Scenario:
    """Return the scenario with the changes in force made, and what has not started switched off."""
    off: dict[str, Any] = {}
    settings = policy.settings
    for name, table in _WITH_A_START.items():
        # A change that sets a measure also starts it.
        is_set = any(name in key.split(".") for key in settings)
        if not (is_set or policy.responding or getattr(scenario, name).start == "opening"):
            off[name] = table()
    if settings:
        scenario = load_scenario(
            scenario.model_copy(update={"changes": ()}), settings, source="changes.set"
        )
    if "masks" in off:
        off["groups"] = _each(scenario.groups, masks=None)
    scenario = scenario.model_copy(update=off)
    if scenario.disease.respiratory:
        return scenario
    return scenario.model_copy(
        update={
            "masks": scenario.masks.model_copy(update={"efficacy": 0.0}),
            "air": scenario.air.model_copy(update={"quanta_per_hour": 0.0}),
            "facilities": scenario.facilities.model_copy(update={"dining_spacing": 0}),
            "places": _each(scenario.places, spacing=0),
        }
    )


def stages_of(scenario: Scenario) -> list[Scenario]:
    """Return the scenario as its `[[changes]]` may leave it at some time, each with no changes."""
    if not any(change.set for change in scenario.changes):
        return [scenario]
    unchanged = scenario.model_copy(update={"changes": ()})
    distinct = {policy.changed: policy.settings for policy in possible_policies(scenario)}
    return [load_scenario(unchanged, each, source="changes.set") for each in distinct.values()]


def with_every_outing(scenario: Scenario) -> Scenario:
    """Return the scenario without the closures and restrictions that merely drop outings."""
    facilities = scenario.facilities.model_copy(update={"closed": ()})
    groups = _each(scenario.groups, activity=1.0)
    return scenario.model_copy(update={"groups": groups, "facilities": facilities})


def responding_at_once(scenario: Scenario) -> Scenario:
    """Return the scenario with its response in force from opening."""
    response = scenario.response.model_copy(update={"day": 0, "at_detected_cases": None})
    return scenario.model_copy(update={"response": response})


def _each(tables: tuple[Any, ...], **values: Any) -> tuple[Any, ...]:
    return tuple(table.model_copy(update=values) for table in tables)
