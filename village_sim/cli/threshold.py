"""`village-sim threshold`."""

from typing import TYPE_CHECKING, Annotated

import typer

from village_sim.cli.options import Force, Out
from village_sim.cli.results import ResultFolder
from village_sim.cli.scenario_options import (
    EnsembleEngine,
    Includes,
    ScenarioName,
    Seed,
    Settings,
    chosen_scenario,
    save_scenario,
)
from village_sim.cli.terminal import progress_bar, show_table

if TYPE_CHECKING:
    from village_sim.experiments.threshold import ThresholdResult

_LINE_POINTS = 100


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
    chosen = chosen_scenario(scenario, settings, include, seed)
    with ResultFolder("threshold", out, force) as results:
        with progress_bar() as progress:
            progress("Loading the model", 0, None)
            from village_sim.experiments.threshold import threshold

            result = threshold(
                chosen, cycles=cycles, engine=engine, replicates=replicates, progress=progress
            )
        _write(results, result)


def _write(results: ResultFolder, result: "ThresholdResult") -> None:
    import numpy as np
    import pandas as pd

    from village_render.pages.threshold import threshold_report, threshold_table
    from village_sim.experiments.threshold import ode_critical_contacts
    from village_sim.meanfield.scope import beyond_the_ode
    from village_sim.scenario.saving import scenario_parameters

    scenario, thresholds = result.scenario, result.thresholds
    results.csv("threshold.csv", thresholds)
    results.csv("r0.csv", result.r0)
    save_scenario(results, scenario)
    longest = max(filter(np.isfinite, [1, *thresholds["test_cycle_days"]]))
    cycles = np.linspace(0, 1.1 * longest, _LINE_POINTS + 1)[1:]
    line = pd.Series([ode_critical_contacts(scenario, cycle) for cycle in cycles], cycles)
    report = threshold_report(
        thresholds, result.r0, line, result.notes, scenario_parameters(scenario)
    )
    summary = {
        "engine": scenario.run.engine,
        "replicates": scenario.run.replicates,
        "population": scenario.population,
        "beyond_the_ode": beyond_the_ode(scenario),
        "thresholds": thresholds.to_dict("records"),
    }
    show_table(threshold_table(thresholds))
    results.finish(report, summary, scenario.seed)
