"""The ODE's stochastic twin: the same rates, acting on whole people who mix at random.

Gillespie's method simulates it exactly. What separates it from the ODE is chance alone, and what
separates the agents from it is the village.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import kernel
from village_sim.meanfield.ode import COMPARTMENTS, initial_state
from village_sim.meanfield.reproduction import removal_rate
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.policy import planned_response_day, policy_on, timeline

_NOT_YET = -1


def well_mixed_runs(
    scenario: Scenario, runs: int, progress: Progress = silent
) -> dict[str, NDArray[np.int32]]:
    """Return each compartment and `cumulative_infections`, with shape (runs, days + 1)."""
    disease, trigger = scenario.disease, scenario.response.at_detected_cases
    hazards = np.array([disease.exposed_hazard, disease.infectious_hazard]) / scenario.population

    @cache
    def daily_rates(response_day: int) -> NDArray[np.float64]:
        policies = timeline(scenario, None if response_day == _NOT_YET else response_day)
        in_force = [policy_on(policies, day) for day in range(scenario.days)]
        α = 1 / disease.incubation_days
        return np.array([(*hazards * p.contacts, α, removal_rate(scenario, p)) for p in in_force])

    planned = planned_response_day(scenario)
    response_days = np.full(runs, _NOT_YET if planned is None else planned)
    states = np.empty((scenario.days + 1, runs, len(COMPARTMENTS)), np.int32)
    states[0] = initial_state(scenario)
    immune, random = states[0, 0, 3], np.random.default_rng(scenario.seed)
    for day in range(scenario.days):
        progress("Running the well-mixed process", day, scenario.days)
        if trigger is not None:
            detected = states[day, :, 3] - immune
            response_days[(response_days == _NOT_YET) & (detected >= trigger)] = day
        starts, start_of_run = np.unique(response_days, return_inverse=True)
        rates = np.array([daily_rates(int(start))[day] for start in starts])
        states[day + 1] = states[day]
        _pass_one_day(states[day + 1], rates[start_of_run], random)
    curves = dict(zip(COMPARTMENTS, states.T, strict=True))
    return {**curves, "cumulative_infections": scenario.population - immune - curves["susceptible"]}


@kernel
def _pass_one_day(
    states: NDArray[np.int32], rates: NDArray[np.float64], random: np.random.Generator
) -> None:
    """Advance each run's S, E, I and R. Its rates are rβ₁/N, rβ₂/N, α and γ.

    Waiting times have no memory, so dropping the one that passes midnight keeps this exact.
    """
    for run in range(len(states)):
        s, e, i, r = states[run]
        from_exposed, from_infectious, α, γ = rates[run]
        time = 0.0
        while True:
            infections = s * (from_exposed * e + from_infectious * i)
            up_to_onsets = infections + α * e
            total = up_to_onsets + γ * i
            if total == 0:
                break
            time += random.standard_exponential() / total
            if time >= 1:
                break
            # No branches: a processor could not predict them.
            draw = random.random() * total
            infected, removed = draw < infections, draw >= up_to_onsets
            fell_ill = 1 - infected - removed
            s, e, i, r = s - infected, e + infected - fell_ill, i + fell_ill - removed, r + removed
        states[run, 0], states[run, 1], states[run, 2], states[run, 3] = s, e, i, r
