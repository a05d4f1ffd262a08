"""`village-sim sensitivity`."""

from dataclasses import asdict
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
from village_sim.cli.sweep_options import Cluster, WorkerCount
from village_sim.cli.terminal import progress_bar, show_table


def command(
    scenario: ScenarioName = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=LOW:HIGH",
            help="A range, or a list of choices. Repeatable. Default: the three levers and three "
            "parameters of the disease.",
        ),
    ] = None,
    method: Annotated[str, typer.Option(metavar="morris|sobol|both", help="Indices.")] = "both",
    outcome: Annotated[
        str, typer.Option(metavar="NAME", help="A column of a sweep's runs.csv.")
    ] = "cumulative_infections",
    scale: Annotated[
        str, typer.Option(metavar="log|linear", help="Analyse log10(1 + outcome), or the outcome.")
    ] = "log",
    samples: Annotated[
        int, typer.Option(metavar="N", help="Sobol's base sample: a power of 2.")
    ] = 256,
    trajectories: Annotated[int, typer.Option(metavar="N", help="Morris's trajectories.")] = 30,
    engine: Annotated[
        str | None,
        typer.Option(
            metavar="ode|replay|walk", help="Default: the ODE, unless it leaves something out."
        ),
    ] = None,
    replicates: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs to average at each point. Default: 20, or 1 walk."),
    ] = None,
    workers: WorkerCount = None,
    cluster: Cluster = None,
    settings: Settings = None,
    includes: Includes = None,
    seed: Seed = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Rank parameters by how much they move the outbreak: Morris and Sobol indices."""
    from village_render.pages.sensitivity import index_table, sensitivity_report
    from village_sim.experiments.sensitivity import SensitivitySettings, sensitivity
    from village_sim.experiments.sweep.dispatch import Workers
    from village_sim.experiments.sweep.values import parse_vary
    from village_sim.scenario.keys import parse_overrides
    from village_sim.scenario.saving import scenario_parameters

    chosen = SensitivitySettings(method, outcome, scale, samples, trajectories, engine, replicates)
    pool = Workers(workers, cluster)
    base = chosen_scenario(scenario, settings, includes, seed)
    varied, fixed = parse_vary(vary or ()), parse_overrides(settings or ())
    with ResultFolder("sensitivity", out, force) as results:
        with progress_bar() as progress:
            result = sensitivity(base, varied, chosen, pool, fixed, progress)
        results.csv("sensitivity.csv", result.indices)
        results.csv("points.csv", result.points)
        save_scenario(results, base)
        used = {**asdict(chosen), "engine": result.engine, "replicates": result.replicates}
        parameters = {"sensitivity": used, **scenario_parameters(base)}
        show_table(index_table(result.indices, brief=True))
        results.finish(
            sensitivity_report(result.indices, used, result.notes, parameters),
            {**used, "points": len(result.points), "indices": result.indices.to_dict("records")},
            base.seed,
        )
