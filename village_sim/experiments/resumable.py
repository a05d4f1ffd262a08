"""A single walk run that can be broken off and taken up again."""

from pathlib import Path

from village_sim.experiments.ensemble import WALKING, result_of_walk
from village_sim.experiments.run_result import RunResult
from village_sim.model.checkpoint import load_checkpoint, save_checkpoint
from village_sim.model.engines import WalkEngine
from village_sim.model.walk import Walk
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario


def run_with_checkpoints(
    start: Scenario | Path, checkpoint: Path | None, progress: Progress = silent
) -> RunResult:
    """Walk to closing from a scenario or a checkpoint, saving at the start and each midnight."""
    notes: list[str] = []
    if isinstance(start, Scenario):
        walk = Walk(WalkEngine(start, progress).setup, 0, progress)
    else:
        walk, notes = load_checkpoint(start, progress)
    while True:
        if checkpoint:
            save_checkpoint(walk, checkpoint)
        if walk.finished:
            result = result_of_walk(walk)
            result.notes.extend(notes)
            return result
        walk.advance(walk.ticks_per_day - walk.tick % walk.ticks_per_day)
        progress(WALKING, walk.time, walk.replicate.scenario.days)
