"""From degrees to metres east and north, and the checks that degrees are what they seem."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.village.importing.features import Plan

_EQUATOR_METRES, _FLATTENING = 6_378_137.0, 1 / 298.257  # WGS 84
_FEWEST_CORNERS = 16
_SQUARE, _SKEWED = 0.03, 0.08  # the median cosine of the corners of buildings


def check_degrees(plan: Plan) -> None:
    """Refuse a file whose coordinates are not longitude and then latitude."""
    if not plan.features:
        raise InputError(f"{plan.source} holds no point, line or outline. Export it again.")
    points = shapely.get_coordinates([one.shape for one in plan.features])
    if not (np.abs(points) <= 180).all():
        raise InputError(
            f"{plan.source}: its coordinates are not degrees, and it declares no projection that "
            "fits them. Export it in EPSG:4326, or with a `crs` member."
        )
    if np.abs(points[:, 1]).max() > 90 or _is_square_only_if_swapped(plan):
        x, y = points[0]
        raise InputError(
            f"{plan.source}: latitude and longitude seem swapped, as in [{x:.4f}, {y:.4f}]. "
            "GeoJSON has the longitude first. Swap them."
        )


def _is_square_only_if_swapped(plan: Plan) -> bool:
    """Buildings have right angles, which the wrong latitude skews."""
    rings = [one.shape.exterior for one in plan.features if one.shape.geom_type == "Polygon"]
    points, ring = shapely.get_coordinates(rings, return_index=True)
    corners = ring[2:] == ring[:-2]
    if corners.sum() < _FEWEST_CORNERS or np.abs(points).max() > 90:
        return False

    def skew(degrees: NDArray[np.float64]) -> float:
        edges = np.diff(degrees * _metres_a_degree(np.median(degrees[:, 1])), axis=0)
        edges /= np.maximum(np.hypot(*edges.T), 1e-9)[:, None]
        return float(np.median(np.abs((edges[1:] * edges[:-1]).sum(axis=1))[corners]))

    return skew(points) > _SKEWED and skew(points[:, ::-1]) < _SQUARE


def _metres_a_degree(latitude: float) -> NDArray[np.float64]:
    angle, eccentricity = math.radians(latitude), _FLATTENING * (2 - _FLATTENING)
    squeeze = 1 - eccentricity * math.sin(angle) ** 2
    radii = math.cos(angle) / squeeze**0.5, (1 - eccentricity) / squeeze**1.5
    return np.radians(_EQUATOR_METRES * np.array(radii))


def put_in_metres(plan: Plan, near: list[shapely.Geometry]) -> None:
    """Project a plan about the middle of some shapes. The error is about 0.1 m a kilometre."""
    origin = np.median(shapely.get_coordinates(shapely.centroid(near)), axis=0)
    scale = _metres_a_degree(origin[1])
    plan.bounds, *shapes = shapely.transform(
        [plan.bounds, *(one.shape for one in plan.features)],
        lambda points: (points - origin) * scale,
    )
    for feature, shape in zip(plan.features, shapes, strict=True):
        feature.shape = shape
