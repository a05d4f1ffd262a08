"""Drawing people. All who look alike are stamped into the pixels in one array assignment."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pygame
from numpy.typing import NDArray

from village_render.live import theme
from village_render.live.camera import Camera
from village_render.live.source import HEALTH, People

HEADINGS_FROM_SCALE = 9
_BORDER_PIXELS = 64  # wider than any stamp, so that none needs clipping
_SUBSAMPLES = 4
_EXPOSED, _INFECTIOUS = HEALTH.index("exposed"), HEALTH.index("infectious")
_STILL = 4  # headings are numbered 3 · (vy + 1) + vx + 1
_WALKING = 0  # a diagonal, which nobody takes, stands for any heading seen from afar
_FEW_INFECTED = 150


class _Stamp(NamedTuple):
    right: NDArray[np.intp]
    down: NDArray[np.intp]
    colours: NDArray[np.uint32]


def is_infected(people: People) -> NDArray[np.bool_]:
    """Return who is exposed or infectious."""
    return (people.health == _EXPOSED) | (people.health == _INFECTIOUS)


class Canvas:
    """A surface with a hidden border, on which people can be stamped."""

    def __init__(self, size: tuple[int, int]) -> None:
        width, height = (side + 2 * _BORDER_PIXELS for side in size)
        self._whole = pygame.Surface((width, height), 0, 32, (0xFF0000, 0xFF00, 0xFF, 0))
        self.surface = self._whole.subsurface((_BORDER_PIXELS, _BORDER_PIXELS), size)

    def draw_people(
        self,
        camera: Camera,
        people: People,
        position: tuple[NDArray[np.number], NDArray[np.number]],
        *,
        infected: bool,
        colouring: str,
        scale: float,
    ) -> None:
        """Draw the infected who are on the grid, larger and outlined, or else the others."""
        shown = np.flatnonzero(people.on_grid & (is_infected(people) == infected))
        left, top = camera.cell_centre(position[0][shown], position[1][shown])
        seen = camera.sees(left, top, _BORDER_PIXELS / 2)
        shown, stride = shown[seen], self._whole.get_pitch() // 4
        centres = (top[seen] + _BORDER_PIXELS).astype(np.intp) * stride
        centres += (left[seen] + _BORDER_PIXELS).astype(np.intp)

        colours = theme.COLOURINGS[colouring]
        colour = getattr(people, colouring)[shown].astype(np.intp)
        close = camera.scale >= HEADINGS_FROM_SCALE
        heading = 3 * people.vy[shown] + people.vx[shown] + _STILL
        if not close:
            heading = np.where(heading == _STILL, _STILL, _WALKING)
        looks = colour * 9 + heading

        radius = max(0.42 * camera.scale, 0.5)
        # Alone in a street, someone the size of a cell would be lost on a projector.
        walking_radius = max(radius, min(0.62 * camera.scale, 1.5 * scale))
        if infected:
            # Enlarging thousands would hide everyone else.
            prominence = min(1, _FEW_INFECTED / max(1, len(shown))) ** 0.3
            radius = walking_radius = max(1.1 * walking_radius, min(3.3 * scale * prominence, 10))
        pixels = np.asarray(self._whole.get_view("1")).view(np.uint32)
        for look in np.flatnonzero(np.bincount(looks)).tolist():
            shade, facing = divmod(look, 9)
            size = radius if facing == _STILL else walking_radius
            stamp = _stamp(colours[shade], round(4 * size) / 4, facing, infected)
            pixels[centres[looks == look, None] + (stamp.down * stride + stamp.right)] = (
                stamp.colours
            )


@lru_cache(maxsize=512)
def _stamp(colour: theme.Colour, radius: float, heading: int, outlined: bool) -> _Stamp:
    """Return a disc, or an arrowhead for someone who moves, with its edge blended to the ground."""
    reach = int(radius * 1.2) + 2
    side = 2 * reach + 1
    # A disc two pixels wide is sharper when it is centred on a pixel's corner.
    fine = (
        (np.arange(side * _SUBSAMPLES) + 0.5) / _SUBSAMPLES - reach - 0.5 * (not 0.6 < radius < 1.4)
    )
    x, y = np.meshgrid(fine, fine)
    if heading in (_STILL, _WALKING):
        inside = np.hypot(x, y) <= radius
    else:
        vy, vx = heading // 3 - 1, heading % 3 - 1
        ahead, aside = (x * vx + y * vy) / radius, abs(x * vy - y * vx) / radius
        inside = (aside <= 0.5 * (1.15 - ahead)) & (ahead >= -0.5 - 0.5 * aside)
    cover = inside.reshape(side, _SUBSAMPLES, side, _SUBSAMPLES).mean(axis=(1, 3))
    drawn = cover > 0.15
    if outlined and radius >= 2:
        drawn |= sum(np.roll(cover, step, axis) for step in (-1, 1) for axis in (0, 1)) > 0.5
    down, right = np.nonzero(drawn)
    share = cover[drawn, None] / cover.max()
    red, green, blue = (share * colour + (1 - share) * theme.GROUND).round().astype(np.uint32).T
    return _Stamp(right - reach, down - reach, red << 16 | green << 8 | blue)
