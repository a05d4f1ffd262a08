"""How the library reports progress without printing."""

import time
from collections import deque
from collections.abc import Callable
from threading import Event
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, float, float | None], None]
"""Called with (task, done, total). A total of None means that the length is unknown."""

_LEAST_SHARE, _LEAST_SECONDS = 0.1, 1.0  # of a task, before its pace is believed
_SECONDS_ENOUGH = 20.0  # in place of that share, for a long task


def silent(task: str, done: float, total: float | None) -> None:
    """Ignore progress."""


class Cancelled(Exception):
    """The caller asked for the work to stop."""


def cancellable(progress: Progress, cancel: Event | None) -> Progress:
    """Return a callback that raises `Cancelled` once `cancel` is set, which ends any long task."""
    if cancel is None:
        return progress

    def report(task: str, done: float, total: float | None) -> None:
        if cancel.is_set():
            raise Cancelled
        progress(task, done, total)

    return report


class TimeLeft:
    """Estimates the seconds that the task in hand still needs, from its reports of progress.

    A slow start is common, as when code is compiled or a recording is read, and would make the
    estimate far too high. So the pace is taken from the later half of what has been done, if that
    is the faster. A task that begins again, or comes back after another, is timed afresh.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._task = clock, ""
        self._first = (0.0, 0.0)  # a time, and how much was done by then
        self._later_half: deque[tuple[float, float]] = deque()

    def __call__(self, task: str, done: float, total: float | None) -> float | None:
        """Note a report. Return the estimate, or None if it is too early to say."""
        now, marks = self._clock(), self._later_half
        if task != self._task or not marks or done < marks[-1][1]:
            self._task, self._first = task, (now, done)
            marks.clear()
        if not marks or done > marks[-1][1]:
            marks.append((now, done))
        began, at_first = self._first
        while len(marks) > 2 and marks[1][1] <= (at_first + done) / 2:
            marks.popleft()
        if not total or marks[0] == self._first or now - began < _LEAST_SECONDS:
            return None
        if done - at_first < _LEAST_SHARE * total and now - began < _SECONDS_ENOUGH:
            return None
        reached = marks[-1][0]
        pace = min((reached - then) / (done - by_then) for then, by_then in (self._first, marks[0]))
        return max(pace * (total - done) - (now - reached), 0)
