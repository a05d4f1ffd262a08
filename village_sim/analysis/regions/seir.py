"""A day-by-day SEIR model in which exposed people also transmit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import least_squares

from village_sim.errors import InputError


@dataclass(frozen=True)
class Phase:
    """The rates that produce `first_day` and each later day, until the next phase.

    A transmission rate is contacts a day times the chance of infection at each.
    The onset rate is multiplied by `onset_decay` before every step of the phase.
    """

    first_day: int
    infectious_transmission: float
    exposed_transmission: float
    onset_decay: float = 1.0


_EARLY = Phase(1, 12 * 0.053, 12 * 0.1)


@dataclass(frozen=True)
class SeirModel:
    """Rates per day and the state on day 0. The defaults are the published ones for Wenzhou."""

    population: float = 9_300_000
    phases: tuple[Phase, ...] = (
        _EARLY,
        Phase(10, 3 * 0.001, 3 * 0.001),
        Phase(46, 0.0, 1e-6 * 1e-6, onset_decay=0.15),
    )
    onset_rate: float = 0.3
    removal_rate: float = 0.6
    exposed: float = 0.0
    infectious: float = 1.0
    removed: float = 0.0

    def run(self, days: int) -> pd.DataFrame:
        """Return the compartments on days 0 to `days`. Cumulative cases are I + R."""
        table = pd.DataFrame(
            self._states(days), columns=["susceptible", "exposed", "infectious", "removed"]
        )
        table["cumulative_cases"] = table["infectious"] + table["removed"]
        return table.rename_axis("day").reset_index()

    def _states(self, days: int) -> Iterator[tuple[float, float, float, float]]:
        exposed, infectious, removed = self.exposed, self.infectious, self.removed
        susceptible = self.population - exposed - infectious - removed
        starts = {phase.first_day: phase for phase in self.phases}
        phase, onset_rate = self.phases[0], self.onset_rate
        yield susceptible, exposed, infectious, removed
        for day in range(1, days + 1):
            phase = starts.get(day, phase)
            onset_rate *= phase.onset_decay
            force = phase.infectious_transmission * infectious
            force += phase.exposed_transmission * exposed
            infected = susceptible * min(1.0, force / self.population)
            onsets, removals = onset_rate * exposed, self.removal_rate * infectious
            susceptible -= infected
            exposed += infected - onsets
            infectious += onsets - removals
            removed += removals
            yield susceptible, exposed, infectious, removed

    def reproduction_number(self, phase: Phase) -> float:
        """Return how many people one case infects in `phase`, if all are susceptible."""
        days_infectious = 1 / self.removal_rate if self.removal_rate else math.inf
        return (
            phase.exposed_transmission / self.onset_rate
            + phase.infectious_transmission * days_infectious
        )


PUBLISHED_MODELS = {
    "study": SeirModel(),
    "study-contacts-only": SeirModel(phases=(_EARLY, Phase(10, 3 * 0.053, 3 * 0.1))),
    "study-no-removal": SeirModel(removal_rate=0.0),
}

# A shorter phase would chase the noise of the last few reports.
_SHORTEST_PHASE_DAYS = 5
_MOST_CHANGE_DAYS_TRIED = 40


def fit_seir(cumulative: ArrayLike, population: float) -> SeirModel:
    """Fit the number exposed on day 0, and transmission before and after one day of change.

    Day 0 is the first count. The fit is least squares on the square roots of the daily rises,
    which weighs counts as Poisson noise would. The other rates keep their defaults.
    """
    counts = np.asarray(cumulative, dtype=float)
    days = len(counts) - 1
    if days < 2 * _SHORTEST_PHASE_DAYS:
        raise InputError(
            f"The series is too short: the SEIR fit needs {2 * _SHORTEST_PHASE_DAYS + 1} days, "
            f"not {len(counts)}."
        )
    if not counts.max() < population < math.inf:
        raise InputError(
            f"The population ({population:,.0f}) must exceed the cases ({counts.max():,.0f})."
        )
    rises = np.diff(counts).clip(min=0)
    first = float(counts[0])
    infectious = min(first, float(rises[0]) / SeirModel.removal_rate)
    start = SeirModel(population, infectious=infectious, removed=first - infectious)

    def model(logs: NDArray[np.float64], change_day: int) -> SeirModel:
        exposed, before, after = np.exp(logs).tolist()
        rates = _EARLY.infectious_transmission, _EARLY.exposed_transmission
        phases = tuple(
            Phase(day, share * rates[0], share * rates[1])
            for day, share in ((1, before), (change_day, after))
        )
        return replace(start, phases=phases, exposed=exposed)

    def misfit(logs: NDArray[np.float64], change_day: int) -> NDArray[np.float64]:
        cases = np.array(list(model(logs, change_day)._states(days)))[:, 2:].sum(axis=1)
        return np.sqrt(np.diff(cases).clip(min=0) + 3 / 8) - np.sqrt(rises + 3 / 8)

    bounds = np.log([[1e-9, 1e-4, 1e-4], [population - first, 5, 5]])
    steady = 1 / start.reproduction_number(_EARLY)
    guess = np.log([(rises[:5].mean() + 0.1) / start.onset_rate, steady, steady]).clip(*bounds)
    change_days = range(
        _SHORTEST_PHASE_DAYS,
        days - _SHORTEST_PHASE_DAYS + 1,
        math.ceil(days / _MOST_CHANGE_DAYS_TRIED),
    )
    fits = {day: least_squares(misfit, guess, bounds=bounds, args=(day,)) for day in change_days}
    best_day = min(fits, key=lambda day: fits[day].cost)
    return model(fits[best_day].x, best_day)
