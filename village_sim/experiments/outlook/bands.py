"""Paths of the days ahead, as they would be reported, and their bands."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from village_sim.experiments.infer.reporting import as_reported
from village_sim.experiments.infer.series import EVENTS, Series
from village_sim.experiments.outlook.effort import WEEK
from village_sim.experiments.outlook.expected import Stages, expected_course, staying
from village_sim.experiments.outlook.futures import GROUP_SERIES, Futures
from village_sim.experiments.outlook.log import Log
from village_sim.experiments.outlook.response import by_day
from village_sim.kernels.random import stream_key
from village_sim.meanfield.particle_filter import SIZES, Integers
from village_sim.scenario import Scenario

Paths: TypeAlias = dict[str, Integers]  # by series, shape (paths, days ahead)

ALWAYS = ("detected", "infections", "isolation_beds")
_BAND = {"median": 0.5, "low": 0.05, "high": 0.95}
_REPORTS_PER_RUN = 8
_LEAST_FOUND = 0.05


def band(values: ArrayLike) -> dict[str, Any]:
    """Return the median and the 90% range along the first axis."""
    ends = np.quantile(np.asarray(values), list(_BAND.values()), axis=0, method="inverted_cdf")
    return dict(zip(_BAND, ends.tolist(), strict=True))


def replayed_paths(futures: Sequence[Futures], plan: str, log: Log, seed: int) -> Paths:
    """Return a plan's replays. What the log counts has the noise and the weekdays of the log."""
    counted = {series.name: number for number, series in enumerate(log.series)}
    found: dict[str, list[Integers]] = {name: [] for name in (*ALWAYS, *counted)}
    for part, each in enumerate(futures):
        for name, parts in found.items():
            values = np.rint(by_day(each.daily[plan], name)).astype(np.int64)
            if name in counted:
                rng = np.random.default_rng(stream_key("reported", seed, name, part))
                sizes = np.concatenate(
                    [each.states.draw_sizes(counted[name], rng) for _ in range(_REPORTS_PER_RUN)]
                )
                effort = each.states.series[counted[name]].effort
                values = np.tile(values, (_REPORTS_PER_RUN, 1))
                noise = np.sqrt(1 / sizes - 1 / SIZES[-1])  # a replay has the tidiest size already
                values = as_reported(values, effort, noise[:, None], rng)
                values = _as_logged(values, log.series[counted[name]], log)
            parts.append(values[:, log.last_day + 1 :])
    return {name: np.concatenate(parts) for name, parts in found.items()}


def stages_of(scenario: Scenario) -> Stages:
    """Return a pathogen's stages. One with no end of its own to I is COVID-19, as in the study."""
    disease = scenario.disease
    if scenario.viral_load.preset or not disease.infectious_days:
        return Stages()
    infectious_early = disease.exposed_infectiousness * disease.incubation_days / 2
    latent = disease.incubation_days - infectious_early
    return Stages(latent, disease.infectious_days + infectious_early)


def expected_paths(
    scenario: Scenario, log: Log, last_day: int, futures: Futures, particles: int
) -> tuple[Paths, np.ndarray]:
    """Return the paths that allow for a response, and their ℜ on the last day.

    What the log does not count follows from what it does, in the proportions of the village.
    """
    totals, today, days = futures.response.totals, log.last_day, np.arange(last_day + 1)
    rng = np.random.default_rng(stream_key("expected", scenario.seed))
    present = futures.response.present
    staying_on = np.minimum(present[days.clip(today, len(present) - 1)] / max(present[today], 1), 1)
    staying_on[: today + 1] = 1
    paths = {}
    for series in sorted(log.series, key=lambda one: one is log.main):
        stay = 1.0 if series.since is not None else _stay_days(series.name, totals)
        course = expected_course(
            series,
            scenario.population,
            last_day,
            stages_of(scenario),
            rng,
            tests=log.tests,
            stay_days=stay,
            particles=particles,
        )
        course.expected *= staying_on[:, None]
        counts = course.draw_counts(0, days, days - 1).T.clip(max=scenario.population)
        paths[series.name] = _as_logged(counts, series, log)

    counted = futures.today.counted[log.main.name]
    per_case = max(counted * totals[log.main.name] / stay, _LEAST_FOUND)
    infections = course.infections.T * staying_on / per_case
    # Nobody is infected twice.
    infections = np.diff(infections.cumsum(axis=1).clip(max=scenario.population), prepend=0)
    detected = paths.get("detected", course.expected[0].T / stay / per_case * totals["detected"])
    if "detected" in paths:
        detected = np.where(days > today, detected, course.expected[0].T) / min(counted, 1)
    length = _stay_days("isolated", totals)
    in_a_bed = totals["isolation_beds"] / totals["isolated"] if totals["isolated"] else 1
    lags = np.subtract.outer(days, days).T
    stays = np.where(lags >= 0, np.pad(staying(length), (0, last_day))[lags.clip(0)], 0)
    isolated = paths["isolated"] / min(counted, 1) if "isolated" in paths else detected @ stays
    paths = {
        "detected": rng.poisson(detected),
        "infections": np.rint(infections).astype(np.int64),
        "isolation_beds": np.rint(in_a_bed * isolated).astype(np.int64),
    } | paths
    r = np.exp(course.log_spread) * course.susceptible_share
    return {name: values[:, today + 1 :] for name, values in paths.items()}, r


def _stay_days(name: str, totals: Mapping[str, float]) -> float:
    """Return how long a case stays in a head count, if it ever enters."""
    entering = totals["detected"] if name == "isolated" else 1
    return max(totals[name] / entering, 0.5) if entering else 1.0


def _as_logged(values: Integers, series: Series, log: Log) -> Integers:
    """Move the counts of closed days, and of weekdays closed twice running, to the next day."""
    closed, values = set(log.closed), values.copy()
    for day in range(series.days[-1] + 1, values.shape[1]) if series.since is not None else ():
        if day > log.last_day and {day - WEEK, day - 2 * WEEK} <= closed:
            closed.add(day)
        if day in closed:
            values[:, day + 1 : day + 2] += values[:, day : day + 1]
            values[:, day] = 0
    return values


def totals_of(paths: Paths) -> dict[str, dict[str, Any]]:
    """Return the band of each series' total over the days ahead, or of a head count's peak."""
    return {
        name: band(values.sum(axis=1) if name in EVENTS else values.max(axis=1))
        for name, values in paths.items()
    }


def outlook_table(paths: Mapping[str, Paths], log: Log) -> pd.DataFrame:
    """Return outlook.csv."""
    parts = []
    for plan, by_series in paths.items():
        for name, values in by_series.items():
            days = log.last_day + 1 + np.arange(values.shape[1])
            parts.append(pd.DataFrame({"plan": plan, "series": name, "day": days, **band(values)}))
    table = pd.concat(parts, ignore_index=True)
    if log.opening_date:
        table["date"] = log.dates(table["day"].to_numpy())
    return table


def group_table(futures: Sequence[Futures], scenario: Scenario) -> pd.DataFrame | None:
    """Return each group's totals over the days ahead, if there are groups."""
    names = [group.name for group in scenario.all_groups]
    if len(names) < 2:
        return None
    parts = []
    for plan in futures[0].groups:
        totals = np.rint(np.concatenate([each.groups[plan] for each in futures])).astype(np.int64)
        for row, name in enumerate(GROUP_SERIES):
            columns = {"plan": plan, "series": name, "group": names, **band(totals[:, row])}
            parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)
