"""The one way to run replicates: prepare the variants, hand out batches, and store their rows."""

import queue
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import zip_longest
from threading import Event
from typing import Any, TypeAlias

from village_sim.errors import InputError
from village_sim.evaluating.batch import Batch, Measure, Rows, model_code, outcome_rows, row_count
from village_sim.evaluating.design import KEPT_READY, Design
from village_sim.evaluating.priors import Prior
from village_sim.evaluating.store import Store
from village_sim.evaluating.workers import Pool, Workers
from village_sim.model.cache import size_limit
from village_sim.model.compile_ahead import start_compiling_replay
from village_sim.model.movement import COMPILING
from village_sim.model.replay import ReplayEngine
from village_sim.model.walk import Walk
from village_sim.progress import Progress, cancellable, silent

TASKS = {"replay": "Replaying epidemics", "walk": "Walking epidemics", "ode": "Solving the ODE"}
_BATCHES_PER_WORKER = 8
_RECORDING_BYTES_PER_PERSON = 15_000  # at 12 contacts a day
_MOST_RECORDINGS_AT_ONCE = 10  # the cache keeps about so many open
_WAKE_SECONDS = 0.1

_Gaps: TypeAlias = Mapping[int, Sequence[range]]  # the replicates to run, by variant


def evaluate(
    design: Design,
    replicates: int | Mapping[int, range],
    uncertain: Sequence[Prior] = (),
    workers: Workers | Pool | None = None,
    store: Store | None = None,
    progress: Progress = silent,
    cancel: Event | None = None,
    *,
    measure: Measure = outcome_rows,
) -> Store:
    """Run the replicates that a store lacks, and return the store.

    A run depends on its variant and its number alone, and never on the workers or the order.

    Args:
        design: The variants, with their engine chosen.
        replicates: How many runs every variant should have, or which ones, by variant.
        uncertain: Inputs that each replicate draws, the same for every variant.
        workers: Who runs them. A pool that is already started serves many calls.
        store: Where rows go. Default: a new one in memory.
        progress: Called with (task, done, total).
        cancel: Once it is set, `Cancelled` is raised. The finished rows stay in the store.
        measure: Runs some replicates, and reduces each to a row. Default: to its outcomes.
    """
    store, engine = Store() if store is None else store, str(design.engine)
    if isinstance(replicates, int):
        replicates = dict.fromkeys(range(len(design)), range(replicates))
    gaps = {i: parts for i, own in replicates.items() if (parts := store.missing(engine, i, own))}
    if not (total := sum(len(part) for parts in gaps.values() for part in parts)):
        return store
    workers, progress, done = workers or Workers(), cancellable(progress, cancel), 0
    with workers.started(total) if isinstance(workers, Workers) else nullcontext(workers) as pool:
        work = _Work(design, tuple(uncertain), measure, pool, progress)
        for stage in work.stages(gaps):
            progress(TASKS[engine], done, total)
            share = total // (_BATCHES_PER_WORKER * max(1, pool.size()))
            size = max(1, min(share, pool.most_per_batch)) if engine == "replay" else 1
            for index, first, rows in work.collect(_interleaved(stage, gaps, size)):
                if rows:
                    store.add(engine, index, first, rows)
                    done += row_count(rows)
                progress(TASKS[engine], done, total)
    return store


@dataclass(frozen=True)
class _Work:
    """What one call of `evaluate` hands to its pool."""

    design: Design
    priors: tuple[Prior, ...]
    measure: Measure
    pool: Pool
    progress: Progress

    def stages(self, gaps: _Gaps) -> Iterator[list[list[int]]]:
        """Yield groups of variants, with no more recordings at a time than the cache holds.

        All are calibrated first, so that a contact rate out of reach stops the job before its runs.
        """
        groups = [own for group in self.design.sharing if (own := [i for i in group if i in gaps])]
        if self.design.engine == "ode":
            yield groups
            return
        if self.pool.is_remote:
            for _ in self.collect((group[0], range(0)) for group in groups):
                self.progress("Calibrating on the cluster", 0, None)
        else:
            if self.design.engine == "replay":
                start_compiling_replay()
            self._prepare(groups, record=False)
        fitting = size_limit() // (self.design.largest_population * _RECORDING_BYTES_PER_PERSON)
        at_once = max(1, min(fitting - 1, _MOST_RECORDINGS_AT_ONCE))
        for start in range(0, len(groups), at_once):
            if start:
                self.design.variant.cache_clear()  # type: ignore[attr-defined]
            if not self.pool.is_remote:
                self._prepare(groups[start : start + at_once], record=True)
            yield groups[start : start + at_once]

    def _prepare(self, groups: list[list[int]], record: bool) -> None:
        """Calibrate, or record and compile, on every core. The workers then find it cached."""
        examples = [index for group in groups for index in group]
        if len(self.design) > KEPT_READY:
            examples = [group[0] for group in groups]
        task, reached = "Recording contacts" if record else "Calibrating the village", 0.0

        def report(step: str, done: float, total: float | None) -> None:
            nonlocal reached
            if total and len(examples) > 1:
                reached = max(reached, turn + done / total)
                self.progress(task, reached, len(examples))
            else:
                self.progress(step, done, total)

        for turn, index in enumerate(examples):
            try:
                variant = self.design.variant(index, self.priors)
                engine = variant.prepared(report) if record else variant.calibrated(report)
            except InputError as error:
                raise self.design.blame(index, error) from None
            if isinstance(engine, ReplayEngine) and not engine.is_compiled():
                self.progress(COMPILING, 0, None)
                engine.run(0)
            elif record and variant.engine == "walk" and not turn:
                Walk(variant.calibrated(), 0, self.progress).advance(1)

    def collect(self, jobs: Iterator[tuple[int, range]]) -> Iterator[tuple[int, int, Rows]]:
        """Yield each batch's variant, first replicate and rows, and empty rows while waiting.

        Few batches are queued at a time, so that memory stays flat.
        """
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        running: dict[Any, tuple[int, range]] = {}
        remainders: deque[tuple[int, range]] = deque()
        while True:
            workers = self.pool.size()
            while len(running) < 2 * workers + 2 and finished.empty():
                if not (job := remainders.popleft() if remainders else next(jobs, None)):
                    break
                variant = self.design.variant(job[0], self.priors)
                future = self.pool.submit(Batch(variant, job[1], model_code(), self.measure))
                running[future] = job
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=_WAKE_SECONDS)
            except queue.Empty:
                if workers:
                    yield 0, 0, {}
                else:
                    self.progress("Waiting for workers to join the cluster", 0, None)
                continue
            (index, replicates), rows = running.pop(future), self.pool.rows(future)
            if rest := replicates[row_count(rows) :]:
                remainders.append((index, rest))
            yield index, replicates.start, rows


def _interleaved(groups: list[list[int]], gaps: _Gaps, size: int) -> Iterator[tuple[int, range]]:
    """Yield batches with cheap and dear variants mixed, so that the time left is estimated well."""

    def batches(index: int) -> Iterable[tuple[int, range]]:
        for part in gaps[index]:
            for start in range(0, len(part), size):
                yield index, part[start : start + size]

    order = [index for row in zip_longest(*groups) for index in row if index is not None]
    for turn in zip_longest(*map(batches, order)):
        yield from filter(None, turn)
