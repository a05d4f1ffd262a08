"""Choosing and preparing an engine."""

from typing import Literal, TypeAlias

from village_sim.errors import InputError
from village_sim.model.calibration import activity_of
from village_sim.model.replay import ReplayEngine, replay_obstacle
from village_sim.model.replicate import Replicate
from village_sim.model.run_setup import build_setup
from village_sim.model.walk import Walk
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.policy import possible_policies

EngineName: TypeAlias = Literal["walk", "replay"]


class WalkEngine:
    """A calibrated scenario, ready to walk any replicate, on any thread."""

    def __init__(
        self, scenario: Scenario, progress: Progress = silent, generations: int | None = None
    ) -> None:
        self.scenario = scenario
        self.setup = build_setup(scenario, generations)
        for policy in possible_policies(scenario):
            activity_of(scenario, policy, progress)

    def run(self, number: int) -> Replicate:
        """Run one replicate to closing."""
        walk = Walk(self.setup, number)
        walk.advance(self.scenario.days * walk.ticks_per_day)
        return walk.replicate


def choose_engine(scenario: Scenario, engine: str | None, replicates: int) -> EngineName:
    """Return the engine asked for, or else replay for many replicates wherever it can serve."""
    asked = engine.strip().lower() if engine else scenario.run.engine
    if asked is None:
        return "replay" if replicates > 1 and not replay_obstacle(scenario) else "walk"
    if asked not in ("walk", "replay"):
        raise InputError(f"--engine must be walk or replay, not '{asked}'.")
    return "walk" if asked == "walk" else "replay"


def prepare(
    scenario: Scenario,
    engine: EngineName,
    progress: Progress = silent,
    generations: int | None = None,
) -> ReplayEngine | WalkEngine:
    """Calibrate and record as needed. The result's `run(replicate)` gives a finished outbreak."""
    return (ReplayEngine if engine == "replay" else WalkEngine)(scenario, progress, generations)
