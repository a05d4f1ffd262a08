"""What the measures cost when they are off: each engine against the bare kernels, on the same work.

python benchmarks/measures_off.py [--population 21000] [--rounds 7]

The bare loops below know only a response day. They must infect the same people as the engines. The
kernels' own tests for masks and confinement are on both sides, so the ratio does not include them.
"""

import argparse
from collections.abc import Callable
from statistics import median

import numpy as np
from timing import at_most, spread, timed

from village_sim import load_scenario
from village_sim.kernels import disease
from village_sim.kernels.disease_state import DiseaseState
from village_sim.kernels.random import stream_key
from village_sim.kernels.replay import replay
from village_sim.meanfield.reproduction import removal_rate
from village_sim.model.calibration import activity_of
from village_sim.model.engines import WalkEngine
from village_sim.model.movement import Movement
from village_sim.model.replay import ReplayEngine
from village_sim.model.run_setup import RunSetup
from village_sim.scenario.policy import policy_on, possible_policies

TARGET = 1.1
WALKED_DAYS = 9
Runner = Callable[[int], DiseaseState]


def opened(setup: RunSetup, replicate: int) -> DiseaseState:
    """Return an epidemic with its initial cases."""
    scenario = setup.scenario
    epidemic = setup.new_disease_state(stream_key(scenario.seed, replicate))
    disease.seed_cases(epidemic, scenario.disease.initial_infectious, 0)
    return epidemic


def bare_replay(engine: ReplayEngine) -> Runner:
    """Return one call of the replay kernel for each phase."""
    scenario = engine.scenario
    ends = (scenario.response.day, scenario.days)
    phases = [
        (policy.day, end, removal_rate(scenario, policy), engine.recorded(policy).recording)
        for policy, end in zip(possible_policies(scenario), ends, strict=True)
    ]

    def run(replicate: int) -> DiseaseState:
        epidemic = opened(engine.setup, replicate)
        offset = stream_key("first recorded day", scenario.seed, replicate) >> 16
        for day, end, rate, recording in phases:
            epidemic.rules["removal_rate"] = rate
            disease.start_day(epidemic, day)
            replay(epidemic, recording, offset, end)
        return epidemic

    return run


def bare_walk(engine: WalkEngine) -> Runner:
    """Return a plan and a call of the walk kernel for each day."""
    scenario, ticks = engine.scenario, engine.scenario.village.ticks_per_day
    policies = possible_policies(scenario)
    activities = {policy: activity_of(scenario, policy) for policy in policies}

    def run(replicate: int) -> DiseaseState:
        epidemic = opened(engine.setup, replicate)
        movement = Movement(scenario, engine.setup.people, int(epidemic.rules["key"][0]))
        for day in range(scenario.days):
            policy = policy_on(policies, day)
            epidemic.rules["removal_rate"] = removal_rate(scenario, policy)
            disease.start_day(epidemic, day)
            since = epidemic.people["isolated_from"]
            free_until = np.ceil(np.minimum(since, scenario.days + 1) * ticks).astype(np.int64)
            movement.start_day(activities[policy], scenario.facilities, free_until, since < day + 1)
            movement.run_until((day + 1) * ticks, epidemic)
        return epidemic

    return run


def compare(
    what: str, engine: ReplayEngine | WalkEngine, bare: Runner, runs: int, rounds: int
) -> None:
    """Time both by turns, so that a slow spell of the machine falls on each."""
    if not np.array_equal(engine.run(0).persons["case"], bare(0).people["case"]):
        raise SystemExit(f"{what}: the bare kernels did other work than the engine.")

    def seconds(run: Callable[[int], object]) -> float:
        return timed(lambda: all(run(replicate) is not None for replicate in range(runs))) / runs

    with_engine, without = np.array([(seconds(engine.run), seconds(bare)) for _ in range(rounds)]).T
    print(f"{what}: {spread(with_engine, 'ms', 1e3)}, bare {spread(without, 'ms', 1e3)}")
    at_most("engine over bare kernels", median(with_engine / without), TARGET)


def main() -> None:
    """Print the ratios."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--population", type=int, default=21_000)
    parser.add_argument("--rounds", type=int, default=7)
    given = parser.parse_args()
    size = {"population": given.population}
    for preset, runs in (("baseline", 1000), ("outbreak", 30)):
        replays = ReplayEngine(load_scenario(preset, size))
        compare(f"Replay of {preset}", replays, bare_replay(replays), runs, given.rounds)
    walks = WalkEngine(load_scenario("outbreak", size | {"days": WALKED_DAYS}))
    compare(f"Walk of outbreak, {WALKED_DAYS} days", walks, bare_walk(walks), 1, given.rounds)


if __name__ == "__main__":
    main()
