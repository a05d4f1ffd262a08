"""Recorded days of contacts, made once for each activity level."""

from dataclasses import dataclass

import numpy as np

from village_sim.kernels.contacts import DIARY, MEETING, Recording
from village_sim.model.cache import Entry, cached
from village_sim.model.disease_free import disease_free_days, measuring_days, movement_key
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.measures import Facilities

_FEWEST_DAYS = 14  # with fewer, a case would meet the same people again too soon


@dataclass(frozen=True, eq=False)
class Recorded:
    """A recording, with what was measured while it was made."""

    recording: Recording
    contacts: float  # a person, a day
    stuck: int  # most people not home at a midnight
    seat_waits: float  # times a meal found no free seat, per meal


def record(
    scenario: Scenario, activity: float, facilities: Facilities, progress: Progress = silent
) -> Recorded:
    """Return the recording of an activity level, from the cache if it is there."""
    days = max(_FEWEST_DAYS, measuring_days(scenario))

    def build() -> Entry:
        task = f"Recording contacts at activity {activity:.3f}"
        diaries, meetings, contacts, stuck, waits, meals = [], bytearray(), 0.0, 0, 0, 0
        for movement in disease_free_days(
            scenario, activity, facilities, days, progress, task, True
        ):
            day = movement.recorded_day()
            day.diaries["first"] += len(meetings) // MEETING.itemsize
            diaries.append(day.diaries)
            meetings.extend(day.meetings.view(np.uint8).data)
            contacts += movement.contacts_today / days / scenario.population
            stuck = max(stuck, movement.tally("outdoors"))
            waits, meals = waits + movement.tally("seat_waits"), meals + movement.tally("meals")
        values = {"population": scenario.population, "activity": activity, "contacts": contacts}
        return Entry(
            {**values, "stuck": stuck, "seat_waits": waits / max(meals, 1)},
            {
                "diaries": np.concatenate(diaries).ravel().view(np.uint8),
                "meetings": np.frombuffer(meetings, np.uint8),
            },
        )

    key = {**movement_key(scenario, facilities), "activity": activity, "days": days}
    entry = cached("recording", key, build)
    diaries = entry.arrays["diaries"].view(DIARY).reshape(days, scenario.population)
    meetings = entry.arrays["meetings"].view(MEETING)
    # Read-only like a mapped file, so that the kernel is compiled for one type.
    diaries.flags.writeable = meetings.flags.writeable = False
    measured = (entry.values[name] for name in ("contacts", "stuck", "seat_waits"))
    return Recorded(Recording(diaries, meetings), *measured)
