"""Choosing the waypoint of a detour.

People first go round an obstacle by the side that suits their target. Where that makes no progress,
as in a courtyard, they follow the shortest-path field of a landmark for the rest of the trip: down
it from where they stand, then up it to the target, cutting every corner that they can see across.
A few fields thus serve all targets, so memory grows with the map and not with its square.
"""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, i64, inlined, kernel
from village_sim.kernels.movement.state import WALL, MovementState, Routes, cell_at, look_at

BLOCKED = -1  # the run number and the distance of an obstacle
SPREAD_CELLS = 3  # with a single waypoint, everyone would queue at one corner


@kernel
def fill_distances(
    distance: NDArray[np.int32], run: NDArray[np.int16], stride: int, start: int
) -> None:
    """Fill a field, BLOCKED so far, with the steps from each cell to `start`."""
    queue = np.empty(len(distance), dtype=np.int32)
    queue[0], distance[start] = start, 0
    head, tail = 0, 1
    while head < tail:
        cell = queue[head]
        head += 1
        for offset in (1, stride, -1, -stride):
            if run[cell + offset] != BLOCKED and distance[cell + offset] == BLOCKED:
                distance[cell + offset] = distance[cell] + 1
                queue[tail] = cell + offset
                tail += 1


@inlined
def sign(value: int) -> int:
    """Return −1, 0 or 1."""
    return i64(value > 0) - i64(value < 0)


@inlined
def _is_open(routes: Routes, x: int, y: int) -> bool:
    return routes.row_run[cell_at(routes, x, y)] != BLOCKED


@inlined
def clear_row_first(routes: Routes, x: int, y: int, to_x: int, to_y: int) -> bool:
    """Return whether no obstacle lies along the row and then along the column."""
    corner = cell_at(routes, to_x, y)
    return (
        routes.row_run[cell_at(routes, x, y)] == routes.row_run[corner]
        and routes.column_run[corner] == routes.column_run[cell_at(routes, to_x, to_y)]
    )


@inlined
def _in_sight(routes: Routes, x: int, y: int, to_x: int, to_y: int) -> bool:
    return clear_row_first(routes, x, y, to_x, to_y) or clear_row_first(routes, to_x, to_y, x, y)


@inlined
def _gap_along(movement: MovementState, x: int, y: int, vx: int, vy: int, side: int) -> int:
    """Return the cells along a wall to its first gap on one side, or 0 at a dead end."""
    cells = 0
    while True:
        cells += 1
        x, y = x - vy * side, y + vx * side
        if look_at(movement, x, y) == WALL:
            return 0
        if look_at(movement, x + vx, y + vy) != WALL:
            return cells


@inlined
def beside_obstacle(
    movement: MovementState, x: int, y: int, vx: int, vy: int, to_x: int, to_y: int, spread: int
) -> tuple[int, int]:
    """Return a cell just past the corner of the obstacle ahead, or (x, y) if there is none."""
    target_offset = (to_y - y) * vx - (to_x - x) * vy
    offset, least = 0, 2**62
    for side in (1, -1):
        cells = _gap_along(movement, x, y, vx, vy, side)
        cost = cells + abs(target_offset - side * cells)
        if cells and (cost < least or (cost == least and cells < abs(offset))):
            offset, least = side * cells, cost
    if offset == 0:
        return x, y
    for _ in range(spread):
        further = offset + sign(offset)
        beside_x, beside_y = x - vy * further, y + vx * further
        if look_at(movement, beside_x, beside_y) == WALL:
            break
        if look_at(movement, beside_x + vx, beside_y + vy) == WALL:
            break
        offset = further
    return x - vy * offset + vx, y + vx * offset + vy


@called
def best_landmark(routes: Routes, x: int, y: int, to_x: int, to_y: int) -> int:
    """Return the landmark by which the way to the target is shortest."""
    best, least = 0, 2**62
    for landmark in range(len(routes.distance)):
        field = routes.distance[landmark]
        length = field[cell_at(routes, x, y)] + field[cell_at(routes, to_x, to_y)]
        if length < least:
            best, least = landmark, length
    return best


@inlined
def _downhill(routes: Routes, field: NDArray[np.int32], x: int, y: int) -> tuple[int, int]:
    lower = field[cell_at(routes, x, y)] - 1
    for dx, dy in ((1, 0), (0, 1), (-1, 0)):
        if field[cell_at(routes, x + dx, y + dy)] == lower:
            return x + dx, y + dy
    return x, y - 1


@called
def along_field(
    routes: Routes, landmark: int, x: int, y: int, to_x: int, to_y: int, shift_x: int, shift_y: int
) -> tuple[int, int]:
    """Return the furthest cell in sight on the landmark's way to the target.

    It is moved by the shift where that keeps the progress made, so every waypoint brings the target
    nearer.
    """
    if _in_sight(routes, x, y, to_x, to_y):
        return to_x, to_y
    field = routes.distance[landmark]
    while field[cell_at(routes, to_x, to_y)] > 0:
        way_x, way_y = _downhill(routes, field, to_x, to_y)
        if _in_sight(routes, x, y, way_x, way_y):
            near_x, near_y = _shifted(routes, x, y, way_x, way_y, shift_x, shift_y)
            keeps_progress = _in_sight(routes, near_x, near_y, to_x, to_y)
            return (near_x, near_y) if keeps_progress else (way_x, way_y)
        to_x, to_y = way_x, way_y

    # The landmark is out of sight, so this loop stops before reaching it.
    way_x, way_y = x, y
    while True:
        next_x, next_y = _downhill(routes, field, way_x, way_y)
        if not _in_sight(routes, x, y, next_x, next_y):
            break
        way_x, way_y = next_x, next_y
    near_x, near_y = _shifted(routes, x, y, way_x, way_y, shift_x, shift_y)
    keeps_progress = field[cell_at(routes, near_x, near_y)] < field[cell_at(routes, x, y)]
    keeps_progress &= _in_sight(routes, near_x, near_y, next_x, next_y)
    return (near_x, near_y) if keeps_progress else (way_x, way_y)


@inlined
def _shifted(
    routes: Routes, x: int, y: int, way_x: int, way_y: int, shift_x: int, shift_y: int
) -> tuple[int, int]:
    """Return the waypoint plus the shift if that is open and in sight, or else the waypoint."""
    near_x, near_y = way_x + shift_x, way_y + shift_y
    on_map = (
        0 <= near_x < routes.stride - 2 and 0 <= near_y < len(routes.row_run) // routes.stride - 2
    )
    if on_map and _is_open(routes, near_x, near_y) and _in_sight(routes, x, y, near_x, near_y):
        return near_x, near_y
    return way_x, way_y
