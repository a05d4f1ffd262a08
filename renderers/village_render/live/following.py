"""The person being followed: their trail and aims on the map, and their behaviour stack."""

from collections import deque

import pygame

from village_render.live import theme
from village_render.live.camera import Camera
from village_render.live.source import BEHAVIOURS, HEALTH, Cell, Curve, Followed, Frame, Moment

_TRAIL_POINTS = 400
_LONGEST_STRIDE = 12  # cells; a straight line over more would pass through buildings
_CURVE_HEIGHT = 78
CARD_WIDTH = 272
_ROW = 38
_ARROWS = {(1, 0): " →", (-1, 0): " ←", (0, 1): " ↓", (0, -1): " ↑"}


class Trail:
    """Where the followed person has been seen."""

    def __init__(self) -> None:
        self.cells: deque[Cell] = deque(maxlen=_TRAIL_POINTS)
        self._person: int | None = None
        self._tick = 0

    def extend(self, moment: Moment) -> None:
        """Add the present position, or start again after a jump or with another person."""
        person = moment.followed.person if moment.followed else None
        if person != self._person or moment.tick < self._tick:
            self.cells.clear()
        self._person, self._tick = person, moment.tick
        if person is None:
            return
        x, y = int(moment.people.x[person]), int(moment.people.y[person])
        if self.cells and abs(x - self.cells[-1][0]) + abs(y - self.cells[-1][1]) > _LONGEST_STRIDE:
            self.cells.clear()
        if not self.cells or self.cells[-1] != (x, y):
            self.cells.append((x, y))


def draw_route(
    pen: theme.Pen, camera: Camera, followed: Followed, trail: Trail, at: tuple[float, float]
) -> None:
    """Draw the trail, a line through the waypoint to the target, and a ring round the person."""
    here = pygame.Vector2(camera.cell_centre(*at))
    radius = max(pen.pixels(7), 0.8 * camera.scale)
    points = [*(camera.cell_centre(*cell) for cell in list(trail.cells)[:-1]), tuple(here)]
    if len(points) > 1:
        pygame.draw.lines(
            pen.surface, theme.mix(theme.GROUND, theme.TEXT, 0.6), False, points, pen.pixels(2)
        )
    start = here
    for frame in reversed(followed.stack):
        if frame.behaviour in ("stay", "wander"):
            break
        if frame.target is None:
            continue
        end = pygame.Vector2(camera.cell_centre(*frame.target))
        _draw_aim(pen, frame, start, end, 0.8 * radius)
        if frame.behaviour == "chase":
            break
        start = end
    pygame.draw.aacircle(pen.surface, theme.TEXT, here, radius, 2)


def _draw_aim(
    pen: theme.Pen, frame: Frame, start: pygame.Vector2, end: pygame.Vector2, radius: float
) -> None:
    """Draw a line to a diamond, or to an arrowhead at the edge of the view if it lies beyond."""
    view = pen.surface.get_rect().inflate(-pen.pixels(40), -pen.pixels(40))
    if not (visible := view.clipline(start, end)):
        return
    colour, tip = _colour(frame), pygame.Vector2(visible[1])
    pen.stroke(visible, colour)
    if view.collidepoint(end) or start == end:
        corners = [end + pygame.Vector2(radius, 0).rotate(90 * turn) for turn in range(4)]
        pygame.draw.polygon(pen.surface, colour, corners, pen.pixels(2))
    else:
        ahead = (end - start).normalize() * pen.pixels(11)
        pygame.draw.polygon(pen.surface, colour, [tip + ahead.rotate(a) for a in (0, 140, -140)])
    name = "target" if frame.behaviour == "chase" else "waypoint"
    words = theme.lettering(name, pen.pixels(13), colour, bold=True)
    plate = theme.tile(words, pen.pixels(5), pen.pixels(1), theme.BACKDROP, 215)
    area = plate.get_rect(midleft=(tip.x + radius + 5, tip.y))
    if area.right > pen.surface.get_width():
        area.right = round(tip.x - radius - 5)
    pen.surface.blit(plate, area)


def draw_card(pen: theme.Pen, moment: Moment, followed: Followed) -> pygame.Rect:
    """Describe the person in a corner of the map, and return the area covered."""
    left, right, inner = 26, CARD_WIDTH - 2, CARD_WIDTH - 28
    area = pen.card(
        12, 12, CARD_WIDTH, 104 + _ROW * len(followed.stack) + _CURVE_HEIGHT * bool(followed.curve)
    )
    health = int(moment.people.health[followed.person])
    pen.text(f"Person {followed.person}", left, 33, 15, bold=True)
    pen.text(HEALTH[health], right, 33, 13, theme.HEALTH_COLOURS[health], align=1)
    for row, text in enumerate((followed.team, followed.whereabouts)):
        pen.text("".join(pen.wrap(text, inner, 12, 1)), left, 54 + 17 * row, 12, theme.MUTED)
    pen.text("BEHAVIOUR STACK: THE TOP ONE ACTS", left, 97, 10, theme.MUTED, bold=True)
    for row, frame in enumerate(reversed(followed.stack)):
        top = 108 + _ROW * row
        if row == 0:
            pen.box(left - 6, top, inner + 12, _ROW - 2, theme.RAISED)
        pen.box(left, top + 5, 3, _ROW - 12, _colour(frame), 1)
        pen.text(frame.behaviour.capitalize(), left + 11, top + 11, 13, _colour(frame), bold=True)
        pen.text(_aim(frame), left + 11, top + 27, 11, theme.MUTED if row else theme.TEXT)
        if row == 0:
            velocity = "velocity ({}, {})".format(*frame.velocity) + _ARROWS.get(frame.velocity, "")
            pen.text(velocity, right, top + 11, 12, align=1)
    if followed.curve:
        _draw_curve(pen, followed.curve, left, 108 + _ROW * len(followed.stack), inner)
    return area


def _draw_curve(pen: theme.Pen, curve: Curve, left: float, top: float, width: float) -> None:
    def point(day: float, load: float) -> list[float]:
        x = left + width * min(max(day / curve.days[-1], 0), 1)
        return [
            x * pen.scale,
            (top + _CURVE_HEIGHT - 6 - load * (_CURVE_HEIGHT - 24) / 11) * pen.scale,
        ]

    pen.text("VIRAL LOAD: INFECTIOUS ABOVE THE LINE", left, top + 8, 10, theme.MUTED, bold=True)
    pen.stroke([point(day, curve.infectious_above) for day in (0, curve.days[-1])], theme.MUTED, 1)
    pen.stroke([point(*pair) for pair in zip(curve.days, curve.loads, strict=True)], theme.EXPOSED)
    pen.stroke([point(curve.now, load) for load in (0, 11)], theme.TEXT, 1)


def _colour(frame: Frame) -> theme.Colour:
    return theme.BEHAVIOUR_COLOURS[BEHAVIOURS.index(frame.behaviour)]


def _aim(frame: Frame) -> str:
    return {
        "stay": f"at {frame.place}",
        "wander": f"about {frame.place}",
        "chase": f"to {frame.place} {frame.target}",
        "avoid": f"an obstacle, by waypoint {frame.target}",
        "yield": "to the person ahead",
    }[frame.behaviour]
