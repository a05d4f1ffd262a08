"""One fit from end to end: sample, summarise, and check with new runs."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from village_sim.errors import InputError, whole_number
from village_sim.evaluating.priors import Prior
from village_sim.evaluating.workers import Workers
from village_sim.experiments.infer import checks
from village_sim.experiments.infer.observed import read_observations
from village_sim.experiments.infer.reporting import report_noise
from village_sim.experiments.infer.sampler import (
    Array,
    Sample,
    sample_posterior,
    weighted_quantiles,
)
from village_sim.experiments.infer.series import Observations
from village_sim.experiments.infer.simulator import Simulator, SummaryDistance, settings_at
from village_sim.experiments.infer.unknowns import REPORTED_SHARE, parse_unknowns
from village_sim.files.options import ReadOptions
from village_sim.intervals import Estimate, proportion_interval
from village_sim.kernels.random import stream_key
from village_sim.model.engines import engine_notes
from village_sim.notes import Note
from village_sim.progress import Progress, silent
from village_sim.results.infer import InferResult
from village_sim.scenario import Scenario, ScenarioLike, load_scenario
from village_sim.scenario.unused import input_notes

DEFAULT_SIMULATIONS = 20_000
FEWEST_SIMULATIONS, MOST_SIMULATIONS = 500, 2_000_000
_MOST_NEW_RUNS = 1_000
_DIED_OUT = 0.1  # of the observed counts
_REJECTED = 0.025
_MEDIAN_AND_ENDS = (0.5, 0.025, 0.975)


@dataclass(frozen=True, eq=False)
class Inference:
    """A fit. Intervals are 95%.

    Attributes:
        scenario: With each fitted key at its median.
        estimates: Each `key` with its `median` between `low` and `high`, and its `prior`.
        posterior: The kept values, with their `weight` and their run's `distance` from the data.
        curves: For each `series` and `day`, the `observed` count; the kept runs' median `fitted`
            between `low` and `high`; `new_low` and `new_high` from new runs of `scenario` that
            took off; and `miss`, if the count is outside the kept runs' range.
        infections: Everyone infected by the last observed day, in the kept runs.
        died_out: The share of new runs that reached under a tenth of the observed counts.
        typicality: See `checks.typicality`. NaN if too few new runs took off.
        misses: The worst stretches of `miss`, in words.
        notes: Caveats for the reader.
    """

    scenario: Scenario
    estimates: pd.DataFrame
    posterior: pd.DataFrame
    curves: pd.DataFrame
    infections: Estimate
    died_out: Estimate
    typicality: float
    misses: list[str]
    notes: list[str]
    sample: Sample

    @property
    def reproduces(self) -> bool:
        """Whether the data could pass for a run of the fitted scenario."""
        return self.typicality >= _REJECTED

    def summary(self) -> dict[str, Any]:
        """Return the headline results as plain values."""
        return {
            "estimates": self.estimates.set_index("key").to_dict("index"),
            "infections": self.infections._asdict(),
            "fit": {
                "reproduces": self.reproduces,
                "typicality": self.typicality,
                "counts": len(self.curves),
                "counts_missed": int((self.curves["miss"] != "").sum()),
                "misses": self.misses,
                "died_out": self.died_out._asdict(),
                "tolerance": self.sample.tolerances[-1],
                "kept_runs": len(self.posterior),
                "effective_runs": self.sample.effective_size,
            },
        }


def fit_unknowns(
    scenario: Scenario,
    observations: Observations,
    unknowns: Sequence[Prior],
    *,
    reported_share: float | None = None,
    simulations: int = DEFAULT_SIMULATIONS,
    workers: Workers | None = None,
    progress: Progress = silent,
) -> Inference:
    """Fit the unknowns, holding the rest of the scenario fixed.

    `reported_share` is the chance that a case appears in the counts. Left out, it is 1 or fitted.
    """
    doubts = check_request(scenario, observations, unknowns, reported_share, simulations)
    span = {"days": max(scenario.days, observations.last_day)}
    dated = {"opening_date": observations.opening_date} if observations.opening_date else {}
    start = load_scenario(scenario, span | dated, source=observations.name)
    new_runs = min(_MOST_NEW_RUNS, max(simulations // 10, 250))
    with workers.started(simulations) if workers and workers.cluster else nullcontext() as pool:
        total = simulations + new_runs
        simulate = Simulator(
            start, observations, unknowns, reported_share or 1, total, progress, pool
        )
        found = _fit(start, observations, unknowns, simulate, simulations, new_runs)
    found.notes[:0] = doubts
    return found


def _fit(
    start: Scenario,
    observations: Observations,
    unknowns: Sequence[Prior],
    simulate: Simulator,
    simulations: int,
    new_runs: int,
) -> Inference:
    def values_at(points: Array) -> Array:
        return np.array([one.at(column) for one, column in zip(unknowns, points.T, strict=True)]).T

    distance = SummaryDistance(observations)
    sample = sample_posterior(
        lambda points: simulate(values_at(points)),
        distance.distances,
        len(unknowns),
        simulations,
        np.random.default_rng(stream_key("infer", start.seed)),
    )
    values = values_at(sample.points)
    medians, lows, highs = weighted_quantiles(values, sample.weights, _MEDIAN_AND_ENDS)
    medians = np.array([_rounded(*pair) for pair in zip(unknowns, medians, strict=True)])
    fitted = settings_at(unknowns, medians)
    fitted.pop(REPORTED_SHARE, None)

    new = simulate(np.tile(medians, (new_runs, 1)))[:, :-2]
    died_out = new.sum(axis=1) < _DIED_OUT * distance.counts.sum()
    curves = _curves(observations, sample, new if died_out.all() else new[~died_out])
    keys = [one.key for one in unknowns]
    estimates = {"key": keys, "median": medians, "low": lows, "high": highs}
    priors = {
        "prior_low": [float(one.low) for one in unknowns],
        "prior_high": [float(one.high) for one in unknowns],
        "prior": [one.kind for one in unknowns],
    }
    return Inference(
        scenario=load_scenario(start, fitted),
        estimates=pd.DataFrame(estimates | priors),
        posterior=pd.DataFrame(values, columns=keys)
        .astype({one.key: np.int64 for one in unknowns if one.whole})
        .assign(weight=sample.weights, distance=sample.distances),
        curves=curves,
        infections=Estimate(
            *weighted_quantiles(sample.outputs[:, -1], sample.weights, _MEDIAN_AND_ENDS)
        ),
        died_out=proportion_interval(died_out),
        typicality=checks.typicality(distance.observed, distance.points(new[~died_out])),
        misses=checks.misses(curves),
        notes=[
            *observations.notes,
            *_noise_notes(observations),
            *checks.cautions(unknowns, sample),
        ],
        sample=sample,
    )


def infer(
    data: str | os.PathLike[str],
    scenario: ScenarioLike = None,
    *,
    fit: Mapping[str, Any] | Iterable[str] | None = None,
    match: Mapping[str, str] | Iterable[str] | None = None,
    reported_share: float | None = None,
    simulations: int = DEFAULT_SIMULATIONS,
    seed: int | None = None,
    progress: Progress = silent,
    **reading: Any,
) -> InferResult:
    """Fit scenario keys to an observed outbreak, with intervals, and say where the fit fails.

    Args:
        data: Counts by date or day, or a list of cases, as CSV or xlsx.
        scenario: A preset's name, a TOML file or a `Scenario`. Default: "baseline".
        fit: Each key with its range, as `{"disease.beta": (0.1, 1)}` or "disease.beta=0.1:1".
        match: What columns count, as `{"onsets": "passengers+crew"}`.
        reported_share: The chance that a case appears in the counts. Default: 1, unless fitted.
        simulations: Runs to spend. More give narrower intervals.
        seed: Replaces the scenario's.
        progress: Called with (task, done, total).
        **reading: The fields of `ReadOptions`.
    """
    scenario, fit = load_scenario(scenario, seed=seed), as_assignments(fit)
    simulations = whole_number("simulations", simulations, least=None)
    observed = read_observations(
        Path(data), as_assignments(match), scenario.opening_date, ReadOptions(**reading)
    )
    found = fit_unknowns(
        scenario,
        observed,
        parse_unknowns(fit),
        reported_share=reported_share,
        simulations=simulations,
        progress=progress,
    )
    used = {
        "data": observed.name,
        "match": {series.name: "+".join(series.columns) for series in observed.series},
        "fit": fit,
        "reported_share": reported_share,
        "simulations": simulations,
    }
    tables = {name: getattr(found, name) for name in ("estimates", "posterior", "curves")}
    worst = [] if found.reproduces else found.misses[:1]
    facts = {**found.summary(), "settings": used}
    keys = [key for key in found.estimates["key"] if key != REPORTED_SHARE]
    notes = [
        *worst,
        *found.notes,
        *input_notes(scenario, keys),
        *engine_notes(found.scenario, "replay"),
    ]
    return InferResult(tables, facts, notes, scenario=found.scenario)


def as_assignments(given: Mapping[str, Any] | Iterable[str] | None) -> list[str]:
    """Return a mapping, one text or several as texts of the form KEY=VALUE."""
    if not isinstance(given, Mapping):
        return [given] if isinstance(given, str) else list(given or ())
    joined: dict[type, str] = {tuple: ":", list: ","}
    return [
        f"{key}={joined[type(value)].join(map(str, value)) if type(value) in joined else value}"
        for key, value in given.items()
    ]


def check_request(
    scenario: Scenario,
    observations: Observations,
    unknowns: Sequence[Prior],
    reported_share: float | None,
    simulations: int,
) -> list[str]:
    """Refuse what cannot be fitted, and return notes on what is unlikely to be."""
    if not FEWEST_SIMULATIONS <= simulations <= MOST_SIMULATIONS:
        raise InputError(
            f"`simulations` must be from {FEWEST_SIMULATIONS} to {MOST_SIMULATIONS:,}, not "
            f"{simulations:,}."
        )
    highest = {one.key: one.high for one in unknowns}
    if reported_share is not None and (REPORTED_SHARE in highest or not 0 < reported_share <= 1):
        raise InputError(
            "`reported_share` must be above 0 and at most 1, and is left out if it is fitted."
        )
    population, notes = highest.get("population", scenario.population), list[str]()
    for series in observations.series:
        people = series.counts.max() if series.since is None else series.counts.sum()
        # Someone can be detected more than once.
        if people > population and series.name != "detected":
            notes.append(
                Note(
                    "more_than_population",
                    f"{observations.name}: '{'+'.join(series.columns)}' counts {people:,.0f} "
                    "people, "
                    f"but the population is {population:,.0f}. Set population, or "
                    "check that `match` says what the column counts.",
                )
            )
            if people > 2 * population:  # more than cases that were reported twice can explain
                raise InputError(notes[-1])
    return notes


def _noise_notes(observations: Observations) -> list[str]:
    return [
        Note(
            "noisy_reports",
            f"'{'+'.join(series.columns)}' jumps about by {noise:.0%} more than chance explains. "
            "That was taken for uneven reporting, and added to every run.",
        )
        for series in observations.series
        if (noise := report_noise(series))
    ]


def _rounded(unknown: Prior, value: float) -> float:
    """Drop digits that mean nothing, since people read the fitted scenario."""
    if unknown.levels or unknown.whole:
        return value
    return float(np.clip(float(f"{value:.4g}"), unknown.low, unknown.high))


def _curves(observations: Observations, sample: Sample, new: Array) -> pd.DataFrame:
    curves = pd.concat(
        [
            pd.DataFrame({"series": one.name, "day": one.days, "observed": one.counts})
            for one in observations.series
        ],
        ignore_index=True,
    )
    curves["fitted"], curves["low"], curves["high"] = weighted_quantiles(
        sample.outputs[:, :-2], sample.weights, _MEDIAN_AND_ENDS
    )
    curves["new_low"], curves["new_high"] = np.quantile(
        new, _MEDIAN_AND_ENDS[1:], axis=0, method="inverted_cdf"
    )
    return checks.with_misses(curves, observations)
