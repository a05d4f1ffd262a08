"""Becoming a case, and infecting a neighbour, in the same way under both engines.

Time is continuous. A case's attempts to infect are a Poisson process at their peak hazard, along
the time that they spend beside others. An attempt succeeds with a probability that allows for their
infectiousness at that moment, masks and vaccination.
"""

import math

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, i64, inlined, kernel, u64
from village_sim.kernels.epidemic.course import AT_ONSET, draw_course, infectiousness
from village_sim.kernels.epidemic.detection import detect_today, remove
from village_sim.kernels.epidemic.restrictions import is_free, restrict, restriction_of
from village_sim.kernels.epidemic.state import SUSCEPTIBLE, DiseaseState, group_of, has_trait
from village_sim.kernels.movement.state import NOBODY, Row
from village_sim.kernels.random import below, exponential, gamma, uniform
from village_sim.kernels.states import Place, Purpose, Reason, Route

_ILLNESS_SHAPE = 2.0


@inlined
def draw_case(disease: DiseaseState, who: int, time: float, age: float) -> Row:
    """Draw a person's course into the next free row. They are no case until `admit_case`."""
    case = disease.cases[u64(disease.progress[0].cases)]
    draw_course(disease.rules.params[0], disease.progress[0].key, who, case, time, age)
    return case


@called
def admit_case(disease: DiseaseState, source: int, cell: int, place: int, route: int) -> None:
    """Make a case of the person whose course `draw_case` has just drawn."""
    params, progress = disease.rules.params[0], disease.progress[0]
    case = disease.cases[u64(progress.cases)]
    who = i64(case.person)
    person = disease.people[u64(who)]
    person.case = disease.ongoing[u64(progress.ongoing)] = progress.cases
    progress.cases += 1
    progress.ongoing += 1

    case.source, case.cell, case.place, case.route = source, cell, place, route
    case.generation = 0 if source < 0 else disease.cases[disease.people[source].case].generation + 1
    case.group = person.group
    if person.watched:  # a false positive may be on its way
        stay = restriction_of(disease, who, Reason.ISOLATION)
        if stay.kept and case.infected_at < stay.start <= person.leaves:
            remove(params, case, stay.start)
    if params.ill_days > 0 and not case.asymptomatic:
        _fall_ill(disease, case)
    if is_vaccinated(disease, who):
        case.strength *= params.vaccinated_infectiousness
    if case.generation >= params.generations:
        case.strength = 0.0
    case.attempts = case.quanta = 0
    _start_spreading(disease, case)
    detect_today(disease, case)


@inlined
def _fall_ill(disease: DiseaseState, case: Row) -> None:
    """Have a case with symptoms stay in for as long as they will be too ill to go out."""
    params, key, who = disease.rules.params[0], disease.progress[0].key, i64(case.person)
    end = case.ill_at + params.ill_days * gamma(key, who, Purpose.DAYS_ILL, _ILLNESS_SHAPE)
    is_too_ill = uniform(key, who, Purpose.TOO_ILL, i64(0)) < params.too_ill_share
    if is_too_ill and case.infected_at < end < math.inf:
        restrict(disease, who, Reason.ILLNESS, max(case.ill_at, case.infected_at), end, True)


@inlined
def _start_spreading(disease: DiseaseState, case: Row) -> None:
    """Draw the waits until a case's first attempt and first quantum, at the present hazards."""
    params = disease.rules.params[0]
    case.mean_exposure = 1 / (params.peak_hazard * case.strength)
    case.exposure_left = case.emission_left = 0.0
    renew_exposure(disease, case)
    if params.emits:
        renew_emission(disease, case)


@inlined
def infect(
    disease: DiseaseState, who: int, time: float, source: int, cell: int, place: int, route: int
) -> None:
    """Put a susceptible person in E."""
    draw_case(disease, who, time, 0.0)
    admit_case(disease, source, cell, place, route)


@inlined
def import_case(disease: DiseaseState, who: int, time: float, age: float, place: int) -> None:
    """Make a case of a susceptible person who was infected elsewhere, `age` days before."""
    draw_case(disease, who, time, age)
    admit_case(disease, i64(NOBODY), i64(NOBODY), place, i64(Route.NEAR.value))


@inlined
def renew_exposure(disease: DiseaseState, case: Row) -> None:
    """Draw the exposure that leads to a case's next attempt to infect."""
    case.attempts += 1
    key = disease.progress[0].key
    draw = exponential(key, i64(case.person), Purpose.EXPOSURE, i64(case.attempts))
    case.exposure_left += case.mean_exposure * draw


@inlined
def renew_emission(disease: DiseaseState, case: Row) -> None:
    """Draw the time seated that leads to a case's next quantum."""
    case.quanta += 1
    draw = exponential(
        disease.progress[0].key, i64(case.person), Purpose.EMISSION, i64(case.quanta)
    )
    case.emission_left += draw / case.strength


@inlined
def is_vaccinated(disease: DiseaseState, who: int) -> bool:
    """Return whether a person is vaccinated."""
    return has_trait(disease, who, Purpose.VACCINATED, group_of(disease, who).vaccinated_share)


@inlined
def susceptibility(disease: DiseaseState, who: int) -> float:
    """Return a person's hazard, over that of someone unprotected."""
    if disease.people[u64(who)].case != SUSCEPTIBLE:
        return 0.0
    params, vaccinated = disease.rules.params[0], is_vaccinated(disease, who)
    if _was_infected_before(disease, who):
        return params.hybrid_susceptibility if vaccinated else params.infected_before_susceptibility
    return params.vaccinated_susceptibility if vaccinated else 1.0


@inlined
def _was_infected_before(disease: DiseaseState, who: int) -> bool:
    share = disease.rules.params[0].infected_before_share
    return has_trait(disease, who, Purpose.INFECTED_BEFORE, share)


@kernel
def immune_histories(disease: DiseaseState) -> NDArray[np.int8]:
    """Return, for each case, 1 if they are vaccinated, 2 if they were infected before, or 3."""
    histories = np.empty(disease.progress[0].cases, np.int8)
    for number in range(len(histories)):
        who = i64(disease.cases[number].person)
        histories[number] = is_vaccinated(disease, who) + 2 * _was_infected_before(disease, who)
    return histories


@inlined
def through_mask(disease: DiseaseState, who: int, room: Row) -> float:
    """Return the share of the hazard that passes a person's face in a room."""
    masked = has_trait(disease, who, Purpose.MASKED, group_of(disease, who).mask_share)
    return room.mask_factor if masked else 1.0


@inlined
def room_at(disease: DiseaseState, cell: int) -> Row:
    """Return the rules of the place that a flat cell belongs to."""
    return disease.rules.rooms[disease.zones[u64(cell)]]


@inlined
def attempt_draw(disease: DiseaseState, case: Row) -> float:
    """Return the number that decides a case's present attempt to infect a neighbour."""
    key = disease.progress[0].key
    return uniform(key, i64(case.person), Purpose.TRANSMISSION, i64(case.attempts))


@inlined
def transmits(
    disease: DiseaseState, case: Row, who: int, time: float, cell: int, draw: float
) -> bool:
    """Return whether a case's attempt, with its `attempt_draw`, infects a person at a cell."""
    params = disease.rules.params[0]
    probability = infectiousness(params, case, time)
    if draw >= probability:
        return False
    source = i64(case.person)
    probability *= susceptibility(disease, who)
    if params.masks or params.by_distance:
        room = room_at(disease, cell)
        probability *= room.meeting_factor
        probability *= through_mask(disease, source, room) * through_mask(disease, who, room)
    return draw < probability and is_free(disease, source, time) and is_free(disease, who, time)


@called
def progress_cases(disease: DiseaseState) -> None:
    """Drop the cases that are over, and see which of the rest are found today."""
    progress, remaining = disease.progress[0], 0
    for slot in range(progress.ongoing):
        number = disease.ongoing[u64(slot)]
        case = disease.cases[u64(number)]
        if max(case.removed_at, case.cleared_at) >= progress.day:
            detect_today(disease, case)
            disease.ongoing[u64(remaining)] = number
            remaining += 1
    progress.ongoing = remaining


@kernel
def restart_spreading(disease: DiseaseState) -> None:
    """Redraw each case's waits after the hazards have changed. The waits have no memory."""
    for number in disease.ongoing[: disease.progress[0].ongoing]:
        _start_spreading(disease, disease.cases[number])


@kernel
def infect_all(
    disease: DiseaseState, people: NDArray[np.int64], time: float, source: int, place: int
) -> None:
    """Infect the susceptible among some people."""
    for who in people:
        if disease.people[who].case == SUSCEPTIBLE:
            infect(disease, who, time, source, i64(NOBODY), place, i64(Route.NEAR.value))


@kernel
def seed_cases(disease: DiseaseState, infectious: int, exposed: int) -> None:
    """Infect people at random at time 0. There must be that many present."""
    progress, attempt = disease.progress[0], i64(0)
    while progress.cases < infectious + exposed:
        who = below(progress.key, i64(0), Purpose.INITIAL_CASE, attempt, len(disease.people))
        attempt += 1
        if disease.people[who].case == SUSCEPTIBLE and disease.people[who].arrives == 0:
            age = AT_ONSET if progress.cases < infectious else 0.0
            import_case(disease, who, 0.0, age, i64(Place.INITIAL.value))
