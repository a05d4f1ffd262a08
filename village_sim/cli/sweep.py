"""`village-sim sweep`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from village_sim.cli.delivery import show
from village_sim.cli.scenario_options import (
    Certain,
    Includes,
    ScenarioName,
    Seed,
    Settings,
    chosen_scenario,
)
from village_sim.cli.sweep_options import Cluster, Uncertain, WorkerCount
from village_sim.cli.terminal import progress_bar


def command(
    scenario: ScenarioName = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="A list, 4,5,6, or a range, 1:7, 0:1:0.25 or 1:16:log. Repeatable. Default: the "
            "scenario's sweep table, or else contacts, test cycle and response day. In an event: "
            "tests, screening, tracing, and masks or hand washing.",
        ),
    ] = None,
    replicates: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs of each policy. Default: 200, or 10 with walk."),
    ] = None,
    engine: Annotated[
        str | None,
        typer.Option(metavar="replay|walk|ode", help="Default: replay wherever it can serve."),
    ] = None,
    large: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Infections in the village that make an outbreak large. Default: large_outbreak.",
        ),
    ] = None,
    risk: Annotated[
        float | None,
        typer.Option(
            metavar="P", help="The chance of a large outbreak to stay under. Default: 0.05."
        ),
    ] = None,
    uncertain: Uncertain = None,
    certain: Certain = False,
    adaptive: Annotated[
        bool | None,
        typer.Option(help="Stop each policy once its verdict is clear. Default: only with costs."),
    ] = None,
    workers: WorkerCount = None,
    cluster: Cluster = None,
    settings: Settings = None,
    includes: Includes = None,
    seed: Seed = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder to write or resume. Default: one under results/."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace other results in --out, but never a sweep.")
    ] = False,
) -> None:
    """Try every combination of some keys, and recommend the least restrictive safe policies.

    The same command resumes an interrupted sweep, and more replicates extend it.
    A sweep may have 20,000 policies, 1,000,000 replicates and 50,000,000 runs.
    """
    from village_sim.evaluating.priors import parse_vary
    from village_sim.experiments.sweep import sweep
    from village_sim.scenario.keys import parse_overrides

    base = chosen_scenario(scenario, settings, includes, seed)
    with progress_bar() as progress:
        result = sweep(
            base,
            parse_vary(vary or ()),
            engine=engine,
            replicates=replicates,
            large=large,
            risk=risk,
            uncertain=parse_vary(uncertain or (), "uncertain"),
            certain=certain,
            adaptive=adaptive,
            workers=workers,
            cluster=cluster,
            out=out or True,
            force=force,
            fixed=[*parse_overrides(settings or ()), *["seed"] * (seed is not None)],
            progress=progress,
        )
    show(result, Path(os.path.relpath(result.save())) if out is None else result.save(out))
