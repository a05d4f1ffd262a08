"""How hard cases were looked for on each day: tests done, closed days and the day of the week."""

import numpy as np

from village_sim.experiments.infer.series import Series
from village_sim.meanfield.particle_filter import Array

WEEK = 7
_WEEKS_OF_ONES = 3  # what a weekday's factor is shrunk by
_FOUND_WITHOUT_TESTS = 0.1  # symptoms find cases too, as if by this share of the mean day's tests


def per_day(series: Series, days: int) -> Array:
    """Return a value for each day up to `days`, with counts of several days spread evenly.

    A day that no count covers is NaN.
    """
    values = np.full(days + 1, np.nan)
    for day, since, count in zip(series.days, series.starts, series.counts, strict=True):
        values[since + 1 : day + 1] = count / max(day - max(since, 0), 1)
    return values


def effort_of(
    series: Series, last_day: int, tests: Series | None = None, usual_tests: Array | None = None
) -> Array:
    """Return a factor on the expected count of each day up to `last_day`.

    Args:
        series: The counts so far.
        last_day: The last day of the outlook.
        tests: The tests done, and any that are planned. Only detections depend on them.
        usual_tests: The tests of each day that the expected counts already allow for.
    """
    effort = np.ones(last_day + 1)
    if series.since is None:
        return effort
    if tests is not None and series.name == "detected" and tests.counts.any():
        done = _filled(per_day(tests, last_day))
        effort = _with_floor(done)
        if usual_tests is not None and usual_tests.any():
            known = max(series.days[-1], tests.days[-1]) + 1
            usual = _with_floor(usual_tests[: last_day + 1])
            effort /= _filled(np.where(np.arange(last_day + 1) < known, usual, np.nan))
        # More tests reach people who are less likely to be infected.
        effort = np.sqrt(effort)
        effort /= effort[: series.days[-1] + 1].mean()
    return effort * _weekdays(series, effort)[np.arange(last_day + 1) % WEEK]


def _with_floor(tests: Array) -> Array:
    return tests + _FOUND_WITHOUT_TESTS * tests.mean()


def _filled(values: Array) -> Array:
    """Give each unknown day the value of a week before, or else the mean of those known."""
    filled, mean = values.copy(), np.nanmean(values)
    for day in np.flatnonzero(np.isnan(values)):
        filled[day] = filled[day - WEEK] if day > WEEK else mean
    return filled


def _weekdays(series: Series, effort: Array) -> Array:
    """Return each weekday's one-day counts over the mean of the week up to them, shrunk to 1."""
    levels = per_day(series, len(effort) - 1) / effort
    sums, weeks = np.full((2, WEEK), float(_WEEKS_OF_ONES))
    for day in series.days[(series.days - series.starts == 1) & (series.days >= WEEK)]:
        if (level := np.nanmean(levels[day + 1 - WEEK : day + 1])) > 0:
            sums[day % WEEK] += levels[day] / level
            weeks[day % WEEK] += 1
    factors = sums / weeks
    return factors / factors.mean()
