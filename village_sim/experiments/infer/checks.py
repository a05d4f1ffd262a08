"""Where a fit fails, and what the data leave open, in words."""

from collections.abc import Sequence
from itertools import combinations, groupby

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from village_sim.evaluating.priors import Prior
from village_sim.experiments.infer.sampler import Array, Sample, weighted_quantiles
from village_sim.experiments.infer.series import Observations
from village_sim.notes import Note

FEWEST_RUNS_TO_JUDGE = 40
_EDGE, _AT_EDGE = 0.05, 0.2  # four times the prior's share, in its outermost twentieth
_NOT_NARROWED = 0.85  # of the prior; an interval that learned nothing spans 0.95
_TIED = 0.8
_FEWEST_EFFECTIVE = 30
_STILL_FALLING = 0.1  # of the tolerance, over the last quarter of the rounds
_MOST_MISSES = 6


def typicality(observed: Array, runs: Array) -> float:
    """Return the share of runs that lie as far from every other run as the data do.

    Were the data one more run, it would be uniform. Judging by the nearest run, and not by the
    mean, forgives an outbreak for taking off early or late.
    """
    if len(runs) < FEWEST_RUNS_TO_JUDGE:
        return float("nan")
    between = cdist(runs, runs)
    np.fill_diagonal(between, np.inf)
    as_far = between.min(axis=1) >= cdist(observed, runs).min()
    return float((1 + as_far.sum()) / (1 + len(runs)))


def with_misses(curves: pd.DataFrame, observations: Observations) -> pd.DataFrame:
    """Return curves with their dates, and with a `miss` where a count lies outside the band."""
    sides = [curves["observed"] > curves["high"], curves["observed"] < curves["low"]]
    curves = curves.assign(miss=np.select(sides, ["too low", "too high"], ""))
    if observations.opening_date:
        curves.insert(2, "date", observations.dates(curves["day"].to_numpy()))
    return curves


def misses(curves: pd.DataFrame) -> list[str]:
    """Describe the stretches on which even the best runs lie to one side of the data."""
    found = []
    rows = curves.itertuples(index=False)
    for (series, side), group in groupby(rows, lambda row: (row.series, row.miss)):
        if side:
            stretch = pd.DataFrame(group)
            seen, fitted = stretch["observed"].mean(), stretch["fitted"].mean()
            text = (
                f"{_when(stretch)}, the model is {side} for {series}: {round(fitted, 1):,g} "
                f"against {round(seen, 1):,g} observed{', on average' * (len(stretch) > 1)}."
            )
            found.append((len(stretch) * (seen**0.5 - fitted**0.5) ** 2, text))
    return [Note("missed", text) for _, text in sorted(found, reverse=True)[:_MOST_MISSES]]


def _when(stretch: pd.DataFrame) -> str:
    ends = stretch.iloc[[0, -1]]
    first, last = (
        (f"{date.day} {date:%B}" for date in ends["date"])
        if "date" in ends
        else (f"day {day}" for day in ends["day"])
    )
    return f"On {first}" if len(stretch) == 1 else f"From {first} to {last}"


def cautions(unknowns: Sequence[Prior], sample: Sample) -> list[str]:
    """Say which estimates rest on the prior, on each other, or on too few simulations."""
    points, weights, notes = sample.points, sample.weights, list[str]()
    lows, highs = weighted_quantiles(points, weights, [0.025, 0.975])
    for unknown, column, width in zip(unknowns, points.T, highs - lows, strict=True):
        ends = {unknown.low: column, unknown.high: 1 - column}
        steps = len(unknown.levels) or (unknown.high - unknown.low + 1 if unknown.whole else np.inf)
        edge = max(_EDGE, 1 / steps)
        crowded = [
            end
            for end, gaps in ends.items()
            if weights[gaps < edge].sum() > min(edge * _AT_EDGE / _EDGE, (1 + edge) / 2)
        ]
        if crowded:
            beyond = " The data may want a value beyond it." if crowded[0] else ""
            notes.append(
                Note(
                    "at_end_of_range",
                    f"{unknown.key} presses against {crowded[0]:g}, the end of its range.{beyond}",
                )
            )
        elif width > _NOT_NARROWED:
            notes.append(
                Note(
                    "barely_informed",
                    f"The data say little about {unknown.key}: its interval is mostly the range "
                    "given.",
                )
            )
    spread = np.atleast_2d(np.cov(points.T, aweights=weights, ddof=0))
    for first, second in combinations(range(len(unknowns)), 2):
        if abs(spread[first, second]) > _TIED * np.sqrt(
            spread[first, first] * spread[second, second]
        ):
            notes.append(
                Note(
                    "fixed_together",
                    f"The data fix {unknowns[first].key} and {unknowns[second].key} only "
                    "together: a change in one makes up for a change in the other.",
                )
            )
    earlier = sample.tolerances[-1 - max(1, len(sample.tolerances) // 4) :][0]
    if sample.effective_size < _FEWEST_EFFECTIVE:
        notes.append(
            Note(
                "few_runs",
                f"The intervals rest on about {sample.effective_size:.0f} runs, so their ends are "
                "rough. Raise `simulations`.",
            )
        )
    elif sample.tolerances[-1] < (1 - _STILL_FALLING) * earlier:
        notes.append(
            Note(
                "still_improving",
                "The fit was still improving. More `simulations` would narrow the intervals.",
            )
        )
    return notes
