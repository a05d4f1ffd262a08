"""What the study varied in each of its experiments."""

from typing import NamedTuple

import pandas as pd

from village_sim.experiments.agreement import QUANTITIES, Curves
from village_sim.results.run import RunResult
from village_sim.scenario import Scenario, load_scenario


class Setting(NamedTuple):
    """One response."""

    contacts: int
    test_cycle_days: int = 5
    response_day: int = 7

    def applied_to(self, scenario: Scenario, days: int, initial_cases: int) -> Scenario:
        """Return the scenario with this response, from so many infectious people."""
        overrides = {
            "days": days,
            "disease.initial_infectious": initial_cases,
            "disease.initial_exposed": 0,
            "response.contacts": self.contacts,
            "response.test_cycle_days": self.test_cycle_days,
            "response.day": self.response_day,
        }
        return load_scenario(scenario, overrides)


class Experiment(NamedTuple):
    """Settings that share a figure."""

    name: str
    days: int
    settings: list[Setting]


class Runs(NamedTuple):
    """One setting, solved and simulated."""

    scenario: Scenario
    ode: pd.DataFrame
    agents: RunResult

    def until(self, day: int) -> tuple[pd.DataFrame, Curves]:
        """Return the ODE and the agents' curves up to a day."""
        agents = {name: self.agents.curves(name)[:, : day + 1] for name in QUANTITIES}
        return self.ode.head(day + 1), agents


EXPERIMENTS = (
    Experiment("isolation", 120, [Setting(contacts) for contacts in (5, 8, 12)]),
    Experiment("strong-isolation", 60, [Setting(contacts) for contacts in (4, 5, 6)]),
    Experiment("cycle-at-5-contacts", 60, [Setting(5, cycle) for cycle in (3, 4, 5)]),
    Experiment("cycle-at-8-contacts", 60, [Setting(8, cycle) for cycle in (3, 4, 5)]),
    Experiment("day-at-4-contacts", 60, [Setting(4, 3, day) for day in (7, 11, 15)]),
    Experiment("day-at-8-contacts", 60, [Setting(8, 4, day) for day in (7, 11, 15)]),
)
