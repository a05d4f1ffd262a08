"""A ring that spreads from each transmission."""

from functools import lru_cache

import numpy as np
import pygame

from village_render.live import theme
from village_render.live.camera import Camera
from village_render.live.source import Infections

FLASH_SECONDS = 2.5
_MOST_FLASHES = 60
_STAGES = 40


def draw_flashes(
    pen: theme.Pen, camera: Camera, infections: Infections, tick: float, lasting_ticks: float
) -> None:
    """Draw the latest transmissions. They age with the simulation, so a pause holds them."""
    ticks, x, y = (values[-_MOST_FLASHES:] for values in infections)
    left, top = camera.cell_centre(x, y)
    ages = np.maximum(tick - ticks, 0) / lasting_ticks
    radius = max(pen.pixels(26), 8 * round(camera.scale / 4))
    for flash in np.flatnonzero((ages < 1) & camera.sees(left, top, radius)).tolist():
        image = _ring(radius, int(ages[flash] * _STAGES))
        pen.surface.blit(image, image.get_rect(center=(left[flash], top[flash])))


@lru_cache(maxsize=4 * _STAGES)
def _ring(radius: int, stage: int) -> pygame.Surface:
    age = stage / _STAGES
    distance = np.hypot(*np.ogrid[-radius : radius + 1, -radius : radius + 1]) / radius
    front = 0.3 + 0.62 * (1 - (1 - age) ** 2)
    ring = np.exp(-(((distance - front) / 0.05) ** 2))
    glow = 0.6 * (1 - age) * np.exp(-((distance / 0.3) ** 2))
    image = pygame.Surface(distance.shape, pygame.SRCALPHA)
    image.fill(theme.TEXT)
    pygame.surfarray.pixels_alpha(image)[:] = 255 * np.minimum(ring + glow, 1) * (1 - age**2)
    return image
