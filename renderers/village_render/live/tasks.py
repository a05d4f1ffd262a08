"""Slow work that goes on while the view stays alive."""

from collections.abc import Callable
from threading import Thread
from typing import NamedTuple

from village_render.live.source import Progress, Refused

SETTLE_SECONDS = 0.5  # a lever must rest this long, so that three presses calibrate once


class Task(NamedTuple):
    """Something that takes a while, and the share of it done, if that is known."""

    name: str
    share: float | None


class Interrupted(Exception):
    """Raised through slow work whose result is no longer wanted."""


class Preparation:
    """What a change of measures needs, done on a thread of its own so that the day goes on."""

    def __init__(self, work: Callable[[Progress], None]) -> None:
        self.task: Task | None = None
        self.refusal: str | None = None
        self._work, self._rested_seconds, self._dropped = work, 0.0, False
        self._error: Exception | None = None
        self._thread = Thread(target=self._run, name="preparation", daemon=True)

    def is_over(self, seconds: float) -> bool:
        """Let some time pass, and return whether the work has ended. Its errors are raised here."""
        self._rested_seconds += seconds
        if self._rested_seconds < SETTLE_SECONDS:
            return False
        if self._thread.ident is None:
            self._thread.start()
        over = self.wait(0)
        if self._error:
            raise self._error
        return over

    def drop(self) -> None:
        """End the work at its next report of progress."""
        self._dropped = True

    def wait(self, seconds: float | None = None) -> bool:
        """Wait for the thread, and return whether it is not running."""
        if self._thread.is_alive():
            self._thread.join(seconds)
        return not self._thread.is_alive()

    def _run(self) -> None:
        try:
            self._work(self._report)
        except Refused as refusal:
            self.refusal = str(refusal)
        except Exception as error:
            self._error = error

    def _report(self, task: str, done: float, total: float | None) -> None:
        if self._dropped:
            raise Interrupted
        self.task = Task(task, done / total if total else None)
