"""The SEIR equations, integrated one policy at a time."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

from village_sim.meanfield.reproduction import critical_contacts, policy_r0, removal_rate
from village_sim.scenario import Scenario, ScenarioLike, load_scenario
from village_sim.scenario.policy import Policy, planned_response_day, policy_on, timeline

COMPARTMENTS = ["susceptible", "exposed", "infectious", "removed"]


def solve_ode(scenario: ScenarioLike = None) -> pd.DataFrame:
    """Solve the mean-field model.

    Returns:
        One row for each `day` from 0 to `days`, with `susceptible`, `exposed`, `infectious`,
        `removed`, `cumulative_infections` (the initial cases included) and `rt`, which is ℜ(t).
    """
    scenario = load_scenario(scenario)
    policies = timeline(scenario, response_day(scenario))
    states = _integrate(scenario, policies)
    daily = pd.DataFrame(states, columns=COMPARTMENTS)
    daily.insert(0, "day", np.arange(scenario.days + 1))
    daily["cumulative_infections"] = states[:, 1:].sum(axis=1) - states[0, 3]
    r0 = [policy_r0(scenario, policy_on(policies, day)) for day in daily["day"]]
    daily["rt"] = daily["susceptible"] / scenario.population * r0
    return daily


def policy_table(scenario: Scenario, response_day: int | None) -> pd.DataFrame:
    """Return a row for each policy that starts before closing, with its ℜ₀ and threshold."""
    return pd.DataFrame(
        {
            "day": policy.day,
            "phase": policy.phase,
            "contacts": policy.contacts,
            "test_cycle_days": policy.test_cycle_days or np.nan,
            "removal_rate": (rate := removal_rate(scenario, policy)),
            "r0": policy_r0(scenario, policy),
            "critical_contacts": critical_contacts(scenario.disease, rate),
        }
        for policy in timeline(scenario, response_day)
        if policy.day < scenario.days
    )


def response_day(scenario: Scenario) -> int | None:
    """Return the day on which the ODE's response starts, or None if its trigger is never met."""
    trigger = scenario.response.at_detected_cases
    if trigger is None:
        return planned_response_day(scenario)
    removed = _integrate(scenario, timeline(scenario, None))[:, 3]
    reached = np.flatnonzero(removed - removed[0] >= trigger)
    return int(reached[0]) if reached.size else None


def initial_state(scenario: Scenario) -> NDArray[np.float64]:
    """Return S, E, I and R on day 0."""
    disease = scenario.disease
    uninfected = scenario.population - disease.initial_exposed - disease.initial_infectious
    immune = round(uninfected * scenario.immunity.prior_share)
    counts = [uninfected - immune, disease.initial_exposed, disease.initial_infectious, immune]
    return np.array(counts, dtype=np.float64)


def _integrate(scenario: Scenario, policies: list[Policy]) -> NDArray[np.float64]:
    """Return the state on each day, shape (days + 1, 4)."""
    disease = scenario.disease
    α, β1, β2 = 1 / disease.incubation_days, disease.exposed_hazard, disease.infectious_hazard

    def slopes(_: float, state: NDArray[np.float64], r: float, γ: float) -> list[float]:
        s, e, i, _removed = state
        new = r * s * (β1 * e + β2 * i) / scenario.population
        return [-new, new - α * e, α * e - γ * i, γ * i]

    states = np.empty((scenario.days + 1, 4))
    states[0] = initial_state(scenario)
    policies = [policy for policy in policies if policy.day < scenario.days]
    ends = [*(policy.day for policy in policies[1:]), scenario.days]
    for policy, end in zip(policies, ends, strict=True):
        days = np.arange(policy.day + 1, end + 1)
        solution = solve_ivp(
            slopes,
            (policy.day, end),
            states[policy.day],
            method="LSODA",  # short incubations and cycles make the system stiff
            t_eval=days,
            args=(policy.contacts, removal_rate(scenario, policy)),
            rtol=1e-10,
            atol=1e-12,
        )
        states[days] = np.maximum(solution.y.T, 0)
    return states
