"""The files and the report of a run, for `run` and for `watch`."""

from typing import Any

import pandas as pd

from village_render.pages.run import RunPage, run_report
from village_sim.cli.results import ResultFolder
from village_sim.cli.scenario_options import save_scenario
from village_render.plots.site import SitePlan
from village_sim.village.plain import plain_site
from village_sim.experiments.intervals import mean_interval
from village_sim.experiments.run_result import RunResult
from village_sim.meanfield.ode import policy_table, solve_ode
from village_sim.meanfield.scope import ode_caveats
from village_sim.model.measures.travel import EXPORTS
from village_sim.scenario.in_force import measures_in_force
from village_sim.scenario.saving import scenario_parameters
from village_sim.village.site import site_of

_CURVES = ("exposed", "infectious", "cumulative_infections")


def write_run(results: ResultFolder, result: RunResult) -> None:
    """Write everything and finish the folder. A walk may have been stopped before closing."""
    scenario, runs = result.scenario, result.runs
    results.csv("daily.csv", result.daily)
    results.csv("runs.csv", runs)
    results.csv("transmissions.csv", result.transmissions)
    if result.delegations is not None:
        results.csv("delegations.csv", result.delegations)
    save_scenario(results, scenario)

    curves = {column: result.curves(column) for column in _CURVES}
    days_run = curves["exposed"].shape[1] - 1
    ode = solve_ode(scenario).head(days_run + 1)
    outcomes = runs.drop(columns=["replicate", "response_day"])
    estimates = {name: mean_interval(values) for name, values in outcomes.items()}
    intervals = {name: (max(mean.low, 0), mean.high) for name, mean in estimates.items()}
    page = RunPage(
        curves=curves,
        ode=ode,
        runs=runs,
        intervals=intervals,
        transmissions=result.transmissions,
        delegations=result.delegations,
        plan=SitePlan(**plain_site(site_of(scenario))),
        policies=policy_table(scenario, _typical_day(runs["response_day"])),
        measures=measures_in_force(scenario),
        measured=result.measured,
        parameters=scenario_parameters(scenario),
    )
    summary: dict[str, Any] = {
        "engine": scenario.run.engine,
        "replicates": len(runs),
        "population": scenario.population,
        "days": scenario.days,
        "days_run": days_run,
        **(outcomes.mean() if len(runs) > 1 else outcomes.iloc[0]).to_dict(),
        "intervals": intervals if len(runs) > 1 else None,
        "response_day": _typical_day(runs["response_day"]),
        "ode_cumulative_infections": ode["cumulative_infections"].iloc[-1],
        "infections_by_place": result.transmissions["place"].value_counts().to_dict(),
        **result.measured,
    }
    if result.delegations is not None:
        summary[EXPORTS] = result.delegations[EXPORTS].sum()
    report = run_report(page, [*result.notes, *ode_caveats(scenario)])
    results.finish(report, summary, scenario.seed)


def _typical_day(days: pd.Series) -> int | None:
    """Return the median day of the response, or None if most runs never set it off."""
    middle = days.sort_values(na_position="last").iloc[(len(days) - 1) // 2]
    return None if pd.isna(middle) else int(middle)
