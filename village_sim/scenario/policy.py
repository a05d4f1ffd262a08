"""Which rules are in force on which day. The ODE and both engines read the same timeline."""

from dataclasses import dataclass, replace

from village_sim.scenario.measures import Facilities
from village_sim.scenario.parameters import NEVER
from village_sim.scenario.schema import Change, Scenario


@dataclass(frozen=True)
class Policy:
    """The rules from `day` until the next policy."""

    day: int
    contacts: float
    activity: float | None  # None: calibrate it to `contacts`
    test_cycle_days: float | None  # None: nobody is tested
    responding: bool

    @property
    def phase(self) -> str:
        """The scenario table that this policy stems from."""
        return "response" if self.responding else "baseline"

    def has_started(self, start: str) -> bool:
        """Return whether a measure that starts at "opening" or "response" is in force."""
        return start == "opening" or self.responding


def timeline(scenario: Scenario, response_day: int | None) -> list[Policy]:
    """Return the policies in order, the first on day 0. With no `response_day`, none responds."""
    response = scenario.response
    events: list[tuple[int, bool, Change]] = [
        (scenario.day_of(change), False, change) for change in scenario.changes
    ]
    if response_day is not None:
        levers = response.model_dump(include={"contacts", "test_cycle_days", "activity"})
        events.insert(0, (response_day, True, Change(day=response_day, **levers)))
    policy = Policy(0, scenario.baseline.contacts, scenario.baseline.activity, None, False)
    by_day = {0: policy}
    for day, is_response, change in sorted(events, key=lambda event: event[0]):
        policy = replace(policy, day=day, responding=policy.responding or is_response)
        if change.contacts is not None:
            policy = replace(policy, contacts=change.contacts, activity=None)
        if change.activity is not None:
            policy = replace(policy, activity=change.activity)
        if change.test_cycle_days is not None:
            cycle = None if change.test_cycle_days == NEVER else change.test_cycle_days
            policy = replace(policy, test_cycle_days=cycle)
        by_day[day] = policy
    return list(by_day.values())


def planned_response_day(scenario: Scenario) -> int | None:
    """Return the response day, or None if it waits for detected cases."""
    return None if scenario.response.at_detected_cases else scenario.response.day


def possible_policies(scenario: Scenario) -> list[Policy]:
    """Return every policy that can be in force before closing, for work done ahead of a run."""
    day = planned_response_day(scenario)
    # A triggered response may fall between any two changes.
    days = (
        [day] if day is not None else [None, 1, *(scenario.day_of(c) + 1 for c in scenario.changes)]
    )
    policies = (policy for start in days for policy in timeline(scenario, start))
    return list(dict.fromkeys(policy for policy in policies if policy.day < scenario.days))


def facilities_under(scenario: Scenario, policy: Policy) -> Facilities:
    """Return the facility rules in force under a policy."""
    return scenario.facilities if policy.has_started(scenario.facilities.start) else Facilities()


def policy_on(policies: list[Policy], day: float) -> Policy:
    """Return the policy of a timeline that is in force on `day`."""
    return next(policy for policy in reversed(policies) if policy.day <= day)
