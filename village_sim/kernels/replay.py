"""The replay engine's loop: an epidemic over recorded meetings, at a cost that follows cases."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.air import give_off, inhales, room_of_spot
from village_sim.kernels.compiling import called, index, inlined, kernel, new_rows, whole
from village_sim.kernels.days import evening, morning
from village_sim.kernels.disease import (
    chance_draw,
    highest_factor,
    infect,
    renew_air,
    renew_exposure,
    room_at,
    transmits,
)
from village_sim.kernels.disease_state import SUSCEPTIBLE, DiseaseState
from village_sim.kernels.movement_state import NOBODY, Row, Rows
from village_sim.kernels.prefetching import prefetch
from village_sim.kernels.queue import DUE, pop_earliest, push
from village_sim.kernels.recording import (
    MEETINGS_A_CACHE_LINE,
    Playback,
    Recording,
    cell_of,
    is_taken,
    length_of,
    other_of,
    sitter,
    start_of,
    took_place,
)
from village_sim.kernels.states import Route

_DUE_PER_PERSON = 8
_CASES_AHEAD = 6


@inlined
def _find_sample(recording: Recording, diary: Row, exposure: int) -> tuple[int, int]:
    """Return the meeting, and the sample of the day, that lie so far into a person's exposure."""
    row = index(diary.first)
    while exposure >= length_of(recording.meetings[row]):
        exposure -= length_of(recording.meetings[row])
        row += index(1)
    return row, start_of(recording.meetings[row]) + exposure


@inlined
def _list_spreaders(epidemic: DiseaseState, diaries: Rows, spreaders: NDArray[np.int32]) -> int:
    """List the cases who may get a chance today, and spend the day's exposure for the others."""
    rules, progress, count = epidemic.rules.village[0], epidemic.progress[0], 0
    for slot in range(progress.ongoing):
        prefetch(diaries, whole(epidemic.cases[index(epidemic.ongoing[index(slot)])].person))
    for slot in range(progress.ongoing):
        number = spreaders[index(count)] = epidemic.ongoing[index(slot)]
        case = epidemic.cases[index(number)]
        if _is_harmless_today(rules, case, progress.day):
            continue
        samples = whole(diaries[index(case.person)].samples)
        has_chance = whole((case.exposure_left < samples) | rules.air)
        case.exposure_left -= samples * (1 - has_chance)
        count += has_chance
    listed, count = count, 0
    for slot in range(listed):
        number = spreaders[index(count)] = spreaders[index(slot)]
        case = epidemic.cases[index(number)]
        samples = whole(diaries[index(case.person)].samples)
        has_chance = whole(_has_chance(epidemic, case, samples) | rules.air)
        case.exposure_left -= samples * (1 - has_chance)
        count += has_chance
    return count


@inlined
def _has_chance(epidemic: DiseaseState, case: Row, samples: int) -> bool:
    """Pass over the chances that fail whoever is met, which spares a look at the recording."""
    highest = highest_factor(epidemic, case, epidemic.progress[0].day)
    while highest < 1 and case.exposure_left < samples and chance_draw(epidemic, case) >= highest:
        renew_exposure(epidemic, case)
    return case.exposure_left < samples


@inlined
def _is_harmless_today(rules: Row, case: Row, day: int) -> bool:
    return (case.removed_at <= day) | ((rules.exposed_factor == 0) & (case.onset_at >= day + 1))


@inlined
def _prefetch_meetings(recording: Recording, diary: Row) -> None:
    prefetch(recording.meetings, whole(diary.first))
    prefetch(recording.meetings, whole(diary.first) + MEETINGS_A_CACHE_LINE)


@inlined
def _next_by_air(
    epidemic: DiseaseState, playback: Playback, case: Row, visit: Row, spent: float
) -> tuple[float, int, int]:
    """Return when and where a case's present quantum infects whom. That may be NOBODY."""
    day, per_day = epidemic.progress[0].day, epidemic.rules.village[0].samples_per_day
    room = room_of_spot(epidemic, whole(visit.spot))
    lands, spot, draw = give_off(epidemic, case, room, day + (visit.arrived + spent) / per_day)
    if draw >= 1 or lands >= day + 1:
        return lands, whole(NOBODY), spot
    target = sitter(playback, day, spot, whole((lands - day) * per_day))
    is_infected = target != NOBODY and inhales(epidemic, target, room, lands, draw)
    return lands, target if is_infected else whole(NOBODY), spot


@called
def _breathe(epidemic: DiseaseState, playback: Playback, case: Row, due: Rows, waiting: int) -> int:
    """Add to `due` the infections by a case's quanta of today, and return how many now wait."""
    day, recording = epidemic.progress[0].day, playback.recording
    first_visit = recording.first_visit[playback.days[day].recorded]
    for row in range(first_visit[case.person], first_visit[case.person + 1]):
        visit = recording.visits[row]
        if visit.left <= visit.arrived or not is_taken(playback, day, visit):
            continue
        rate = room_of_spot(epidemic, whole(visit.spot)).quanta
        given_off = rate * (whole(visit.left) - whole(visit.arrived))
        while case.air_left < given_off:
            time, target, spot = _next_by_air(epidemic, playback, case, visit, case.air_left / rate)
            if target != NOBODY:
                cell = whole(epidemic.spot_cells[spot])
                waiting = push(
                    due, waiting, time, target, whole(case.person), cell, whole(Route.AIR.value)
                )
            renew_air(epidemic, case)
        case.air_left -= given_off
    return waiting


@inlined
def _meet(epidemic: DiseaseState, playback: Playback, case: Row, due: Rows, waiting: int) -> int:
    """Add to `due` the infections of a case's neighbours of today, and return how many now wait."""
    day, recording, who = epidemic.progress[0].day, playback.recording, whole(case.person)
    diary = recording.diaries[index(playback.days[index(day)].recorded), index(who)]
    while _has_chance(epidemic, case, whole(diary.samples)):
        row, sample = _find_sample(recording, diary, int(case.exposure_left))
        meeting = recording.meetings[row]
        if took_place(playback, recording, day, who, meeting, sample):
            target, cell = other_of(meeting), cell_of(meeting)
            time = day + sample / epidemic.rules.village[0].samples_per_day
            if transmits(epidemic, case, target, time, cell):
                waiting = push(due, waiting, time, target, who, cell, whole(Route.NEAR.value))
                theirs = recording.diaries[index(playback.days[index(day)].recorded), index(target)]
                _prefetch_meetings(recording, theirs)
        renew_exposure(epidemic, case)
    case.exposure_left -= diary.samples
    return waiting


@called
def _play_day(
    epidemic: DiseaseState, playback: Playback, spreaders: NDArray[np.int32], due: Rows
) -> None:
    """Each case, old or new, takes all of the day's chances at once.

    `transmits` discards those from before they were infected, and the queue orders the rest.
    """
    rules, progress, recording = epidemic.rules.village[0], epidemic.progress[0], playback.recording
    diaries = recording.diaries[playback.days[progress.day].recorded]
    slot, waiting, count = 0, whole(0), _list_spreaders(epidemic, diaries, spreaders)
    while slot < count or waiting:
        if slot < count:
            soon = epidemic.cases[index(spreaders[index(min(slot + _CASES_AHEAD, count - 1))])]
            _prefetch_meetings(recording, diaries[index(soon.person)])
            if rules.air:
                first_visit = recording.first_visit[playback.days[index(progress.day)].recorded]
                for line in range(2):
                    prefetch(recording.visits, whole(first_visit[index(soon.person)]) + 3 * line)
            case = epidemic.cases[index(spreaders[index(slot)])]
            slot += 1
        else:
            first, waiting = pop_earliest(due, waiting), waiting - 1
            target, cell = whole(first.target), whole(first.cell)
            if epidemic.people[index(target)].case != SUSCEPTIBLE:
                continue
            place = whole(room_at(epidemic, cell).place)
            infect(
                epidemic, target, first.time, whole(first.source), cell, place, whole(first.route)
            )
            case = epidemic.cases[index(progress.cases - 1)]
            if _is_harmless_today(rules, case, progress.day):
                continue
        waiting = _meet(epidemic, playback, case, due, waiting)
        if rules.air:
            waiting = _breathe(epidemic, playback, case, due, waiting)


@kernel
def replay(epidemic: DiseaseState, playback: Playback, first_day: int, end_day: int) -> None:
    """Play some days under the same rules."""
    due = new_rows(_DUE_PER_PERSON * len(epidemic.people) + 64, DUE)
    spreaders = np.empty(len(epidemic.ongoing) + 1, np.int32)
    for day in range(first_day, end_day):
        morning(epidemic, playback, day)
        _play_day(epidemic, playback, spreaders, due)
        evening(epidemic)
