"""`village-sim contacts`."""

from typing import Annotated

import typer

from village_sim.cli.delivery import forward
from village_sim.cli.options import Force, Out
from village_sim.cli.scenario_options import Includes, ScenarioName, Settings


def command(
    scenario: ScenarioName = None,
    settings: Settings = None,
    include: Includes = None,
    days: Annotated[int, typer.Option(metavar="N", help="Recorded days to export.")] = 3,
    phase: Annotated[
        str, typer.Option(metavar="baseline|response", help="Whose rules are in force.")
    ] = "baseline",
    out: Out = None,
    force: Force = False,
) -> None:
    """Export who met whom, where and for how long, beside what real studies found."""
    forward("contacts", locals())
