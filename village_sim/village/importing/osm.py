"""OpenStreetMap XML."""

from dataclasses import dataclass, field
from xml.parsers import expat

import shapely

from village_sim.errors import InputError
from village_sim.village.importing.features import OSM_CREDIT, Feature, Plan, listed

_LINES_EVEN_IF_CLOSED = ("highway", "barrier", "railway", "waterway")
_AREAS = ("building", "amenity", "leisure", "landuse", "natural")
_Point = tuple[float, float]


@dataclass
class _Element:
    kind: str
    number: str
    tags: dict[str, str] = field(default_factory=dict)
    nodes: list[str] = field(default_factory=list)
    members: list[tuple[str, str]] = field(default_factory=list)  # of ways: number and role


class _Handler:
    """Keeps the coordinates of every node, and the elements that may become features."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.open = plan, _Element("", "")
        self.points: dict[str, _Point] = {}
        self.elements: list[_Element] = []

    def start(self, name: str, values: dict[str, str]) -> None:
        if name in ("node", "way", "relation"):
            is_gone = values.get("action") == "delete" or values.get("visible") == "false"
            self.open = _Element("" if is_gone else name, values["id"])
            if name == "node" and "lat" in values:
                self.points[values["id"]] = float(values["lon"]), float(values["lat"])
        elif name == "tag":
            self.open.tags[values["k"].lower()] = values["v"]
        elif name == "nd":
            self.open.nodes.append(node := values.get("ref", f"#{len(self.points)}"))
            if "lat" in values:  # Overpass can put the coordinates here
                self.points[node] = float(values["lon"]), float(values["lat"])
        elif name == "member" and values["type"] == "way":
            self.open.members.append((values["ref"], values.get("role", "")))
        elif name == "bounds" and not self.points:
            corners = ("minlon", "minlat", "maxlon", "maxlat")
            self.plan.bounds = shapely.box(*(float(values[corner]) for corner in corners))

    def end(self, name: str) -> None:
        if name == self.open.kind and (self.open.tags or name == "way"):
            self.elements.append(self.open)


def read_osm(content: str, name: str) -> Plan:
    """Return the tagged nodes, ways and multipolygons of a file, in degrees."""
    plan = Plan(name, credit=OSM_CREDIT)
    handler = _parsed(content, plan)
    lines = {
        way.number: [handler.points[node] for node in way.nodes if node in handler.points]
        for way in handler.elements
        if way.kind == "way"
    }
    incomplete = []
    for element in handler.elements:
        identity, shape = f"{element.kind}/{element.number}", None
        if element.kind == "node" and element.number in handler.points:
            shape = shapely.Point(handler.points[element.number])
        elif element.kind == "way" and element.tags:
            shape = _way(lines[element.number], element.tags)
        elif element.tags.get("type") == "multipolygon":
            shape = _multipolygon(element, lines)
            incomplete += [identity] * (shape is None)
        if shape is not None:
            plan.features.append(Feature(identity, element.tags, shape))
    if incomplete:
        plan.notes.append(f"{name}: left out, for lack of their members: {listed(incomplete)}.")
    return plan


def _parsed(content: str, plan: Plan) -> _Handler:
    def refuse_entities(*_: object) -> None:
        raise InputError(f"{plan.source} declares XML entities, which are not read. Remove them.")

    handler, parser = _Handler(plan), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
    parser.EntityDeclHandler = refuse_entities
    try:
        parser.Parse(content, True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(
            f"{plan.source}, line {parser.CurrentLineNumber}: this is not whole OpenStreetMap XML "
            f"({error}). Export it again."
        ) from error
    return handler


def _way(points: list[_Point], tags: dict[str, str]) -> shapely.Geometry | None:
    is_line = any(key in tags for key in _LINES_EVEN_IF_CLOSED) and tags.get("area") != "yes"
    is_closed = len(points) > 3 and points[0] == points[-1]
    if is_closed and (not is_line or any(key in tags for key in _AREAS)):
        return shapely.Polygon(points)
    return shapely.LineString(points) if len(points) > 1 else None


def _multipolygon(relation: _Element, lines: dict[str, list[_Point]]) -> shapely.Geometry | None:
    def enclosed(inner: bool) -> shapely.Geometry:
        ways = [lines.get(way, []) for way, role in relation.members if (role == "inner") == inner]
        edges = shapely.union_all([shapely.LineString(way) for way in ways if len(way) > 1])
        return shapely.union_all(shapely.get_parts(shapely.polygonize([edges])))

    shape = enclosed(inner=False).difference(enclosed(inner=True))
    return None if shape.is_empty else shape
