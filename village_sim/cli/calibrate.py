"""`village-sim calibrate`."""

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
    contacts: Annotated[
        str | None,
        typer.Option(metavar="4,5,6", help="Contact rates to calibrate besides the scenario's."),
    ] = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Show contacts against activity, and the levels fitted. Other commands calibrate unasked."""
    from village_sim.experiments.calibrate import calibrate

    chosen = chosen_scenario(scenario, settings, include, seed)
    deliver(
        "calibrate",
        out,
        force,
        partial(calibrate, chosen, contacts=() if contacts is None else contacts),
    )
