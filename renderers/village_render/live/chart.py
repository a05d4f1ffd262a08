"""The epidemic curve, growing over the ODE's."""

import math

import numpy as np
import pygame
from numpy.typing import NDArray

from village_render.live import theme
from village_render.live.source import Moment, Stage

_AXIS_WIDTH, _AXIS_HEIGHT, _KEY_HEIGHT = 36, 18, 22
_UNCHANGED = theme.mix(theme.PANEL, theme.MUTED, 0.7)
_CHANGE = "new measures"


def draw_chart(
    pen: theme.Pen, area: pygame.FRect, stage: Stage, moment: Moment, now: NDArray[np.intp]
) -> None:
    """Stack the agents' infectious and exposed, whose counts are `now`, under the ODE's sum."""
    plan, time = moment.plan, moment.tick / stage.ticks_per_day
    days = np.append(np.arange(len(moment.daily)), time)
    exposed, infectious = np.vstack([moment.daily, now]).T
    odes = [(plan.ode_infected, theme.TEXT, "ODE")]
    if plan.unchanged_ode_infected is not None:
        odes.append((plan.unchanged_ode_infected, _UNCHANGED, "as planned"))
    if stage.ode_is_partial:  # it would be another model's curve
        odes = []
    highest = max(1, (exposed + infectious).max(), *(curve.max() for curve, _, _ in odes))
    step = _round_step(highest / 4)
    ceiling = step * math.ceil(highest / step)

    left, right = area.left + _AXIS_WIDTH, area.right
    top, bottom = area.top + _KEY_HEIGHT + 6, area.bottom - _AXIS_HEIGHT

    def x_of(day: float) -> float:
        return left + (right - left) * day / stage.days

    def points(times: NDArray[np.number], counts: NDArray[np.number]) -> list[list[float]]:
        x, y = (
            left + (right - left) * times / stage.days,
            bottom - (bottom - top) * counts / ceiling,
        )
        return (np.column_stack([x, y]) * pen.scale).tolist()

    for count in range(0, ceiling + 1, step):
        y = bottom - (bottom - top) * count / ceiling
        pen.box(left, y, right - left, 1, theme.RAISED, 0)
        pen.text(_short(count), left - 6, y, 11, theme.MUTED, align=1)
    for day in range(0, stage.days + 1, _round_step(stage.days / 4)):
        align = 1 if x_of(day) > right - 10 else 0.5
        pen.text(f"{day}", x_of(day), bottom + 11, 11, theme.MUTED, align=align)
    pen.text("day", area.left, bottom + 11, 11, theme.MUTED)
    for day in plan.change_days:
        pen.box(x_of(day), top, 1, bottom - top, theme.LINE, 0)
    if plan.change_days and x_of(plan.change_days[-1]) + pen.measure(_CHANGE, 11) + 5 < right:
        pen.text(_CHANGE, x_of(plan.change_days[-1]) + 5, top + 9, 11, _UNCHANGED)

    base = points(np.array([time, 0]), np.zeros(2))
    for counts, colour in ((exposed + infectious, theme.EXPOSED), (infectious, theme.INFECTIOUS)):
        line = points(days, counts)
        pygame.draw.polygon(pen.surface, theme.mix(theme.PANEL, colour, 0.6), line + base)
        pen.stroke(line, colour, 1)
    for curve, colour, _ in reversed(odes):
        pen.stroke(points(np.arange(len(curve)), curve), colour)
    tip = points(days[-1:], (exposed + infectious)[-1:])[0]
    pygame.draw.aacircle(pen.surface, theme.EXPOSED, tip, pen.pixels(3))

    x, y = area.left, area.top + 7
    pen.box(x, y - 5, 14, 5, theme.EXPOSED, 0)
    pen.box(x, y, 14, 5, theme.INFECTIOUS, 0)
    x += 33 + pen.text("agents", x + 19, y, 12, theme.MUTED)
    for _, colour, name in odes:
        pen.box(x, y - 1, 14, 2, colour, 0)
        x += 33 + pen.text(name, x + 19, y, 12, theme.MUTED)


def _round_step(least: float) -> int:
    """Return the smallest of 1, 2, 5, 10, 20, 50... that is at least `least`."""
    power = 10 ** max(0, math.floor(math.log10(least)))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


def _short(count: int) -> str:
    if count >= 1_000_000:
        return f"{count / 1e6:g}M"
    return f"{count / 1000:g}k" if count >= 1000 else str(count)
