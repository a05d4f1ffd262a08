"""`village-sim reproduce`."""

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
from village_sim.cli.terminal import progress_bar, show_table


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
    chosen = chosen_scenario(scenario, settings, include, seed)
    with ResultFolder("reproduce", out, force) as results:
        with progress_bar() as progress:
            progress("Loading the model", 0, None)
            from village_sim.experiments.reproduce import reproduce

            result = reproduce(chosen, replicates, progress)

        from village_render.pages.reproduce import claim_table, reproduce_report
        from village_sim.experiments.reproduce_claims import TOLERANCE
        from village_sim.scenario.saving import scenario_parameters

        for name in ("claims", "outcomes", "curves"):
            results.csv(f"{name}.csv", getattr(result, name))
        save_scenario(results, result.scenario)
        report = reproduce_report(
            result.claims,
            result.outcomes,
            result.curves,
            TOLERANCE,
            result.notes,
            scenario_parameters(result.scenario),
        )
        summary = {
            "engine": result.scenario.run.engine,
            "replicates": result.scenario.run.replicates,
            "claims": result.claims.to_dict("records"),
        }
        show_table(claim_table(result.claims, intervals=False))
        results.finish(report, summary, result.scenario.seed)
