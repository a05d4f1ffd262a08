"""`village-sim compare`."""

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
    replicates: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs. Default: 1,000 replays, or 8 walks."),
    ] = None,
    engine: EnsembleEngine = None,
    large: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Infections caught in the village that make an outbreak large: large_outbreak.",
        ),
    ] = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Set many runs of the village against the ODE: curves, errors and the odds of an outbreak."""
    from village_sim.experiments.compare import compare

    chosen = chosen_scenario(scenario, settings, include, seed)
    work = partial(compare, chosen, engine=engine, replicates=replicates, large_outbreak=large)
    deliver("compare", out, force, work)
