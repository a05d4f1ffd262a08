"""People going about their days on the grid, with or without a disease."""

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import is_compiled
from village_sim.kernels.contacts.pairs import (
    AROUND,
    PAIRING,
    SEEN,
    SIGHTING,
    Recorder,
    end_pairings,
    file_meetings,
    grade_pairings,
)
from village_sim.kernels.contacts.recording import DIARY, MEETING, Recording
from village_sim.kernels.contacts.sampling import walk
from village_sim.kernels.epidemic.state import DiseaseState
from village_sim.kernels.movement.planning import FREE_INTERVAL, plan_day
from village_sim.kernels.movement.state import NEVER, VISIT, Rows
from village_sim.kernels.states import Place
from village_sim.kernels.walk import walk_with_disease
from village_sim.model.rows import take_rows
from village_sim.scenario import Scenario
from village_sim.scenario.phases import CONTACT_SECONDS
from village_sim.village.routine import Arrangement, new_movement_state

COMPILING = "Compiling the kernels, which is needed once"
_PAIRINGS_PER_PERSON = 96
_LEGS_OF_A_BUS_TRIP = 4
SORTED_POPULATION = 50_000  # with more people, the map outgrows the processor's cache
SORTING_TICKS = 120


class Movement:
    """A crowd, and the count or record of its contacts."""

    def __init__(
        self, scenario: Scenario, arrangement: Arrangement, key: int, counts_pairs: bool = True
    ) -> None:
        """Without `counts_pairs`, no sample sweeps the whole map, and `contacts_today` stays 0."""
        self.village, self.grounds = scenario.village, arrangement.grounds
        self.site, self.people = self.grounds.site, self.grounds.people
        self.state = new_movement_state(arrangement, self.village.ticks_per_day, key)
        self.seconds, cells = 0.0, len(self.state.cells) if counts_pairs else 0
        self.recorder = Recorder(
            pairings=np.empty(0, PAIRING),
            seen=np.empty(0, SEEN),
            sightings=np.empty(0, SIGHTING),
            pairs=np.zeros(cells, np.uint16),
            used=np.zeros(2, np.int64),
        )
        self.earlier_pairs = np.zeros(cells, np.uint32)  # on the days before today

    @staticmethod
    def is_compiled() -> bool:
        """Return whether walking can start without compiling."""
        return is_compiled(walk, plan_day)

    def tally(self, name: str) -> int:
        """Return one of the crowd's counters."""
        return int(self.state.tally[name][0])

    @property
    def contacts_today(self) -> float:
        """Contacts so far today, summed over people: a pair gives one to each."""
        samples = 2 * int(self.recorder.pairs.sum(dtype=np.int64))
        return samples * self.village.sample_seconds / CONTACT_SECONDS

    @property
    def shortages(self) -> NDArray[np.int64]:
        """The fields of SHORTAGE so far, shape (rooms, 24, 3)."""
        return self.state.shortages.view(np.int64).reshape(*self.state.shortages.shape, -1)

    @property
    def stuck(self) -> int:
        """The people still out who should be home, if it is midnight."""
        agendas = self.state.agendas[self.state.outdoors[: self.tally("outdoors")]]
        return int(np.count_nonzero(~(agendas["withdrawn"] | agendas["on_errand"])))

    @property
    def is_recording(self) -> bool:
        """Whether meetings are being recorded."""
        return len(self.recorder.pairings) > 0

    def start_recording(self, visits: bool = False) -> None:
        """Record meetings from the next day on, and perhaps the visits too."""
        population, state = len(self.state.walkers), self.state
        if not self.is_recording:
            self.hold_pairings(self.recorder.pairings)
            self.recorder = self.recorder._replace(
                seen=np.zeros(len(state.cells), SEEN),
                sightings=np.zeros(population, SIGHTING),
            )
        if visits:
            legs = np.where(state.habits["place"] == Place.BUS, _LEGS_OF_A_BUS_TRIP, 1)
            before, first = np.append(0, legs.cumsum()), state.agendas["first_habit"]
            most = (before[first + state.agendas["habits"]] - before[first]).sum()
            self.state = state._replace(visits=np.empty(most, VISIT))

    def start_day(
        self, arrangement: Arrangement, free_intervals: Rows | None = None, day: int | None = None
    ) -> None:
        """Plan a day at midnight. By default all are free, and only daily outings are held."""
        if free_intervals is None:
            free_intervals = free_all_day(np.ones(len(self.state.walkers), bool))
        arrangement.apply(self.state, day)
        plan_day(self.state, free_intervals)
        self.earlier_pairs += self.recorder.pairs
        self._pairings_of_day()
        self.recorder.pairs[:] = self.recorder.used[:] = self.state.tally["visits"] = 0

    def run_until(self, tick: int, disease: DiseaseState | None = None) -> None:
        """Walk until a tick of today, or its end."""

        def walk_until(end: int) -> None:
            if disease is None:
                walk(self.state, self.recorder, end, False)
            else:
                walk_with_disease(self.state, self.recorder, disease, end)

        walk_until(0)  # compiles, which must not be timed
        started = time.perf_counter()
        is_large = len(self.state.walkers) > SORTED_POPULATION
        while (now := self.tally("tick")) < tick:
            end = min(tick, now - now % SORTING_TICKS + SORTING_TICKS) if is_large else tick
            walk_until(end)
            if self.tally("tick") < end:
                self.hold_pairings(self.recorder.pairings[: self.recorder.used[0]])
            elif is_large and end % SORTING_TICKS == 0:
                self._sort_by_place()
        self.seconds += time.perf_counter() - started

    def hold_pairings(self, pairings: Rows) -> None:
        """Make these today's pairings, with room for more. What is never used costs no memory."""
        room = np.empty(3 * len(pairings) + len(self.state.walkers) * _PAIRINGS_PER_PERSON, PAIRING)
        room[: len(pairings)].view(np.uint8)[:] = pairings.view(np.uint8)
        self.recorder = self.recorder._replace(pairings=room)

    def _pairings_of_day(self) -> Rows:
        """Return the pairings of a day that is over."""
        if going_on := self.recorder.used[1]:
            ended = self.recorder.pairings[: self.recorder.used[0]]
            if len(ended) + len(AROUND) * going_on >= len(self.recorder.pairings):
                self.hold_pairings(ended)
            last = self.tally("sampled") % self.village.ticks_per_day
            after = last // self.tally("ticks_per_sample") + 1
            end_pairings(self.recorder, self.state.routes.stride, after)
        return self.recorder.pairings[: self.recorder.used[0]]

    def _sort_by_place(self) -> None:
        """Have people take their turns in the order of the map, so that memory is read in order."""
        active = self.state.active[: self.tally("active")]
        in_order = np.sort(active["cell"].astype(np.int64) << 32 | np.arange(len(active)))
        active.view(np.uint8)[:] = take_rows(active, in_order & 0xFFFFFFFF).view(np.uint8)

    def graded_day(self, activity: float) -> tuple[Recording, NDArray[np.float64]]:
        """Return today's meetings and visits, and the samples of contact at each level."""
        visits = self.state.visits[: self.tally("visits")]
        visits = take_rows(visits, np.argsort(visits["person"], kind="stable"))
        people = np.arange(len(self.state.walkers) + 1)
        first_visit = np.searchsorted(visits["person"], people).astype(np.uint32)
        pairings = self._pairings_of_day()
        levels, samples = grade_pairings(
            pairings, first_visit, visits, self.state.habits, max(float(activity), 1e-9)
        )
        seated = np.flatnonzero(visits["left"] > visits["arrived"])
        order = np.argsort((visits["spot"].astype(np.int64) << 16 | visits["arrived"])[seated])
        by_spot = take_rows(visits, seated[order])
        at_spot = np.searchsorted(by_spot["spot"], np.arange(len(self.grounds.spots) + 1))
        day = self.recorded_day(levels)._replace(
            first_visit=first_visit[None],
            visits=visits,
            by_spot=by_spot,
            first_at_spot=at_spot.astype(np.uint32)[None],
        )
        return day, samples

    def recorded_day(self, levels: NDArray[np.uint8] | None = None) -> Recording:
        """Return today's meetings."""
        pairings = self._pairings_of_day()
        diaries = np.zeros((1, len(self.state.walkers)), DIARY)
        levels = np.zeros(len(pairings), np.uint8) if levels is None else levels
        meetings = file_meetings(pairings, levels, diaries[0])
        return recording_of(0, diaries=diaries, meetings=meetings)


def free_all_day(present: NDArray[np.bool_]) -> Rows:
    """Return the free intervals of a day on which only some are present, and nobody is confined."""
    intervals = np.zeros(len(present), FREE_INTERVAL)
    intervals["free_until"], intervals["clinic_from"] = np.where(present, NEVER, 0), NEVER
    return intervals


def recording_of(number: int, **arrays: Any) -> Recording:
    """Return a recording, read-only like a mapped file so that kernels compile for one type."""
    empty = {
        "diaries": np.zeros((0, 0), DIARY),
        "meetings": np.zeros(0, MEETING),
        "first_visit": np.zeros((0, 0), np.uint32),
        "visits": np.zeros(0, VISIT),
        "by_spot": np.zeros(0, VISIT),
        "first_at_spot": np.zeros((0, 0), np.uint32),
    }
    views: dict[str, Any] = {name: array.view() for name, array in (empty | arrays).items()}
    for view in views.values():
        view.flags.writeable = False
    return Recording(number, **views)
