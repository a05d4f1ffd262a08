"""Recorded days of visits and meetings. One recording serves every lower activity level.

That holds while people do not get in each other's way. Where seats run out or doors jam, a dropped
outing changes the others. So each of the few levels that are recorded, called rungs, is first tried
against a walk at half its activity. Where seats run out, whatever is known beforehand is also in
force while recording: closures, groups' restrictions and the teams' stays.
"""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.kernels.contacts.recording import DIARY, LEVELS, MEETING, Recording
from village_sim.kernels.movement.state import VISIT
from village_sim.model.cache import Entry, cached
from village_sim.model.calendar import Calendar, calendar_of
from village_sim.model.disease_free import (
    FULL_DAY,
    HealthyDay,
    counted_people,
    disease_free_days,
    measuring_days,
    movement_key,
)
from village_sim.model.measured import DAY, FULL_HOUR, Measured, as_entry, measured_in
from village_sim.model.movement import Movement, recording_of
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.effective import with_every_outing
from village_sim.scenario.limits import MAX_REPLAY_POPULATION
from village_sim.scenario.phases import CONTACT_SECONDS
from village_sim.village.people import build_people
from village_sim.village.routine import arrange

LOW_RUNG, USUAL_RUNG, TOP_RUNG = 0.35, 0.7, 1.0
FEWEST_DAYS = 28
_FEWEST_EVENT_DAYS = 7  # little of a case's infectiousness lasts longer
_EVENT_PERSON_DAYS = 49_000  # which measure its contacts to about 0.5%
_SHORT = 0.01  # of the contacts, that would change if seats were given up
_TOLERANCE = 0.015  # of the filter's contacts, beyond the chance in a trial
_TOLERATED_MINUTES = 0.1  # of waiting, a person a day
# Each table of a recording, and for an index by day, the table whose rows it numbers.
_TABLES: dict[str, np.dtype] = {"meetings": MEETING, "visits": VISIT, "by_spot": VISIT}
_INDEXES = {"first_visit": "visits", "first_at_spot": "by_spot"}
_KINDS = _TABLES | {"diaries": DIARY} | dict.fromkeys(_INDEXES, np.dtype(np.uint32))


@dataclass(frozen=True, eq=False)
class Recorded:
    """A recording, with what was measured while it was made."""

    recording: Recording
    measured: Measured
    calendar: Calendar
    follows_rules: bool = False  # whether stays and restrictions were in force, for want of seats

    @property
    def is_short(self) -> bool:
        """Whether on some day seats are so short that leaving people out changes the rest."""
        return bool(self.calendar.by_day(self.measured.contacts_missed(1)).max() > _SHORT)

    def shortages(self, days: slice, rooms: int) -> NDArray[np.float64]:
        """Return the fields of SHORTAGE to be expected in some days of a run: (rooms, 24, 3)."""
        rows, totals = self.measured.shortages, np.zeros((rooms, 24, 3))
        weighted = rows["counts"] * self.calendar.weights(days)[rows["day"], None]
        np.add.at(totals, (rows["room"], rows["hour"]), weighted)
        return totals


def recorded_days(scenario: Scenario) -> int:
    """Return the length of a recording. With fewer days, a case meets the same people too soon.

    An event needs fewer than a study, since no contact rate has to be met.
    """
    if scenario.is_event:
        enough = min(-(-_EVENT_PERSON_DAYS // scenario.population), measuring_days(scenario))
        return max(_FEWEST_EVENT_DAYS, enough)
    return max(FEWEST_DAYS, measuring_days(scenario))


def record(scenario: Scenario, activity: float, progress: Progress = silent) -> Recorded:
    """Return the recording that serves an activity level, from the cache if it is there."""
    plain = with_every_outing(scenario)
    if arrange(plain, 1).habit_days and movement_key(plain) != movement_key(scenario):
        plain = scenario  # a closure has called off an outing, and freed the time for others
    rung = _rung_for(plain, activity, progress)
    recorded = _recorded(plain, rung, False, progress)
    if not recorded.is_short:
        return recorded
    people = build_people(scenario)
    some_are_away = not (people.present_on(0) & people.present_on(scenario.days - 1)).all()
    return replace(_recorded(scenario, activity, some_are_away, progress), follows_rules=True)


def _rung_for(plain: Scenario, activity: float, progress: Progress) -> float:
    """Return the activity to record at: a rung that can be filtered, or else the level itself."""
    if activity == TOP_RUNG:
        return TOP_RUNG
    if plain.is_event and _can_be_filtered(plain, TOP_RUNG, progress):
        return TOP_RUNG  # which an event's ordinary days need anyway
    return next(usable_rungs(plain, progress, activity), activity)


def _recorded(
    scenario: Scenario, activity: float, follows_stays: bool, progress: Progress
) -> Recorded:
    arrangement = arrange(scenario, activity)
    calendar = calendar_of(arrangement, scenario.days, recorded_days(scenario), follows_stays)
    key = {**_key(scenario, activity), "days": calendar.key}
    if follows_stays:
        key["teams"] = zlib.crc32(arrangement.grounds.people.delegation.tobytes())
    days, task = calendar.recorded, f"Recording contacts at activity {activity:.3g}"
    if len(days) * scenario.population > FEWEST_DAYS * MAX_REPLAY_POPULATION:
        raise InputError(
            f"Replay cannot record {len(days):,} different days of {scenario.population:,} people. "
            'Use `engine="walk"`.'
        )
    entry = cached(
        "recording", key, lambda: _walked(scenario, activity, days, True, progress, task), progress
    )
    arrays = {name: entry.arrays[name].view(kind) for name, kind in _KINDS.items()}
    for name in ("diaries", *_INDEXES):
        arrays[name] = arrays[name].reshape(len(days), -1)
    number = zlib.crc32(repr(key).encode())
    return Recorded(recording_of(number, **arrays), measured_in(entry), calendar)


def _key(scenario: Scenario, activity: float) -> dict[str, Any]:
    allowed = arrange(scenario, activity).habits["activity"].tolist()
    return {**movement_key(scenario), "activity": [float(activity), *allowed]}


def measure(
    scenario: Scenario,
    activity: float,
    days: int,
    progress: Progress,
    task: str,
    keep: bool = False,
) -> Measured:
    """Return what some days with everyone and only the daily outings come to.

    With `keep` they are recorded too, if they are all that the recording would hold.
    """

    def build() -> Entry:
        if keep and not arrange(scenario, activity).habit_days:
            return as_entry(
                _recorded(scenario, activity, False, progress).measured, scenario.population, {}
            )
        return _walked(scenario, activity, [FULL_DAY] * days, False, progress, task)

    key = {**_key(scenario, activity), "days": days}
    return measured_in(cached("measurement", key, build, progress))


def usable_rungs(scenario: Scenario, progress: Progress, least: float = 0) -> Iterator[float]:
    """Yield the activity levels, from `least` up, whose recording can stand in for lower ones."""
    if least <= USUAL_RUNG and not _can_be_filtered(scenario, USUAL_RUNG, progress):
        if least <= LOW_RUNG and _can_be_filtered(scenario, LOW_RUNG, progress):
            yield LOW_RUNG
        return
    if least <= USUAL_RUNG:
        yield USUAL_RUNG
    if _can_be_filtered(scenario, TOP_RUNG, progress):
        yield TOP_RUNG


def trial(scenario: Scenario, activity: float, progress: Progress) -> Measured:
    """Return a rough measurement of an activity level, from a seventh of the usual days."""
    days = max(1, min(measuring_days(scenario), recorded_days(scenario)) // 7)
    return measure(scenario, activity, days, progress, "Trying the village out")


def _can_be_filtered(scenario: Scenario, rung: float, progress: Progress) -> bool:
    """Return whether dropping half of a rung's outings gives what a walk at that level does."""
    busy, quiet = trial(scenario, rung, progress), trial(scenario, rung / 2, progress)
    filtered, walked = busy.daily_contacts(rung / 2).mean(), quiet.contacts
    chance = math.sqrt(2 * walked / len(quiet.curves) / counted_people(scenario))
    waits_scale = abs(busy.minutes_waited / 2 - quiet.minutes_waited) <= max(
        _TOLERATED_MINUTES, 0.1 * quiet.minutes_waited
    )
    return waits_scale and abs(filtered - walked) <= _TOLERANCE * walked + chance


def _walked(
    scenario: Scenario,
    activity: float,
    days: Sequence[HealthyDay],
    keep: bool,
    progress: Progress,
    task: str,
) -> Entry:
    """Walk some days and measure them. With `keep`, the entry holds their meetings and visits."""
    village, arrangement = scenario.village, arrange(scenario, activity)
    minutes, people = village.tick_seconds / 60, arrangement.grounds.people
    teams = np.bincount(people.delegation, minlength=len(people.countries))  # some have nobody

    def of_day(movement: Movement) -> tuple[Any, ...]:
        counts = movement.stuck, movement.tally("outings"), movement.tally("outings_lost")
        waited = movement.tally("ticks_waited") * minutes
        return *movement.graded_day(activity), (*counts, waited), movement.shortages

    stored = {name: bytearray() for name in _KINDS if keep}
    samples, totals, shortages = np.zeros((len(days), LEVELS)), np.zeros(len(days), DAY), []
    walked = disease_free_days(scenario, arrangement, days, of_day, progress, task)
    for number, (day, by_level, counts, short) in enumerate(walked):
        present = scenario.population - teams[list(days[number][1])].sum()
        samples[number] = by_level
        totals[number] = present, *counts, *short.sum(axis=(0, 1)) * (1, minutes, 1)
        shortages += [(number, *at, short[tuple(at)]) for at in np.argwhere(short.any(axis=2))]
        if keep:
            _append(stored, day)
    contacts = samples.cumsum(axis=1) * village.sample_seconds / CONTACT_SECONDS
    curves = np.pad(contacts, ((0, 0), (1, 0))) / counted_people(scenario)
    arrays = {name: np.frombuffer(content, np.uint8) for name, content in stored.items()}
    measured = Measured(activity, curves, totals, np.array(shortages, FULL_HOUR))
    return as_entry(measured, scenario.population, arrays)


def _append(stored: dict[str, bytearray], day: Recording) -> None:
    """Add a day, with its rows numbered on from those of the days before."""
    before = {name: np.uint32(len(stored[name]) // kind.itemsize) for name, kind in _TABLES.items()}
    diaries = day.diaries.copy()
    diaries["first"] += before["meetings"]
    rows = {name: getattr(day, name) + before[table] for name, table in _INDEXES.items()}
    shifted = day._replace(diaries=diaries, **rows)
    for name, content in stored.items():
        content.extend(getattr(shifted, name).ravel().view(np.uint8).data)
