"""A crowd at home, and the habits and rules that send it out each day."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.movement import state
from village_sim.kernels.movement.spots import REACH_CELLS
from village_sim.kernels.movement.state import NEVER, NOBODY, MovementState, Rows
from village_sim.kernels.prefetching import aligned_rows
from village_sim.kernels.states import Place
from village_sim.scenario import Scenario
from village_sim.scenario.days import Days, numbered
from village_sim.scenario.kinds import KINDS, Use
from village_sim.scenario.routine import minute_of_day
from village_sim.village.grounds import Grounds, grounds_of
from village_sim.village.habits import habit_rows, habits_of
from village_sim.village.people import apportion
from village_sim.village.seating import keep_apart

_COUNTER_SECONDS = 30


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Where people may go under one policy, and how often they do."""

    grounds: Grounds
    habits: Rows  # group by group
    habit_groups: NDArray[np.int64]
    habit_days: dict[int, Days]  # for the habits that are not daily
    places: Rows
    choices: NDArray[np.int32]
    shifts: NDArray[np.int8]  # by person
    settings: dict[str, int]  # of the crowd's tally

    @property
    def parties(self) -> NDArray[np.int64]:
        """For each person, the first of those whom they go out with."""
        return self.grounds.people.bubble if self.settings["bubbles"] else self.grounds.people.party

    @cached_property
    def digest(self) -> str:
        """Identifies all of it but the activity, which a recording can be filtered by."""
        habits = self.habits.copy()
        habits["activity"] = 0
        parts = [habits, self.habit_groups, self.places, self.choices, self.shifts]
        if habits["together"].any() or self.settings["bubbles"]:
            parts.append(self.parties)
        days = {habit: list(map(sorted, days)) for habit, days in self.habit_days.items()}
        text = f"{self.grounds.digest}{self.settings}{days}".encode()
        return hashlib.sha256(b"".join([text, *(part.tobytes() for part in parts)])).hexdigest()

    def held_on(self, day: int | None) -> frozenset[int]:
        """Return the habits, of those that are not daily, that a day has. None has none."""
        held = self.habit_days.items() if day is not None else ()
        return frozenset(habit for habit, days in held if days.include(day or 0))

    def habits_on(self, day: int | None) -> Rows:
        """Return the habits of a day, on which nobody goes to what is not held."""
        habits = self.habits.copy()
        habits["share"][list(self.habit_days.keys() - self.held_on(day))] = 0
        return habits

    def outings_by_group(self, day: int | None = None) -> NDArray[np.float64]:
        """Return the outings that a person of each group sets out on in a day, on average."""
        taken = self.habits_on(day)["share"] * self.habits["activity"]
        people, in_own = self.grounds.people, self.habits["in_own_lounge"]
        if in_own.any():  # only those go whose own lounge is open
            is_open = self.places["count"][self.grounds.lounges] > 0
            shares = np.bincount(people.group, is_open) / people.group_sizes
            taken[in_own] *= shares[self.habit_groups[in_own]]
        return np.bincount(self.habit_groups, taken, len(people.group_sizes)).astype(float)

    def apply(self, movement: MovementState, day: int | None) -> None:
        """Put it in force for a day. Call it at midnight."""
        movement.habits[:], movement.choices[:] = self.habits_on(day), self.choices
        movement.agendas["shift"], movement.agendas["party"] = self.shifts, self.parties
        movement.agendas["party_size"] = np.bincount(self.parties)[self.parties]
        for field in ("limit", "opens", "closes", "exclusive", "first", "count"):
            movement.places[field] = self.places[field]
        for name, value in self.settings.items():
            movement.tally[name] = value
        if movement.habits["share"][list(self.habit_days)].any():
            movement.tally["avoids_clashes"] = True


def arrange(scenario: Scenario, activity: float) -> Arrangement:
    """Return a scenario's arrangement. `activity` scales all but the essential outings."""
    grounds, per_minute = grounds_of(scenario), 60 / scenario.village.tick_seconds
    places, usable = _places(scenario, grounds)
    first_ride = int(grounds.first_spot[grounds.first_bus])
    choices = np.arange(len(usable), dtype=np.int32)
    in_use = np.flatnonzero(usable[:first_ride])
    choices[: len(in_use)] = in_use
    first_choice = np.searchsorted(in_use, grounds.first_spot)
    places["first"], places["count"] = first_choice[:-1], np.diff(first_choice)
    clinics = np.flatnonzero(grounds.kinds == Place.CLINIC)
    fleet, transport, village_map = grounds.fleet, scenario.transport, grounds.site.map
    stands = fleet.venues * fleet.venue_seats
    settings = {
        "ticks_per_sample": scenario.village.ticks_per_sample,
        "first_clinic": first_choice[clinics[0]] if len(clinics) else 0,
        "clinics": places["count"][clinics].sum(),
        "first_ride": first_ride,
        "first_stand": len(choices) - stands,
        "stands": stands,
        "departures": fleet.departures,
        "departure_seats": fleet.buses * fleet.bus_seats,
        "bus_ticks": transport.every_minutes * per_minute * bool(fleet.buses),
        "ride_ticks": transport.ride_minutes * per_minute * bool(fleet.buses),
        "avoids_clashes": scenario.village.avoid_clashes,
        # There and back, between the middle of the map and a cell taken at random.
        "travel_ticks": min((village_map.width + village_map.height) / 2, REACH_CELLS),
        "counter_ticks": max(1, _COUNTER_SECONDS * per_minute / 60),
        "bubbles": scenario.teams.bubbles,
    }
    habits = habits_of(scenario, grounds)
    return Arrangement(
        grounds,
        habit_rows(scenario, grounds, habits, first_choice, activity),
        np.array([habit.number for habit in habits], np.int64),
        {
            number: numbered(habit.outing.on_days, scenario.opening_date)
            for number, habit in enumerate(habits)
            if habit.outing.on_days is not None
        },
        places,
        choices,
        _meal_shifts(grounds.people.delegation, scenario.rules_of("dining").shifts),
        {name: int(value) for name, value in settings.items()},
    )


def _places(scenario: Scenario, grounds: Grounds) -> tuple[Rows, NDArray[np.bool_]]:
    """Return each room's hours and limit, and which spots are in use."""
    per_minute, seats = 60 / scenario.village.tick_seconds, np.diff(grounds.first_spot)
    places, usable = np.zeros(len(grounds.kinds), state.PLACE), np.ones(len(grounds.spots), bool)
    places["closes"], places["exclusive"], places["limit"] = NEVER, True, seats
    for index, place in enumerate(grounds.site.places):
        if place.place == Place.RESIDENCE:
            break
        rules, row, own = place.settings, places[index], slice(*grounds.first_spot[index:][:2])
        spacing = max(rules.spacing, scenario.rules_of(place.kind.key).spacing)
        at = grounds.seat_grid[own]
        # A study infects all eight neighbours alike, so there the corners must be empty too.
        apart = keep_apart(at - at.min(axis=0), spacing, staggered=scenario.is_event)
        usable[own] = apart & (not rules.closed)
        row["exclusive"] = place.kind.use == Use.HOLD
        most = usable[own].sum() if row["exclusive"] else NEVER
        row["limit"] = 0 if rules.closed else min(most, rules.capacity or NEVER)
        row["opens"] = minute_of_day(rules.opens or "00:00") * per_minute
        row["closes"] = minute_of_day(rules.closes) * per_minute if rules.closes else NEVER
    for number, kind in KINDS.items():
        if capacity := scenario.rules_of(kind.key).capacity:
            limits = places["limit"][grounds.kinds == number].tolist()
            if capacity < sum(limits):
                places["limit"][grounds.kinds == number] = apportion(capacity, limits)
    return places, usable


def _meal_shifts(delegation: NDArray[np.int64], count: int) -> NDArray[np.int8]:
    """Each delegation, largest first, joins the emptiest shift."""
    if count == 1:
        return np.zeros(len(delegation), np.int8)
    sizes = np.bincount(delegation)
    shifts, load = np.zeros(len(sizes), np.int8), np.zeros(count)
    for team in np.argsort(-sizes, kind="stable"):
        shifts[team] = load.argmin()
        load[shifts[team]] += sizes[team]
    return shifts[delegation]


def _zeros(kind: np.dtype, *shape: int) -> state.Rows:
    rows = aligned_rows(shape, kind)
    rows.view(np.uint8)[:] = 0
    return rows


def new_movement_state(arrangement: Arrangement, ticks_per_day: int, key: int) -> MovementState:
    """Return everyone in their rooms at the first midnight, with no plans yet."""
    grounds = arrangement.grounds
    people, population = grounds.people, len(grounds.homes)
    walkers, agendas = _zeros(state.WALKER, population), _zeros(state.AGENDA, population)
    walkers["x"], walkers["y"] = walkers["target_x"], walkers["target_y"] = grounds.homes.T
    walkers["indoors"], walkers["until"], walkers["moved_at"] = True, NEVER, -1
    agendas["home_x"], agendas["home_y"] = grounds.homes.T
    agendas["lounge"], agendas["commutes"] = grounds.lounges, people.commutes
    agendas["spot"] = agendas["outdoor_slot"] = agendas["visit"] = NOBODY
    habits = np.bincount(arrangement.habit_groups)
    agendas["habits"] = habits[people.group]
    agendas["first_habit"] = (habits.cumsum() - habits)[people.group]
    tally = np.zeros(1, state.TALLY)
    tally["key"], tally["sampled"] = key, -1
    movement = MovementState(
        routes=grounds.site.routes,
        cells=grounds.cells.copy(),
        occupant=np.zeros(len(grounds.cells), np.int32),
        walkers=walkers,
        stack=_zeros(state.FRAME, population, state.STACK_DEPTH - 1),
        agendas=agendas,
        plan=_zeros(state.OUTING, population, habits.max() + 2),  # and the clinic, and an end
        active=np.zeros(population, state.STRIDE),
        turns=np.empty((3, population + 1), np.int32),
        wanderers=np.zeros(population, np.int32),
        outdoors=np.zeros(population, np.int32),
        wheel=np.full(ticks_per_day, NOBODY, np.int32),
        habits=arrangement.habits.copy(),
        places=arrangement.places.copy(),
        spots=grounds.spots,
        choices=arrangement.choices.copy(),
        visits=np.zeros(0, state.VISIT),
        holder=np.full(len(grounds.spots), NOBODY, np.int32),
        spot_at=grounds.spot_at,
        counters=grounds.counters,
        shortages=np.zeros((len(grounds.kinds), 24), state.SHORTAGE),
        tally=tally,
    )
    arrangement.apply(movement, None)
    return movement
