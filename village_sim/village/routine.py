"""A crowd at home on a site, and the habits that send it out each day."""

import numpy as np

from village_sim.kernels.movement_state import (
    AGENDA,
    FRAME,
    FREE,
    NEVER,
    NOBODY,
    OUTING,
    STACK_DEPTH,
    STRIDE,
    TALLY,
    WALKER,
    WALL,
    MovementState,
    Rows,
)
from village_sim.kernels.planning import HABIT
from village_sim.kernels.states import Place
from village_sim.scenario import Scenario
from village_sim.scenario.measures import Facilities
from village_sim.scenario.routine import minute_of_day
from village_sim.village.people import People
from village_sim.village.seating import keep_apart
from village_sim.village.site import Site

PLACE_OF_OUTING = {
    "breakfast": Place.DINING,
    "lunch": Place.DINING,
    "dinner": Place.DINING,
    "training": Place.TRAINING,
    "plaza": Place.PLAZA,
    "bus": Place.BUS,
}
_GRACE_MINUTES = 60
_LAST_MINUTE_OUT = 23 * 60 + 30


def new_movement_state(site: Site, people: People, ticks_per_day: int, key: int) -> MovementState:
    """Return everyone in their rooms at the first midnight, with no plans yet."""
    population = len(people.room)
    homes = site.homes(people.room)
    walkers, agendas = np.zeros(population, WALKER), np.zeros(population, AGENDA)
    walkers["x"], walkers["y"] = walkers["target_x"], walkers["target_y"] = homes.T
    walkers["indoors"], walkers["until"], walkers["moved_at"] = True, NEVER, -1
    agendas["home_x"], agendas["home_y"] = homes.T
    agendas["party"] = people.party
    agendas["spot"] = agendas["outdoor_slot"] = NOBODY
    spots = np.concatenate(list(site.spots.values()))
    cells = np.where(np.pad(site.map.walkable, 1), FREE, WALL).astype(np.uint8).ravel()
    tally = np.zeros(1, TALLY)
    tally["key"] = key
    return MovementState(
        routes=site.routes,
        cells=cells,
        occupant=np.zeros(len(cells), np.int32),
        walkers=walkers,
        stack=np.zeros((population, STACK_DEPTH - 1), FRAME),
        agendas=agendas,
        plan=np.zeros((population, len(PLACE_OF_OUTING) + 2), OUTING),  # and the clinic, and an end
        active=np.zeros(population, STRIDE),
        outdoors=np.zeros(population, np.int32),
        wheel=np.full(ticks_per_day, NOBODY, np.int32),
        spots=np.ascontiguousarray(spots),
        first_spot=np.cumsum([0, *(len(site.spots.get(place, ())) for place in Place)]),
        holder=np.full(len(spots), NOBODY, np.int32),
        tally=tally,
    )


def arrange_dining(
    crowd: MovementState, site: Site, people: People, facilities: Facilities
) -> None:
    """Apply spacing, capacity and shifts. Call it at midnight."""
    seats = site.spots[Place.DINING]
    kept = keep_apart(seats, facilities.dining_spacing)
    crowd.spots[: len(seats)] = np.concatenate([seats[kept], seats[~kept]])
    crowd.tally["seats"] = kept.sum()
    crowd.tally["seat_limit"] = min(kept.sum(), facilities.dining_capacity or len(seats))

    # Each delegation, largest first, joins the emptiest shift.
    sizes = np.bincount(people.delegation)
    shifts, load = np.zeros(len(sizes), np.int8), np.zeros(facilities.meal_shifts)
    for team in np.argsort(-sizes, kind="stable") if facilities.meal_shifts > 1 else ():
        shifts[team] = load.argmin()
        load[shifts[team]] += sizes[team]
    crowd.agendas["shift"] = shifts[people.delegation]


def daily_habits(scenario: Scenario, site: Site, activity: float, facilities: Facilities) -> Rows:
    """Return a HABIT for each outing. `activity` scales the chance of every one."""
    ticks_per_minute = 60 / scenario.village.tick_seconds
    habits = np.zeros(len(PLACE_OF_OUTING), HABIT)
    for habit, (name, place) in zip(habits, PLACE_OF_OUTING.items(), strict=True):
        outing = getattr(scenario.routine, name)
        is_open = len(site.spots[place]) > 0 and place.name.lower() not in facilities.closed
        latest = minute_of_day(outing.latest)
        grace = np.clip(_LAST_MINUTE_OUT - latest - 1.25 * outing.minutes, 5, _GRACE_MINUTES)
        habit["place"], habit["chance"] = place, activity * outing.share * is_open
        habit["earliest"] = minute_of_day(outing.earliest) * ticks_per_minute
        habit["latest"], habit["grace"] = latest * ticks_per_minute, grace * ticks_per_minute
        habit["ticks"] = outing.minutes * ticks_per_minute
        habit["shifts"] = facilities.meal_shifts if place == Place.DINING else 1
    return habits
