"""How the village answers an infection, counted in replays.

Some people are infected on a chosen day, and pass it on for one generation. That gives, for each
day after, the infections that a case causes and the chance that it shows in each count. So the
filter knows of every measure that has been in force, without a formula for any of them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from village_sim.experiments.infer.series import EVENTS, HEAD_COUNTS
from village_sim.meanfield.particle_filter import Array, Effect
from village_sim.model.hand_over import Scalable, SeededRun, Sources
from village_sim.model.replay import ReplayEngine
from village_sim.model.tables import DAILY_COLUMNS
from village_sim.progress import Progress
from village_sim.scenario import Scenario
from village_sim.scenario.choices import Limits

AGES = 60  # days for which a case is followed
SERIES = (*EVENTS, *HEAD_COUNTS, "isolation_beds")
_SPREAD = len(SERIES)  # the last column of a probe
_CASES, _MOST_RUNS = 1_200, 24  # behind each measurement
_SHARE_INFECTED = 0.05  # so that few of them meet each other
_MOST_BOOST = 4
_MOSTLY_OVER = 20  # days after infection
_RECENT_DAYS, _RECENT_COHORTS, _EARLIER_COHORTS = 14, 8, 6


@dataclass(frozen=True, eq=False)
class Response:
    """The village's answer, under the scenario's own rate of spread.

    Attributes:
        effects: By series. The first source is what is counted with no infection at all.
        sources: The names of the others.
        people: Those who can be infected.
        present: The people in the village on each day.
        tests: The tests that the scenario makes on each day.
        totals: By series: all that a case infected tomorrow adds to it.
        r_at_opening: The infections caused by a case infected on the first day.
        r_tomorrow: Likewise for one infected tomorrow.
    """

    spread: Effect
    effects: Mapping[str, Effect]
    sources: list[str]
    people: float
    present: Array
    tests: Array
    totals: Mapping[str, float]
    r_at_opening: float
    r_tomorrow: float


def by_day(daily: np.ndarray, name: str) -> np.ndarray:
    """Return a series from rows of daily.csv, with the days along the last axis but one."""
    if name in DAILY_COLUMNS:
        return daily[..., DAILY_COLUMNS.index(name)]
    return np.diff(daily[..., DAILY_COLUMNS.index(f"cumulative_{name}")], prepend=0)


class Probe:
    """Replays of one scenario in which a known number of people are infected."""

    def __init__(self, engine: ReplayEngine, scenario: Scenario, spread: float = 1.0) -> None:
        """`scenario` must have no triggers, since the infections put in would set them off."""
        # So many cases at once would fill the beds, which the real ones may not have done.
        scenario = scenario.model_copy(update={"limits": Limits()})
        self._scenario, self._spread = scenario, spread
        self._scalables = [Scalable(engine, scenario, generations) for generations in (0, 1)]
        self._size = math.ceil(min(_SHARE_INFECTED * scenario.population, _CASES / 2))
        self._runs = min(math.ceil(_CASES / self._size), _MOST_RUNS)
        self._clean = self._engines(Sources())

    def nothing(self, end: int) -> Array:
        """Return the mean rows of daily.csv with no infection at all."""
        return self._mean(self._clean[0], end)

    def cohort(self, day: int, end: int, nothing: Array) -> Array | None:
        """Return by age what one case infected on a day adds, or None if nobody is there."""
        infections = self._infections_on(day)
        added = self._added(self._clean, end, nothing, infections)[day + 1 :]
        cases = added[0, SERIES.index("infections")]
        return added / cases if cases else None

    def source(self, name: str, end: int, nothing: Array) -> Array:
        """Return by day what one unit of a source adds."""
        size = min(self._size, int(by_day(nothing, "present")[0]))
        if name != "initial":  # a few imports are made more, so that chance matters less
            usual = self._mean(self._engines(Sources(**{name: 1}))[0], end)
            size = int(
                np.clip(self._size / max(by_day(usual, "imported").sum(), 1), 1, _MOST_BOOST)
            )
        return self._added(self._engines(Sources(**{name: size})), end, nothing) / max(size, 1)

    def reproduction(self, day: int) -> float:
        """Return how many a case infected on a day would infect, were nobody else immune."""
        daily = self._mean(self._clean[1], self._scenario.days - 1, self._infections_on(day))
        cases = by_day(daily, "imported").sum()
        return float(_spread_in(daily).sum() / cases) if cases else 0.0

    def _infections_on(self, day: int) -> Array:
        return np.where(np.arange(day + 2) > day, self._size, 0.0)

    def _engines(self, sources: Sources) -> list[ReplayEngine]:
        return [scalable.at(self._spread, sources) for scalable in self._scalables]

    def _added(
        self, engines: list[ReplayEngine], end: int, nothing: Array, infections: Array | None = None
    ) -> Array:
        """Return a column for each of SERIES, from cases who infect nobody, and one for spread."""
        alone, spreading = (self._mean(engine, end, infections) for engine in engines)
        added = [by_day(alone - nothing[: end + 1], name) for name in SERIES]
        return np.column_stack([*added, _spread_in(spreading)]).clip(0)

    def _mean(self, engine: ReplayEngine, end: int, infections: Array | None = None) -> Array:
        total = np.zeros((end + 1, len(DAILY_COLUMNS)))
        for number in range(self._runs):
            run = SeededRun.start(engine, -1 - number)
            run.play(end, infections)
            total += run.daily()
        return total / self._runs


def measure_response(
    engine: ReplayEngine, scenario: Scenario, today: int, progress: Progress
) -> Response:
    """Measure a scenario with no triggers, which must last for AGES days after `today`."""
    probe, sources, longest = Probe(engine, scenario), _sources_of(scenario), scenario.days - 1
    nothing, recent = probe.nothing(longest), max(today - _RECENT_DAYS, 0)
    last_day = min(today + 1, longest)
    spaced = (np.linspace(0, recent, _EARLIER_COHORTS), np.linspace(recent, today, _RECENT_COHORTS))
    days = np.unique(np.rint([today, *np.concatenate(spaced)]).astype(int).clip(0, longest - 1))
    ends = [
        min(day + AGES, longest, longest if day in (0, today) else last_day + gap + 1)
        for day, gap in zip(days.tolist(), np.diff(days, prepend=0).tolist(), strict=True)
    ]
    # The first cohort is followed for longest, so the work is counted in the days that cases live.
    work = np.cumsum([0, *np.minimum(ends - days, _MOSTLY_OVER) + 1, last_day * len(sources)])
    cohorts: dict[int, Array] = {}
    for day, end, done in zip(days.tolist(), ends, work.tolist(), strict=False):
        progress("Measuring how cases spread and are found", done, int(work[-1]))
        if (by_age := probe.cohort(day, end, nothing)) is not None:
            cohorts[day] = np.pad(by_age, ((0, AGES - len(by_age)), (0, 0)))
    cohorts = cohorts or {0: np.zeros((AGES, _SPREAD + 1))}

    per_case = _by_day_and_age(cohorts, last_day)
    per_case[..., SERIES.index("imported")] = 0
    without_cases = np.column_stack(
        [*(by_day(nothing, name) for name in SERIES), 0 * nothing[:, 0]]
    )
    each = [probe.source(name, last_day, nothing) for name in sources]
    per_source = np.stack([without_cases[: last_day + 1], *each], axis=1)
    effects = {
        name: Effect(per_case[..., column], per_source[..., column], float(name == "imported"))
        for column, name in enumerate(SERIES)
    }
    present = by_day(nothing, "present")
    latest = cohorts[min(cohorts, key=lambda day: abs(day - today))].sum(axis=0)
    return Response(
        spread=Effect(per_case[..., _SPREAD], per_source[..., _SPREAD]),
        effects=effects,
        sources=sources,
        people=max(by_day(nothing, "susceptible")[0] * present.max() / scenario.population, 1),
        present=present,
        tests=by_day(nothing, "tests"),
        totals=dict(zip(SERIES, latest.tolist(), strict=False)),
        r_at_opening=float(cohorts[min(cohorts)][:, _SPREAD].sum()),
        r_tomorrow=float(latest[_SPREAD]),
    )


def _sources_of(scenario: Scenario) -> list[str]:
    """Return the fields of `Sources` that a scenario has. Cases at opening are always possible."""
    arrivals, found = scenario.arrivals, ["initial"]
    if arrivals.prevalence or any(team.prevalence for team in arrivals.delegations):
        found.append("arrivals")
    later = (v for c in scenario.changes for k, v in c.set.items() if k.endswith(".prevalence"))
    if scenario.staff.prevalence or any(g.prevalence for g in scenario.groups) or any(later):
        found.append("host")
    return found


def _spread_in(daily: Array) -> Array:
    """Return the infections caught in the village by day, as if they had used nobody up."""
    infections, susceptible = by_day(daily, "infections"), by_day(daily, "susceptible")
    at_first = max(susceptible[0] + infections[0], 1)
    left = (susceptible + infections / 2) / at_first
    return (infections - by_day(daily, "imported")) / np.maximum(left, 0.1)


def _by_day_and_age(cohorts: Mapping[int, Array], last_day: int) -> Array:
    """Return shape (days, ages, columns), with the cohorts between those measured interpolated."""
    measured, days = np.array(list(cohorts.values())), np.arange(last_day + 1)
    position = np.interp(days - 1, list(cohorts), np.arange(len(cohorts)))
    weights = np.maximum(1 - np.abs(position[:, None] - np.arange(len(cohorts))), 0)
    by_infection, ages = np.tensordot(weights, measured, 1), np.arange(AGES)
    return by_infection[np.maximum(days[:, None] - ages, 0), ages]
