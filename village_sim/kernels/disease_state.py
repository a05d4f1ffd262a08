"""The state of an epidemic: people, cases, rules, and the daily ledger. Times are in days."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import index, inlined, kernel
from village_sim.kernels.movement_state import Row, Rows
from village_sim.kernels.states import Health

SUSCEPTIBLE = -1  # values of a person's `case`, besides its row in `cases`
IMMUNE = -2

PERSON = np.dtype(
    [
        ("case", "i4"),
        ("present", "?"),
        ("masked", "?"),
        ("susceptibility", "f4"),
        ("transmissibility", "f4"),
        ("isolated_from", "f8"),
        ("isolated_until", "f8"),
        ("quarantined_from", "f8"),
        ("quarantined_until", "f8"),
    ],
    align=True,
)

CASE = np.dtype(
    [
        ("infected_at", "f8"),
        ("onset_at", "f8"),
        ("removed_at", "f8"),  # infinite until the day of removal begins
        ("hazard_left", "f8"),  # removal comes when the accumulated rate has used this up
        ("exposure_left", "f8"),  # samples beside others until the next chance to infect
        ("mean_exposure", "f8"),
        ("person", "i4"),
        ("source", "i4"),
        ("cell", "i4"),
        ("chances", "i4"),
        ("generation", "i4"),
        ("place", "i1"),
        ("asymptomatic", "?"),
    ],
    align=True,
)

# Row d holds what changed after midnight d − 1, up to and including midnight d.
LEDGER = np.dtype(
    [
        (name, "f8")
        for name in ("present", "isolated", "quarantined", "detected", "tests", "test_rate")
    ]
)

RULES = np.dtype(
    [(name, "i8") for name in ("key", "day", "cases", "ongoing", "samples_per_day", "generations")]
    + [
        (name, "f8")
        for name in (
            "peak_hazard",  # per sample, in the more infectious stage
            "exposed_factor",  # each stage's hazard over the peak
            "infectious_factor",
            "incubation_days",
            "incubation_shape",
            "infectious_shape",
            "dispersion",  # 0: none
            "asymptomatic_share",
            "asymptomatic_factor",
            "removal_rate",
            "recovery_rate",
            "test_rate",
            "isolation_days",
            "mask_factor",
            "dining_mask_factor",
        )
    ]
)


class DiseaseState(NamedTuple):
    """Everything about the disease in one replicate."""

    people: Rows
    cases: Rows  # in order of infection; the first `rules.cases` are in use
    ongoing: NDArray[np.int32]  # cases not yet removed; the first `rules.ongoing` are in use
    ledger: Rows  # (days + 2): the last row takes whatever falls after closing
    zones: NDArray[np.uint8]  # the Place of each flat cell
    rules: Rows  # one row


@inlined
def ledger_row(epidemic: DiseaseState, time: float) -> int:
    """Return the first daily row that shows an event at `time`."""
    return index(math.ceil(min(time, len(epidemic.ledger) - 1)))


@inlined
def is_isolated(person: Row, time: float) -> bool:
    """Return whether a person is in isolation."""
    return (person.isolated_from <= time) & (time < person.isolated_until)


@inlined
def is_free(person: Row, time: float) -> bool:
    """Return whether a person is in the village, and neither isolated nor in quarantine."""
    quarantined = (person.quarantined_from <= time) & (time < person.quarantined_until)
    return person.present & (not quarantined) & (not is_isolated(person, time))


@kernel
def health_at(epidemic: DiseaseState, time: float) -> NDArray[np.uint8]:
    """Return everyone's Health at a time of today or before."""
    health = np.empty(len(epidemic.people), dtype=np.uint8)
    for person in range(len(health)):
        immune = epidemic.people[person].case == IMMUNE
        health[person] = Health.REMOVED.value if immune else Health.SUSCEPTIBLE.value
    for case in epidemic.cases[: epidemic.rules[0].cases]:
        if time >= case.removed_at:
            health[case.person] = Health.REMOVED.value
        elif time >= case.onset_at:
            health[case.person] = Health.INFECTIOUS.value
        elif time >= case.infected_at:
            health[case.person] = Health.EXPOSED.value
    return health


@kernel
def count_events(epidemic: DiseaseState) -> NDArray[np.int64]:
    """Count by ledger row: infections, imports, ends of E, symptom onsets, and removals."""
    counts = np.zeros((5, len(epidemic.ledger)), dtype=np.int64)
    for case in epidemic.cases[: epidemic.rules[0].cases]:
        counts[0, ledger_row(epidemic, case.infected_at)] += 1
        counts[1, ledger_row(epidemic, case.infected_at)] += case.source < 0
        counts[2, ledger_row(epidemic, min(case.onset_at, case.removed_at))] += 1
        counts[3, ledger_row(epidemic, case.onset_at)] += not case.asymptomatic
        counts[4, ledger_row(epidemic, case.removed_at)] += 1
    return counts
