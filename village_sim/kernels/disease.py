"""The one definition of the disease, which both engines call.

Time is continuous. Each case is given an amount of exposure, exponentially distributed, and gets a
chance to infect whoever is beside them when it runs out: a Poisson process at the peak hazard,
along the time spent beside others. Stage, masks and vaccination then thin those chances. Removal
works alike, so its rate may change from day to day.
"""

import math

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, index, inlined, kernel, whole
from village_sim.kernels.confinement import isolate
from village_sim.kernels.disease_state import SUSCEPTIBLE, DiseaseState, is_free
from village_sim.kernels.movement_state import NOBODY, Row
from village_sim.kernels.random import below, exponential, gamma, uniform
from village_sim.kernels.states import Place, Purpose


@called
def infect(
    epidemic: DiseaseState, who: int, time: float, source: int, cell: int, place: int, in_i: bool
) -> None:
    """Make a susceptible person a case, in E unless `in_i`, and draw their course."""
    rules, person = epidemic.rules[0], epidemic.people[index(who)]
    person.case = epidemic.ongoing[index(rules.ongoing)] = rules.cases
    case, key = epidemic.cases[index(rules.cases)], rules.key
    rules.cases += 1
    rules.ongoing += 1

    case.person, case.source, case.cell, case.place = who, source, cell, place
    case.generation = (
        0 if source < 0 else epidemic.cases[epidemic.people[source].case].generation + 1
    )
    case.infected_at = case.onset_at = time
    if not in_i:
        case.onset_at += rules.incubation_days * gamma(
            key, who, Purpose.INCUBATION, rules.incubation_shape
        )
    # Someone infected while a false positive is on its way is removed by it.
    case.removed_at = person.isolated_from if person.isolated_from > time else math.inf
    case.hazard_left = gamma(key, who, Purpose.REMOVAL, rules.infectious_shape)
    case.asymptomatic = uniform(key, who, Purpose.SYMPTOMS, whole(0)) < rules.asymptomatic_share

    hazard = rules.peak_hazard * person.transmissibility
    if rules.dispersion > 0:
        hazard *= gamma(key, who, Purpose.INFECTIOUSNESS, rules.dispersion)
    if case.asymptomatic:
        hazard *= rules.asymptomatic_factor
    case.mean_exposure = 1 / hazard if case.generation < rules.generations else math.inf
    case.chances, case.exposure_left = 0, 0.0
    renew_exposure(epidemic, case)
    _progress(epidemic, case)


@inlined
def renew_exposure(epidemic: DiseaseState, case: Row) -> None:
    """Draw the exposure that leads to a case's next chance to infect."""
    case.chances += 1
    draw = exponential(
        epidemic.rules[0].key, whole(case.person), Purpose.EXPOSURE, whole(case.chances)
    )
    case.exposure_left += case.mean_exposure * draw


@inlined
def stage_factor(epidemic: DiseaseState, case: Row, time: float) -> float:
    """Return a case's hazard at a time, over their peak hazard."""
    rules = epidemic.rules[0]
    factor = rules.exposed_factor if time < case.onset_at else rules.infectious_factor
    return factor if case.infected_at < time < case.removed_at else 0.0


@inlined
def transmits(epidemic: DiseaseState, case: Row, who: int, time: float, cell: int) -> bool:
    """Decide a case's present chance to infect a person at a cell."""
    rules = epidemic.rules[0]
    source, target = epidemic.people[index(case.person)], epidemic.people[index(who)]
    chance = stage_factor(epidemic, case, time) * target.susceptibility
    if source.masked | target.masked:
        mask = (
            rules.dining_mask_factor if epidemic.zones[cell] == Place.DINING else rules.mask_factor
        )
        chance *= mask * mask if source.masked & target.masked else mask
    draw = uniform(rules.key, whole(case.person), Purpose.TRANSMISSION, whole(case.chances))
    both_free = is_free(source, time) & is_free(target, time)
    return (draw < chance) & (target.case == SUSCEPTIBLE) & both_free


@inlined
def _progress(epidemic: DiseaseState, case: Row) -> None:
    """Spend today's time in I, and fix the moment of removal if it falls today."""
    rules = epidemic.rules[0]
    start = max(case.onset_at, float(rules.day))
    rate = rules.recovery_rate if case.asymptomatic else rules.removal_rate
    hazard = rate * max(rules.day + 1 - start, 0.0)
    if hazard <= case.hazard_left:
        case.hazard_left -= hazard
        return
    time = start + case.hazard_left / rate
    if time < case.removed_at:
        case.removed_at = time
        if not case.asymptomatic and epidemic.people[index(case.person)].present:
            isolate(epidemic, whole(case.person), time)


@kernel
def start_day(epidemic: DiseaseState, day: int) -> None:
    """Move to a new day under the present rules: drop the removed, and find today's removals."""
    rules = epidemic.rules[0]
    rules.day = day
    epidemic.ledger[day + 1].test_rate = rules.test_rate
    remaining = 0
    for slot in range(rules.ongoing):
        number = epidemic.ongoing[index(slot)]
        case = epidemic.cases[index(number)]
        if case.removed_at > day:
            _progress(epidemic, case)
            epidemic.ongoing[index(remaining)] = number
            remaining += 1
    rules.ongoing = remaining


@kernel
def seed_cases(epidemic: DiseaseState, infectious: int, exposed: int) -> None:
    """Infect people at random at time 0. There must be that many present."""
    rules, attempt = epidemic.rules[0], whole(0)
    while rules.cases < infectious + exposed:
        who = below(rules.key, whole(0), Purpose.INITIAL_CASE, attempt, len(epidemic.people))
        attempt += 1
        if epidemic.people[who].case == SUSCEPTIBLE and epidemic.people[who].present:
            nobody, place = whole(NOBODY), whole(Place.INITIAL.value)
            infect(epidemic, who, 0.0, nobody, nobody, place, rules.cases < infectious)


@kernel
def infect_all(
    epidemic: DiseaseState,
    people: NDArray[np.int64],
    sources: NDArray[np.int64],
    cells: NDArray[np.int64],
    place: int,
    time: float,
) -> None:
    """Infect those of the people who are susceptible."""
    for row in range(len(people)):
        if epidemic.people[people[row]].case == SUSCEPTIBLE:
            infect(epidemic, people[row], time, sources[row], cells[row], place, bool(0))


@kernel
def hazards_per_sample(epidemic: DiseaseState, time: float) -> NDArray[np.float64]:
    """Return the hazard that each person poses to an unprotected neighbour."""
    hazards = np.zeros(len(epidemic.people))
    for number in epidemic.ongoing[: epidemic.rules[0].ongoing]:
        case = epidemic.cases[number]
        hazards[case.person] = stage_factor(epidemic, case, time) / case.mean_exposure
    return hazards
