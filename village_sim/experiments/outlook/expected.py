"""The forecast that is scored on real outbreaks. It needs counts, a head count and a pathogen.

Real outbreaks meet a response, so ℜ is pulled toward a value below 1. Two guards keep that from
always foretelling a decline. Some of the particles start without the pull. And a second filter
takes the outbreak to be unchecked: it gains weight when tidy counts grow steadily.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from village_sim.experiments.infer.series import Series
from village_sim.experiments.outlook.effort import WEEK, effort_of, per_day
from village_sim.meanfield.particle_filter import Array, Counts, Drift, Effect, Particles


class Future(NamedTuple):
    """The priors of one kind of outbreak. The share of people that it can reach is log-uniform."""

    drift: Drift
    median_r: float
    spread_of_r: float
    least_reach: float


RESPONSE = Future(
    Drift(
        pull=0.14,
        pulled_to=0.7,
        pull_begins=0.25,
        imports=0.05,
        cluster_chance=0.005,
        reach_step=0.08,
        dispersion=0.3,
    ),
    median_r=1.25,
    spread_of_r=0.8,
    least_reach=0.01,
)
UNCHECKED = Future(
    Drift(spread_steps=(0.05,), imports=0.003, cluster_chance=0, least_size=50, dispersion=0.7),
    median_r=3.3,
    spread_of_r=0.35,
    least_reach=1,
)
_ODDS_OF_UNCHECKED = 0.3  # before any count is seen
_MOST_UNCHECKED = 0.6  # since a response may yet come
_PULLED_AT_FIRST = 0.8
_MOST_FIRST_CASES, _AT_LEAST = 0.01, 5  # a share of the people, and a number
_STEPS_A_DAY = 8


class Stages(NamedTuple):
    """Mean days before a case is infectious, and as infectious. The defaults suit COVID-19."""

    latent_days: float = 3.0
    infectious_days: float = 4.5

    def by_age(self) -> tuple[Array, Array]:
        """Return the shares of a case's infections, and of cases counted, by days since infection.

        Each stage is two exponential halves, and a case is counted midway through the second.
        """
        oldest = min(math.ceil(3.5 * sum(self)), 120)
        edges = np.arange(oldest * _STEPS_A_DAY + 1) / _STEPS_A_DAY
        latent = np.diff(stats.gamma.cdf(edges, 2, scale=self.latent_days / 2))
        infectious = stats.gamma.sf(edges[:-1], 2, scale=self.infectious_days / 2)
        midway = np.diff(stats.expon.cdf(edges, scale=self.infectious_days / 2))
        ages = np.rint(edges[1:]).astype(int)
        spread, counted = (
            np.bincount(ages, np.convolve(latent, then)[: len(ages)])
            for then in (infectious, midway)
        )
        return spread / spread.sum(), counted / counted.sum()


def expected_course(
    series: Series,
    people: int,
    last_day: int,
    stages: Stages,
    rng: np.random.Generator,
    *,
    tests: Series | None = None,
    stay_days: float = 1.0,
    particles: int = 2_000,
) -> Particles:
    """Fit one series, and run on to `last_day`. Infections are in units of counted cases.

    Args:
        series: The counts so far.
        people: The head count.
        last_day: The last day of the outlook.
        stages: The pathogen's.
        rng: The source of chance.
        tests: The tests done, and any that are planned.
        stay_days: For a head count, how long a case stays in it on average.
        particles: More give steadier bands.
    """
    spread, counted = stages.by_age()
    # The first cases are at every stage: the share at each age is that still to spread.
    ages = spread[::-1].cumsum()[::-1]
    ages /= ages.sum()
    if series.since is None:
        counted = np.convolve(counted, staying(stay_days))

    def effect(by_age: Array) -> Effect:
        first = np.zeros(last_day + 1 + len(by_age))
        first[: len(by_age)] = np.correlate(np.pad(by_age, (0, len(ages) - 1)), ages)
        first[0] *= series.days[0] == 0
        return Effect(np.tile(by_age, (last_day + 1, 1)), first[: last_day + 1, None])

    effort, spreading = effort_of(series, last_day, tests), effect(spread)
    counts = Counts(series.days, series.starts, series.counts, effect(counted), effort)
    most = most_first_cases(series, people) if series.counts.any() else 0

    def fitted(future: Future, count: int) -> Particles:
        course = Particles(
            max(people, series.cases_at_least),
            spreading,
            [counts],
            future.drift,
            rng,
            sources=most ** rng.random((1, count)),
            source_cases=np.eye(last_day + 1, 1),
            log_spread=rng.normal(math.log(future.median_r), future.spread_of_r, count),
            log_reach=math.log(future.least_reach) * rng.random(count),
            pulled=rng.random(count) < _PULLED_AT_FIRST,
        ).learn()
        course.run_on(last_day)
        return course

    met, unchecked = fitted(RESPONSE, particles), fitted(UNCHECKED, particles // 2)
    log_odds = unchecked.log_evidence - met.log_evidence + math.log(_ODDS_OF_UNCHECKED)
    return met.mixed_with(unchecked, _MOST_UNCHECKED * special.expit(log_odds))


def staying(days: float) -> Array:
    """Return the share of a stay of so many days that lies in each day from its first."""
    return np.minimum(days - np.arange(max(math.ceil(days), 1)), 1)


def most_first_cases(series: Series, people: int) -> float:
    """Return the most cases that may be there at opening. A log may begin in mid-outbreak."""
    first_week = np.nansum(per_day(series, series.days[-1])[: series.days[0] + WEEK][:WEEK])
    return float(min(max(_MOST_FIRST_CASES * people, _AT_LEAST, 2 * first_week), people))
