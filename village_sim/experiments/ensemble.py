"""Running a scenario once or many times."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from pathlib import Path
from threading import Event
from typing import Any

import numpy as np

from village_sim.errors import InputError, whole_number
from village_sim.experiments.pooling import ReplicateSummary, collect, summarise
from village_sim.model.checkpoint import load_checkpoint, save_checkpoint
from village_sim.model.engines import EngineName, choose_engine, set_up
from village_sim.model.movement import COMPILING
from village_sim.model.replay import ReplayEngine
from village_sim.model.replicate import Replicate
from village_sim.model.run_setup import RunSetup
from village_sim.model.threads import map_in_threads
from village_sim.model.walk import Walk
from village_sim.progress import Progress, silent
from village_sim.results.run import RunResult
from village_sim.scenario import Scenario, ScenarioLike, load_scenario
from village_sim.scenario.limits import MAX_DAILY_ROWS, MAX_REPLICATES

WALKING = "Walking the village"
_REPLAYS_PER_TASK = 16

Intervention = Callable[[Any], object]  # takes the `VillageModel`


def run(
    scenario: ScenarioLike = None,
    *,
    engine: str | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    transmissions: bool = True,
    interventions: Intervention | Iterable[Intervention] = (),
    checkpoint: str | os.PathLike[str] | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> RunResult:
    """Simulate a scenario.

    Args:
        scenario: A preset's name, a TOML file or a `Scenario`. Default: "baseline".
        engine: "walk" or "replay". Default: walk for one replicate, replay for more.
        replicates: Independent runs. Default: the scenario's `run.replicates`, or 1.
        seed: Replaces the scenario's.
        transmissions: Whether to keep who infected whom.
        interventions: As for `VillageModel`. They need the walk engine. Replicates run one
            after another, each with a fresh copy of those that are objects.
        checkpoint: A file in which to save a single walk after each day.
        resume: A checkpoint to go on from, which holds the scenario and the seed.
        progress: Called with (task, done, total).
    """
    if resume is not None and (scenario is not None or seed is not None):
        raise InputError(
            "`resume` takes the scenario and the seed from the checkpoint. Leave out the scenario, "
            "any changes to it, and `seed`."
        )
    scenario = load_scenario(scenario, seed=seed)
    replicates = checked_replicates(scenario, replicates, default=1)
    acting = [interventions] if callable(interventions) else list(interventions)
    name = choose_engine(scenario, engine or ("walk" if acting else None), replicates)
    if acting and name != "walk":
        raise InputError('`interventions` act on people as they walk. Use `engine="walk"`.')
    if checkpoint is None and resume is None:
        return observed_run(scenario, name, replicates, transmissions, progress, acting=acting)
    if (name, replicates) != ("walk", 1):
        raise InputError(
            '`checkpoint` and `resume` serve a single walk run. Use `engine="walk"` `replicates=1`.'
        )
    notes: list[str] = []
    if resume is None:
        walk = Walk(set_up(scenario, progress).calibrated(progress), 0, progress)
    else:
        walk, notes = load_checkpoint(Path(resume), progress)
    for _ in _day_by_day(walk, acting):
        progress(WALKING, walk.time, walk.replicate.scenario.days)
        if checkpoint is not None:
            save_checkpoint(walk, Path(checkpoint))
    result = result_of_walk(walk, progress)
    result.notes += notes
    return result


def observed_run(
    scenario: Scenario,
    name: EngineName,
    replicates: int,
    transmissions: bool,
    progress: Progress,
    observe: Callable[[Replicate], None] = lambda replicate: None,
    acting: Sequence[Intervention] = (),
) -> RunResult:
    """Run checked settings, and hand each finished outbreak to `observe`, on any thread."""
    scenario = load_scenario(scenario, {"run.engine": name, "run.replicates": replicates})
    logged = Event()  # set once no more transmissions are wanted
    if not transmissions:
        logged.set()
    setup = set_up(scenario, progress).calibrated(progress)
    if name == "walk":
        walks = _walked(setup, replicates, logged, progress, observe, acting)
        return collect(scenario, setup, walks, logged, progress)
    replay = ReplayEngine(setup, progress)
    replays = _replayed(replay, replicates, logged, progress, observe)
    return collect(scenario, replay, replays, logged, progress)


def result_of_walk(walk: Walk, progress: Progress = silent) -> RunResult:
    """Return the result of a walk that its caller has run, to closing or to the last midnight."""
    replicate = walk.replicate
    scenario = load_scenario(replicate.scenario, {"run.engine": "walk", "run.replicates": 1})
    result = collect(
        scenario, replicate.setup, [summarise(replicate, True, walk)], Event(), progress
    )
    if not walk.finished:
        result.notes[:0] = [
            f"The run was stopped on day {int(walk.time)} of {scenario.days}. The counts are those "
            "of the last midnight; the transmissions go up to the moment it stopped."
        ]
    if replicate.number:
        result.notes.append(
            f"This is replicate {replicate.number} of its seed; the files number it 0."
        )
    return result


def checked_replicates(scenario: Scenario, replicates: int | None, default: int) -> int:
    """Return the replicates asked for, or the scenario's, or the default, if within the limits."""
    if replicates is None:
        replicates = scenario.run.replicates or default
    replicates = whole_number("replicates", replicates, least=None)
    most = min(MAX_REPLICATES, MAX_DAILY_ROWS // (scenario.days + 1))
    if not 1 <= replicates <= most:
        raise InputError(
            f"`replicates` must be from 1 to {most:,} for {scenario.days:,} days, not "
            f"{replicates:,}. A sweep streams larger studies to disk."
        )
    return replicates


def _day_by_day(walk: Walk, acting: Sequence[Intervention]) -> Iterator[None]:
    """Walk to closing, and yield at the start and at each midnight."""
    advance = walk.advance
    if acting:
        from village_sim.model.village_model import VillageModel

        advance = VillageModel.of_walk(walk, acting).advance
    yield
    while not walk.finished:
        advance(walk.ticks_per_day - walk.tick % walk.ticks_per_day)
        yield


def _walked(
    setup: RunSetup,
    replicates: int,
    logged: Event,
    progress: Progress,
    observe: Callable[[Replicate], None],
    acting: Sequence[Intervention],
) -> Iterator[ReplicateSummary]:
    days, stopped = setup.scenario.days, Event()
    days_done = np.zeros(replicates, np.int64)
    Walk(setup, 0, progress).advance(1)  # compiles under its own message

    def walk_one(number: int) -> ReplicateSummary:
        walk = Walk(setup, number)
        for _ in _day_by_day(walk, deepcopy(acting) if replicates > 1 else acting):
            days_done[number] = walk.time
            progress(WALKING, int(days_done.sum()), replicates * days)
            if stopped.is_set():
                break
        observe(walk.replicate)
        return summarise(walk.replicate, not logged.is_set(), walk)

    try:
        yield from map_in_threads(walk_one, range(replicates), 1 if acting else replicates)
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
        return summarise(replicate, not logged.is_set(), replay)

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
