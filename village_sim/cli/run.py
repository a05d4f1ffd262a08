"""`village-sim run`."""

from pathlib import Path
from typing import Annotated

import typer

from village_sim.cli.options import Force, Out
from village_sim.cli.results import ResultFolder
from village_sim.cli.scenario_options import (
    Engine,
    Includes,
    Replicates,
    ScenarioName,
    Seed,
    Settings,
    chosen_scenario,
)
from village_sim.cli.terminal import progress_bar, typed, warn
from village_sim.errors import InputError


def command(
    scenario: ScenarioName = None,
    settings: Settings = None,
    include: Includes = None,
    seed: Seed = None,
    engine: Engine = None,
    replicates: Replicates = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save a single walk run here after each day."),
    ] = None,
    resume: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Go on from a checkpoint, which holds the scenario."),
    ] = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Simulate the village, once or many times, and report where and how the infection spread."""
    if resume and (scenario or settings or include or seed is not None):
        raise InputError(
            "--resume takes the scenario and the seed from the checkpoint. Leave out SCENARIO, "
            "--set, --include and --seed."
        )
    chosen = None if resume else chosen_scenario(scenario, settings, include, seed)
    if checkpoint or resume:
        if chosen:
            engine = engine or chosen.run.engine
            replicates = chosen.run.replicates if replicates is None else replicates
        if (engine or "walk").lower() != "walk" or replicates not in (None, 1):
            raise InputError(
                "--checkpoint and --resume serve a single walk run. Use --engine walk "
                "--replicates 1."
            )
    if checkpoint:
        _check_checkpoint(checkpoint, resume, force)

    from village_sim.cli.run_files import write_run
    from village_sim.experiments.ensemble import run
    from village_sim.experiments.resumable import run_with_checkpoints

    with ResultFolder("run", out, force) as results:
        try:
            with progress_bar() as progress:
                if start := resume or (checkpoint and chosen):
                    result = run_with_checkpoints(start, checkpoint, progress)
                else:
                    result = run(chosen, engine=engine, replicates=replicates, progress=progress)
        except KeyboardInterrupt:
            if checkpoint and checkpoint.is_file():
                name = typed(checkpoint)
                warn(f"Stopped. To go on: village-sim run --resume {name} --checkpoint {name}")
            raise
        write_run(results, result)


def _check_checkpoint(checkpoint: Path, resume: Path | None, force: bool) -> None:
    if checkpoint.is_dir():
        raise InputError(f"--checkpoint {checkpoint} is a folder. Name a file.")
    goes_on = resume is not None and resume.resolve() == checkpoint.resolve()
    if checkpoint.exists() and not (force or goes_on):
        raise InputError(
            f"{checkpoint} exists. Go on from it with --resume, or add --force to replace it."
        )
