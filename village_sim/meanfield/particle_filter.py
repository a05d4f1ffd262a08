"""A particle filter for the counts of one outbreak.

Each particle is a well-mixed renewal process in daily steps: today's infections follow from those
of earlier days, and so does the expected count. Its rate of spread and its imports drift, and the
counts are negative binomial with a size that each particle learns. Days are numbered as the rows of
daily.csv are.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

Array = NDArray[np.float64]
Integers = NDArray[np.int64]

SIZES = np.array([0.1, 0.25, 0.6, 1.5, 4, 12, 50])  # of the negative binomial; 50 is nearly Poisson
_SIZE_MEMORY = 0.95  # the share of the evidence on the size that outlasts one more count
_STRAY_COUNTS = 0.02  # a day, so that no count is impossible
_WIDEST_LOG_SPREAD = 4.0


@dataclass(frozen=True, eq=False)
class Effect:
    """What infections add to something, such as a day's count or its new infections.

    Attributes:
        per_case: Shape (days, ages): the mean on a day from one person infected so many days ago.
        per_source: Shape (days, sources): the mean on a day from one unit of each source. A source
            is a known pattern of unknown size, such as the cases present at opening.
        per_import: What a case from outside adds on its own day, beyond `per_case`.
    """

    per_case: Array
    per_source: Array
    per_import: float = 0.0

    def on(self, day: int, cases: NDArray[np.floating], sources: Array) -> Array:
        """Return what cases, by day of infection, and sources add on a day, for each particle."""
        by_age = self.per_case[day, : day + 1]
        recent = cases[day + 1 - len(by_age) : day + 1]
        return by_age[::-1].astype(np.float32) @ recent + self.per_source[day] @ sources

    def scaled(self, by_day: Array) -> "Effect":
        """Return the effect with a factor on each day. The last factor holds from then on."""
        factors = by_day[np.arange(len(self.per_case)).clip(max=len(by_day) - 1), None]
        return Effect(factors * self.per_case, factors * self.per_source, self.per_import)


@dataclass(frozen=True, eq=False)
class Counts:
    """One observed series.

    Attributes:
        days: The day of each count, in rising order.
        since: The day after which each count began.
        effort: For every day, a factor on the expected count, as for weekdays or tests done.
    """

    days: Integers
    since: Integers
    values: Array
    effect: Effect
    effort: Array


@dataclass(frozen=True)
class Drift:
    """How a particle changes from day to day. Steps are standard deviations of logarithms.

    Attributes:
        spread_steps: Of the rate of spread. Each particle has one of these.
        pull: The share of the way to `pulled_to` that the log of the rate of spread goes each day.
        pull_begins: The daily chance that the pull begins, in a particle that is without it.
        imports: The median number of cases a day from outside, besides the sources.
        cluster_chance: The daily chance of a cluster, which is log-uniform in size from one person
            to `largest_cluster` of the uninfected.
        least_size: Of the negative binomial. A high one admits only tidy counts.
        tidy_odds: Of the greatest size against each other one, before any count is seen.
        dispersion: The shape of the gamma distribution of how much each case spreads. A low one
            lets a fast outbreak linger at a few cases.
    """

    spread_steps: tuple[float, ...] = (0.2,)
    pull: float = 0.0
    pulled_to: float = 1.0
    pull_begins: float = 0.0
    imports: float = 0.04
    imports_spread: float = 2.0
    imports_step: float = 0.25
    cluster_chance: float = 0.01
    largest_cluster: float = 0.07
    reach_step: float = 0.0
    least_size: float = 0.0
    tidy_odds: float = 1.0
    dispersion: float = math.inf


class Particles:
    """Possible histories of an outbreak, up to `day`. Every array has the particles last.

    Attributes:
        infections: Shape (days, particles): new infections, apart from those of the sources.
        imported: The part of them that came from outside.
        expected: Shape (series, days, particles): the mean of each day's count.
        sources: Shape (sources, particles): the size of each.
        log_spread: The log of the factor on the `Effect` of spread.
        log_reach: The log of the share of people that the outbreak can reach.
        pulled: Whether the pull has begun.
        log_evidence: The log of the chance of the counts, less a term that no model changes.
    """

    _ARRAYS = (
        *("infections", "imported", "expected", "sources", "log_spread", "log_reach", "pulled"),
        *("log_imports", "infected", "log_weights", "_steps", "_log_sizes"),
        *("_spreaders", "_spreading_sources"),
    )

    def __init__(
        self,
        people: float,
        spread: Effect,
        series: Sequence[Counts],
        drift: Drift,
        rng: np.random.Generator,
        *,
        sources: Array,
        source_cases: Array,
        log_spread: Array,
        log_reach: Array | None = None,
        pulled: NDArray[np.bool_] | None = None,
    ) -> None:
        """Start from draws of the priors. `source_cases` is as an `Effect`'s `per_source`."""
        days, count = len(spread.per_case), len(log_spread)
        self.people, self.spread, self.series, self.drift = people, spread, series, drift
        self.rng, self.source_cases, self.day = rng, source_cases, -1
        self.sources, self.log_spread = sources, log_spread
        self.log_reach = np.zeros(count) if log_reach is None else log_reach
        self.pulled = np.zeros(count, bool) if pulled is None else pulled
        self.log_imports = rng.normal(0, drift.imports_spread, count)
        self.infections, self.imported, self._spreaders = np.zeros((3, days, count), np.float32)
        in_a_unit = np.maximum(source_cases.sum(axis=0), 1e-9)[:, None]
        self._spreading_sources = self._as_spreaders(sources * in_a_unit) / in_a_unit
        self.expected = np.zeros((len(series), days, count), np.float32)
        self.infected, self.log_weights = np.zeros((2, count))
        self._steps = rng.choice(drift.spread_steps, count)
        self._log_sizes = np.zeros((len(series), len(SIZES), count))
        self._log_sizes[:, drift.least_size > SIZES] = -np.inf
        self._log_sizes[:, -1] = math.log(drift.tidy_odds)
        self.log_evidence = 0.0

    @property
    def imports(self) -> Array:
        """The mean number of cases a day from outside, besides the sources."""
        return self.drift.imports * np.exp(self.log_imports)

    @property
    def susceptible_share(self) -> Array:
        """The share still uninfected, among those whom the outbreak can reach."""
        return np.maximum(1 - self.infected / (self.people * np.exp(self.log_reach)), 0)

    def learn(self, today: int = 0) -> Self:
        """Go through the counts, and on to `today` if later. Return equally likely particles."""
        rows = [{int(day): row for row, day in enumerate(one.days)} for one in self.series]
        while self.day < max(today, *(int(one.days[-1]) for one in self.series)):
            self._step(drifting=True)
            for number, by_day in enumerate(rows):
                if self.day in by_day:
                    self._weigh(number, by_day[self.day])
            weights = self._weights()
            if 1 / np.square(weights).sum() < len(weights) / 2:
                self._keep(self._resampled(len(weights)))
        return self.sample(len(self.log_weights))

    def sample(self, count: int) -> Self:
        """Return a copy with so many equally likely particles, in no order."""
        chosen = copy.copy(self)
        chosen._keep(self.rng.permutation(self._resampled(count)))
        return chosen

    def mixed_with(self, other: Self, share: float) -> Self:
        """Return a copy in which a share of the particles come from another model, on this day."""
        count = len(self.log_weights)
        taken = round(share * count)
        mixed, theirs = self.sample(count - taken), other.sample(taken)
        for name in self._ARRAYS:
            setattr(mixed, name, np.concatenate([getattr(mixed, name), getattr(theirs, name)], -1))
        return mixed

    def run_on(self, last_day: int, drifting: bool = True) -> None:
        """Go on without counts. Unless `drifting`, the rates hold and no cluster comes."""
        while self.day < last_day:
            self._step(drifting)

    def mean_spread(self, spread: Effect) -> Array:
        """Return by day the mean of the infections caught locally, given each history until then.

        It is at today's rate of spread throughout, so a replay at one hazard can be set against it.
        """
        days, reached = range(self.day + 1), self.people * np.exp(self.log_reach)
        from_sources = self.source_cases[days] @ self.sources
        before = (from_sources + self.infections[days]).cumsum(axis=0) - self.infections[days]
        hazard = np.exp(self.log_spread) * [self.mean(spread, day) for day in days] / reached
        return np.maximum(reached - before, 0) * -np.expm1(-hazard)

    def mean(self, effect: Effect, day: int) -> Array:
        """Return what each history adds to something on a day."""
        return (
            effect.on(day, self.infections, self.sources) + effect.per_import * self.imported[day]
        )

    def draw_sizes(self, series: int, rng: np.random.Generator) -> Array:
        """Return a negative binomial size for each particle, by how well each has fitted."""
        weights = np.exp(self._log_sizes[series]).cumsum(axis=0)
        return SIZES[(weights < rng.random(weights.shape[1]) * weights[-1]).sum(axis=0)]

    def draw_counts(self, series: int, days: Integers, since: Integers) -> Integers:
        """Return counts as they might be reported, shape (counts, particles)."""
        totals = np.pad(self.expected[series].cumsum(axis=0, dtype=float), ((1, 0), (0, 0)))
        means = np.maximum(totals[days + 1] - totals[since + 1], 0)
        sizes = self.draw_sizes(series, self.rng) * _lengths(days, since)[:, None]
        return self.rng.poisson(self.rng.gamma(sizes, means / sizes))

    def _step(self, drifting: bool) -> None:
        self.day += 1
        day, rng = self.day, self.rng
        self.infected = self.infected + self.source_cases[day] @ self.sources
        if day:
            if drifting:
                self._drift()
                self._add_clusters()
            reached = self.people * np.exp(self.log_reach)
            hazard = np.exp(self.log_spread) / reached
            left = np.maximum(reached - self.infected, 0)
            pressure = self.spread.on(day, self._spreaders, self._spreading_sources)
            local = _infect(rng, left, hazard * pressure)
            uninfected = np.maximum(self.people - self.infected - local, 0)
            self.imported[day] = _infect(rng, uninfected, self.imports / self.people)
            new = local + self.imported[day]
            if same_day := self.spread.per_case[day, 0]:
                new += _infect(rng, np.maximum(left - new, 0), hazard * same_day * new)
            self.infections[day], self._spreaders[day] = new, self._as_spreaders(new)
            self.infected += new
        for expected, one in zip(self.expected, self.series, strict=True):
            expected[day] = one.effort[day] * (self.mean(one.effect, day) + _STRAY_COUNTS)

    def _as_spreaders(self, cases: Array) -> Array:
        """Return how many average cases would spread as much as some cases happen to."""
        shape = self.drift.dispersion
        return cases if shape == math.inf else self.rng.gamma(shape * cases, 1 / shape)

    def _drift(self) -> None:
        drift, count = self.drift, len(self.log_weights)
        spread, imports, reach = self.rng.standard_normal((3, count))
        self.pulled = self.pulled | (self.rng.random(count) < drift.pull_begins)
        pull = drift.pull * self.pulled * (math.log(drift.pulled_to) - self.log_spread)
        moved = self.log_spread + pull + self._steps * spread
        self.log_spread = np.minimum(moved, _WIDEST_LOG_SPREAD)
        # Imports revert just fast enough to keep the spread of their prior.
        kept = math.sqrt(1 - (drift.imports_step / drift.imports_spread) ** 2)
        self.log_imports = kept * self.log_imports + drift.imports_step * imports
        self.log_reach = np.minimum(self.log_reach + drift.reach_step * reach, 0)

    def _add_clusters(self) -> None:
        """A cluster comes to light at any stage, so its cases are dated back over a generation."""
        day, drift = self.day, self.drift
        hit = np.flatnonzero(self.rng.random(len(self.log_weights)) < drift.cluster_chance)
        still_to_spread = self.spread.per_case[day, :0:-1].cumsum()[-(day - 1) :]
        if day == 1 or not still_to_spread.any():
            return
        uninfected = np.maximum(self.people - self.infected[hit], 0)
        sizes = np.maximum(drift.largest_cluster * uninfected, 1) ** self.rng.random(len(hit))
        cases = np.minimum(sizes, uninfected).astype(np.int64)
        by_day = self.rng.multinomial(cases, still_to_spread / still_to_spread.sum()).T
        for history in (self.infections, self._spreaders):
            history[day - len(by_day) : day, hit] += by_day
        self.infected[hit] += cases

    def _weigh(self, series: int, row: int) -> None:
        one = self.series[series]
        day, since, count = one.days[row], one.since[row], one.values[row]
        mean = self.expected[series, since + 1 : day + 1].sum(axis=0, dtype=float) + 1e-9
        size = SIZES[:, None] * _lengths(day, since)
        log_chance = gammaln(count + size) - gammaln(size) + size * np.log(size)
        log_chance = log_chance + count * np.log(mean) - (count + size) * np.log(size + mean)
        before = _SIZE_MEMORY * self._log_sizes[series]
        joint = before - _log_sum(before) + log_chance
        evidence = _log_sum(joint)
        self._log_sizes[series] = joint - evidence
        self.log_evidence += float(
            _log_sum(self.log_weights + evidence) - _log_sum(self.log_weights)
        )
        self.log_weights = self.log_weights + evidence

    def _weights(self) -> Array:
        weights = np.exp(self.log_weights - self.log_weights.max())
        return weights / weights.sum()

    def _resampled(self, count: int) -> Integers:
        marks = (np.arange(count) + self.rng.random()) / max(count, 1)  # systematic resampling
        return np.searchsorted(self._weights().cumsum(), marks).clip(max=len(self.log_weights) - 1)

    def _keep(self, chosen: Integers) -> None:
        for name in self._ARRAYS:
            setattr(self, name, getattr(self, name).take(chosen, axis=-1))
        self.log_weights = np.zeros(len(chosen))


def _infect(rng: np.random.Generator, people: Array, hazard: Array) -> Integers:
    return rng.binomial(np.rint(people).astype(np.int64), -np.expm1(-hazard))


def _lengths(days: Integers, since: Integers) -> Integers:
    """Return the days that counts cover. Day 0 is a moment, so it adds nothing to day 1."""
    return np.maximum(days - np.maximum(since, 0), 1)


def _log_sum(logs: Array) -> Array:
    highest = logs.max(axis=0)
    return highest + np.log(np.exp(logs - highest).sum(axis=0))
