"""Who is who: delegations, rooms, tables, and days of arrival and departure."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from village_sim.scenario import Scenario
from village_sim.scenario.measures import Delegation

STAFF = "Local staff"
_UNNAMED_DELEGATIONS = 200
_GOLDEN_FRACTION = 0.6180339887


@dataclass(frozen=True, eq=False)
class People:
    """People are numbered delegation by delegation, with the local staff last."""

    countries: tuple[str, ...]
    prevalence: NDArray[np.float64]  # these three by delegation
    arrival_day: NDArray[np.int64]
    departure_day: NDArray[np.int64]
    delegation: NDArray[np.int64]  # the rest by person
    room: NDArray[np.int64]  # the first person of the room
    party: NDArray[np.int64]  # the first person of the table
    is_staff: NDArray[np.bool_]


def build_people(scenario: Scenario) -> People:
    """Divide the population. This draws nothing, so every replicate has the same people."""
    arrivals = scenario.arrivals
    staff = int(scenario.population * scenario.staff.share) if scenario.staff.prevalence else 0
    teams = list(arrivals.delegations or _unnamed_delegations())
    sizes = _apportion(scenario.population - staff, [team.people for team in teams])

    # Steps of the golden ratio spread the days evenly, whatever the order of sizes.
    span = arrivals.last_day - arrivals.first_day + 1
    spread = arrivals.first_day + (np.arange(len(teams)) * _GOLDEN_FRACTION % 1 * span).astype(int)
    rows = []
    for team, usual_day in zip(teams, spread, strict=True):
        arrival = usual_day if team.arrival_day is None else team.arrival_day
        departure = team.departure_day or arrival + (arrivals.stay_days or scenario.days)
        prevalence = arrivals.prevalence if team.prevalence is None else team.prevalence
        rows.append((team.country, prevalence, arrival, max(departure, arrival + 1)))
    if staff:
        rows.append((STAFF, scenario.staff.prevalence, 0, scenario.days))
        sizes = np.append(sizes, staff)
    countries, prevalences, arrival_days, departure_days = zip(*rows, strict=True)

    everyone = np.arange(scenario.population)
    delegation = np.repeat(np.arange(len(sizes)), sizes)
    rank = everyone - (np.cumsum(sizes) - sizes)[delegation]
    return People(
        countries=countries,
        prevalence=np.array(prevalences, dtype=np.float64),
        arrival_day=np.array(arrival_days, dtype=np.int64),
        departure_day=np.array(departure_days, dtype=np.int64),
        delegation=delegation,
        room=everyone - rank % scenario.teams.room_size,
        party=everyone - rank % scenario.teams.table_size,
        is_staff=everyone >= scenario.population - staff,
    )


@cache
def _unnamed_delegations() -> tuple[Delegation, ...]:
    """A few large teams and many small ones; the largest has about 5% of everyone."""
    return tuple(
        Delegation(country=f"Delegation {rank}", people=100_000 // (rank + 4))
        for rank in range(1, _UNNAMED_DELEGATIONS + 1)
    )


def _apportion(total: int, weights: list[int]) -> NDArray[np.int64]:
    """Split `total` in proportion to `weights`, by largest remainders."""
    sizes, remainders = np.divmod(np.array(weights, dtype=np.int64) * total, sum(weights))
    sizes[np.argsort(-remainders, kind="stable")[: total - sizes.sum()]] += 1
    return sizes
