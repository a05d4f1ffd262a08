"""The agents' ℜ(t), counted from each day's events over all runs.

Like the ODE's, it is how many people a new case would infect if things stayed as on that day:

    ℜ(t) = (infections by people in E + onsets × infections by people in I / removals from I)
           / people who left E

It uses no rate of the scenario. It reads the length of a stage from how many leave it, which is
exact for exponential stages and approximate for others while the epidemic grows or shrinks.
"""

from threading import Lock

import numpy as np
from numpy.typing import NDArray

from village_sim.intervals import Estimate, mean_interval
from village_sim.model.replicate import Replicate

_MOST_GROUPS = 50
_MOST_RECENT_DAYS = 7
_FEWEST_EXITS = 30  # from each stage on a day; a ratio over fewer is biased


class DailyReproduction:
    """Adds up the events of finished outbreaks, in groups of runs that give the interval."""

    def __init__(self, days: int, replicates: int) -> None:
        self._days = days
        self._events = np.zeros((min(replicates, _MOST_GROUPS), 5, days), np.int64)
        self._lock = Lock()

    def add(self, replicate: Replicate) -> None:
        """Count one outbreak. Threads may call this at once."""
        events = _events(replicate, self._days)
        with self._lock:
            self._events[replicate.number % len(self._events)] += events

    def estimate(self) -> Estimate:
        """Return ℜ for each day with its jackknife interval, and NaN where events are too few."""
        total, groups = self._events.sum(axis=0), len(self._events)
        enough = np.minimum(total[2], total[4]) >= _FEWEST_EXITS
        with np.errstate(divide="ignore", invalid="ignore"):
            value = np.where(enough, _reproduction(total), np.nan)
            without_each = _reproduction((total - self._events).swapaxes(0, 1))
            spread = mean_interval((groups - 1) * without_each)
        margin = spread.high - spread.value
        return Estimate(value, np.maximum(value - margin, 0), value + margin)


def _reproduction(events: NDArray[np.int64]) -> NDArray[np.float64]:
    by_exposed, by_infectious, left_e, onsets, left_i = events
    return (by_exposed + onsets * by_infectious / left_i) / left_e


def recent_reproduction(replicate: Replicate, today: int) -> float:
    """Return one run's ℜ over the fewest last whole days that hold enough events, or else NaN."""
    events = _events(replicate, today)[:, ::-1][:, :_MOST_RECENT_DAYS].cumsum(axis=1)
    enough = np.flatnonzero(np.minimum(events[2], events[4]) >= _FEWEST_EXITS)
    if not len(enough):
        enough = np.flatnonzero(np.minimum(events[2], events[4]) >= _FEWEST_EXITS / 6)[-1:]
    return float(_reproduction(events[:, enough[0]])) if len(enough) else np.nan


def _events(replicate: Replicate, days: int) -> NDArray[np.int64]:
    cases = replicate.cases
    infected, onset, removed, source = (
        cases[name].copy() for name in ("infected_at", "onset_at", "removed_at", "source")
    )
    source_onset = onset[replicate.persons["case"][source]]
    by_exposed = (source >= 0) & (infected < source_onset)
    began_in_e, reached_i = onset > infected, onset < removed
    times = (
        infected[by_exposed],
        infected[(source >= 0) & ~by_exposed],
        np.minimum(onset, removed)[began_in_e],
        onset[began_in_e & reached_i],
        removed[reached_i],
    )
    events = [np.bincount(np.minimum(t, days).astype(np.intp), None, days + 1) for t in times]
    return np.array(events)[:, :days]
