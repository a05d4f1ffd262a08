"""The map under the people: terrain, and heat laid over it."""

import math

import numpy as np
import pygame
from numpy.typing import NDArray
from scipy import ndimage

from village_render.live import theme
from village_render.live.camera import Camera
from village_render.live.source import Infections, Terrain

_COLOURS = {
    Terrain.GROUND: theme.GROUND,
    Terrain.WALL: theme.rgb("#3C495C"),
    Terrain.DOOR: theme.rgb("#A9B6C8"),
    Terrain.DINING: theme.rgb("#24242B"),
    Terrain.SEAT: theme.rgb("#38343A"),
    Terrain.TRAINING: theme.rgb("#172C29"),
    Terrain.TRAINING_SPOT: theme.rgb("#20403A"),
    Terrain.PLAZA: theme.rgb("#2A2841"),
    Terrain.BUS: theme.rgb("#8F86D8"),
    Terrain.CLINIC_DOOR: theme.rgb("#2FBF95"),
    Terrain.CLINIC: theme.rgb("#1F5A50"),
}
_ROOF = theme.rgb("#2B3646")
_HEAT_STOPS = [theme.rgb(code) for code in ("#2A1A5E", "#7B2382", "#D2456A", "#FB9A4B", "#FCF6B8")]
HEAT_COLOURS = np.array(
    [
        np.interp(np.linspace(0, 1, 256), np.linspace(0, 1, len(_HEAT_STOPS)), channel)
        for channel in zip(*_HEAT_STOPS, strict=True)
    ]
).T.astype(np.uint8)
_GRID_FROM_SCALE = 12
_CRISP_FROM_SCALE = 5
_CONTACT_DECADES = 3
_INFECTION_BLUR_CELLS = 2.0


def contact_levels(contacts: NDArray[np.int64]) -> NDArray[np.floating]:
    """Return heat from 0 to 1 on a log scale: a seat has hundreds of times a street's contacts."""
    most = 10**_CONTACT_DECADES
    return np.log1p(contacts.astype(np.float32) * (most / max(1, contacts.max()))) / math.log1p(
        most
    )


def infection_levels(infections: Infections, shape: tuple[int, ...]) -> NDArray[np.floating]:
    """Return heat from 0 to 1, blurred so that a single infection shows."""
    counts = np.zeros(shape, np.float32)
    np.add.at(counts, (infections.y, infections.x), 1)
    density = ndimage.gaussian_filter(counts, _INFECTION_BLUR_CELLS)
    return np.sqrt(density / (density.max() or 1))


class Ground:
    """The picture of the map, scaled again only when the camera or the heat changes."""

    def __init__(self, terrain: NDArray[np.uint8]) -> None:
        self._plain = np.array([_COLOURS[kind] for kind in Terrain], np.uint8)[terrain]
        solid = (terrain == Terrain.WALL) | (terrain == Terrain.DOOR)
        self._plain[ndimage.binary_erosion(solid, np.ones((3, 3)))] = _ROOF
        self._pose: object = None
        self._view = pygame.Surface((1, 1), depth=32)
        self.show_heat(None)

    def show_heat(self, levels: NDArray[np.floating] | None) -> None:
        """Lay heat from 0 to 1 over the terrain, or take it off."""
        colours = self._plain
        if levels is not None:
            colours = (colours * np.float32(0.7)).astype(np.uint8)
            warm = levels > 0.02
            opacity = np.minimum(levels[warm] * 5, 1)[:, None]
            heat = HEAT_COLOURS[(levels[warm] * 255).astype(np.uint8)]
            colours[warm] = colours[warm] * (1 - opacity) + heat * opacity
        self._cells = pygame.Surface(colours.shape[1::-1], depth=32)
        pygame.surfarray.blit_array(self._cells, colours.swapaxes(0, 1))
        self._pose = None

    def draw(self, surface: pygame.Surface, camera: Camera) -> None:
        """Cover the surface with the part of the map in view."""
        if camera.pose != self._pose:
            self._pose = camera.pose
            self._render(camera)
        surface.blit(self._view)

    def _render(self, camera: Camera) -> None:
        if self._view.get_size() != camera.view_size:
            self._view = pygame.Surface(camera.view_size, depth=32)
        self._view.fill(theme.BACKDROP)
        left, top = map(math.floor, camera.to_map(0, 0))
        right, bottom = map(math.ceil, camera.to_map(*camera.view_size))
        cells = pygame.Rect(left, top, right - left, bottom - top).clip(self._cells.get_rect())
        left, top = map(round, camera.to_view(*cells.topleft))
        right, bottom = map(round, camera.to_view(*cells.bottomright))
        picture, size = self._cells.subsurface(cells), (max(1, right - left), max(1, bottom - top))
        if camera.scale < _CRISP_FROM_SCALE:
            # Cells of 2 and 3 pixels by turns would shimmer, so enlarge evenly and then shrink.
            picture = pygame.transform.scale_by(picture, math.ceil(camera.scale))
            self._view.blit(pygame.transform.smoothscale(picture, size), (left, top))
        else:
            self._view.blit(pygame.transform.scale(picture, size), (left, top))
        if camera.scale >= _GRID_FROM_SCALE:
            shade = theme.mix(theme.GROUND, theme.LINE, 0.22)
            for x in np.linspace(left, right, cells.width + 1):
                pygame.draw.line(self._view, shade, (x, top), (x, bottom))
            for y in np.linspace(top, bottom, cells.height + 1):
                pygame.draw.line(self._view, shade, (left, y), (right, y))
