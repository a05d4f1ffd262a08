"""Today's hidden state in the village, and its rate of spread, from the counts so far."""

import math
from dataclasses import dataclass, replace

import numpy as np

from village_sim.experiments.infer.series import Series
from village_sim.experiments.outlook.effort import effort_of
from village_sim.experiments.outlook.expected import most_first_cases
from village_sim.experiments.outlook.log import Log
from village_sim.experiments.outlook.response import Response
from village_sim.meanfield.particle_filter import Array, Counts, Drift, Effect, Particles
from village_sim.scenario import Scenario

DRIFT = Drift(spread_steps=(0.02, 0.05, 0.15), cluster_chance=0.005, tidy_odds=20, dispersion=0.7)
SPREAD_OF_RATE, SPREAD_OF_IMPORTS = 0.6, 1.3  # of the logarithms of factors on the scenario's
_SPREAD_IF_FITTED, _SPREAD_IF_WRONG = 0.3, 1.4
_CHANCES_OF_STARTS = (0.7, 0.25, 0.05)
_USUAL_R = 1.5
_PEOPLE_PER_IMPORT = 30_000  # a day, unless that gives fewer than Drift's
_FIRST_CASES_UNFORESEEN = 0.25  # their chance, in a scenario that has imports and no first cases
_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False)
class Today:
    """Equally likely states of the village on the last day of data.

    Attributes:
        counted: By series: the counts for each one that the scenario would give. It is the share
            reported, unless the counts are more than the scenario could find.
        most_first_cases: The top of their prior.
    """

    particles: Particles
    counted: dict[str, float]
    most_first_cases: float


def estimate_today(
    scenario: Scenario,
    response: Response,
    log: Log,
    last_day: int,
    reported_share: float,
    is_fitted: bool,
    count: int,
    rng: np.random.Generator,
) -> Today:
    """Filter the counts with `count` particles. With `is_fitted`, the scenario is nearly right."""
    counted = {one.name: _counted(one, response, reported_share) for one in log.series}
    series = []
    for one in log.series:
        effort = counted[one.name] * effort_of(one, last_day, log.tests, response.tests)
        effect = _padded(response.effects[one.name], last_day)
        series.append(Counts(one.days, one.starts, one.counts, effect, effort))

    main, first_cases = log.main, scenario.disease.initial_cases
    seen = max(counted[main.name] * response.totals[main.name], 0.1)
    most = max(most_first_cases(main, scenario.population) / min(seen, 1), 4 * first_cases)
    most = min(most, response.present[0] / 2)
    sources = np.exp(rng.normal(0, SPREAD_OF_IMPORTS, (1 + len(response.sources), count)))
    sources[0], sources[1] = 1, np.floor((most + 1) ** rng.random(count)).clip(max=most // 1)
    imports = max(DRIFT.imports, scenario.population / _PEOPLE_PER_IMPORT)
    drift = replace(DRIFT, imports=imports)
    if not first_cases and len(response.sources) > 1:
        sources[1] *= rng.random(count) < _FIRST_CASES_UNFORESEEN
    elif not first_cases and not log.has_cases:
        sources[1], drift = 0, replace(drift, imports=0, cluster_chance=0)

    # A pathogen's ℜ is often too high for people with some immunity, so part of the particles
    # start from a usual ℜ. A few start anywhere, since a scenario can be far out in either way.
    # Where it has imports, those few are kept from passing them off as spread.
    to_usual = math.log(np.clip(_USUAL_R / max(response.r_at_opening, 1e-9), 0.05, 20))
    lower = min(to_usual, 0)
    wrong = lower if len(response.sources) > 1 else to_usual
    starts = np.array([(0, SPREAD_OF_RATE), (lower, SPREAD_OF_RATE), (wrong, _SPREAD_IF_WRONG)])
    centres, widths = rng.choice(starts, count, p=_CHANCES_OF_STARTS).T
    if is_fitted:
        centres, widths = 0, _SPREAD_IF_FITTED
    particles = Particles(
        response.people,
        _padded(response.spread, last_day),
        series,
        drift,
        rng,
        sources=sources,
        source_cases=_padded(response.effects["infections"], last_day).per_source,
        log_spread=rng.normal(centres, widths, count),
    )
    return Today(particles.learn(log.last_day), counted, most)


def _counted(series: Series, response: Response, reported_share: float) -> float:
    """Where the scenario's tests could not have found so many, take every case to be counted."""
    effect = response.effects[series.name]
    found = effect.per_case.sum(axis=1).max() if series.since is not None else 1.0
    found = max(found, response.totals[series.name])
    at_most = reported_share * (
        _NEARLY_ALL * found * response.people + effect.per_source[:, 0].sum()
    )
    if series.cases_at_least > at_most and 0 < found < 1:
        return 1 / found
    return reported_share


def _padded(effect: Effect, last_day: int) -> Effect:
    """Return an effect that lasts to a day, by repeating its last row."""

    def longer(rows: Array) -> Array:
        return np.pad(rows, ((0, max(last_day + 1 - len(rows), 0)), (0, 0)), mode="edge")

    return replace(effect, per_case=longer(effect.per_case), per_source=longer(effect.per_source))
