"""Days in a full and healthy village, from which calibrations and recordings are made.

Each day starts from everyone at home and has its own random stream, so days can run on any number
of threads. The streams do not depend on the scenario's seed: all seeds share the cache.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

from village_sim.kernels.compiling import source_digest
from village_sim.kernels.random import stream_key
from village_sim.model.movement import COMPILING, Movement
from village_sim.model.threads import map_in_threads
from village_sim.progress import Progress
from village_sim.scenario import Scenario
from village_sim.scenario.measures import Facilities
from village_sim.village.people import build_people
from village_sim.village.site import site_of

_PERSON_DAYS = 14 * 21_000  # measures the contact rate to about 0.15%
_MOST_DAYS = 56
_PEOPLE_AT_ONCE = 2_000_000  # bounds the memory of all threads together

# Editing any of these outdates every calibration and recording.
_MOVEMENT_SOURCES = (
    *(
        f"kernels/{name}"
        for name in (
            "behaviours",
            "contacts",
            "movement_state",
            "itinerary",
            "movement",
            "planning",
            "random",
            "states",
            "timers",
            "walk",
            "wayfinding",
        )
    ),
    *(f"village/{name}" for name in ("labels", "named_places", "routes", "routine", "seating", "site")),
    *(f"model/{name}" for name in ("disease_free", "movement")),
)


def measuring_days(scenario: Scenario) -> int:
    """Return how many days measure the contact rate well enough at this population."""
    return min(_MOST_DAYS, -(-_PERSON_DAYS // scenario.population))


def movement_key(scenario: Scenario, facilities: Facilities) -> dict[str, Any]:
    """Return everything but the activity level that affects where people go."""
    people = build_people(scenario)
    groups = [people.room, people.party, *([people.delegation] * (facilities.meal_shifts > 1))]
    return {
        "source": source_digest(*_MOVEMENT_SOURCES),
        "map": site_of(scenario).digest,
        "groups": hashlib.sha256(b"".join(group.tobytes() for group in groups)).hexdigest(),
        "clock": [scenario.village.tick_seconds, scenario.village.sample_seconds],
        "routine": scenario.routine.model_dump(),
        "facilities": facilities.model_dump(exclude={"start"}),
    }


def disease_free_days(
    scenario: Scenario,
    activity: float,
    facilities: Facilities,
    days: int,
    progress: Progress,
    task: str,
    record: bool = False,
) -> Iterator[Movement]:
    """Yield the traffic of each day at its end."""
    people = build_people(scenario)

    def walk_day(day: int, ticks: int = scenario.village.ticks_per_day) -> Movement:
        movement = Movement(scenario, people, stream_key("healthy", day), record)
        movement.start_day(activity, facilities)
        movement.run_until(ticks)
        return movement

    if not Movement.is_compiled():
        progress(COMPILING, 0, None)
        walk_day(0, ticks=0)
    progress(task, 0, days)
    threads = max(1, _PEOPLE_AT_ONCE // scenario.population)
    for done, movement in enumerate(map_in_threads(walk_day, range(days), threads), 1):
        progress(task, done, days)
        yield movement
