"""The state of an epidemic: people, cases, rules, and the daily ledger.

Times are in days. An event at a midnight belongs to the day that then begins, so each daily row
shows the village just before that morning's measures.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import i64, inlined, u64
from village_sim.kernels.movement.state import Row, Rows
from village_sim.kernels.random import uniform
from village_sim.kernels.states import Purpose

SUSCEPTIBLE = -1  # values of a person's `case`, besides its row in `cases`
IMMUNE = -2
UNKNOWN = -2  # the source of a case who was infected in the village, but not by the simulation

PERSON = np.dtype(
    [
        ("case", "i4"),
        ("group", "i2"),
        ("watched", "?"),  # listed in `DiseaseState.watched`
        ("status", "i1"),  # known to hold from `status_from` to `status_until`
        ("restricted", "i4"),  # their row of `DiseaseState.restrictions`
        ("arrives", "f4"),
        ("status_from", "f8"),
        ("status_until", "f8"),
        ("leaves", "f8"),
    ],
    align=True,
)
# `delay_days` is the time from its cause, such as a swab, to its start. An isolation is
# `in_room` while there is no bed for it, and `traced` once contacts have been sought.
RESTRICTION = np.dtype(
    [
        ("start", "f8"),
        ("end", "f8"),
        ("delay_days", "f4"),
        ("kept", "?"),
        ("in_room", "?"),
        ("traced", "?"),
    ],
    align=True,
)

# What the daily loops read comes first. `course.py` explains the course.
CASE = np.dtype(
    [
        ("infected_at", "f8"),  # or arrived, if that was later
        ("onset_at", "f8"),  # I begins
        ("removed_at", "f8"),  # R begins: at recovery, or earlier where isolation removes
        ("cleared_at", "f8"),  # nothing happens to the case after this and `removed_at`
        ("reports_at", "f8"),  # they isolate because of their symptoms
        ("hazard_left", "f8"),  # detection comes when the accumulated rate has used this up
        ("exposure_left", "f8"),  # samples beside others until the next attempt to infect
        ("person", "i4"),
        ("attempts", "i4"),
        ("mean_exposure", "f8"),
        ("peaks_at", "f8"),
        ("ramp_up", "f4"),  # slopes of infectiousness, in shares of its peak a day
        ("ramp_down", "f4"),
        ("group", "i2"),
        ("asymptomatic", "?"),
        ("place", "i1"),
        ("source", "i4"),
        ("recovers_at", "f8"),
        ("symptoms_at", "f8"),
        ("ill_at", "f8"),  # those who report or take to their beds do so now
        ("found_at", "f8"),  # their infection, and no false positive, has them isolated
        ("emission_left", "f8"),  # as `exposure_left`, for the quanta that reach some seat
        ("strength", "f8"),  # peak infectiousness, relative to the rules' hazards
        ("rises_at", "f8"),
        ("peak", "f4"),
        ("bend", "f4"),  # the load at which the lead gives way to the rise, or 0
        ("lead", "f4"),  # slopes of the load, a day
        ("rise", "f4"),
        ("fall", "f4"),
        ("tail_days", "f4"),
        ("cell", "i4"),
        ("generation", "i4"),
        ("quanta", "i4"),
        ("route", "i1"),
    ],
    align=True,
)

# People with consecutive numbers who are planned to come and go together.
COHORT = np.dtype(
    [
        *((name, "i8") for name in ("first", "end", "group", "arrives", "leaves")),
        ("prevalence", "f8"),
    ]
)
# A quantum on its way to whoever holds a spot at some time.
QUANTUM = np.dtype(
    [("time", "f8"), ("draw", "f8"), ("source", "i4"), ("spot", "i4"), ("route", "i8")]
)
# A spot, and its rows of `Rules.neighbours`. `reach` is the sum of their 1 / distance².
SEAT = np.dtype([("room", "i4"), ("first", "i4"), ("count", "i4"), ("reach", "f4")])
# A seat within reach of another: the difference of their spots, and the running sum of `reach`.
NEIGHBOUR = np.dtype([("step", "i4"), ("reach", "f4")])
PROGRESS = np.dtype(
    [
        *((name, "i8") for name in ("key", "traits_key", "day")),
        *((name, "i8") for name in ("cases", "restrictions", "ongoing", "watched", "quanta")),
        *((name, "f8") for name in ("pcr_queue", "antigen_queue")),  # tests not yet read
    ]
)


class Rules(NamedTuple):
    """What one policy comes to. `model/rules.py` names the fields, and all replicates share it."""

    params: Rows  # one row
    groups: Rows
    rooms: Rows  # one for each place, then for each bus and venue, and last the paths
    seats: Rows  # one for each spot
    neighbours: Rows
    competes: NDArray[np.float64]  # (groups, days): the share of the group that competes


class DiseaseState(NamedTuple):
    """Everything about the disease in one replicate. `progress` says how much of each is in use."""

    people: Rows
    restrictions: Rows  # (rows, reasons). Row 0 is for all who have never had one
    cases: Rows  # in order of infection
    ongoing: NDArray[np.int32]  # cases that may still do or show anything
    watched: NDArray[np.int32]  # people whose days may differ from their cohort's
    quanta: Rows
    ledger: Rows  # (days + 1, groups): row d is the day that ends at midnight d
    progress: Rows  # one row
    cohorts: Rows
    zones: NDArray[np.int32]  # the room of each flat cell
    spot_cells: NDArray[np.int32]
    rules: Rules


@inlined
def group_of(disease: DiseaseState, who: int) -> Row:
    """Return the rules of a person's group."""
    return disease.rules.groups[u64(disease.people[u64(who)].group)]


@inlined
def has_trait(disease: DiseaseState, who: int, trait: Purpose, share: float) -> bool:
    """Return whether a person has a trait. Raising its share adds people, and drops none."""
    if share <= 0 or share >= 1:
        return share >= 1
    return uniform(disease.progress[0].traits_key, who, trait, i64(0)) < share


@inlined
def cohort_of(disease: DiseaseState, who: int) -> Row:
    """Return a person's cohort."""
    low, high = 0, len(disease.cohorts) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if disease.cohorts[middle].end <= who else (low, middle)
    return disease.cohorts[low]


@inlined
def is_expected(disease: DiseaseState, who: int, day: int) -> bool:
    """Return whether a person's cohort is in the village on a day. They may have left before it."""
    person = disease.people[u64(who)]
    return person.arrives <= day and (day < person.leaves or day < cohort_of(disease, who).leaves)


@inlined
def today_of(disease: DiseaseState, who: int) -> Row:
    """Return today's row of the ledger for a person's group."""
    row = min(disease.progress[0].day + 1, len(disease.ledger) - 1)
    return disease.ledger[u64(row), u64(disease.people[u64(who)].group)]
