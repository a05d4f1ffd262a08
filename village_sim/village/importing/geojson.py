"""GeoJSON, as Overpass, QGIS, OSMnx and facilities offices write it."""

import json
import re
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import numpy as np
import shapely
import shapely.geometry
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.village.importing.features import OSM_CREDIT, Feature, Plan

_PACKED_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_FROM_OSM = re.compile(r'openstreetmap|"osm_?(way_)?ids?"|"(way|node|relation)/\d|other_tags', re.I)
_IDS = ("@id", "id", "osm_id", "osm_way_id", "osmid", "full_id", "fid", "objectid")
_CUT_KEYS = {"building_l": "building:levels", "building_levels": "building:levels"}
_Coordinates = NDArray[np.float64]


def read_geojson(text: str, name: str) -> Plan:
    """Return the features of a file, in degrees. Each gets the file's stem as its tag `file`."""
    try:
        document = json.loads(text)
        items = document.get("features", [document])
        items = [item if "geometry" in item else {"geometry": item} for item in items]
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{name} is not whole GeoJSON ({error}). Export it again.") from error
    plan, stem = Plan(name, credit=OSM_CREDIT * bool(_FROM_OSM.search(text))), PurePath(name).stem
    for number, item in enumerate(items, 1):
        if not item["geometry"]:
            continue
        tags = {"file": stem} | _tags(item.get("properties"))
        known = [item.get("id"), *(tags.get(key) for key in _IDS), f"{stem}/{number}"]
        feature = Feature(str(next(one for one in known if one is not None)), tags, shapely.Point())
        try:
            shape = shapely.force_2d(shapely.geometry.shape(item["geometry"]))
            if not np.isfinite(shapely.get_coordinates(shape)).all():
                raise ValueError("a coordinate is not a number")
        except (
            shapely.errors.ShapelyError,
            ValueError,
            TypeError,
            LookupError,
            AttributeError,
        ) as error:
            raise InputError(
                f"{name}: the geometry of feature {number}, {feature}, is broken ({error}). "
                "Mend it or remove it."
            ) from error
        parts = shapely.get_parts(shape) if shape.geom_type == "GeometryCollection" else [shape]
        plan.features += [Feature(feature.id, tags, part) for part in parts if not part.is_empty]
    if to_degrees := _to_degrees(document.get("crs"), name):
        shapes = shapely.transform([one.shape for one in plan.features], to_degrees)
        for feature, shape in zip(plan.features, shapes, strict=True):
            feature.shape = shape
    return plan


def _tags(properties: Any) -> dict[str, str]:
    if not isinstance(properties, dict):
        return {}
    if isinstance(properties.get("tags"), dict):
        properties = properties["tags"]
    packed = dict(_PACKED_TAG.findall(str(properties.get("other_tags"))))
    return {
        _CUT_KEYS.get(key.lower(), key.lower()): str(value)
        for key, value in (*packed.items(), *properties.items())
        if isinstance(value, str | int | float) and str(value) not in ("", "nan", "NULL")
    }


def _to_degrees(crs: Any, name: str) -> Callable[[_Coordinates], _Coordinates] | None:
    if not crs or re.search(r"CRS84|\b4326\b", str(crs)):
        return None
    import pyproj

    try:
        given = crs if isinstance(crs, str) else crs["properties"]
        system = given if isinstance(given, str) else given.get("name") or given["code"]
        transformer = pyproj.Transformer.from_crs(system, 4326, always_xy=True)
    except (pyproj.exceptions.ProjError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{name}: its `crs` names no known projection. Export it in degrees (EPSG:4326)."
        ) from error
    return lambda points: np.column_stack(transformer.transform(*points.T))
