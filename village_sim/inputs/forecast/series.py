"""Daily counts as the network sees them: windows of log(1 + mean of the last seven days)."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from village_sim.inputs.case_data import CaseData

INPUT_DAYS = 90
OUTPUT_DAYS = 30
MAX_HORIZON_DAYS = 180
WEEK_DAYS = 7
# The mean of the week around a day is the mean of the week that ends three days later.
CENTRE_LAG_DAYS = 3
MIN_HISTORY_DAYS = 14
# A country whose reports end up to this long before the rest is rolled on from its own last day.
MAX_LATE_DAYS = 14
ROLLED_DAYS = MAX_LATE_DAYS + MAX_HORIZON_DAYS + CENTRE_LAG_DAYS


class Windows(NamedTuple):
    """What is known on the day a forecast starts from. The first axis counts forecasts."""

    level: Any  # (forecasts, INPUT_DAYS)
    total_cases: Any
    outbreak_days: Any  # since the first case
    population: Any  # NaN if unknown


@dataclass(frozen=True)
class Series:
    """Arrays of shape (countries, days). `level` is NaN where a week is not fully known."""

    level: np.ndarray
    total_cases: np.ndarray
    outbreak_days: np.ndarray
    population: np.ndarray  # (countries,)

    @classmethod
    def from_cases(cls, cases: CaseData) -> Self:
        """Build from case data. Each day's values depend on that day and earlier ones alone."""
        weekly_mean = cases.new.rolling(WEEK_DAYS).mean().to_numpy().T
        total_cases = cases.new.fillna(0).cumsum().to_numpy().T
        return cls(
            level=np.log1p(np.maximum(weekly_mean, 0)),  # a rolling sum can round below zero
            total_cases=total_cases,
            outbreak_days=np.cumsum(total_cases > 0, axis=1),
            population=cases.population.to_numpy(),
        )

    @property
    def days(self) -> int:
        """The number of days."""
        return self.level.shape[1]

    def last_known_day(self) -> np.ndarray:
        """Return each country's last day with a level, or −1."""
        return np.where(np.isfinite(self.level), np.arange(self.days), -1).max(axis=1)

    def examples(
        self, start: int, stop: int, at_most: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return (country, last input day) of windows whose next day is in `range(start, stop)`.

        With `at_most`, they are thinned evenly.
        """
        known = np.isfinite(self.level)
        usable = known[:, :-1] & known[:, 1:] & (self.outbreak_days[:, :-1] >= MIN_HISTORY_DAYS)
        country, day = np.nonzero(usable)
        within = np.flatnonzero((day + 1 >= start) & (day + 1 < stop))
        if at_most is not None and len(within) > at_most:
            within = within[np.linspace(0, len(within) - 1, at_most).astype(int)]
        return country[within], day[within]

    def windows(self, country: np.ndarray, day: np.ndarray) -> Windows:
        """Return the inputs that end on each `day`. A short history repeats its first level."""
        days = np.maximum(day[:, None] + np.arange(1 - INPUT_DAYS, 1), 0)
        level = self.level[country[:, None], days]
        known_from = np.where(np.isfinite(level), np.arange(INPUT_DAYS), INPUT_DAYS - 1)
        next_known = np.minimum.accumulate(known_from[:, ::-1], axis=1)[:, ::-1]
        parts = (
            np.take_along_axis(level, next_known, axis=1),
            self.total_cases[country, day],
            self.outbreak_days[country, day],
            self.population[country],
        )
        return Windows(*(part.astype(np.float32) for part in parts))

    def targets(self, country: np.ndarray, day: np.ndarray, length: int, stop: int) -> np.ndarray:
        """Return the `length` levels after each `day`, with NaN from day `stop` on."""
        days = day[:, None] + np.arange(1, length + 1)
        level = self.level[country[:, None], np.minimum(days, self.days - 1)]
        return np.where(days < stop, level, np.nan).astype(np.float32)
