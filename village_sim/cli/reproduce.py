"""`village-sim reproduce`."""

from functools import partial
from typing import Annotated

import typer

from village_sim.cli.delivery import deliver
from village_sim.cli.options import Force, Out
from village_sim.cli.scenario_options import (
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
        typer.Option(
            metavar="N",
            help="Runs of each setting from one case; a fifth as many start from 100. "
            "Default: 1,000.",
        ),
    ] = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Rerun the experiments of the 2021 Beijing study, and check the figures that it published."""
    from village_sim.experiments.reproduce import reproduce

    chosen = chosen_scenario(scenario, settings, include, seed)
    deliver("reproduce", out, force, partial(reproduce, chosen, replicates))
