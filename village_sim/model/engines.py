"""Choosing and preparing an engine."""

from dataclasses import replace
from typing import Literal, TypeAlias, TypeVar, cast

from village_sim.errors import InputError
from village_sim.model.compile_ahead import start_compiling_replay
from village_sim.model.replay import ReplayEngine, replay_obstacle
from village_sim.model.run_setup import RunSetup, build_setup
from village_sim.model.shortage import fault_notes, fault_of, may_run_short
from village_sim.model.strength import solve_strength
from village_sim.model.walk import WalkEngine
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.reference import contact_reference

EngineName: TypeAlias = Literal["walk", "replay"]
_Engine = TypeVar("_Engine", bound=ReplayEngine | WalkEngine)


def choose_engine(
    scenario: Scenario,
    engine: str | None,
    replicates: int,
    progress: Progress = silent,
    reference: Scenario | None = None,
) -> EngineName:
    """Return the engine asked for, or else replay for many replicates wherever it is right."""
    asked = engine.strip().lower() if engine else scenario.run.engine
    if asked is None:
        can_replay = replicates > 1 and not replay_obstacle(scenario)
        return (
            "replay" if can_replay and not replay_fault(scenario, progress, reference) else "walk"
        )
    if asked not in ("walk", "replay"):
        raise InputError(f"`engine` must be walk or replay, not '{asked}'.")
    if asked == "replay" and (obstacle := replay_obstacle(scenario)):
        raise InputError(f'{obstacle} Use `engine="walk"`.')
    return "walk" if asked == "walk" else "replay"


def replay_fault(
    scenario: Scenario, progress: Progress = silent, reference: Scenario | None = None
) -> str | None:
    """Return why replay, though it can run a scenario, gets it wrong. If it is right, None.

    Only where seats may run short does this record the scenario and try a few replays.
    """
    if replay_obstacle(scenario):
        return None
    start_compiling_replay()
    if not may_run_short(scenario):
        return None
    return fault_of(ReplayEngine(set_up(scenario, progress, reference=reference), progress))


def engine_notes(
    scenario: Scenario, engine: str, progress: Progress = silent, reference: Scenario | None = None
) -> list[str]:
    """Return a note if replay is wrong here: a warning if it was used, or else why it was not."""
    return fault_notes(replay_fault(scenario, progress, reference), engine)


def choice_notes(
    scenario: Scenario, asked: str | None, used: str, replicates: int, progress: Progress = silent
) -> list[str]:
    """Return why `choose_engine` took the walk, if it would otherwise have taken replay."""
    was_chosen = replicates > 1 and not (asked or scenario.run.engine)
    return engine_notes(scenario, used, progress) if was_chosen and used == "walk" else []


def set_up(
    scenario: Scenario,
    progress: Progress = silent,
    generations: int | None = None,
    reference: Scenario | None = None,
) -> RunSetup:
    """Check a scenario, and find its rates of spread if it gives ℜ₀.

    Args:
        scenario: What is to be run.
        progress: Called with (task, done, total).
        generations: If given, only so many generations transmit.
        reference: The base scenario, if this one is a variant of it. `scenario/reference.py` says
            what the two then share.
    """
    base = reference or scenario
    setup = build_setup(scenario, generations, contact_reference(scenario, base))
    return replace(setup, strength_of=solve_strength(scenario, base, progress))


def prepare(
    scenario: Scenario,
    engine: EngineName,
    progress: Progress = silent,
    generations: int | None = None,
    reference: Scenario | None = None,
) -> ReplayEngine | WalkEngine:
    """Calibrate and record as needed. The result's `run(replicate)` gives a finished outbreak."""
    setup = set_up(scenario, progress, generations, reference)
    return (ReplayEngine if engine == "replay" else WalkEngine)(setup, progress)


def varied(engine: _Engine, scenario: Scenario) -> _Engine:
    """Return, quickly, the engine of a scenario whose policies move people as this one's do."""
    setup = engine.setup.varied(scenario)
    if isinstance(engine, ReplayEngine):
        return cast(_Engine, ReplayEngine(setup, like=engine))
    return cast(_Engine, WalkEngine(setup))
