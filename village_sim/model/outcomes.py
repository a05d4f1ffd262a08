"""The outcomes of a run: one row each, which runs, sweeps, plans and reports all read."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from village_sim.model.tables import DAILY_COLUMNS

Days: TypeAlias = Mapping[str, NDArray[Any]]  # daily columns, with the days along the last axis


class Outcome(NamedTuple):
    """One number for each run."""

    label: str
    of: Callable[[Days], NDArray[Any]]
    is_burden: bool = False  # something that a policy asks of people
    price: str | None = None  # its key in `[costs]`


def _last(column: str) -> Callable[[Days], NDArray[Any]]:
    return lambda days: days[column][..., -1]


def _total(*columns: str) -> Callable[[Days], NDArray[Any]]:
    return lambda days: np.sum([days[column].sum(axis=-1) for column in columns], axis=0)


def _in_village(days: Days) -> NDArray[Any]:
    return (days["cumulative_infections"] - days["cumulative_imported"])[..., -1]


OUTCOMES = {
    "cumulative_infections": Outcome("Infected in all", _last("cumulative_infections")),
    "peak_infectious": Outcome("Most infectious at once", lambda d: d["infectious"].max(axis=-1)),
    "peak_day": Outcome("Day of that peak", lambda days: days["infectious"].argmax(axis=-1)),
    "exposed_at_close": Outcome("Exposed at closing", _last("exposed")),
    "imported": Outcome("Came infected", _last("cumulative_imported")),
    "detected": Outcome("Detected", _last("cumulative_detected")),
    "tests": Outcome("Tests", _total("tests"), True, "test"),
    "isolation_days": Outcome(
        "Days in isolation", _total("isolated", "held"), True, "isolation_day"
    ),
    "quarantine_days": Outcome("Days in quarantine", _total("quarantined"), True, "quarantine_day"),
    "infected_in_village": Outcome("Infected in the village", _in_village, price="infection"),
    "went_home_infected": Outcome("Went home infected", _total("went_home_infected")),
    "peak_isolation_beds": Outcome(
        "Isolation beds at the peak", lambda days: days["isolation_beds"].max(axis=-1), True
    ),
    "held_days": Outcome("Days held past departure", _total("held"), True),
    "outings_lost": Outcome("Outings lost", _total("outings_lost"), True, "lost_outing"),
    "minutes_waited": Outcome("Minutes waited", _total("minutes_waited"), True),
    "mask_days": Outcome("Days in a mask", _total("masked"), True, "mask_day"),
    "missed_events": Outcome("Missed events", _total("missed_events"), True, "missed_event"),
    "kept_home": Outcome("Kept at home by a test", _total("kept_home"), True),
}
LABELS = {name: outcome.label for name, outcome in OUTCOMES.items()}


def outcomes(daily: NDArray[Any]) -> dict[str, NDArray[Any]]:
    """Reduce daily counts, shape (..., days + 1, columns), to one value a run for each outcome."""
    days = dict(zip(DAILY_COLUMNS, np.moveaxis(daily, -1, 0), strict=True))
    return {name: outcome.of(days) for name, outcome in OUTCOMES.items()}


def cost_of(runs: Mapping[str, Any], prices: Mapping[str, float]) -> Any:
    """Return what each run costs, from its outcomes and a scenario's `costs.prices`."""
    priced = ((name, prices.get(outcome.price or "")) for name, outcome in OUTCOMES.items())
    fixed = prices.get("fixed", 0) + 0.0 * runs["cumulative_infections"]
    return sum((runs[name] * price for name, price in priced if price), fixed)
