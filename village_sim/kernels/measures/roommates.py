"""The night in a shared room, which is off the grid. Those in quarantine share it too."""

from village_sim.kernels.compiling import called, index, inlined, whole
from village_sim.kernels.disease import highest_factor, infect, stage_factor, susceptibility
from village_sim.kernels.disease_state import DiseaseState, cohort_of, group_of, is_at_large
from village_sim.kernels.movement_state import NOBODY
from village_sim.kernels.random import exponential, uniform
from village_sim.kernels.states import Place, Purpose, Route

NIGHT_DAYS = 0.25  # the night's contacts are spread from midnight to 06:00
_MOST_CHANCES = 64


@inlined
def room_of(epidemic: DiseaseState, who: int) -> tuple[int, int]:
    """Return the first of those who share a person's room, and the one after the last."""
    if group_of(epidemic, who).commutes:
        return who, who + 1
    size, cohort = epidemic.rules.village[0].room_size, cohort_of(epidemic, who)
    first = who - (who - cohort.first) % size
    return first, min(first + size, cohort.end)


@called
def spend_night(epidemic: DiseaseState, day: int) -> None:
    """Give each case their chances to infect each roommate."""
    rules, progress = epidemic.rules.village[0], epidemic.progress[0]
    hazard = rules.night_hazard + rules.night_air_hazard
    slot = 0
    while slot < progress.ongoing:  # those infected early in the night join in
        case = epidemic.cases[index(epidemic.ongoing[index(slot)])]
        slot += 1
        who = whole(case.person)
        if hazard * case.strength * highest_factor(epidemic, case, day) <= 0:
            continue
        # One process for all the beds of a room, so that a quiet night costs one draw.
        gap = NIGHT_DAYS / (hazard * case.strength * (rules.room_size - 1))
        time = float(day)
        for chance in range(_MOST_CHANCES * rules.room_size):
            counter = whole(((day * _MOST_CHANCES * rules.room_size) + chance) * 4)
            time += gap * exponential(progress.key, who, Purpose.ROOMMATE, counter)
            if time >= day + NIGHT_DAYS:
                break
            _try_roommate(epidemic, who, stage_factor(epidemic, case, time), time, counter)


@inlined
def _try_roommate(
    epidemic: DiseaseState, who: int, stage: float, time: float, counter: int
) -> None:
    rules, key = epidemic.rules.village[0], epidemic.progress[0].key
    first, end = room_of(epidemic, who)
    mate = first + whole(uniform(key, who, Purpose.ROOMMATE, counter + 1) * (rules.room_size - 1))
    mate += mate >= who
    if mate >= end or not is_at_large(epidemic.people[who], time):
        return
    chance = stage * susceptibility(epidemic, mate) * is_at_large(epidemic.people[mate], time)
    if uniform(key, who, Purpose.ROOMMATE, counter + 2) < chance:
        share = uniform(key, who, Purpose.ROOMMATE, counter + 3)
        by_air = share * (rules.night_hazard + rules.night_air_hazard) < rules.night_air_hazard
        route = Route.AIR.value if by_air else Route.NEAR.value
        infect(epidemic, mate, time, who, whole(NOBODY), whole(Place.ROOM.value), whole(route))
