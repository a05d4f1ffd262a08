"""The state of everyone's movement, and the steps that all behaviours are made of."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import i64, inlined, u64

Row: TypeAlias = Any  # one row of a structured array, whose fields Numba reads as attributes
Rows: TypeAlias = NDArray[Any]

FREE, TAKEN, WALL = 0, 1, 2  # a cell; the lowest bit says that a person is on it
NOBODY = -1
NEVER = 2**31 - 1
STACK_DEPTH = 6  # stay at home, chase home, stay out, chase out, avoid, yield

_FRAME_FIELDS = [
    ("behaviour", "i1"),
    ("indoors", "?"),  # a stay behind a door, off the grid
    ("vx", "i1"),
    ("vy", "i1"),
    ("target_x", "i2"),
    ("target_y", "i2"),
    ("until", "i4"),  # the tick at which it ends; for a frame yet to start, its length
]
# In another order than in WALKER, or Numba would warn that one is a subtype of the other.
FRAME = np.dtype(_FRAME_FIELDS[::-1], align=True)

# A walker holds its top frame itself, so an update touches 32 bytes and the grid.
WALKER = np.dtype(
    [
        *_FRAME_FIELDS,
        ("x", "i2"),
        ("y", "i2"),
        ("moved_at", "i4"),
        ("steps", "i4"),  # cells walked on this trip
        ("nearest", "i2"),  # closest approach to the trip's end when meeting a person
        ("nearest_wall", "i2"),  # closest approach to the trip's end when meeting an obstacle
        ("stalls", "i1"),  # people met since `nearest` last fell
        ("setbacks", "i1"),  # obstacles met since `nearest_wall` last fell
        ("landmark", "i1"),  # the shortest-path field in use, or NOBODY
        ("depth", "i1"),  # frames under the top one
    ],
    align=True,
)

# All that a step straight ahead needs: see `strides.py`.
STRIDE = np.dtype(
    [
        ("cell", "u4"),
        ("step", "i2"),  # the velocity, as a difference of flat cells
        ("planned", "i2"),  # the plain steps that lay ahead when the walker's row was last right
        ("until", "i4"),  # the tick at which they turn or arrive
        ("person", "i4"),
    ],
    align=True,
)

AGENDA = np.dtype(
    [
        ("home_x", "i2"),
        ("home_y", "i2"),
        ("party", "i4"),  # the first person of their squad
        ("party_size", "i4"),
        ("table", "i4"),  # of a bubble's first person: the choice that any of it took last
        ("lounge", "i4"),  # the row of `MovementState.places` that is theirs, or NOBODY
        ("leader", "i4"),  # on this outing: the same, or they themselves if they go alone
        ("spot", "i4"),  # the spot held, or NOBODY
        ("visit", "i4"),  # their latest row of `MovementState.visits`, or NOBODY
        ("next_timer", "i4"),  # the next person in the same slot of the timer wheel
        ("last_timer", "i4"),  # the one before, unless they are its first
        ("outdoor_slot", "i4"),  # the position in `MovementState.outdoors`, or NOBODY
        ("trip_cells", "i2"),  # the Manhattan length of this trip
        ("first_habit", "i2"),
        ("habits", "i1"),
        ("shift", "i1"),
        ("outing", "i1"),  # the next column of the plan
        ("leg", "i1"),  # of an outing that goes on behind a door, the next: see `legs.py`
        ("commutes", "?"),
        ("seated", "?"),
        ("waited", "?"),  # for room somewhere, today
        ("turned_away", "?"),  # from a full place, on the way to the next outing
        ("withdrawn", "?"),  # sent home or to the clinic
        ("on_errand", "?"),  # sent somewhere by the user
        ("unused", "i4"),  # fills the row to a cache line
    ],
    align=True,
)

# One group's way of making one kind of outing, under today's policy.
HABIT = np.dtype(
    [
        ("activity", "f4"),
        *((name, "?") for name in ("essential", "wanders", "enters")),
        ("in_own_lounge", "?"),
        ("via_counter", "?"),
        ("priority", "i1"),  # from 0: where outings would clash, the lower number keeps its time
        ("share", "f8"),
        ("together", "f8"),  # the chance of going with one's squad
        ("spread", "f8"),  # of a visit's length, as a share
        *((name, "i8") for name in ("place", "shifts")),
        *((name, "i8") for name in ("first", "count")),  # its range of `choices`
        *((name, "i8") for name in ("first_place", "end_place")),
        # In ticks. `grace` is how long after `latest` someone who was held up still goes.
        *((name, "i8") for name in ("earliest", "latest", "grace", "ticks")),
    ]
)

OUTING = np.dtype(
    [
        *((name, "i4") for name in ("start", "deadline", "ticks", "choice", "leader")),
        ("level", "f4"),  # the activity from which it is taken
        ("habit", "i2"),
        ("tries", "i2"),
        ("place", "i1"),
    ],
    align=True,
)

# People walk to a spot's door. For a spot on the map, that is the spot itself.
SPOT = np.dtype([*((name, "i2") for name in ("x", "y", "door_x", "door_y")), ("place", "i4")])
# A named place, a bus or a venue. It is `exclusive` if each spot takes one person.
PLACE = np.dtype(
    [
        *((name, "i4") for name in ("limit", "held", "seated", "opens", "closes", "exclusive")),
        *((name, "i4") for name in ("first", "count")),  # its range of `choices`
    ]
)
# At one place in one hour: those who found it full, how long they waited, and those who gave up.
SHORTAGE = np.dtype([(name, "i8") for name in ("turned_away", "ticks_waited", "gave_up")])
# An outing, or one leg of a bus trip. Times are samples of the day. Only a seat has the last two.
VISIT = np.dtype(
    [
        ("person", "i4"),
        ("spot", "i4"),
        ("level", "f4"),
        *((name, "u2") for name in ("habit", "start", "arrived", "left")),
    ]
)

TALLY = np.dtype(
    [
        (name, "i8")
        for name in (
            *("key", "tick", "ticks_per_sample", "sampled", "active", "wandering"),
            *("outdoors", "visits"),
            *("first_clinic", "clinics", "first_ride", "first_stand", "stands"),  # of `choices`
            *("departures", "departure_seats", "bus_ticks", "ride_ticks"),
            *("avoids_clashes", "travel_ticks", "counter_ticks", "bubbles"),
            *("updates", "cells_walked", "cells_direct", "outings", "outings_lost", "ticks_waited"),
        )
    ]
)


class Routes(NamedTuple):
    """What way-finding knows of the map. Arrays are flat over the map with a border of wall."""

    stride: int
    row_run: NDArray[np.int16]  # cells of a row with no obstacle between them share a number
    column_run: NDArray[np.int16]
    distance: NDArray[np.int32]  # (landmarks, cells): steps to each landmark


class MovementState(NamedTuple):
    """Everyone's position, stack and plan."""

    routes: Routes
    cells: NDArray[np.uint8]  # FREE, TAKEN or WALL; a byte each, so that the map stays in cache
    occupant: NDArray[np.int32]  # who is on a TAKEN cell; within a move, not for those in stride
    walkers: Rows
    stack: Rows  # (people, STACK_DEPTH - 1): the frames under the top one
    agendas: Rows
    plan: Rows  # (people, outings + 1): today's outings by start, then one that NEVER starts
    active: Rows  # a STRIDE for each person on a trip, in the order they move
    turns: NDArray[np.int32]  # (3, people + 1): scratch space for the passes of a tick
    wanderers: NDArray[np.int32]  # those who move after them
    outdoors: NDArray[np.int32]  # those on the grid
    wheel: NDArray[np.int32]  # for each tick of the day, the first person whose stay ends then
    habits: Rows
    places: Rows
    spots: Rows  # place by place
    choices: NDArray[np.int32]  # the spots in use under today's policy, in the same order
    visits: Rows  # today's, if they are being recorded
    holder: NDArray[np.int32]  # who holds each spot
    spot_at: NDArray[np.int32]  # the spot on each cell, or NOBODY
    counters: NDArray[np.int32]  # the spots of kitchens at which diners are served
    shortages: Rows  # (places, 24), over all days so far
    tally: Rows  # one row


@inlined
def cell_at(routes: Routes, x: int, y: int) -> int:
    """Return the flat index of (x, y), which may lie one cell outside the map."""
    return u64((y + 1) * routes.stride + x + 1)


@inlined
def look_at(movement: MovementState, x: int, y: int) -> int:
    """Return FREE, TAKEN or WALL."""
    return i64(movement.cells[cell_at(movement.routes, x, y)])


@inlined
def is_free(movement: MovementState, cell: int) -> int:
    """Return 1 for a free cell and 0 for any other, by arithmetic that does not branch."""
    return (i64(movement.cells[u64(cell)]) - 1) >> 8 & 1


@inlined
def _copy_frame(source: Row, target: Row) -> None:
    target.behaviour, target.indoors, target.until = source.behaviour, source.indoors, source.until
    target.vx, target.vy = source.vx, source.vy
    target.target_x, target.target_y = source.target_x, source.target_y


@inlined
def push(movement: MovementState, person: int, behaviour: Any) -> None:
    """Start a behaviour. The one it interrupts is saved with its heading."""
    walker = movement.walkers[u64(person)]
    _copy_frame(walker, movement.stack[u64(person), u64(walker.depth)])
    walker.depth += 1
    walker.behaviour, walker.indoors = behaviour.value, False


@inlined
def pop(movement: MovementState, person: int) -> None:
    """End a behaviour. Restoring the saved heading is what keeps people from oscillating."""
    walker = movement.walkers[u64(person)]
    walker.depth -= 1
    _copy_frame(movement.stack[u64(person), u64(walker.depth)], walker)


@inlined
def beneath(movement: MovementState, person: int) -> Row:
    """Return the frame under the top one."""
    return movement.stack[u64(person), u64(movement.walkers[u64(person)].depth - 1)]


@inlined
def place_at(movement: MovementState, person: int, x: int, y: int, tick: int) -> None:
    """Put a person on a cell, which is their one move of this tick."""
    walker, cell = movement.walkers[u64(person)], cell_at(movement.routes, x, y)
    movement.cells[cell], movement.occupant[cell] = TAKEN, person
    walker.x, walker.y, walker.moved_at = x, y, tick
    walker.steps += 1


@inlined
def try_step(movement: MovementState, person: int, dx: int, dy: int, tick: int) -> bool:
    """Move one cell if it is free."""
    walker = movement.walkers[u64(person)]
    x, y = i64(walker.x), i64(walker.y)
    if look_at(movement, x + dx, y + dy) != FREE:
        return False
    movement.cells[cell_at(movement.routes, x, y)] = FREE
    place_at(movement, person, x + dx, y + dy, tick)
    return True
