"""Isolation and quarantine. Both end at a midnight, when the day's plans are made."""

import math

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, inlined, kernel
from village_sim.kernels.disease_state import DiseaseState, is_isolated, ledger_row
from village_sim.kernels.movement_state import Row


@inlined
def _release_row(epidemic: DiseaseState, time: float) -> int:
    """Return the first row without a person. A midnight's row precedes its releases."""
    return ledger_row(epidemic, np.floor(time) + 1)


@inlined
def _book_isolation(epidemic: DiseaseState, person: Row, count: float) -> None:
    start = epidemic.ledger[ledger_row(epidemic, person.isolated_from)]
    start.isolated += count
    start.detected += count
    epidemic.ledger[_release_row(epidemic, person.isolated_until)].isolated -= count


@inlined
def _end_quarantine(epidemic: DiseaseState, person: Row, time: float) -> None:
    if person.quarantined_from <= time < person.quarantined_until:
        epidemic.ledger[_release_row(epidemic, person.quarantined_until)].quarantined += 1
        epidemic.ledger[ledger_row(epidemic, time)].quarantined -= 1
        person.quarantined_until = time


@called
def isolate(epidemic: DiseaseState, who: int, time: float) -> None:
    """Count a detection and isolate a person. A case is removed from that moment, for good."""
    person = epidemic.people[who]
    if is_isolated(person, time):
        return
    if time < person.isolated_from < math.inf:
        _book_isolation(epidemic, person, -1.0)  # they were to be found later today
    _end_quarantine(epidemic, person, time)
    person.isolated_from = time
    # The margin keeps "ten days from this morning" from running into an eleventh.
    person.isolated_until = max(
        np.ceil(time + epidemic.rules[0].isolation_days - 1e-4), np.floor(time) + 1
    )
    _book_isolation(epidemic, person, 1.0)
    if person.case >= 0:
        case = epidemic.cases[person.case]
        case.removed_at = min(case.removed_at, time)


@kernel
def isolate_all(
    epidemic: DiseaseState, people: NDArray[np.int64], times: NDArray[np.float64]
) -> None:
    """Isolate each person at their time, which must fall today."""
    for row in range(len(people)):
        isolate(epidemic, people[row], times[row])


@kernel
def quarantine_all(
    epidemic: DiseaseState, people: NDArray[np.int64], now: float, until: float
) -> None:
    """Keep people in their rooms until a time, in place of any quarantine they are in."""
    for who in people:
        person = epidemic.people[who]
        _end_quarantine(epidemic, person, now)
        end = min(until, person.isolated_from) if person.isolated_from > now else until
        if end > now and not is_isolated(person, now):
            person.quarantined_from, person.quarantined_until = now, end
            epidemic.ledger[ledger_row(epidemic, now)].quarantined += 1
            epidemic.ledger[_release_row(epidemic, end)].quarantined -= 1


@kernel
def depart_all(epidemic: DiseaseState, people: NDArray[np.int64], now: float) -> None:
    """Take people out of the village, and out of reach of quarantine and detection."""
    for who in people:
        person = epidemic.people[who]
        _end_quarantine(epidemic, person, now)
        if now < person.isolated_from < math.inf:
            _book_isolation(epidemic, person, -1.0)
            person.isolated_from = person.isolated_until = math.inf
        epidemic.ledger[ledger_row(epidemic, now)].present -= person.present
        person.present = False
