"""An invented campus, written in each form that the importer reads."""

import json
import math
from xml.sax.saxutils import quoteattr

LONGITUDE, LATITUDE = 10.0, 55.0
DORMITORY = {"building": "dormitory"}
# Tags, and left, bottom, width and height in metres. A point has no size.
FEATURES = [
    ({"amenity": "university", "name": "Harbour College"}, 0, 0, 240, 160),
    (DORMITORY | {"name": "<b>Oak</b> House", "building:levels": "6"}, 20, 110, 40, 20),
    (DORMITORY | {"name": "Élan Court"}, 20, 60, 30, 20),
    ({"building": "yes", "name": "Refectory"}, 90, 90, 60, 44),
    ({"building": "yes", "name": "Library"}, 90, 20, 40, 30),
    ({"amenity": "clinic", "name": "Surgery"}, 100, 30, 0, 0),
    ({"leisure": "pitch", "name": "Green"}, 180, 30, 40, 60),
    ({"barrier": "fence"}, 176, 26, 48, 68),
    ({"highway": "bus_stop", "name": "Gate"}, 120, -8, 0, 0),
]
NEIGHBOUR = [
    ({"amenity": "university", "name": "Hill College"}, 300, 0, 300, 200),
    (DORMITORY, 320, 20, 30, 30),
]


def degrees(x, y, turn=0.0):
    x, y = x * math.cos(turn) - y * math.sin(turn), x * math.sin(turn) + y * math.cos(turn)
    return [LONGITUDE + x / 111_320 / math.cos(math.radians(LATITUDE)), LATITUDE + y / 111_320]


def corners(left, bottom, width, height):
    steps = ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0)) if width else ((0, 0),)
    return [(left + width * dx, bottom + height * dy) for dx, dy in steps]


def geojson(features=FEATURES, place=degrees, properties=dict, **members):
    items = []
    for number, (tags, *box) in enumerate(features, 1):
        ring = [place(*corner) for corner in corners(*box)]
        kind, coordinates = ("Polygon", [ring]) if len(ring) > 1 else ("Point", ring[0])
        geometry = {"type": kind, "coordinates": coordinates}
        items.append({"id": f"way/{number}", "properties": properties(tags), "geometry": geometry})
    return json.dumps({"type": "FeatureCollection", "features": items, **members})


def osm(features=FEATURES):
    nodes, ways = [], []
    for number, (tags, *box) in enumerate(features, 1):
        told = "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items())
        points = corners(*box)[:4]
        for corner, point in enumerate(points):
            lon, lat = degrees(*point)
            own = told * (len(points) == 1)
            nodes.append(f'<node id="{number}0{corner}" lat="{lat}" lon="{lon}">{own}</node>')
        if len(points) > 1:
            refs = "".join(f'<nd ref="{number}0{corner}"/>' for corner in (0, 1, 2, 3, 0))
            ways.append(f'<way id="{number}">{refs}{told}</way>')
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm>\n{"".join(nodes + ways)}</osm>'
