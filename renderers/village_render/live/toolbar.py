"""The strip under the map: what the marks mean, and the buttons."""

import math
from collections.abc import Sequence

import pygame

from village_render.live import theme
from village_render.live.buildings import badge
from village_render.live.controls import Action, Buttons
from village_render.live.ground import HEAT_COLOURS
from village_render.live.player import Player
from village_render.live.source import BEHAVIOURS, HEALTH, Heat

TOOLBAR_HEIGHT = 68
_MARGIN = 14
_WIDE = 800


def speed_text(speed: float) -> str:
    """Return simulated seconds a second in words."""
    if math.isinf(speed):
        return "flat out"
    if speed == 1:
        return "real time"
    unit, name = (3600, "h") if speed >= 3600 else (60, "min") if speed >= 60 else (1, "s")
    return f"{speed / unit:.3g} {name}/s"


def draw_toolbar(
    pen: theme.Pen, buttons: Buttons, width: float, player: Player, colouring: str
) -> None:
    """Draw the strip along the bottom, from the left edge."""
    top = pen.height - TOOLBAR_HEIGHT
    pen.box(0, top, width + 1, TOOLBAR_HEIGHT + 1, theme.PANEL, 0)
    pen.box(0, top, width + 1, 1, theme.LINE, 0)
    names = {"health": HEALTH, "behaviour": BEHAVIOURS, "group": player.source.stage.groups}
    _legend(pen, top + 17, width, colouring, names[colouring], player.heat)

    wide, x, y = width >= _WIDE, float(_MARGIN), top + 33

    def button(action: Action, text: str, length: float, lit: bool = False) -> None:
        nonlocal x
        buttons.draw(pen, action, text, x, y, length, 27, lit)
        x += length + 5

    button(Action.PAUSE, "Play" if player.paused else "Pause", 56, player.paused)
    button(Action.SLOWER, "−", 28)
    pen.text(speed_text(player.speed), x + 33, y + 13.5, 13, align=0.5)
    x += 71
    button(Action.FASTER, "+", 28)
    button(Action.NEXT_DAY, "Next day", 74)
    colours, heat = colouring, player.heat or "off"
    if wide:
        button(Action.RESTART, "Restart", 66)
        x = width - _MARGIN - 410
        button(Action.FOLLOW_A_CASE, "Follow", 60, player.follow is not None)
        button(Action.COLOURS, f"Colour: {colours}", 136, colouring != "health")
        button(Action.HEAT, f"Heat map: {heat}", 150, player.heat is not None)
    else:
        x = width - _MARGIN - 164
        button(Action.COLOURS, "Colour", 58, colouring != "health")
        button(Action.HEAT, "Heat", 47, player.heat is not None)
    button(Action.HELP, "Help", 49)


def _legend(
    pen: theme.Pen, y: float, width: float, colouring: str, names: Sequence[str], heat: Heat | None
) -> None:
    x = float(_MARGIN)

    def caption(text: str, mark_width: float) -> None:
        nonlocal x
        x += mark_width + 20 + pen.text(text, x + mark_width + 6, y, 12, theme.MUTED)

    def fits(text: str) -> bool:
        return x + 26 + pen.measure(text, 12) < width - 6

    if heat:
        x += pen.text("few", x, y, 12, theme.MUTED) + 6
        ramp, area = (
            pygame.surfarray.make_surface(HEAT_COLOURS[:, None]),
            pen.rect(x, y - 5, 70, 10),
        )
        pen.surface.blit(pygame.transform.scale(ramp, area.size), area)
        caption(f"many {heat} so far", 70)
    colours = theme.COLOURINGS[colouring][: len(names)]
    for name, colour in zip(names, colours, strict=True):
        infected = name in ("exposed", "infectious")
        if (infected or colouring != "health" or not heat) and fits(name):
            pen.dot(x + 5, y, 5 if infected else 3, colour)
            caption(name, 10)
    if colouring != "health" and fits("infected: larger"):
        pen.dot(x + 5, y, 5, theme.MUTED)
        caption("infected: larger", 10)
    if fits("transmission"):
        pen.dot(x + 7, y, 7, theme.TEXT, 1)
        caption("transmission", 14)
    if fits("infected at home"):
        sample = badge("3", pen.pixels(11), 0.75)
        pen.surface.blit(sample, sample.get_rect(midleft=(pen.pixels(x), pen.pixels(y))))
        caption("infected at home", sample.get_width() / pen.scale)
