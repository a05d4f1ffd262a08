"""Which variant is best, how sure that is, and what it turns on."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from village_sim.evaluating.plan_diff import stricter_levers
from village_sim.evaluating.store import Columns
from village_sim.intervals import Estimate, mean_interval, t_quantile, widened
from village_sim.model.outcomes import OUTCOMES, cost_of
from village_sim.notes import Note
from village_sim.scenario import Scenario
from village_sim.scenario.about import uncapitalised
from village_sim.scenario.fields import about, route

PRICED_BURDENS = {
    name: each
    for name, each in OUTCOMES.items()
    if each.price and (each.is_burden or name.endswith("_tests"))
}
_BURDENS_COUNTED = ("tests", "isolation_days", "quarantine_days", "mask_days", "outings_lost")
NEAR_TIE = 0.01  # two means this close, relative to the larger, count as equal
_HEAVIER = 1.05  # a burden must be so many times another to count against a plan
_FEWEST_IN_A_THIRD = 10
_TRIALS, _MOST_RESAMPLED, _MOST_RIVALS, _RUNS_PER_TERM = 2_000, 1_000, 200, 15

Array = NDArray[np.float64]


class Sample(NamedTuple):
    """One outcome of a variant's first replicates.

    Attributes:
        error: The standard error that its recording adds to the mean. More runs do not shrink it.
        recording: Which recording that is. Variants that share one share the error.
    """

    values: Array
    error: float = 0.0
    recording: float = 0.0

    @property
    def mean(self) -> Estimate:
        """The mean, with its interval."""
        return widened(mean_interval(self.values), self.error)


def sample_of(runs: Columns, values: ArrayLike) -> Sample:
    """Return an outcome of some runs. It takes their recording's error as it follows infections."""
    own, infections = np.asarray(values, np.float64), runs["infected_in_village"]
    centred = infections - infections.mean()
    slope = centred @ (own - own.mean()) / (centred @ centred) if centred.any() else 0.0
    error = np.nan_to_num(slope * np.nan_to_num(runs["recording_error"]).mean())
    return Sample(own, float(error), float(np.nan_to_num(runs["recording"][-1])))


def difference(one: Sample, other: Sample) -> Estimate:
    """Return one mean less another. Runs of the same number share random numbers, and are paired.

    On one recording the two errors largely cancel. On two they add in quadrature.
    """
    paired, longest = sorted((len(one.values), len(other.values)))
    parts = np.zeros(longest)
    for sign, values in ((1, one.values), (-1, other.values)):
        parts[: len(values)] += sign * (values - values.mean()) / len(values)
    value, margin = one.values.mean() - other.values.mean(), np.nan
    if paired > 1:
        margin = t_quantile(paired - 1) * math.sqrt(parts @ parts * paired / (paired - 1))
    is_shared = one.recording == other.recording
    error = one.error - other.error if is_shared else math.hypot(one.error, other.error)
    return widened(Estimate(value, value - margin, value + margin), error)


def is_lower(one: Sample, other: Sample) -> bool:
    """Return whether a mean is below another by more than chance, and by more than a near tie."""
    value, _, high = difference(one, other)
    return bool(high < 0 and -value > NEAR_TIE * other.values.mean())


def is_no_higher(one: Sample, other: Sample) -> bool:
    """Return whether a mean is at most another, give or take a near tie."""
    return bool(one.values.mean() <= (1 + NEAR_TIE) * other.values.mean())


def lowest(samples: Sequence[Sample]) -> list[int]:
    """Return the one with the lowest mean, and after it those that cannot be told from it."""
    order = sorted(range(len(samples)), key=lambda index: samples[index].values.mean())
    return [index for index in order if not is_lower(samples[order[0]], samples[index])]


def prices_of(scenarios: Sequence[Scenario]) -> list[dict[str, float]]:
    """Return each plan's prices. One that lacks a price pays the first given, but for `fixed`."""
    shared = {k: v for each in reversed(scenarios) for k, v in each.costs.prices.items()}
    shared.pop("fixed", None)
    return [scenario.prices(shared | scenario.costs.prices) for scenario in scenarios]


def score_of(runs: Columns, prices: Mapping[str, float]) -> Array:
    """Return each run's cost, or with no prices its tests, outings lost and burdened days."""
    if prices:
        return np.asarray(cost_of(runs, prices), np.float64)
    return np.sum([runs[name] for name in _BURDENS_COUNTED], axis=0)  # type: ignore[no-any-return]


class Priced(NamedTuple):
    """A variant as a planner pays for it: its mean burdens, its prices and its values by key."""

    burdens: Mapping[str, Any]  # each with the `_low` end of its interval
    prices: Mapping[str, float]
    settings: Mapping[str, Any]
    attack_rate: float


def unpriced_burdens(own: Priced, other: Priced) -> list[str]:
    """Return the burdens with no price of which one variant asks clearly more than another."""
    return [
        uncapitalised(each.label)
        for name, each in PRICED_BURDENS.items()
        if each.price not in own.prices
        and np.fmin(own.burdens[f"{name}_low"], own.burdens[name]) > _HEAVIER * other.burdens[name]
    ]


def unpriced_levers(own: Priced, other: Priced) -> list[str]:
    """Return the levers in which a variant is simply stricter than another, if it pays no more.

    Ventilation, for one, burdens nobody, so it looks free until the plan has a fixed cost.
    """
    fixed, others = own.prices.get("fixed"), other.prices.get("fixed")
    if fixed != others or fixed == 0 or heavier_burdens(own, other):
        return []
    return [f'"{about(k).label}"' for k in stricter_levers(own.settings, other.settings)]


def heavier_burdens(own: Priced, other: Priced) -> list[str]:
    """Return the keys in `[costs]` of the burdens that one variant's measures add to another's."""
    # With fewer in isolation, more people are there to be tested or masked, whatever the lever.
    incidental = 1 + NEAR_TIE + max(other.attack_rate - own.attack_rate, 0) / 2
    return [
        str(each.price)
        for name, each in PRICED_BURDENS.items()
        if own.burdens[name] > incidental * other.burdens[name]
    ]


def share_best(samples: Sequence[Sample], draws: pd.DataFrame) -> Array:
    """Return each variant's chance of having the lowest mean. Those that tie share it.

    Luck in a single run plays no part. A variant's mean is a smooth function of the drawn inputs,
    fitted to its runs. Each trial takes one draw of the inputs, and one of the errors of those fits
    and of the recordings.
    """
    rivals = np.argsort([sample.values.mean() for sample in samples])[:_MOST_RIVALS]
    terms = _terms(draws, *(f(len(samples[i].values) for i in rivals) for f in (min, max)))
    rng = np.random.default_rng(0)
    inputs = terms[np.arange(_TRIALS) % len(terms)]
    luck = rng.standard_normal((_TRIALS, min(len(terms), _MOST_RESAMPLED)))
    recordings = {samples[index].recording: rng.standard_normal(_TRIALS) for index in rivals}
    means = np.zeros((len(rivals), _TRIALS))
    for row, (values, error, recording) in enumerate(samples[index] for index in rivals):
        if (scale := values.mean()) > 0:
            weights, influence = _log_linear_fit(terms[: len(values)], values / scale)
            used = min(len(values), _MOST_RESAMPLED)
            shifts = luck[:, :used] @ influence[:used] * np.sqrt(len(values) / used)
            logs = (inputs * (weights + shifts)).sum(axis=1) + error / scale * recordings[recording]
            means[row] = scale * np.exp(np.minimum(logs, 50))
    best, shares = means <= means.min(axis=0) * (1 + 1e-9), np.zeros(len(samples))
    shares[rivals] = (best / best.sum(axis=0)).mean(axis=1)
    return shares.round(6)


def _terms(draws: pd.DataFrame, fewest_runs: int, runs: int) -> Array:
    """Return a row for each run: 1, the rank of each input and its square, if the runs allow."""
    ranks = np.empty((runs, 0)) if draws.empty else 2 * draws[:runs].rank(pct=True).to_numpy() - 1
    terms = np.ones((runs, 1))
    for more in (ranks, ranks**2):
        if fewest_runs >= _RUNS_PER_TERM * (terms.shape[1] + more.shape[1]):
            terms = np.column_stack([terms, more])
    return terms


def _log_linear_fit(terms: Array, values: Array) -> tuple[Array, Array]:
    """Return the weights of a Poisson regression, and how far each run's residual moves them."""
    weights, ridge = np.zeros(terms.shape[1]), 0.01 * np.eye(terms.shape[1])
    ridge[0, 0] = 0  # it keeps the slopes finite where few runs have any infections
    for _ in range(50):
        fitted = np.exp(terms @ weights)
        inverse = np.linalg.inv(terms.T @ (terms * fitted[:, None]) + ridge)
        step = inverse @ (terms.T @ (values - fitted) - ridge @ weights)
        weights += step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-8:
            break
    return weights, (terms * (values - fitted)[:, None]) @ inverse


def influence_table(
    samples: Sequence[Sample], draws: pd.DataFrame, names: Sequence[str]
) -> pd.DataFrame:
    """Return the choice with the lowest mean in the lowest and the highest third of each input.

    An input changes the choice if each of those two is clearly the better in its own third. `gain`
    is what knowing the input's third would save, in the mean.
    """
    count, rows = min(len(sample.values) for sample in samples), []
    scores = np.array([sample.values[:count] for sample in samples])

    def wins(one: int, other: int, runs: NDArray[np.intp]) -> bool:
        return is_lower(*(samples[i]._replace(values=scores[i, runs]) for i in (one, other)))

    for key, values in draws[:count].items() if count >= 3 * _FEWEST_IN_A_THIRD else ():
        thirds = np.array_split(np.argsort(values.to_numpy(), kind="stable"), 3)
        means = np.array([scores[:, third].mean(axis=1) for third in thirds])
        low, _, high = means.argmin(axis=1)
        turns = wins(low, high, thirds[0]) and wins(high, low, thirds[2])
        known = np.average(means.min(axis=1), weights=list(map(len, thirds)))
        gain = max(round(scores.mean(axis=1).min() - known, 6), 0)
        rows.append((key, values.min(), values.max(), names[low], names[high], turns, gain))
    columns = ["key", "low", "high", "best_when_low", "best_when_high", "changes_choice", "gain"]
    table = pd.DataFrame(rows, columns=columns)
    return table.sort_values("gain", ascending=False, kind="stable", ignore_index=True)


def influence_notes(influence: pd.DataFrame | None) -> list[str]:
    """Say which input would change the choice."""
    if influence is None or influence.empty:
        return []
    turning = influence[influence["changes_choice"].astype(bool)].head(2).to_dict("records")
    return [
        Note(
            "choice_turns",
            f"The choice turns on {uncapitalised(input_label(row['key']))}: at the low end of its "
            f"range the best is {row['best_when_low']}, and at the high end "
            f"{row['best_when_high']}.",
            row["key"],
        )
        for row in turning
    ] or [Note("choice_holds", "No uncertain input clearly changes the choice, within its range.")]


def input_label(column: str) -> str:
    """Return what people call a column of drawn inputs."""
    if route(column):
        return about(column).label
    key = column.removesuffix("_factor")
    return f"Factor on {uncapitalised(about(key).label)}" if route(key) else column
