"""Runs of the replay engine at chosen values, reduced to what was observed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, product

import numpy as np
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.evaluating.batch import Rows, Variant
from village_sim.evaluating.design import Design
from village_sim.evaluating.evaluate import TASKS, evaluate
from village_sim.evaluating.priors import Prior
from village_sim.evaluating.uncertain import with_values
from village_sim.evaluating.workers import Pool, Workers
from village_sim.experiments.infer.reporting import as_reported, report_noise
from village_sim.experiments.infer.sampler import Array
from village_sim.experiments.infer.series import Observations, Series
from village_sim.experiments.infer.unknowns import REPORTED_SHARE, moves_people
from village_sim.kernels.random import stream_key
from village_sim.model.engines import varied
from village_sim.model.replay import replay_obstacle
from village_sim.model.run_setup import build_setup
from village_sim.model.tables import DAILY_COLUMNS, daily_counts
from village_sim.progress import Progress
from village_sim.scenario import Scenario, load_scenario

_MOST_STRETCHES = 14
_INFECTIONS = DAILY_COLUMNS.index("cumulative_infections")


class Simulator:
    """Turns values of the unknowns into each observed count, the run's number and its infections.

    Every run has a replicate of its own, so the outputs do not depend on the number of threads.
    """

    def __init__(
        self,
        scenario: Scenario,
        observations: Observations,
        unknowns: Sequence[Prior],
        reported_share: float,
        total_runs: int,
        progress: Progress,
        pool: Pool | None = None,
    ) -> None:
        self._observations, self._unknowns, self._pool = observations, tuple(unknowns), pool
        self._reported_share, self._progress = reported_share, progress
        self._runs, self._total_runs = 0, total_runs
        # One day more than the data, lest closing send everyone home on their last day.
        days = min(scenario.days, observations.last_day + 1)
        self._scenario = _checked(load_scenario(scenario, {"days": days}), unknowns)

    def __call__(self, values: Array) -> Array:
        """Run once for each row of values."""
        # The values that move people make the variants, and each variant's runs are consecutive.
        moving = [at for at, one in enumerate(self._unknowns) if moves_people(one.key)]
        order = sorted(range(len(values)), key=lambda row: values[row, moving].tolist())
        variants, wanted, first = list[dict[str, float]](), {}, self._runs
        for level, rows in groupby(order, lambda row: values[row, moving].tolist()):
            wanted[len(variants)] = range(first, first := first + len(list(rows)))
            variants.append(settings_at([self._unknowns[at] for at in moving], level))
        design = Design(self._scenario, variants, "replay", source="`fit`").checked(
            find_faults=False
        )
        measure = _Observer(
            self._observations, self._unknowns, self._reported_share, self._runs, values[order]
        )
        workers = self._pool or Workers(threads=True)
        store = evaluate(design, wanted, (), workers, None, self._report, measure=measure)
        blocks = (block["outputs"] for i in wanted for _, block in store.blocks("replay", i))
        outputs = np.concatenate(list(blocks))
        self._runs = first
        return outputs[np.argsort(outputs[:, -2])][np.argsort(order)]

    def _report(self, task: str, done: float, total: float | None) -> None:
        """The first round is a task of its own: its huge outbreaks would mislead about the rest."""
        if task != TASKS["replay"]:
            self._progress(task, done, total)
        elif self._runs:
            self._progress(task, self._runs + done, self._total_runs)
        else:
            self._progress("Trying the whole of each range", done, total)


@dataclass(frozen=True)
class _Observer:
    """Runs replicates at their rows of `values`, of which the first is for replicate `first`."""

    observations: Observations
    unknowns: tuple[Prior, ...]
    reported_share: float
    first: int
    values: Array

    def __call__(self, variant: Variant, numbers: Iterator[int]) -> Rows:
        series, usual, outputs = self.observations.series, variant.prepared(), []
        noise = np.concatenate([np.full(len(one.counts), report_noise(one)) for one in series])
        for number in numbers:
            settings = settings_at(self.unknowns, self.values[number - self.first])
            share = settings.pop(REPORTED_SHARE, self.reported_share)
            settings = {key: value for key, value in settings.items() if not moves_people(key)}
            engine = varied(usual, with_values(usual.scenario, settings))
            # Negative replicates are none that `run` makes, so no simulated data meet themselves.
            daily = daily_counts(engine.run(-1 - number)).astype(np.int64)
            counts = np.concatenate([as_observed(one, daily) for one in series])
            if share < 1 or noise.any():
                rng = np.random.default_rng(stream_key("reported", usual.scenario.seed, number))
                counts = as_reported(counts, share, noise, rng)
            outputs.append([*counts, number, daily[self.observations.last_day, _INFECTIONS]])
        return {"outputs": outputs}


def as_observed(series: Series, daily: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return what a run's daily counts give for each count of a series."""
    if series.since is None:
        return daily[series.days, DAILY_COLUMNS.index(series.name)]
    totals = np.append(daily[:, DAILY_COLUMNS.index(f"cumulative_{series.name}")], 0)
    return totals[series.days] - totals[series.since]


class SummaryDistance:
    """Reduces counts to points whose distance says how unlike two outbreaks are.

    Square roots give large and small counts about the same noise. Adding up stretches of days keeps
    that noise from hiding the shape. The data lie at 1 from no cases at all, and each series has
    the same say.
    """

    def __init__(self, observations: Observations) -> None:
        lengths = np.array([len(series.counts) for series in observations.series])
        starts = [np.unique(np.arange(_MOST_STRETCHES) * n // _MOST_STRETCHES) for n in lengths]
        offsets = np.cumsum(lengths) - lengths
        self._starts = np.concatenate([a + b for a, b in zip(starts, offsets, strict=True)])
        totals = [max(series.counts.sum(), 1) * len(lengths) for series in observations.series]
        self._totals = np.repeat(totals, [len(one) for one in starts])
        self.counts = np.concatenate([series.counts for series in observations.series])
        self.observed = self.points(self.counts[None])

    def points(self, outputs: Array) -> Array:
        """Return a point for each row of outputs."""
        sums = np.add.reduceat(outputs[:, : len(self.counts)], self._starts, axis=1)
        return np.sqrt(sums / self._totals)

    def distances(self, outputs: Array) -> Array:
        """Return how far each row of outputs lies from the data."""
        return np.linalg.norm(self.points(outputs) - self.observed, axis=1)


def settings_at(unknowns: Sequence[Prior], values: Sequence[float] | Array) -> dict[str, float]:
    """Return values of the unknowns by key."""
    return {one.key: one.typed(value) for one, value in zip(unknowns, values, strict=True)}


def _checked(scenario: Scenario, unknowns: Sequence[Prior]) -> Scenario:
    """Refuse priors that hold a scenario which cannot be run. Return one that they hold."""
    keys = [one for one in unknowns if one.key != REPORTED_SHARE]
    # The scenario's limits are all ranges, but for the whole days of a schedule and the clock.
    inside = [float(one.at(np.array([0.381966]))[0]) for one in keys]
    trials = [*product(*((one.low, one.high) for one in keys))]
    for position, one in enumerate(keys):
        trials += [
            (*inside[:position], level, *inside[position + 1 :]) for level in one.levels[:50]
        ]
    for values in (*trials, inside):
        tried = load_scenario(scenario, settings_at(keys, values), source="`fit`")
        if obstacle := replay_obstacle(tried):
            raise InputError(
                f"{obstacle} That needs the walk engine, which is too slow to fit with. Fit "
                "without it, and add it to the fitted scenario."
            )
        build_setup(tried)
    return tried
