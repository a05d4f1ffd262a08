"""The one definition of the disease, which both engines call.

Time is continuous. Each case is given an amount of exposure, exponentially distributed, and gets a
chance to infect whoever is beside them when it runs out: a Poisson process at the peak hazard,
along the time spent beside others. Stage, masks and vaccination then thin those chances. Detection
works alike, so its rate may change from day to day.
"""

import math

from village_sim.kernels.compiling import called, index, inlined, kernel, whole
from village_sim.kernels.confinement import isolate
from village_sim.kernels.disease_state import SUSCEPTIBLE, DiseaseState, group_of, is_free
from village_sim.kernels.movement_state import NOBODY, Row
from village_sim.kernels.random import below, exponential, gamma, uniform
from village_sim.kernels.states import Place, Purpose, Route
from village_sim.kernels.viral_load import above, draw_curve, on_the_lines

AT_ONSET = -1.0  # in place of the age of an infection: just as I begins


@called
def draw_course(epidemic: DiseaseState, who: int, time: float, age: float) -> Row:
    """Return the next free case, with the course of an infection that is so old at `time`."""
    rules, key = epidemic.rules.village[0], epidemic.progress[0].key
    case = epidemic.cases[index(epidemic.progress[0].cases)]
    case.person, case.infected_at, case.found, case.recovers_at = who, time, False, math.inf
    symptoms = uniform(key, who, Purpose.SYMPTOMS, whole(0))
    case.asymptomatic = symptoms < rules.asymptomatic_share
    if rules.viral_load:
        case.reports = not case.asymptomatic and symptoms > 1 - rules.isolating_share
        draw_curve(rules, key, who, case, time - max(age, 0.0))
        if age == AT_ONSET:
            draw_curve(rules, key, who, case, 2 * time - case.onset_at)
        case.onset_at = time if age == AT_ONSET else max(case.onset_at, time)
        case.removed_at = max(case.removed_at, case.onset_at)
        case.hazard_left = exponential(key, who, Purpose.DETECTION, whole(0))
        return case
    case.onset_at = case.cleared_at = case.rises_at = time
    if age != AT_ONSET:
        case.onset_at += rules.incubation_days * gamma(
            key, who, Purpose.INCUBATION, rules.incubation_shape
        )
    case.symptoms_at, case.removed_at, case.reports = case.onset_at, math.inf, False
    case.hazard_left = gamma(key, who, Purpose.REMOVAL, rules.infectious_shape)
    if rules.infectious_days < math.inf:
        case.recovers_at = case.onset_at + rules.infectious_days * case.hazard_left
        case.hazard_left = exponential(key, who, Purpose.DETECTION, whole(0))
    return case


@called
def admit_case(epidemic: DiseaseState, source: int, cell: int, place: int, route: int) -> None:
    """Make a case of the susceptible person whose course has just been drawn."""
    rules, progress = epidemic.rules.village[0], epidemic.progress[0]
    case, key = epidemic.cases[index(progress.cases)], progress.key
    who = whole(case.person)
    person = epidemic.people[index(who)]
    person.case = epidemic.ongoing[index(progress.ongoing)] = progress.cases
    progress.cases += 1
    progress.ongoing += 1

    case.source, case.cell, case.place, case.route = source, cell, place, route
    case.generation = (
        0 if source < 0 else epidemic.cases[epidemic.people[source].case].generation + 1
    )
    if not rules.viral_load and case.infected_at < person.isolated_from <= person.leaves:
        case.removed_at = person.isolated_from  # a false positive is on its way

    strength = max(case.peak - rules.infectious_above, 0.0) if rules.viral_load else 1.0
    if is_vaccinated(epidemic, who):
        strength *= rules.vaccinated_infectiousness
    if rules.dispersion > 0:
        strength *= gamma(key, who, Purpose.INFECTIOUSNESS, rules.dispersion)
    if case.asymptomatic:
        strength *= rules.asymptomatic_factor
    case.strength = strength if case.generation < rules.generations else 0.0
    case.mean_exposure = 1 / (rules.peak_hazard * case.strength)
    case.chances, case.exposure_left, case.puffs, case.air_left = 0, 0.0, 0, 0.0
    renew_exposure(epidemic, case)
    if rules.air:
        renew_air(epidemic, case)
    spend_day(epidemic, case)


@inlined
def infect(
    epidemic: DiseaseState, who: int, time: float, source: int, cell: int, place: int, route: int
) -> None:
    """Put a susceptible person in E."""
    draw_course(epidemic, who, time, 0.0)
    admit_case(epidemic, source, cell, place, route)


@inlined
def import_case(epidemic: DiseaseState, who: int, time: float, age: float, place: int) -> None:
    """Make a case of a susceptible person who was infected elsewhere, so long before."""
    draw_course(epidemic, who, time, age)
    admit_case(epidemic, whole(NOBODY), whole(NOBODY), place, whole(Route.NEAR.value))


@inlined
def renew_exposure(epidemic: DiseaseState, case: Row) -> None:
    """Draw the exposure that leads to a case's next chance to infect."""
    case.chances += 1
    key = epidemic.progress[0].key
    draw = exponential(key, whole(case.person), Purpose.EXPOSURE, whole(case.chances))
    case.exposure_left += case.mean_exposure * draw


@inlined
def renew_air(epidemic: DiseaseState, case: Row) -> None:
    """Draw the time in rooms that leads to a case's next quantum."""
    case.puffs += 1
    draw = exponential(
        epidemic.progress[0].key, whole(case.person), Purpose.PUFF, whole(case.puffs)
    )
    case.air_left += draw / case.strength


@inlined
def stage_factor(epidemic: DiseaseState, case: Row, time: float) -> float:
    """Return a case's hazard at a time, over their peak hazard."""
    rules = epidemic.rules.village[0]
    factor = rules.exposed_factor if time < case.onset_at else rules.infectious_factor
    if rules.viral_load and factor > 0:
        floor = rules.infectious_above
        factor = (on_the_lines(case, time) - floor) / (case.peak - floor)
    return factor if case.infected_at < time < case.removed_at else 0.0


@inlined
def highest_factor(epidemic: DiseaseState, case: Row, day: int) -> float:
    """Return a number that a case's `stage_factor` does not pass during a day."""
    rules = epidemic.rules.village[0]
    in_e, in_i = case.onset_at > day, case.onset_at < day + 1
    factor = max(rules.exposed_factor * in_e, rules.infectious_factor * in_i)
    if rules.viral_load and factor > 0:
        floor, nearest = rules.infectious_above, min(max(case.peaks_at, day), day + 1)
        factor = (on_the_lines(case, nearest) - floor) / (case.peak - floor)
    return factor * (case.removed_at > day)


@inlined
def _has(epidemic: DiseaseState, who: int, trait: Purpose, share: float) -> bool:
    """A trait is a draw that never changes, so raising its share adds people and drops none."""
    return share > 0 and uniform(epidemic.progress[0].traits_key, who, trait, whole(0)) < share


@inlined
def is_vaccinated(epidemic: DiseaseState, who: int) -> bool:
    """Return whether a person is vaccinated."""
    return _has(epidemic, who, Purpose.VACCINATED, group_of(epidemic, who).vaccinated_share)


@inlined
def susceptibility(epidemic: DiseaseState, who: int) -> float:
    """Return a person's hazard, over that of someone unprotected."""
    if epidemic.people[index(who)].case != SUSCEPTIBLE:
        return 0.0
    vaccinated = is_vaccinated(epidemic, who)
    return epidemic.rules.village[0].vaccinated_susceptibility if vaccinated else 1.0


@inlined
def through_mask(epidemic: DiseaseState, who: int, room: Row) -> float:
    """Return the share of the hazard that passes a person's face in a room."""
    masked = _has(epidemic, who, Purpose.MASKED, group_of(epidemic, who).mask_share)
    return room.mask_factor if masked else 1.0


@inlined
def room_at(epidemic: DiseaseState, cell: int) -> Row:
    """Return the rules of the place that a flat cell belongs to."""
    return epidemic.rules.rooms[epidemic.zones[index(cell)]]


@inlined
def chance_draw(epidemic: DiseaseState, case: Row) -> float:
    """Return the number that decides a case's present chance to infect a neighbour."""
    key = epidemic.progress[0].key
    return uniform(key, whole(case.person), Purpose.TRANSMISSION, whole(case.chances))


@inlined
def transmits(epidemic: DiseaseState, case: Row, who: int, time: float, cell: int) -> bool:
    """Decide a case's present chance to infect a person at a cell."""
    draw, chance = chance_draw(epidemic, case), stage_factor(epidemic, case, time)
    if draw >= chance:
        return False
    source = whole(case.person)
    chance *= susceptibility(epidemic, who)
    if epidemic.rules.village[0].masks:
        room = room_at(epidemic, cell)
        chance *= through_mask(epidemic, source, room) * through_mask(epidemic, who, room)
    both_free = is_free(epidemic.people[index(source)], time)
    return (draw < chance) & both_free & is_free(epidemic.people[index(who)], time)


@inlined
def _spend(case: Row, start: float, end: float, rate: float) -> float:
    """Use up a case's hazard over a span. Return the moment that it runs out, if it does."""
    hazard = rate * max(end - start, 0.0)
    if hazard <= case.hazard_left:
        case.hazard_left -= hazard
        return math.inf
    time, case.hazard_left = start + case.hazard_left / rate, math.inf
    return time


@inlined
def spend_day(epidemic: DiseaseState, case: Row) -> None:
    """Let today pass for a case, and fix their detection or recovery if it falls today."""
    rules, day = epidemic.rules.village[0], float(epidemic.progress[0].day)
    if rules.viral_load:
        if not case.found:
            _test_at_random(epidemic, case, day)
        return
    if case.onset_at >= day + 1:
        return
    who = whole(case.person)
    test_rate = group_of(epidemic, who).test_rate if rules.tests_at_a_rate else 0.0
    rate = max(rules.removal_rate, test_rate)
    if case.asymptomatic and rules.infectious_days < math.inf:
        rate = test_rate
    by_rate = _spend(case, max(case.onset_at, day), day + 1, rate)
    time = min(by_rate, case.recovers_at)
    if time < min(case.removed_at, day + 1):
        case.removed_at = time
        # Without symptoms, only the tests' part of the rate is detection. The rest is recovery.
        tested = uniform(epidemic.progress[0].key, who, Purpose.DETECTION, whole(1)) * rate
        if not case.asymptomatic or (time == by_rate and tested < test_rate):
            isolate(epidemic, who, time, time)


@called
def _test_at_random(epidemic: DiseaseState, case: Row, day: float) -> None:
    """Under viral load, tests at a rate find a case while the load is above their limit."""
    rules, who = epidemic.rules.village[0], whole(case.person)
    now = max(day, case.infected_at)
    if rules.tests_at_a_rate:
        start, end = above(case, rules, rules.limit)
        rate = group_of(epidemic, who).test_rate * rules.swab
        swabbed_at = _spend(case, max(start, now), min(end, day + 1), rate)
        if swabbed_at < math.inf:
            isolate(epidemic, who, swabbed_at + rules.delay_days, swabbed_at)


@called
def progress_cases(epidemic: DiseaseState) -> None:
    """Drop the cases that are over, and let today pass for the rest."""
    progress, remaining = epidemic.progress[0], 0
    for slot in range(progress.ongoing):
        number = epidemic.ongoing[index(slot)]
        case = epidemic.cases[index(number)]
        if max(case.removed_at, case.cleared_at) >= progress.day:
            spend_day(epidemic, case)
            epidemic.ongoing[index(remaining)] = number
            remaining += 1
    progress.ongoing = remaining


@kernel
def seed_cases(epidemic: DiseaseState, infectious: int, exposed: int) -> None:
    """Infect people at random at time 0. There must be that many present."""
    progress, attempt = epidemic.progress[0], whole(0)
    while progress.cases < infectious + exposed:
        who = below(progress.key, whole(0), Purpose.INITIAL_CASE, attempt, len(epidemic.people))
        attempt += 1
        if epidemic.people[who].case == SUSCEPTIBLE and epidemic.people[who].arrives == 0:
            age = AT_ONSET if progress.cases < infectious else 0.0
            import_case(epidemic, who, 0.0, age, whole(Place.INITIAL.value))
