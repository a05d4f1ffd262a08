"""A sweep from start to end: run what its folder lacks, then summarise and advise."""

import os
import tempfile
from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial
from io import BytesIO
from pathlib import Path
from threading import Event
from typing import Any

import numpy as np
import pandas as pd

from village_sim.evaluating import ranking
from village_sim.evaluating.design import Design
from village_sim.evaluating.evaluate import evaluate
from village_sim.evaluating.sequential import is_open, looks
from village_sim.evaluating.store import Store
from village_sim.evaluating.uncertain import draw_table
from village_sim.evaluating.workers import Pool, Workers
from village_sim.experiments.counting import count_r0
from village_sim.experiments.run_notes import drawn_notes, false_positive_notes, recording_notes
from village_sim.experiments.site_spread import site_spread
from village_sim.experiments.sweep.advice import MEETS, advise, caveats, comparable, unpriced
from village_sim.experiments.sweep.folder import SweepFolder, usual_folder
from village_sim.experiments.sweep.plan import Plan, plan_sweep
from village_sim.experiments.sweep.tables import runs_of, summarise, write_runs
from village_sim.files.writing import write_csv
from village_sim.notes import Note, without
from village_sim.progress import Progress, cancellable, silent
from village_sim.results.sweep import JOURNAL, RUNS, SUMMARY, SweepResult
from village_sim.results.tables import EXACT_FLOATS
from village_sim.scenario import ScenarioLike, load_scenario
from village_sim.scenario.fields import about
from village_sim.scenario.limits import MAX_REPLAY_POPULATION

_MOST_RECHECKS = {"replay": 500, "ode": 500, "walk": 4}
_MOST_COUNTED, _COUNTING_RUNS = 12, 48


def sweep(
    scenario: ScenarioLike = None,
    vary: Mapping[str, Any] | None = None,
    *,
    engine: str | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    large: int | None = None,
    risk: float | None = None,
    uncertain: Mapping[str, Any] | None = None,
    certain: bool = False,
    adaptive: bool | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    out: str | os.PathLike[str] | bool | None = None,
    force: bool = False,
    fixed: Collection[str] = (),
    progress: Progress = silent,
    cancel: Event | None = None,
) -> SweepResult:
    """Run every combination of some scenario keys, and find the lightest safe ones.

    Args:
        scenario: A preset's name, a TOML file or a `Scenario`. Default: "baseline".
        vary: Values by dotted key, each a list or a text such as "4,5,6", "1:7" or "0:1:0.25".
            Default: the scenario's `[sweep]` table, or else contacts, test cycle and response day.
            In an event those give way to tests, screening, tracing, and masks or hand washing.
        engine: "replay", "walk" or "ode". Default: replay wherever it can serve.
        replicates: Runs of each policy. Default: 200 with replay and 10 with walk.
        seed: Replaces the scenario's.
        large: Replaces the scenario's `large_outbreak`.
        risk: The chance of a large outbreak that a policy must stay under. Default: the
            scenario's `limits.chance`.
        uncertain: Priors by dotted key, such as "2:6", from which each replicate draws its inputs.
        certain: Whether to leave out the doubts that an event's pathogen brings.
        adaptive: Whether to stop each policy once its verdict is clear, so that `replicates` is
            the most that it gets. Default: only if the scenario has `[costs]`.
        workers: Processes to use on this machine. Default: one for each core.
        cluster: The address of a Dask scheduler, or "local".
        out: A folder to stream the runs to, or True for one under results/ that is named after
            the sweep. The same call resumes or extends what it holds.
        force: Whether to replace other results in `out`. A sweep is never replaced.
        fixed: Keys to leave out of the default `vary`.
        progress: Called with (task, done, total).
        cancel: Set it, from any thread, to stop the work with `Cancelled`.

    Raises:
        InputError: Before any run, if a key or a combination is invalid, the sweep is too large,
            or `out` holds a different sweep.
    """
    progress = cancellable(progress, cancel)
    chosen = Workers(workers, cluster)
    options = {"engine": engine, "replicates": replicates, "large": large, "risk": risk}
    plan = plan_sweep(
        load_scenario(scenario, seed=seed),
        vary,
        **options,  # type: ignore[arg-type]
        uncertain=uncertain,
        certain=certain,
        adaptive=adaptive,
        fixed=fixed,
        progress=progress,
    )
    if out is None or out is False:
        with tempfile.TemporaryDirectory() as temporary:
            return carry_out(plan, chosen, Path(temporary), progress, keep=False)
    folder = usual_folder(plan) if out is True else Path(out)
    size = f"Policies: {len(plan.design):,}. Replicates: {plan.replicates:,}."
    progress(f"{size} Engine: {plan.engine}. Folder: {folder}", 0, None)
    try:
        return carry_out(plan, chosen, folder, progress, force)
    except (KeyboardInterrupt, OSError, MemoryError) as error:
        if (folder / JOURNAL).exists():
            error.add_note(
                f"Stopped. The finished runs are in {folder}, and the same command resumes."
            )
        raise


def carry_out(
    plan: Plan,
    workers: Workers,
    folder: Path,
    progress: Progress,
    force: bool = False,
    keep: bool = True,
) -> SweepResult:
    """Complete a plan in a folder, and write runs.csv and summary.csv there."""
    notes, influence = list[str](), None
    with SweepFolder(folder, plan, force) as store:
        if store.finished > plan.replicates:
            plan = replace(plan, replicates=store.finished)
            notes.append(
                Note(
                    "replicates_kept",
                    f"The folder already had {store.finished:,} replicates; all are used.",
                )
            )
        counts = _fill(store, plan, workers, progress)
        notes += store.notes()
        progress("Writing the tables", 0, None)
        summary = advise(plan, summarise(plan, store, counts))
        summary.insert(len(summary.columns) - 2, "counted_r0", _counted(plan, summary, store))
        by_cost = plan.has_prices and not unpriced(plan, summary)
        if plan.priors:
            influence = _add_share_best(plan, summary, store, counts, by_cost)
        store.finish(plan.replicates)
        write_runs(folder / RUNS, plan, store, counts)
        write_csv(folder / SUMMARY, summary)
        shown = np.flatnonzero(summary["recommended"]).tolist()[:_MOST_COUNTED]
        named = {_name(plan, i): runs_of(plan, store, i, counts[i]) for i in shown}
        firsts = [store.rows(plan.engine, index, 1) for index in range(len(counts))]
    notes += ranking.influence_notes(influence) + caveats(plan, summary)
    notes += false_positive_notes(named) + recording_notes(firsts)
    site_facts: dict[str, Any] = {}
    if plan.engine != "ode":
        site_facts, site_notes = site_spread(plan.design.base, progress)
        notes += site_notes + without(
            drawn_notes(plan.design, plan.priors, progress), "chance_alone"
        )
    facts = {
        "engine": plan.engine,
        "vary": plan.axes,
        "policies": len(summary),
        "replicates": plan.replicates,
        "runs": sum(counts),
        "adaptive": plan.adaptive,
        "by_cost": by_cost,
        "uncertain": {prior.key: [prior.low, prior.high] for prior in plan.priors},
        "large": plan.large,
        "risk": plan.risk,
        "beyond_the_ode": plan.survey.beyond_the_ode,
        "verdicts": summary["verdict"].value_counts().to_dict(),
        "recommended": summary[summary["recommended"]].to_dict("records"),
        "tables": [RUNS, SUMMARY],
    }
    stored = {} if keep else {name: (folder / name).read_bytes() for name in SweepResult.unlisted}
    runs = partial(_read_runs, stored.get(RUNS, folder.absolute() / RUNS), plan.replicates)
    tables = {"summary": summary, "runs": runs, "influence": influence}
    result = SweepResult(tables, facts | site_facts, notes, scenario=plan.resolved_scenario())
    result.folder, result.stored = folder.absolute() if keep else None, stored
    return result


def _read_runs(source: Path | bytes, replicates: int) -> pd.DataFrame:
    file = BytesIO(source) if isinstance(source, bytes) else source
    runs = pd.read_csv(file, keep_default_na=False, na_values=[""], **EXACT_FLOATS)
    # The folder may have been extended since.
    return runs[runs["replicate"] < replicates].reset_index(drop=True)


def _fill(store: SweepFolder, plan: Plan, workers: Workers, progress: Progress) -> list[int]:
    """Run whatever the folder lacks, and return the replicates that each policy then has."""
    design, everyone = plan.design, range(len(plan.design))
    counts, undecided = [0] * len(design), list(everyone)
    gaps = (gap for i in everyone for gap in store.missing(plan.engine, i, range(plan.replicates)))
    runs = sum(map(len, gaps))
    if runs and (stored := len(design) * plan.replicates - runs) and not plan.adaptive:
        progress(f"Resuming with {stored:,} runs stored and {runs:,} to go", 0, None)
    with ExitStack() as stack:

        @cache
        def pool() -> Pool:  # a finished sweep needs none
            started = stack.enter_context(workers.started(runs))
            if store.has_other_code:
                store.accept_code(_gives_the_stored_rows(store, plan, started, progress))
            return started

        def fill(design: Design, policies: Sequence[int], count: int) -> None:
            if any(store.missing(str(design.engine), index, range(count)) for index in policies):
                wanted = dict.fromkeys(policies, range(count))
                evaluate(design, wanted, plan.priors, pool(), store, progress)

        for count in looks(plan.replicates) if plan.adaptive else [plan.replicates]:
            fill(design, undecided, count)
            for index in undecided:
                counts[index] = count
            undecided = [i for i in undecided if plan.adaptive and _is_open(plan, store, i, count)]
        fill(replace(design, engine="ode"), everyone, 1)
    return counts


def _is_open(plan: Plan, store: Store, index: int, count: int) -> bool:
    large = store.rows(plan.engine, index, count)["infected_in_village"] >= plan.large
    return is_open(large, plan.replicates, plan.risk)


def _gives_the_stored_rows(store: Store, plan: Plan, pool: Pool, progress: Progress) -> bool:
    """Do the largest stored outbreak of each policy again, where a change is likeliest to show."""
    largest, engine = {}, plan.engine
    for policy in range(len(plan.design)):
        candidates = (
            (sizes.max(), first + int(sizes.argmax()))
            for first, block in store.blocks(engine, policy)
            for sizes in [block["cumulative_infections"]]
        )
        if best := max(candidates, default=None):
            largest[policy] = best
    step = max(1, -(-len(largest) // _MOST_RECHECKS[engine]))
    wanted = {i: range(n, n + 1) for i, (_, n) in list(largest.items())[::-step]}
    again = evaluate(plan.design, wanted, plan.priors, pool, progress=progress)
    tolerance = 1e-5 if engine == "ode" else 0
    return all(
        np.isclose(block["cumulative_infections"][0], largest[policy][0], tolerance)
        for policy in wanted
        for _, block in again.blocks(engine, policy)
    )


def _counted(plan: Plan, summary: pd.DataFrame, store: Store) -> list[float]:
    """Return ℜ₀ of the first recommended policies, counted from transmissions, and else NaN."""
    counted = [np.nan] * len(summary)
    if plan.engine != "ode" and plan.design.largest_population <= MAX_REPLAY_POPULATION:
        for index in np.flatnonzero(summary["recommended"])[:_MOST_COUNTED].tolist():
            scenario, reference = plan.design.scenario(index), plan.design.base
            count = count_r0(scenario, replicates=_COUNTING_RUNS, reference=reference)
            counted[index] = round(count.r0.value, 3)
    return counted


def _add_share_best(
    plan: Plan, summary: pd.DataFrame, store: Store, counts: Sequence[int], by_cost: bool
) -> pd.DataFrame:
    """Add each safe policy's chance of being best, and return what that turns on."""
    meeting = np.flatnonzero(summary["verdict"] == MEETS).tolist() or list(range(len(summary)))
    rivals = [index for group in comparable(plan, meeting) for _, index in group] or meeting
    each = (runs_of(plan, store, index, counts[index]) for index in rivals)
    score = "cost" if by_cost else "infected_in_village"
    samples = [ranking.sample_of(runs, runs[score]) for runs in each]
    draws = draw_table(plan.priors, plan.design.base.seed, max(counts))
    summary["share_best"] = 0.0
    summary.loc[rivals, "share_best"] = ranking.share_best(samples, draws)
    return ranking.influence_table(samples, draws, [_name(plan, index) for index in rivals])


def _name(plan: Plan, index: int) -> str:
    return ", ".join(about(key).tell(value) for key, value in plan.survey.settings[index].items())
