"""Observed counts, lined up with the rows of daily.csv."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from village_sim.model.counts import COUNTS

_FITTED = [count for count in COUNTS if count.fitted]
EVENTS = tuple(count.field for count in _FITTED if count.field != count.name)
HEAD_COUNTS = tuple(count.name for count in _FITTED if count.field == count.name)
SERIES = (*EVENTS, *HEAD_COUNTS, *(f"cumulative_{name}" for name in EVENTS))


@dataclass(frozen=True, eq=False)
class Series:
    """One observed series.

    Attributes:
        name: One of EVENTS or HEAD_COUNTS.
        columns: The file's columns that were added up.
        days: The row of daily.csv that each count belongs to, in rising order.
        since: For events, the row after which each count began; -1 includes the initial cases.
    """

    name: str
    columns: tuple[str, ...]
    days: NDArray[np.int64]
    since: NDArray[np.int64] | None
    counts: NDArray[np.float64]

    @property
    def starts(self) -> NDArray[np.int64]:
        """As `since`, where a head count stands for its own day."""
        return self.days - 1 if self.since is None else self.since

    @property
    def cases_at_least(self) -> float:
        """The fewest cases that could give these counts."""
        return float(self.counts.max() if self.since is None else self.counts.sum())


@dataclass(frozen=True, eq=False)
class Observations:
    """The series of one file. `opening_date` is None if the file numbers its days."""

    name: str
    series: tuple[Series, ...]
    opening_date: datetime.date | None
    notes: tuple[str, ...] = ()

    @property
    def last_day(self) -> int:
        """The last row of daily.csv that is needed."""
        return max(int(series.days[-1]) for series in self.series)

    def dates(self, days: NDArray[np.int64]) -> list[datetime.date]:
        """Return the dates whose counts some rows of daily.csv hold."""
        first = np.datetime64(self.opening_date, "D")
        return list((first + (days - 1).astype("timedelta64[D]")).tolist())
