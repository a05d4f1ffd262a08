"""`village-sim calibrate`."""

import math
from typing import Annotated

import typer

from village_sim.cli.options import Force, Out
from village_sim.cli.results import ResultFolder
from village_sim.cli.scenario_options import (
    Includes,
    ScenarioName,
    Seed,
    Settings,
    chosen_scenario,
    save_scenario,
)
from village_sim.cli.terminal import progress_bar
from village_sim.errors import InputError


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
    chosen = chosen_scenario(scenario, settings, include, seed)
    more_contacts = _rates(contacts) if contacts is not None else []

    from village_render.pages.calibration import calibration_report
    from village_sim.experiments.calibrate import curve_table, level_table
    from village_sim.scenario.saving import scenario_parameters

    with ResultFolder("calibrate", out, force) as results:
        with progress_bar() as progress:
            levels = level_table(chosen, more_contacts, progress)
            curve = curve_table(chosen, progress)
        results.csv("curve.csv", curve)
        results.csv("levels.csv", levels)
        save_scenario(results, chosen)
        summary = {"most_contacts": curve["contacts"].max(), "levels": levels.to_dict("records")}
        report = calibration_report(curve, levels, scenario_parameters(chosen))
        results.finish(report, summary, chosen.seed)


def _rates(text: str) -> list[float]:
    try:
        rates = [float(part) for part in text.split(",")]
    except ValueError:
        rates = [math.nan]
    if not all(0 <= rate < math.inf for rate in rates):
        raise InputError(f"--contacts {text}: give numbers from 0 up, such as 4,5,6.")
    return rates
