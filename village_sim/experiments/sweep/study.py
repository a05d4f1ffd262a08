"""A sweep from start to end: run what its folder lacks, then summarise and advise."""

import os
import tempfile
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from village_sim.errors import InputError
from village_sim.experiments.sweep.advice import advise, caveats
from village_sim.experiments.sweep.dispatch import Dispatcher, Wanted, Workers
from village_sim.experiments.sweep.plan import Plan, plan_sweep
from village_sim.experiments.sweep.store import RUNS, SUMMARY, Store
from village_sim.experiments.sweep.tables import summarise, write_runs
from village_sim.files.writing import write_csv
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario, ScenarioLike, load_scenario

_MOST_RECHECKS = {"replay": 500, "ode": 500, "walk": 4}


@dataclass(frozen=True, eq=False)
class SweepResult:
    """A finished sweep.

    Attributes:
        scenario: The base scenario, with the `[sweep]` table that gives these results again.
        summary: One row for each policy, as in summary.csv.
        large: The infections from which an outbreak counts as large.
        risk: The chance of a large outbreak that a policy must stay under.
        notes: Caveats for the reader.
        folder: Where the sweep is stored, if it is.
    """

    scenario: Scenario
    summary: pd.DataFrame
    large: int
    risk: float
    notes: list[str]
    folder: Path | None
    _runs: pd.DataFrame | None = None

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row for each run, as in runs.csv. It is read on first use."""
        if self.folder is None:
            return self._runs
        runs = pd.read_csv(self.folder / RUNS, keep_default_na=False, na_values=[""])
        # The folder may have been extended since.
        return runs[runs["replicate"] < self.scenario.sweep["replicates"]].reset_index(drop=True)

    @property
    def recommended(self) -> pd.DataFrame:
        """The rows of `summary` for the least restrictive policies that meet the target."""
        return self.summary[self.summary["recommended"]]


def sweep(
    scenario: ScenarioLike = None,
    vary: Mapping[str, Any] | None = None,
    *,
    engine: str | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    large: int | None = None,
    risk: float | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> SweepResult:
    """Run every combination of some scenario keys, and find the least restrictive safe ones.

    Args:
        scenario: A preset's name, a TOML file or a `Scenario`. Default: "baseline".
        vary: Values by dotted key, each a list or a text such as "4,5,6", "1:7" or "0:1:0.25".
            Default: the scenario's `[sweep]` table, or else contacts, test cycle and response day.
        engine: "replay", "walk" or "ode". Default: replay wherever it can serve.
        replicates: Runs of each policy. Default: 200 with replay and 10 with walk.
        seed: Replaces the scenario's.
        large: The infections from which an outbreak counts as large. Default: five times the
            initial cases, and at least 100.
        risk: The chance of a large outbreak that a policy must stay under. Default: 0.05.
        workers: Processes to use on this machine. Default: one for each core.
        cluster: The address of a Dask scheduler, or "local".
        out: A folder to stream the runs to. The same call resumes or extends what it holds.
        progress: Called with (task, done, total).

    Raises:
        InputError: Before any run, if a key or a combination is invalid, the sweep is too large,
            or `out` holds a different sweep.
    """
    chosen = Workers(workers, cluster)
    plan = plan_sweep(
        load_scenario(scenario, seed=seed),
        vary,
        engine=engine,
        replicates=replicates,
        large=large,
        risk=risk,
        progress=progress,
    )
    if out is not None:
        return carry_out(plan, chosen, Path(out).absolute(), progress)
    with tempfile.TemporaryDirectory() as folder:
        result = carry_out(plan, chosen, Path(folder), progress)
        return replace(result, folder=None, _runs=result.runs)


def carry_out(
    plan: Plan, workers: Workers, folder: Path, progress: Progress, force: bool = False
) -> SweepResult:
    """Complete a plan in a folder, and write runs.csv and summary.csv there."""
    notes = []
    with Store(folder, plan, force) as store:
        if store.finished > plan.replicates:
            plan = replace(plan, replicates=store.finished)
            notes.append(f"The folder already had {store.finished:,} replicates; all are used.")
        _fill(store, plan, workers, progress)
        if store.has_other_code:
            notes.append(
                "These runs were stored by other model code or libraries than are installed now. "
                "To run them afresh, choose another --out."
            )
        progress("Writing the tables", 0, None)
        summary = advise(plan, summarise(plan, store.journal))
        store.finish(plan.replicates)
        write_runs(folder / RUNS, plan, store.journal)
        write_csv(folder / SUMMARY, summary)
    notes += caveats(plan, summary)
    return SweepResult(plan.resolved_scenario(), summary, plan.large, plan.risk, notes, folder)


def _fill(store: Store, plan: Plan, workers: Workers, progress: Progress) -> None:
    """Run whatever the store lacks: the ODE once for each policy, and the replicates."""
    policies = range(len(plan.variants))
    wanted = {
        engine: {i: gaps for i in policies if (gaps := store.journal.missing(engine, i, count))}
        for engine, count in {"ode": 1, plan.engine: plan.replicates}.items()
    }
    runs = sum(len(gap) for gaps in wanted[plan.engine].values() for gap in gaps)
    if not any(wanted.values()):
        return
    if stored := len(policies) * plan.replicates - runs:
        progress(f"Resuming with {stored:,} runs stored and {runs:,} to go", 0, None)
    with workers.started(runs) as pool:
        dispatcher = Dispatcher(plan.variants, plan.survey, pool, progress)
        if plan.engine != "ode":
            dispatcher.calibrate(wanted[plan.engine])
        if store.has_other_code:
            _recheck(store, dispatcher, wanted)
        for engine, lacking in wanted.items():
            for block in dispatcher.run(lacking, engine):
                store.add(engine, *block)


def _recheck(store: Store, dispatcher: Dispatcher, engines: Collection[str]) -> None:
    """Refuse to add to rows that today's code does not give.

    An upgrade that leaves the model alone should not cost a night's runs, so stored runs are done
    again and compared: the largest outbreak of each policy, where a change is likeliest to show.
    """
    for engine in engines:
        largest = {}
        for policy in range(len(dispatcher.variants)):
            candidates = (
                (rows[:, 0].max(), first + int(rows[:, 0].argmax()), rows[rows[:, 0].argmax()])
                for first, rows in store.journal.blocks(engine, policy)
            )
            if best := max(candidates, key=lambda candidate: candidate[:2], default=None):
                largest[policy] = (best[1], best[2].copy())
        step = max(1, -(-len(largest) // _MOST_RECHECKS[engine]))
        again: Wanted = {i: [range(n, n + 1)] for i, (n, _) in list(largest.items())[::-step]}
        tolerance = 1e-5 if engine == "ode" else 0  # solvers differ in their last digits
        for policy, _, rows in dispatcher.run(again, engine):
            row = np.array(rows[0], dtype=np.float64)
            if not np.allclose(row, largest[policy][1], tolerance, tolerance, equal_nan=True):
                raise InputError(
                    f"{store.folder} holds runs from another version of the model, which gave "
                    "different rows. Finish it with that version, or choose another --out."
                )
    store.accept_code()
