"""From the filter's states to replays, in which plans act through the village.

Each state is led into a replay (see `lead_in.py`). From today the hazard is that of the state, and
stays the same under every plan.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from village_sim.experiments.outlook.effort import per_day
from village_sim.experiments.outlook.lead_in import LeadIn, risk_by_group
from village_sim.experiments.outlook.log import Log
from village_sim.experiments.outlook.no_change import Today, estimate_today
from village_sim.experiments.outlook.response import (
    AGES,
    Probe,
    Response,
    by_day,
    measure_response,
)
from village_sim.experiments.outlook.timelines import begun, held, triggered_so_far
from village_sim.meanfield.particle_filter import Array, Particles
from village_sim.model.engines import prepare
from village_sim.model.hand_over import Scalable, Sources, most_threads
from village_sim.model.replay import ReplayEngine
from village_sim.model.shortage import fault_of
from village_sim.model.threads import map_in_threads
from village_sim.progress import Progress
from village_sim.scenario import Scenario
from village_sim.scenario.policy import Switch

GROUP_SERIES = ("detected", "infections")
_TRIAL_RUNS, _TRIAL_ROUNDS = 40, 2


class Course(NamedTuple):
    """A plan that is ready to begin: its engine, its timeline, and what its triggers have done."""

    engine: ReplayEngine
    scalable: Scalable
    triggered: list[Switch]


@dataclass(frozen=True, eq=False)
class Futures:
    """One replay for each state and plan. Every array has the states first.

    Attributes:
        daily: By plan, the rows of daily.csv from opening to the last day of the outlook.
        groups: By plan, shape (states, GROUP_SERIES, groups): totals over the days ahead.
        r: By plan, how many a case infected tomorrow infects, if tomorrow's policy holds.
        undetected: Those infected and not yet found.
        spread: The factor on the infections that the scenario's cases cause.
        hazard: The factor on the scenario's hazard that gives that.
        faults: By plan, why its replays are wrong, if they are.
    """

    today: Today
    states: Particles
    response: Response
    daily: dict[str, Array]
    groups: dict[str, Array]
    r: dict[str, Array]
    undetected: NDArray[np.int64]
    spread: Array
    hazard: Array
    faults: dict[str, str]


def course_of_plan(
    plan: Scenario, scenario: Scenario, detected: list[float], days: int, progress: Progress
) -> Course:
    """Prepare a plan for so many days, to begin after the detections up to each midnight so far."""
    plan = begun(plan, scenario, len(detected) - 1).model_copy(update={"days": days})
    engine = prepare(plan, "replay", progress, reference=scenario)
    assert isinstance(engine, ReplayEngine)
    return Course(engine, Scalable(engine, plan), triggered_so_far(plan, scenario, detected))


def run_futures(
    plans: Mapping[str, Scenario],
    log: Log,
    last_day: int,
    *,
    reported_share: float,
    is_fitted: bool,
    particles: int,
    numbers: range,
    rng: np.random.Generator,
    progress: Progress,
) -> Futures:
    """Estimate today's state under the first plan, which is the scenario, and run each plan on.

    `numbers` are those of the replays. The other arguments are as for `estimate_today`.
    """
    scenario, today = next(iter(plans.values())), log.last_day
    # Triggers act on detections. If the log has none, its own new cases stand in for them.
    new = per_day(log.main, today) if log.main.since is not None else np.zeros(today + 1)
    detected = np.nancumsum(new).tolist()
    # One day more than is shown, lest closing send everyone home before it is due.
    days = last_day if scenario.days == last_day else last_day + 1
    courses = {
        name: course_of_plan(plan, scenario, detected, days, progress)
        for name, plan in plans.items()
    }
    usual = next(iter(courses.values()))
    so_far = held(usual.scalable.scenario, usual.triggered, today, today + AGES + 1)
    response = measure_response(usual.engine, so_far, today, progress)
    past = Scalable(usual.engine, so_far.model_copy(update={"days": days}))
    lead_in = LeadIn(past, response.sources, today, risk_by_group(scenario, log))

    def estimate(corrected: Response) -> Today:
        return estimate_today(
            scenario, corrected, log, last_day, reported_share, is_fitted, particles, rng
        )

    now = estimate(response)
    for done in range(_TRIAL_ROUNDS):
        progress("Matching the filter to the village", done, _TRIAL_ROUNDS)
        trials = now.particles.sample(_TRIAL_RUNS)
        corrections = lead_in.corrections(trials, response, [one.name for one in log.series])
        now = estimate(corrections.applied_to(response))

    states = now.particles.sample(len(numbers))
    hazard, left = np.exp(states.log_spread), states.susceptible_share
    states.run_on(last_day, drifting=False)

    def run_on(state: int) -> tuple[int, list[Array], list[Array]]:
        """Return a state's hidden cases, and by plan its daily rows and its groups' totals."""
        start, daily, groups = lead_in.replay(states, state, numbers[state]), [], []
        for course in courses.values():
            engine = course.scalable.at(hazard[state], lead_in.sources_of(states, state))
            run = start.under(engine, course.triggered)
            run.play(last_day, states.imported[:, state])
            parts = run.daily_by_group()
            daily.append(parts.sum(axis=0))
            ahead = [by_day(parts, series)[:, today + 1 :] for series in GROUP_SERIES]
            groups.append(np.sum(ahead, axis=-1))
        return start.replicate.undetected(today), daily, groups

    ran: list[tuple[int, list[Array], list[Array]]] = []
    for found in map_in_threads(run_on, range(len(numbers)), most_threads(scenario)):
        progress("Running on from today", len(ran), len(numbers))
        ran.append(found)
    undetected, daily, groups = (np.array(each) for each in zip(*ran, strict=True))

    middle, r, faults = float(np.median(hazard)), {}, {}
    typical = Sources(min(float(np.median(undetected)), now.most_first_cases), 1, 1)
    for name, course in courses.items():
        steady = held(course.scalable.scenario, course.triggered, today, today + AGES + 1)
        r[name] = Probe(course.engine, steady, middle).reproduction(today)
        if fault := fault_of(course.scalable.at(middle, typical)):
            faults[name] = fault
    # A case meets the same people again, so its infections grow more slowly than the hazard does.
    usual_r = next(iter(r.values()))
    saturation = usual_r / (middle * response.r_tomorrow) if usual_r and response.r_tomorrow else 1
    by_state = left * hazard / middle * corrections.spread[-1] / saturation
    return Futures(
        now,
        states,
        response,
        dict(zip(courses, daily.swapaxes(0, 1), strict=True)),
        dict(zip(courses, groups.swapaxes(0, 1), strict=True)),
        {name: value * by_state for name, value in r.items()},
        undetected,
        hazard * saturation,
        hazard,
        faults,
    )
