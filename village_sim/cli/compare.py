"""`village-sim compare`."""

from typing import TYPE_CHECKING, Annotated, Any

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
    from village_sim.experiments.compare import CompareResult


def command(
    scenario: ScenarioName = None,
    settings: Settings = None,
    include: Includes = None,
    seed: Seed = None,
    replicates: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Runs. Default: 1,000, or 200 with daily measures, or 8 walks."
        ),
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
    chosen = chosen_scenario(scenario, settings, include, seed)
    with ResultFolder("compare", out, force) as results:
        with progress_bar() as progress:
            progress("Loading the model", 0, None)
            from village_sim.experiments.compare import compare

            result = compare(
                chosen,
                engine=engine,
                replicates=replicates,
                large_outbreak=large,
                progress=progress,
            )
        _write(results, result)


def _write(results: ResultFolder, result: "CompareResult") -> None:
    from village_render.pages.compare import ComparePage, compare_report, headline_table
    from village_sim.meanfield.ode import policy_table, response_day
    from village_sim.meanfield.scope import beyond_the_ode
    from village_sim.scenario.saving import scenario_parameters

    scenario, agents = result.scenario, result.agents
    tables = {
        "runs": agents.runs,
        "curves": result.curves,
        "rt": result.rt,
        "errors": result.errors,
        "outcomes": result.outcomes,
        "well_mixed": result.well_mixed,
    }
    for name, table in {"daily": result.daily, **tables}.items():
        results.csv(f"{name}.csv", table)
    save_scenario(results, scenario)
    page = ComparePage(
        **tables,
        policies=policy_table(scenario, response_day(scenario)),
        large_outbreak=result.large_outbreak,
        chance_extinction=result.chance_extinction,
        measured_contacts=agents.measured["contacts"],
        parameters=scenario_parameters(scenario),
    )
    summary: dict[str, Any] = {
        "engine": scenario.run.engine,
        "replicates": len(agents.runs),
        "well_mixed_runs": len(result.well_mixed),
        "population": scenario.population,
        "days": scenario.days,
        "cumulative_infections": page.at_closing["abm"],
        "ode_cumulative_infections": page.at_closing["ode"],
        "large_outbreak": result.large_outbreak,
        "chance_extinction": result.chance_extinction,
        "beyond_the_ode": beyond_the_ode(scenario),
        "errors": result.errors.to_dict("records"),
        "outcomes": result.outcomes.set_index("outcome").to_dict("index"),
        **agents.measured,
    }
    show_table(headline_table(page))
    results.finish(compare_report(page, result.notes), summary, scenario.seed)
