"""`village-sim sweep`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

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
from village_sim.cli.terminal import progress_bar, show_table, warn

if TYPE_CHECKING:
    from village_sim.experiments.sweep import SweepResult
    from village_sim.experiments.sweep.plan import Plan

_MOST_SHOWN = 12


def command(
    scenario: ScenarioName = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="A list, 4,5,6, or a range, 1:7 or 0:1:0.25. Repeatable. Default: the scenario's "
            "sweep table, or else contacts, test cycle and response day.",
        ),
    ] = None,
    replicates: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs of each policy. Default: 200, or 10 with walk."),
    ] = None,
    engine: Annotated[
        str | None,
        typer.Option(metavar="replay|walk|ode", help="Default: replay wherever it can serve."),
    ] = None,
    large: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Infections from which an outbreak is large. Default: five times the initial "
            "cases, and at least 100.",
        ),
    ] = None,
    risk: Annotated[
        float | None,
        typer.Option(
            metavar="P", help="The chance of a large outbreak to stay under. Default: 0.05."
        ),
    ] = None,
    workers: WorkerCount = None,
    cluster: Cluster = None,
    settings: Settings = None,
    includes: Includes = None,
    seed: Seed = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder to write or resume. Default: one under results/."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace other results in --out, but never a sweep.")
    ] = False,
) -> None:
    """Try every combination of some keys, and recommend the least restrictive safe policies.

    The same command resumes an interrupted sweep, and more replicates extend it.
    A sweep may have 20,000 policies, 1,000,000 replicates and 50,000,000 runs.
    """
    from village_sim.experiments.sweep.dispatch import Workers
    from village_sim.experiments.sweep.plan import plan_sweep
    from village_sim.experiments.sweep.store import JOURNAL
    from village_sim.experiments.sweep.study import carry_out
    from village_sim.experiments.sweep.values import parse_vary
    from village_sim.scenario.keys import parse_overrides

    pool = Workers(workers, cluster)
    base = chosen_scenario(scenario, settings, includes, seed)
    fixed = [*parse_overrides(settings or ()), *["seed"] * (seed is not None)]
    with progress_bar() as progress:
        plan = plan_sweep(
            base,
            parse_vary(vary or ()),
            engine=engine,
            replicates=replicates,
            large=large,
            risk=risk,
            fixed=fixed,
            progress=progress,
        )
    # Named after the sweep and not the time, so that the same command finds it again.
    folder = out or Path("results", f"sweep-{plan.name}")
    size = f"Policies: {len(plan.variants):,}. Replicates: {plan.replicates:,}."
    warn(f"{size} Engine: {plan.engine}. Folder: {folder}", style="dim")
    try:
        with progress_bar() as progress:
            result = carry_out(plan, pool, folder, progress, force)
        _report(plan, result, folder)
    except (KeyboardInterrupt, OSError, MemoryError):
        if (folder / JOURNAL).exists():
            warn(f"Stopped. The finished runs are in {folder}, and the same command resumes.")
        raise


def _report(plan: "Plan", result: "SweepResult", folder: Path) -> None:
    from village_render.pages.sweep import sweep_report
    from village_render.pages.sweep_view import SweepView, risk_table
    from village_sim.experiments.sweep.advice import circumstances
    from village_sim.experiments.sweep.store import RUNS, SUMMARY
    from village_sim.scenario.saving import scenario_parameters

    view = SweepView(
        summary=result.summary,
        keys=list(plan.axes),
        circumstances=circumstances(plan.axes),
        engine=plan.engine,
        large=result.large,
        risk=result.risk,
    )
    replicates = result.scenario.sweep["replicates"]
    summary = {
        "engine": plan.engine,
        "vary": plan.axes,
        "policies": len(result.summary),
        "replicates": replicates,
        "runs": len(result.summary) * replicates,
        "large": result.large,
        "risk": result.risk,
        "verdicts": result.summary["verdict"].value_counts().to_dict(),
        "recommended": view.recommended.to_dict("records"),
    }
    # The folder is known to be this sweep's, so its earlier report is replaced.
    with ResultFolder("sweep", folder, force=True) as results:
        save_scenario(results, result.scenario)
        if len(view.recommended):
            show_table(risk_table(view, view.recommended.head(_MOST_SHOWN), brief=True))
        report = sweep_report(view, result.notes, scenario_parameters(result.scenario))
        results.finish(report, {**summary, "tables": [RUNS, SUMMARY]}, result.scenario.seed)
