"""Days in a healthy village, from which calibrations and recordings are made.

Each day starts from everyone at home and has its own random stream, so days can run on any number
of threads. The streams do not depend on the scenario's seed: all seeds share the cache.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

from village_sim.kernels.compiling import source_digest
from village_sim.kernels.random import stream_key
from village_sim.model.movement import COMPILING, Movement, free_all_day
from village_sim.model.threads import map_in_threads
from village_sim.progress import Progress
from village_sim.scenario import Scenario
from village_sim.village.routine import Arrangement, arrange

HealthyDay: TypeAlias = tuple[int | None, tuple[int, ...]]
"""A day of the run, for the outings that are held, and the teams that are absent."""
FULL_DAY: HealthyDay = (None, ())  # with everyone, and only the daily outings
_Kept = TypeVar("_Kept")
_PERSON_DAYS = 14 * 21_000  # measures the contact rate to about 0.15%
_MOST_DAYS = 56
_PEOPLE_AT_ONCE = 2_000_000  # bounds the memory of all threads together

# Editing any of these outdates every calibration and recording.
_MOVEMENT_KERNELS = (
    *(f"movement/{name}" for name in ("behaviours", "itinerary", "loop", "planning", "legs")),
    *(f"movement/{name}" for name in ("spots", "state", "strides", "timers", "wayfinding")),
    *("contacts/pairs", "contacts/recording", "contacts/sampling", "random"),
)
MOVEMENT_SOURCES = (
    *(f"kernels/{name}" for name in _MOVEMENT_KERNELS),
    *("village/routes", "model/disease_free", "model/measured", "model/movement"),
    "model/recording",
)


def measuring_days(scenario: Scenario) -> int:
    """Return how many days measure the contact rate well enough at this population."""
    return min(_MOST_DAYS, -(-_PERSON_DAYS // scenario.population))


def movement_key(scenario: Scenario) -> dict[str, Any]:
    """Return a cache key for where people go. It leaves out how many of their outings they take."""
    village = scenario.village
    return {
        "source": source_digest(*MOVEMENT_SOURCES),
        "arrangement": arrange(scenario, 1.0).digest,
        "clock": [village.tick_seconds, village.sample_seconds, village.recording],
    }


def counted_people(scenario: Scenario) -> int:
    """Return how many people a contact rate is averaged over: all but the essential workers."""
    return max(1, sum(group.people for group in scenario.all_groups if not group.essential))


def disease_free_days(
    scenario: Scenario,
    arrangement: Arrangement,
    days: Sequence[HealthyDay],
    keep: Callable[[Movement], _Kept],
    progress: Progress,
    task: str,
) -> Iterator[_Kept]:
    """Yield what `keep` takes from each day at its end. Meetings and visits are recorded."""

    def walk_day(number: int, ticks: int = scenario.village.ticks_per_day) -> _Kept:
        key = stream_key("healthy", scenario.village.recording, number)
        movement = Movement(scenario, arrangement, key, counts_pairs=False)
        movement.start_recording(visits=True)
        day, absent = days[number]
        present = ~np.isin(movement.people.delegation, absent)
        movement.start_day(arrangement, free_all_day(present), day)
        movement.run_until(ticks)
        return keep(movement)

    if not Movement.is_compiled():
        progress(COMPILING, 0, None)
        walk_day(0, ticks=0)
    progress(task, 0, len(days))
    threads = max(1, _PEOPLE_AT_ONCE // scenario.population)
    for done, kept in enumerate(map_in_threads(walk_day, range(len(days)), threads), 1):
        progress(task, done, len(days))
        yield kept
