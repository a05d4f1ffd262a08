"""Which features are buildings and places, and where the site ends."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import shapely

from village_sim.errors import InputError
from village_sim.kernels.states import Place
from village_sim.village.importing.features import Feature, Plan, folded, listed, matching

Chosen = Mapping[Place, list[Feature]]
_Test = Callable[[Feature], bool]
_MARGIN_METRES = 60  # of open ground around residences that have no boundary
_CLUSTER_METRES = 400  # residences twice this far from all the others are another site's
_FURTHEST_CHOICE_METRES = 2500
_OSM_KEYS = ("building", "amenity", "leisure", "landuse", "natural", "highway", "barrier")
_OPEN_GROUND = re.compile(
    r"\b(green space|lawn|garden|park|parking lot|field|pitch|tennis|stadium|track|plaza|square"
    r"|pool|boundary|grounds?)\b"
)
_HOUSING = re.compile(r"hous|dorm|resid|lodg|hostel|hotel|apartment|accommodation|宿舍|公寓")


def _tagged(**tags: str) -> _Test:
    return lambda one: any(one.has(key, *values.split()) for key, values in tags.items())


def _named(pattern: str) -> _Test:
    words = re.compile(pattern)
    return lambda one: not one.has("highway") and any(words.search(folded(n)) for n in one.names)


_CANTEEN = _tagged(amenity="food_court canteen cafeteria dining_hall", building="canteen")
_RESTAURANT = _tagged(amenity="restaurant")
_NAMED_DINING = _named(r"dining|canteen|cafeteria|refectory|mensa\b|食堂")
# For each kind, the first test that finds anything on the site decides.
_TESTS: dict[Place, tuple[_Test, ...]] = {
    Place.RESIDENCE: (
        _tagged(building="dormitory hall_of_residence"),
        _tagged(building="apartments residential hotel barracks", tourism="hostel hotel"),
    ),
    Place.DINING: (
        lambda one: _CANTEEN(one) or _NAMED_DINING(one),
        _RESTAURANT,
        _tagged(amenity="fast_food cafe"),
    ),
    Place.CLINIC: (
        _tagged(amenity="clinic hospital doctors", building="hospital clinic"),
        _named(r"clinic\b|(medical|health) cent|infirmary|医院"),
    ),
    Place.TRAINING: (
        _tagged(
            leisure="pitch track sports_centre sports_hall fitness_centre stadium",
            building="sports_hall sports_centre",
        ),
        _named(r"stadium|gym|sports|fitness|recreation|体育"),
    ),
}
_CAMPUS = _tagged(amenity="university college school", tourism="camp_site", leisure="resort")


def is_building(feature: Feature) -> bool:
    """Return whether an outline is solid. Without OpenStreetMap's tags, most are."""
    if not feature.is_area:
        return False
    if any(key in feature.tags for key in _OSM_KEYS):
        is_overhead = feature.has("building", "roof", "bridge", "carport")
        return (
            feature.has("building")
            and not is_overhead
            and not feature.has("location", "underground")
        )
    if "file" not in feature.tags:  # from OpenStreetMap's own XML
        return False
    return not any(_OPEN_GROUND.search(folded(value)) for value in feature.tags.values())


def chosen_by_user(plan: Plan, which: Mapping[Place, Sequence[str]]) -> Chosen:
    """Return the features that the user names for each kind. They replace what the tags say."""
    usable = [one for one in plan.features if _can_be_a_place(one)]
    return {
        kind: [one for text in texts for one in matching(usable, text, kind.name.lower())]
        for kind, texts in which.items()
        if texts
    }


def _can_be_a_place(feature: Feature) -> bool:
    is_stop = feature.has("highway") or feature.has("public_transport") or feature.has("railway")
    is_whole = feature.is_area or feature.shape.geom_type == "Point"
    return is_whole and not (is_stop or _is_campus(feature))


def _is_campus(feature: Feature) -> bool:
    return feature.is_area and _CAMPUS(feature) and not feature.has("building")


def find(kind: Place, features: Sequence[Feature], chosen: Chosen) -> list[Feature]:
    """Return those of some features that are of a kind."""
    if kind in chosen:
        wanted = set(chosen[kind])
        return [one for one in features if one in wanted]
    taken = {one for others in chosen.values() for one in others}
    free = [one for one in features if one not in taken and _can_be_a_place(one)]
    found = next(filter(None, ([one for one in free if test(one)] for test in _TESTS[kind])), [])
    if kind == Place.DINING and not any(_CANTEEN(one) and one.is_area for one in found):
        found += [one for one in free if _RESTAURANT(one) and one not in found]
    return found


def residences(plan: Plan, features: Sequence[Feature], chosen: Chosen) -> list[Feature]:
    """Return the residences among some features, or refuse with those that might be meant."""
    if found := find(Place.RESIDENCE, features, chosen):
        return found
    tags = Counter(
        f"{key}={value}"
        for one in features
        for key, value in one.tags.items()
        if one.is_area and "name" not in key and key not in ("id", "file") and len(value) < 40
    )
    likely = [
        (tag, n) for tag, n in tags.most_common() if _HOUSING.search(folded(tag.split("=")[1]))
    ]
    candidates = [f"'{tag}' ({count})" for tag, count in likely or tags.most_common()]
    raise InputError(
        f"{plan.source}: no residence was found on the site. Name them with `residence`, by name, "
        f"id or attribute=value{f': perhaps {listed(candidates)}' if candidates else ''}."
    )


def boundary_named(plan: Plan, which: Sequence[str]) -> list[Feature]:
    """Return the outlines that the user names as the boundary. Grounds go before buildings."""
    outlines = [one for one in plan.features if one.is_area or one.shape.is_closed]
    found = []
    for text in which:
        try:
            named = matching([one for one in outlines if _is_campus(one)], text, "boundary")
        except InputError:
            named = matching(outlines, text, "boundary")
        found += [one for one in named if not one.has("building")] or named
    return found


def site_outline(plan: Plan, boundary: list[Feature], chosen: Chosen) -> shapely.Geometry:
    """Return the site: the boundary named, the one campus, the file's bounds, or the residences."""
    if boundary:
        site = shapely.union_all([_filled(one.shape) for one in boundary])
        is_scattered = len(shapely.get_parts(site)) > 8  # what stands on a site, and not its edge
        return site.convex_hull.buffer(_MARGIN_METRES / 3) if is_scattered else site
    homes = residences(plan, plan.features, chosen)
    centres = shapely.point_on_surface([one.shape for one in homes])
    campuses = {
        one: int(shapely.contains(one.shape, centres).sum())
        for one in plan.features
        if _is_campus(one)
    }
    lived_in = [one for one, count in campuses.items() if count]
    if len({one.name for one in lived_in}) > 1:
        options = (f"{one}, with {campuses[one]} residences" for one in lived_in)
        raise InputError(
            f"{plan.source} holds several sites: {'; '.join(options)}. Choose with `boundary`, "
            "which may be repeated."
        )
    if lived_in:
        others = [one for one in campuses if one not in lived_in]
        plan.notes.append(
            f"The site is {listed(lived_in)}, the campus with the residences"
            f"{f', and not {listed(others)}' if others else ''}. `boundary` overrules that."
        )
        return shapely.union_all([one.shape for one in lived_in])
    if plan.bounds is not None:
        plan.notes.append("The site is all within the file's bounds. `boundary` narrows it.")
        return plan.bounds
    plan.notes.append("The plan has no boundary, so the site is the ground around the residences.")
    return _around(plan, homes, chosen)


def _filled(shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.make_valid(shapely.Polygon(shape)) if shape.geom_type == "LineString" else shape


def _around(plan: Plan, homes: list[Feature], chosen: Chosen) -> shapely.Geometry:
    shapes = [one.shape for one in homes]
    clusters = shapely.get_parts(
        shapely.union_all(shapely.buffer(shapes, _CLUSTER_METRES, quad_segs=2))
    )
    main = max(clusters, key=lambda cluster: shapely.intersects(cluster, shapes).sum())
    near = [one for one in plan.features if main.intersects(one.shape)]
    kept = [one.shape for kind in _TESTS for one in find(kind, near, chosen)]
    named = (one.shape for features in chosen.values() for one in features)
    kept += [shape for shape in named if main.distance(shape) < _FURTHEST_CHOICE_METRES]
    return shapely.GeometryCollection(kept).convex_hull.buffer(_MARGIN_METRES)
