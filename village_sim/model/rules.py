"""A scenario under one policy, as the numbers that the kernels read.

A key here becomes a field of `rules.params`, `rules.groups` or `rules.rooms`. Nothing else
declares it.
"""

import math
from typing import Any

import numpy as np

from village_sim.kernels.epidemic.state import Rules
from village_sim.kernels.movement.state import Rows
from village_sim.model.course import course_of, course_params
from village_sim.model.dose import Strength as Strength
from village_sim.model.dose import dose_of
from village_sim.model.rows import as_rows
from village_sim.scenario import Scenario
from village_sim.scenario.parameters import cycle_length
from village_sim.scenario.phases import CONTACT_SECONDS
from village_sim.scenario.policy import Policy
from village_sim.village.grounds import Grounds

_OLDEST_ARRIVAL_DAYS = 60.0


def rules_of(
    scenario: Scenario,
    policy: Policy,
    grounds: Grounds,
    strength: Strength,
    generations: int | None,
) -> Rules:
    """Return the rules of a scenario that `scenario_under` has given for the policy."""
    dose, groups = dose_of(scenario, grounds, strength), _groups(scenario, policy)
    # If the course came first, Numba would warn that this row is a subtype of the course's own.
    params = dose.params | course_params(scenario) | _people(scenario, grounds)
    params |= _detection(scenario) | _measures(scenario)
    params |= {
        "generations": scenario.population if generations is None else generations,
        "food_portions": float(scenario.food.portions if groups["food_risk"].any() else 0),
        "masks": bool(groups["mask_share"].any()),
        "tests_at_a_rate": bool(groups["test_rate"].any()),
        "scheduled": bool(groups["cycle"].any()),
        "travel": params["screens_arrivals"]
        or params["exit_screening"]
        or bool(grounds.people.cohorts["prevalence"].any()),
    }
    competes = np.zeros((len(groups), scenario.days))
    for row, group in zip(competes, scenario.all_groups, strict=True):
        row[[day for day in group.competes_on if day < scenario.days]] = group.competing_share
    return Rules(as_rows(params), groups, dose.rooms, dose.seats, dose.neighbours, competes)


def _people(scenario: Scenario, grounds: Grounds) -> dict[str, Any]:
    village, immunity = scenario.village, scenario.immunity
    seats = np.diff(grounds.first_spot)[grounds.has_seats].sum()
    by_vaccine, by_infection, by_both = scenario.protection
    return {
        "seats_cleaned": float(seats * scenario.surfaces.cleans_per_day),
        "ill_days": float(scenario.severity.ill_days * scenario.is_event),
        "too_ill_share": float(scenario.severity.too_ill_share),
        "washing_share": float(scenario.hygiene.washing),
        "samples_per_day": village.ticks_per_day // village.ticks_per_sample,
        "outside_days": scenario.staff.infection_days,
        "vaccinated_susceptibility": 1.0 - by_vaccine,
        "infected_before_susceptibility": 1.0 - by_infection,
        "hybrid_susceptibility": 1.0 - by_both,
        "infected_before_share": float(immunity.infected_before_share * scenario.is_event),
        "vaccinated_infectiousness": 1 - immunity.efficacy_transmission,
        "room_size": scenario.teams.room_size,
        "night_samples": scenario.teams.room_contacts * CONTACT_SECONDS / village.sample_seconds,
    }


def _detection(scenario: Scenario) -> dict[str, Any]:
    """Return how a viral load and the SEIR model's stages differ for tests and for arrivals."""
    testing, positive_days = scenario.testing, course_of(scenario).positive_days
    if scenario.viral_load.preset:
        in_e, in_i, removal, delay = testing.swab, testing.swab, 0.0, testing.delay_hours / 24
    else:
        in_e, in_i = testing.sensitivity_exposed, testing.sensitivity_infectious
        removal, delay = scenario.baseline.removal_rate, 0.0
    # In the SEIR model a case who is found is removed for good, and arrivals are newly infected.
    is_seir = not (scenario.viral_load.preset or (scenario.is_event and positive_days < math.inf))
    return {
        "sensitivity_exposed": float(in_e),
        "sensitivity_infectious": float(in_i),
        "removal_rate": float(removal),
        "rate_delay_days": float(delay),
        "isolation_removes": is_seir,
        "oldest_arrival_days": 0.0 if is_seir else _OLDEST_ARRIVAL_DAYS,
        "infected_per_positive": 1.0 if is_seir else _OLDEST_ARRIVAL_DAYS / positive_days,
    }


def _measures(scenario: Scenario) -> dict[str, Any]:
    testing, tracing, arrivals = scenario.testing, scenario.tracing, scenario.arrivals
    before, limits, adherence = arrivals.test_days_before, scenario.limits, scenario.adherence
    return {
        "is_antigen": testing.kind == "antigen",
        "screening_is_antigen": (arrivals.screening_kind or testing.kind) == "antigen",
        "release_is_antigen": (testing.release_kind or testing.kind) == "antigen",
        "isolation_beds": _own(limits.isolation_beds, math.inf),
        "pcr_per_day": _own(limits.pcr_per_day, math.inf),
        "antigen_per_day": _own(limits.antigen_per_day, math.inf),
        "test_adherence": adherence.share("tests"),
        "isolation_adherence": adherence.share("isolation"),
        "quarantine_adherence": adherence.share("quarantine"),
        "specificity": testing.specificity,
        "limit": testing.limit(),
        "delay_days": testing.delay_hours / 24,
        "isolation_days": testing.isolation_days,
        "release_by_test": testing.release == "negative",
        "release_from_day": testing.release_from_day,
        "release_negatives": testing.release_negatives,
        "release_limit": testing.limit(testing.release_kind),
        "entry_screening": arrivals.entry_screening,
        "exit_screening": arrivals.exit_screening,
        "screens_arrivals": arrivals.entry_screening or before is not None,
        "test_days_before": math.inf if before is None else before,
        "screening_limit": testing.limit(arrivals.screening_kind),
        "tracing_coverage": tracing.coverage,
        "tracing_delay_days": tracing.delay_days,
        "lookback_days": tracing.lookback_days,
        "close_samples": 60 * tracing.min_minutes / scenario.village.sample_seconds - 1e-3,
        "quarantine_days": tracing.quarantine_days,
        "tests_contacts": tracing.daily_tests,
    }


def _groups(scenario: Scenario, policy: Policy) -> Rows:
    rows, first = [], 0
    going_out = 1 if policy.activity is None else policy.activity
    food_risk = scenario.food.outbreak_chance * scenario.hygiene.left_on_hands
    food_risk = 0.0 if scenario.disease.respiratory else food_risk
    swab = scenario.testing.swab if scenario.viral_load.preset else 1
    for group in scenario.all_groups:
        own = group.test_cycle_days if policy.testing else None
        cycle = cycle_length(own or policy.test_cycle_days or math.inf)
        scheduled = scenario.testing.scheduled
        cooks = food_risk and scenario.handles_food(group)
        rows.append(
            {
                "first": first,
                "end": (first := first + group.people),
                "travels": group.travels,
                "commutes": group.commutes,
                "cycle": int(cycle) if scheduled and cycle < math.inf else 0,
                "test_rate": 0.0 if scheduled else 1 / cycle,
                "finding_rate": 0.0 if scheduled else 1 / cycle * swab,
                "mask_share": _own(group.masks, scenario.masks.coverage)
                * scenario.adherence.share("masks"),
                "needed": _own(group.needed, 0),
                "vaccinated_share": _own(group.vaccinated, scenario.immunity.vaccinated_share),
                "prevalence": _own(group.prevalence, 0),
                "food_risk": food_risk * group.activity if cooks else 0.0,
                "kept_in": 1.0 - group.activity * (1 if group.essential else going_out),
                "outings_lost": 0.0,  # by a free person in a day
            }
        )
    return as_rows({name: [row[name] for row in rows] for name in rows[0]})


def _own(value: float | None, usual: float) -> float:
    return float(usual if value is None else value)
