"""Strides: the runs of plain steps straight ahead, which are five updates in six.

A chase keeps its velocity until the target is abreast, so once it has a heading its next updates
are known: a step ahead each, unless the cell is taken. Those steps are taken on a person's STRIDE
alone, and their own row catches up when they next need it.
"""

from village_sim.kernels.compiling import i64, inlined, u64
from village_sim.kernels.movement.state import FREE, MovementState, Row, Rows, cell_at

STEERING, YIELDING = 0, -1  # the `until` of someone who has no plain step ahead


@inlined
def stride_on(movement: MovementState, tick: int, held: Rows) -> int:
    """Step everyone straight ahead who can. List the turns of the others, and count them.

    Their `cell` is left at the one that they could not enter.
    """
    count = u64(0)
    for turn in range(movement.tally[0].active):
        stride = movement.active[u64(turn)]
        cell, ahead = u64(stride.cell), u64(i64(stride.cell) + stride.step)
        found, is_over = i64(movement.cells[ahead]), (stride.until - 1 - tick) >> 32
        is_held = i64((found | is_over) != FREE)
        movement.cells[cell], movement.cells[ahead] = is_held, found | (is_held ^ 1)
        stride.cell, held[count] = ahead, turn
        count += u64(is_held)
    return i64(count)


@inlined
def plan_stride(movement: MovementState, stride: Row, tick: int) -> None:
    """Count a chase's plain steps from the next tick: to the turn, or to before the target."""
    walker = movement.walkers[u64(stride.person)]
    dx, dy = walker.target_x - walker.x, walker.target_y - walker.y
    ahead = max(walker.vx * dx + walker.vy * dy - (walker.vx * dy == walker.vy * dx), 0)
    stride.planned, stride.until = ahead, tick + 1 + ahead
    stride.cell = cell_at(movement.routes, i64(walker.x), i64(walker.y))
    stride.step = walker.vy * movement.routes.stride + walker.vx


@inlined
def catch_up(movement: MovementState, stride: Row, tick: int) -> None:
    """Enter in the walker's row the steps that they took in stride before a tick."""
    walker, left = movement.walkers[u64(stride.person)], max(stride.until - tick, 0)
    steps, stride.planned = stride.planned - left, left
    walker.x += steps * walker.vx
    walker.y += steps * walker.vy
    walker.steps += steps


@inlined
def halt(stride: Row, reason: int) -> None:
    """End a stride. It then stands in a corner of the border, where it disturbs nobody."""
    stride.cell, stride.step, stride.planned, stride.until = 0, 0, 0, reason
