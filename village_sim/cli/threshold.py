"""`village-sim threshold`."""

from functools import partial
from typing import Annotated

import typer

from village_sim.cli.delivery import deliver
from village_sim.cli.options import Force, Out
from village_sim.cli.scenario_options import (
    EnsembleEngine,
    Includes,
    ScenarioName,
    Seed,
    Settings,
    chosen_scenario,
)


def command(
    scenario: ScenarioName = None,
    settings: Settings = None,
    include: Includes = None,
    seed: Seed = None,
    cycles: Annotated[
        str | None,
        typer.Option(
            metavar="DAYS",
            help="Test cycles, as 1,3,5 or 1:7. Default: 1,3,5,7,10 and the scenario's own.",
        ),
    ] = None,
    replicates: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs behind each counted R0. Default: enough for 1 to 3%."),
    ] = None,
    engine: EnsembleEngine = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Find the contacts a day at which R0 = 1, for each test cycle: agents and ODE."""
    from village_sim.experiments.threshold import threshold

    chosen = chosen_scenario(scenario, settings, include, seed)
    work = partial(threshold, chosen, cycles=cycles, engine=engine, replicates=replicates)
    deliver("threshold", out, force, work)
