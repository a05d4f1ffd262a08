"""People going about their days on the grid, with or without a disease."""

import time
from functools import cache

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import is_compiled
from village_sim.kernels.contacts import (
    DIARY,
    FORWARD,
    MEETING,
    PAIRING,
    Recorder,
    Recording,
    file_meetings,
)
from village_sim.kernels.disease_state import CASE, LEDGER, PERSON, RULES, DiseaseState
from village_sim.kernels.movement_state import NEVER
from village_sim.kernels.planning import plan_day
from village_sim.kernels.walk import walk
from village_sim.scenario import Scenario
from village_sim.scenario.measures import Facilities
from village_sim.scenario.schema import CONTACT_SECONDS
from village_sim.village.people import People
from village_sim.village.routine import arrange_dining, daily_habits, new_movement_state
from village_sim.village.site import site_of

COMPILING = "Compiling the kernels, which is needed once"
_FIRST_PAIRINGS_PER_PERSON = 32


class Movement:
    """A crowd, and the count or record of its contacts."""

    def __init__(self, scenario: Scenario, people: People, key: int, record: bool = False) -> None:
        self.scenario, self.people = scenario, people
        self.site = site_of(scenario)
        self.crowd = new_movement_state(self.site, people, scenario.village.ticks_per_day, key)
        self.seconds = 0.0
        recorded = scenario.population if record else 0
        self.recorder = Recorder(
            pairings=np.empty(recorded * _FIRST_PAIRINGS_PER_PERSON, PAIRING),
            latest=np.empty((recorded, len(FORWARD)), np.int32),
            pairs=np.zeros(len(self.crowd.cells), np.uint16),
            used=np.zeros(1, np.int64),
        )
        self.earlier_pairs = np.zeros(len(self.crowd.cells), np.uint32)  # on the days before today

    @staticmethod
    def is_compiled() -> bool:
        """Return whether walking can start without compiling."""
        return is_compiled(walk, plan_day)

    def tally(self, name: str) -> int:
        """Return one of the crowd's counters."""
        return int(self.crowd.tally[name][0])

    @property
    def contacts_today(self) -> float:
        """Contacts so far today, summed over people: a pair gives one to each."""
        samples = 2 * int(self.recorder.pairs.sum(dtype=np.int64))
        return samples * self.scenario.village.sample_seconds / CONTACT_SECONDS

    def start_day(
        self,
        activity: float,
        facilities: Facilities,
        free_until: NDArray[np.int64] | None = None,
        isolated: NDArray[np.bool_] | None = None,
    ) -> None:
        """Plan the day at midnight. `plan_day` explains the last two arguments."""
        population = self.scenario.population
        arrange_dining(self.crowd, self.site, self.people, facilities)
        plan_day(
            self.crowd,
            daily_habits(self.scenario, self.site, activity, facilities),
            np.full(population, NEVER, np.int64) if free_until is None else free_until,
            np.zeros(population, bool) if isolated is None else isolated,
        )
        self.earlier_pairs += self.recorder.pairs
        self.recorder.pairs[:] = self.recorder.used[:] = 0
        self.recorder.latest[:] = -1

    def run_until(self, tick: int, epidemic: DiseaseState | None = None) -> None:
        """Walk until a tick of today, or its end."""
        village = self.scenario.village
        epidemic = epidemic or _no_disease(village.ticks_per_day // village.ticks_per_sample)
        walk(self.crowd, self.recorder, epidemic, 0)  # compiles, which must not be timed
        started = time.perf_counter()
        while True:
            walk(self.crowd, self.recorder, epidemic, tick)
            if self.tally("tick") >= tick:
                break
            pairings = self.recorder.pairings
            self.recorder = self.recorder._replace(pairings=np.concatenate([pairings, pairings]))
        self.seconds += time.perf_counter() - started

    def recorded_day(self) -> Recording:
        """Return today's meetings."""
        pairings = self.recorder.pairings[: self.recorder.used[0]]
        diaries = np.zeros((1, self.scenario.population), DIARY)
        meetings = np.empty(2 * len(pairings), MEETING)
        file_meetings(pairings, diaries[0], meetings)
        return Recording(diaries, meetings)


@cache
def _no_disease(samples_per_day: int) -> DiseaseState:
    rules = np.zeros(1, RULES)
    rules["samples_per_day"] = samples_per_day
    return DiseaseState(
        people=np.zeros(0, PERSON),
        cases=np.zeros(0, CASE),
        ongoing=np.zeros(0, np.int32),
        ledger=np.zeros(0, LEDGER),
        zones=np.zeros(0, np.uint8),
        rules=rules,
    )
