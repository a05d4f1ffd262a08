"""The names of the places on the map, each on the side where it hides least."""

import math
from functools import lru_cache, partial

import pygame

from village_render.live import theme
from village_render.live.camera import Camera
from village_render.live.source import Box, Label, Stage

_MOST_NAMES = 40


class Names:
    """Lays the names out again only when the zoom or the size of the type changes."""

    def __init__(self, stage: Stage) -> None:
        homes = list(dict.fromkeys(home.box for home in stage.residences))
        self._labels = stage.places[:_MOST_NAMES]
        self._boxes = [*(label.box for label in self._labels), *homes]
        if homes:
            middle = stage.terrain.shape[1] / 2
            first = min(homes, key=lambda box: (box[1], abs(box[0] + box[2] / 2 - middle)))
            self._labels = [*self._labels, Label("Residences" if homes[1:] else "Residence", first)]
        self._map: Box = (0, 0, *stage.terrain.shape[::-1])
        self._scales = (0.0, 0.0)
        self.placed: list[tuple[str, pygame.Rect]] = []  # in pixels from the map's corner

    def draw(self, pen: theme.Pen, camera: Camera) -> None:
        """Draw the names that have room."""
        if self._scales != (camera.scale, pen.scale):
            self._scales = camera.scale, pen.scale
            self._lay_out(pen, camera.scale)
        corner = camera.to_view(0, 0)
        for text, area in self.placed:
            pen.surface.blit(_plate(text, pen.pixels(13)), area.move(corner))

    def _lay_out(self, pen: theme.Pen, scale: float) -> None:
        def in_pixels(box: Box) -> pygame.Rect:
            return pygame.Rect(*(round(side * scale) for side in box))

        buildings, whole = [in_pixels(box) for box in self._boxes], in_pixels(self._map)

        self.placed = []
        for text, box in self._labels:
            plate, gap = _plate(text, pen.pixels(13)), pen.pixels(2)
            around = in_pixels(box).inflate(2 * gap, 2 * gap)
            sides = (
                plate.get_rect(midbottom=around.midtop),
                plate.get_rect(midtop=around.midbottom),
                plate.get_rect(midright=around.midleft),
                plate.get_rect(midleft=around.midright),
                plate.get_rect(center=around.midtop),
            )
            taken = [area for _, area in self.placed]
            on_map = (area.clamp(whole) for area in sides)
            if free := [area for area in on_map if area.collidelist(taken) < 0]:
                self.placed.append((text, min(free, key=partial(_harm, in_pixels(box), buildings))))


def _harm(own: pygame.Rect, buildings: list[pygame.Rect], plate: pygame.Rect) -> float:
    """Return the shares of buildings that a name hides, and of it that lies on the wrong one."""
    harm = 0.0
    for box in (buildings[number] for number in plate.collidelistall(buildings)):
        overlap = math.prod(plate.clip(box).size)
        harm += overlap / math.prod(box.size) + (box != own) * overlap / math.prod(plate.size)
    return harm


@lru_cache(maxsize=256)
def _plate(text: str, pixels: int) -> pygame.Surface:
    words = theme.lettering(text, pixels, theme.TEXT, bold=True)
    return theme.tile(words, pixels // 2, pixels // 6, theme.BACKDROP, 215)
