"""What all replicates of a scenario start from."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from village_sim.errors import InputError
from village_sim.kernels.disease_state import CASE, LEDGER, PERSON, RULES, SUSCEPTIBLE, DiseaseState
from village_sim.kernels.movement_state import Rows
from village_sim.scenario import Scenario
from village_sim.scenario.policy import Policy, planned_response_day, timeline
from village_sim.scenario.schema import CONTACT_SECONDS
from village_sim.village.people import People, build_people
from village_sim.village.site import Site, site_of


@dataclass(frozen=True, eq=False)
class RunSetup:
    """A scenario with its site and people, and the arrays that each replicate copies."""

    scenario: Scenario
    site: Site
    people: People
    persons: Rows
    rules: Rows
    present_at_opening: int

    @cached_property
    def planned_policies(self) -> list[Policy]:
        """The timeline as it stands at opening."""
        return timeline(self.scenario, planned_response_day(self.scenario))

    def new_disease_state(self, key: int) -> DiseaseState:
        """Return an epidemic with no cases yet."""
        rules, ledger = self.rules.copy(), np.zeros(self.scenario.days + 2, LEDGER)
        rules["key"], ledger["present"][0] = key, self.present_at_opening
        return DiseaseState(
            people=self.persons.view(np.uint8).copy().view(PERSON),  # as bytes it is far quicker
            cases=np.empty(self.scenario.population, CASE),
            ongoing=np.empty(self.scenario.population, np.int32),
            ledger=ledger,
            zones=self.site.flat_zones,
            rules=rules,
        )


def build_setup(
    scenario: Scenario, generations: int | None = None, like: RunSetup | None = None
) -> RunSetup:
    """Prepare a scenario.

    Args:
        scenario: What to prepare.
        generations: If given, only so many generations transmit.
        like: An earlier cast, whose people are kept if the scenario has the same ones.
    """
    same_people = like and all(
        getattr(like.scenario, name) == getattr(scenario, name)
        for name in ("population", "days", "arrivals", "staff", "teams")
    )
    people = like.people if like and same_people else build_people(scenario)
    persons = np.zeros(scenario.population, PERSON)
    persons["case"], persons["susceptibility"], persons["transmissibility"] = SUSCEPTIBLE, 1, 1
    persons["present"] = (people.arrival_day == 0)[people.delegation]
    for bound in ("isolated_from", "isolated_until", "quarantined_from", "quarantined_until"):
        persons[bound] = math.inf
    present = int(persons["present"].sum())
    cases = scenario.disease.initial_infectious + scenario.disease.initial_exposed
    if cases > present:
        raise InputError(
            f"disease.initial_infectious and initial_exposed add up to {cases:,}, but {present:,} "
            "people are in the village on day 0. Lower them, or let delegations arrive earlier."
        )
    return RunSetup(
        scenario, site_of(scenario), people, persons, _rules(scenario, generations), present
    )


def _rules(scenario: Scenario, generations: int | None) -> Rows:
    disease, village, testing = scenario.disease, scenario.village, scenario.testing
    # Real tests have false positives, who must be let out again.
    releases = (
        testing.scheduled or scenario.arrivals.entry_screening or scenario.arrivals.exit_screening
    )
    peak = max(1.0, disease.infectious_ratio)
    values = {
        "day": -1,
        "samples_per_day": village.ticks_per_day // village.ticks_per_sample,
        "generations": scenario.population if generations is None else generations,
        "peak_hazard": disease.exposed_hazard * peak * village.sample_seconds / CONTACT_SECONDS,
        "exposed_factor": 1 / peak,
        "infectious_factor": disease.infectious_ratio / peak,
        "incubation_days": disease.incubation_days,
        "incubation_shape": disease.incubation_shape,
        "infectious_shape": disease.infectious_shape,
        "dispersion": disease.dispersion or 0,
        "asymptomatic_share": disease.asymptomatic_share,
        "asymptomatic_factor": disease.asymptomatic_infectiousness,
        "recovery_rate": scenario.baseline.removal_rate,
        "isolation_days": testing.isolation_days if releases else math.inf,
        "mask_factor": 1,
        "dining_mask_factor": 1,
    }
    rules = np.zeros(1, RULES)
    for name, value in values.items():
        rules[name] = value
    return rules
