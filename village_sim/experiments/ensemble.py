"""Running a scenario once or many times."""

from collections.abc import Callable, Iterator
from threading import Event

import numpy as np

from village_sim.errors import InputError
from village_sim.experiments.pooling import (
    ReplicateSummary,
    collect,
    describe_recordings,
    summarise,
)
from village_sim.experiments.run_result import RunResult
from village_sim.model.engines import EngineName, WalkEngine, choose_engine
from village_sim.model.movement import COMPILING
from village_sim.model.replay import ReplayEngine
from village_sim.model.replicate import Replicate
from village_sim.model.threads import map_in_threads
from village_sim.model.walk import Walk
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario, ScenarioLike, load_scenario
from village_sim.scenario.limits import MAX_DAILY_ROWS, MAX_REPLICATES

WALKING = "Walking the village"
_REPLAYS_PER_TASK = 16


def run(
    scenario: ScenarioLike = None,
    *,
    engine: str | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    transmissions: bool = True,
    progress: Progress = silent,
) -> RunResult:
    """Simulate a scenario.

    Args:
        scenario: A preset's name, a TOML file or a `Scenario`. Default: "baseline".
        engine: "walk" or "replay". Default: walk for one replicate, replay for more.
        replicates: Independent runs. Default: the scenario's `run.replicates`, or 1.
        seed: Replaces the scenario's.
        transmissions: Whether to keep who infected whom.
        progress: Called with (task, done, total).
    """
    scenario = load_scenario(scenario, seed=seed)
    replicates = checked_replicates(scenario, replicates, default=1)
    name = choose_engine(scenario, engine, replicates)
    return observed_run(scenario, name, replicates, transmissions, progress)


def observed_run(
    scenario: Scenario,
    name: EngineName,
    replicates: int,
    transmissions: bool,
    progress: Progress,
    observe: Callable[[Replicate], None] = lambda replicate: None,
) -> RunResult:
    """Run checked settings, and hand each finished outbreak to `observe`, on any thread."""
    scenario = load_scenario(scenario, {"run.engine": name, "run.replicates": replicates})
    logged = Event()  # set once no more transmissions are wanted
    if not transmissions:
        logged.set()
    if name == "walk":
        walks = WalkEngine(scenario, progress)
        return collect(scenario, _walked(walks, replicates, logged, progress, observe), logged)
    replay = ReplayEngine(scenario, progress)
    result = collect(scenario, _replayed(replay, replicates, logged, progress, observe), logged)
    describe_recordings(replay, result)
    return result


def result_of_walk(walk: Walk) -> RunResult:
    """Return the result of a walk that its caller has run, to closing or to the last midnight."""
    scenario = load_scenario(walk.replicate.scenario, {"run.engine": "walk", "run.replicates": 1})
    result = collect(scenario, [summarise(walk.replicate, True, walk)], Event())
    if number := walk.replicate.number:
        result.notes.append(f"This is replicate {number} of its seed; the files number it 0.")
    return result


def checked_replicates(scenario: Scenario, replicates: int | None, default: int) -> int:
    """Return the replicates asked for, or the scenario's, or the default, if within the limits."""
    if replicates is None:
        replicates = scenario.run.replicates or default
    most = min(MAX_REPLICATES, MAX_DAILY_ROWS // (scenario.days + 1))
    if not 1 <= replicates <= most:
        raise InputError(
            f"--replicates must be from 1 to {most:,} for {scenario.days:,} days, not "
            f"{replicates:,}. `village-sim sweep` streams larger studies to disk."
        )
    return replicates


def _walked(
    walks: WalkEngine,
    replicates: int,
    logged: Event,
    progress: Progress,
    observe: Callable[[Replicate], None],
) -> Iterator[ReplicateSummary]:
    days, stopped = walks.scenario.days, Event()
    days_done = np.zeros(replicates, np.int64)
    Walk(walks.setup, 0, progress).advance(1)  # compiles under its own message

    def walk_one(number: int) -> ReplicateSummary:
        walk = Walk(walks.setup, number)
        while not (walk.finished or stopped.is_set()):
            walk.advance(walk.ticks_per_day)
            days_done[number] += 1
            progress(WALKING, int(days_done.sum()), replicates * days)
        observe(walk.replicate)
        return summarise(walk.replicate, not logged.is_set(), walk)

    progress(WALKING, 0, replicates * days)
    try:
        yield from map_in_threads(walk_one, range(replicates), replicates)
    finally:
        stopped.set()


def _replayed(
    replay: ReplayEngine,
    replicates: int,
    logged: Event,
    progress: Progress,
    observe: Callable[[Replicate], None],
) -> Iterator[ReplicateSummary]:
    def replay_one(number: int) -> ReplicateSummary:
        replicate = replay.run(number)
        observe(replicate)
        return summarise(replicate, not logged.is_set())

    def replay_some(first: int) -> list[ReplicateSummary]:
        numbers = range(first, min(first + _REPLAYS_PER_TASK, replicates))
        return [replay_one(number) for number in numbers]

    if not ReplayEngine.is_compiled():
        progress(COMPILING, 0, None)
        replay.run(0)
    firsts = range(0, replicates, _REPLAYS_PER_TASK)
    for first, batch in zip(firsts, map_in_threads(replay_some, firsts), strict=True):
        progress("Replaying epidemics", first + len(batch), replicates)
        yield from batch
