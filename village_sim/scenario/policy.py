"""Which rules are in force on which day. The ODE and both engines read the same timeline."""

import itertools
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from village_sim.scenario.changes import LEVERS, Change
from village_sim.scenario.parameters import NEVER
from village_sim.scenario.schema import Scenario

RESPONSE = -1  # the number of the response, among those of the changes


@dataclass(frozen=True)
class Policy:
    """The rules from `day` until the next policy."""

    day: int
    contacts: float
    activity: float | None  # None: calibrate it to `contacts`
    test_cycle_days: float | None  # None: nobody is tested
    responding: bool
    testing: bool = False  # whether testing has begun, so that a group's own cycle applies
    changed: str = "{}"  # what changes have set, as JSON, which can be hashed

    @property
    def phase(self) -> str:
        """The scenario table that this policy stems from."""
        return "response" if self.responding else "baseline"

    @property
    def settings(self) -> dict[str, Any]:
        """The values by dotted key that differ from the scenario's."""
        return dict(json.loads(self.changed))

    def has_started(self, start: str) -> bool:
        """Return whether a measure that starts at "opening" or "response" is in force."""
        return start == "opening" or self.responding


class Switch(NamedTuple):
    """The response or a change, by its number, comes into force or is lifted."""

    day: int
    number: int
    on: bool


def planned_switches(scenario: Scenario, response_day: int | None) -> list[Switch]:
    """Return the switches whose days are known ahead."""
    switches = [] if response_day is None else [Switch(response_day, RESPONSE, True)]
    for number, change in enumerate(scenario.changes):
        if not change.at_detected_cases:
            switches.append(Switch(day := scenario.day_of(change), number, True))
            if change.for_days and not change.until_below:
                switches.append(Switch(day + change.for_days, number, False))
    return switches


def triggered_switches(
    scenario: Scenario, earlier: Sequence[Switch], detected: Sequence[float]
) -> list[Switch]:
    """Return what is set off or lifted at a midnight, given the detections up to each so far."""
    day, switches = len(detected) - 1, []
    last = {switch.number: switch for switch in sorted(earlier) if switch.day <= day}
    trigger = scenario.response.at_detected_cases
    if trigger and RESPONSE not in last and detected[-1] >= trigger:
        switches.append(Switch(day, RESPONSE, True))
    for number, change in enumerate(scenario.changes):
        if not change.is_triggered:
            continue
        window, latest = change.within_days, last.get(number)
        seen = detected[-1] - (detected[max(day - window, 0)] if window else 0)
        is_met = change.at_detected_cases is not None and seen >= change.at_detected_cases
        if latest and latest.on:
            served = day >= latest.day + (change.for_days or 1)
            if change.until_below:
                calm = seen < change.until_below
            else:
                calm = bool(change.for_days) and not (window and is_met)
            if served and calm:
                switches.append(Switch(day, number, False))
        elif is_met and day >= scenario.day_of(change) and (window or not latest):
            switches.append(Switch(day, number, True))
    return switches


def timeline(
    scenario: Scenario, response_day: int | None, triggered: Iterable[Switch] = ()
) -> list[Policy]:
    """Return the policies in order, the first on day 0. With no `response_day`, none responds."""
    switches = dict.fromkeys([*planned_switches(scenario, response_day), *triggered])
    in_force: list[int] = []
    by_day = {0: _policy(scenario, 0, in_force)}
    for day, number, on in sorted(switches):
        in_force = [other for other in in_force if other != number] + [number] * on
        by_day[day] = _policy(scenario, day, in_force)
    return list(by_day.values())


def _policy(scenario: Scenario, day: int, in_force: Sequence[int]) -> Policy:
    """Return what the response and some changes come to, when the later ones win."""
    baseline, settings = scenario.baseline, dict[str, Any]()
    policy = Policy(day, baseline.contacts, baseline.activity, None, RESPONSE in in_force)
    for number in in_force:
        change = scenario.response if number == RESPONSE else scenario.changes[number]
        contacts, cycle, activity = (getattr(change, lever) for lever in LEVERS)
        if contacts is not None:
            policy = replace(policy, contacts=contacts, activity=None)
        if activity is not None:
            policy = replace(policy, activity=activity)
        if cycle is not None:
            policy = replace(policy, test_cycle_days=None if cycle == NEVER else cycle)
        if isinstance(change, Change):
            settings |= change.set
        if cycle is not None or any(key.endswith(".test_cycle_days") for key in settings):
            policy = replace(policy, testing=True)
    return replace(policy, changed=json.dumps(settings, sort_keys=True, default=str))


def waits_for_detections(scenario: Scenario) -> bool:
    """Return whether any switch depends on the course of the outbreak."""
    return bool(scenario.response.at_detected_cases) or any(
        change.is_triggered for change in scenario.changes
    )


def planned_response_day(scenario: Scenario) -> int | None:
    """Return the response day, or None if it waits for detected cases."""
    return None if scenario.response.at_detected_cases else scenario.response.day


def possible_policies(scenario: Scenario) -> list[Policy]:
    """Return the policies to prepare ahead of a run. Several triggers at once may give others."""
    day = planned_response_day(scenario)
    # A trigger may fall between any two changes.
    starts = [1, *(scenario.day_of(change) + 1 for change in scenario.changes)]
    triggers: list[list[Switch]] = [[]]
    for number, change in enumerate(scenario.changes):
        if change.at_detected_cases:
            triggers += [[Switch(start, number, True)] for start in [*starts, (day or 0) + 1]]
    courses = itertools.product([day] if day is not None else [None, *starts], triggers)
    policies = (policy for course in courses for policy in timeline(scenario, *course))
    return list(dict.fromkeys(policy for policy in policies if policy.day < scenario.days))


def policy_on(policies: list[Policy], day: float) -> Policy:
    """Return the policy of a timeline that is in force on `day`."""
    return next(policy for policy in reversed(policies) if policy.day <= day)
