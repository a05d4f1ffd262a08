"""Settling the claims of a plan's features against one another, and where the site ends.

The site is the boundary that the user names. Failing that, it is the campus that holds the
residences, an outline around everything, the file's bounds, or the ground around the residences. If
there are no dormitories, the residences are whichever covers most ground: flats and hotels, camping
fields, or a guess from attributes and names. A restaurant is a dining hall if it has at least a
third of the smallest canteen's area. A point for dining or training becomes a room in its building,
and grounds pass their role to the buildings on them.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

import shapely

from village_sim.errors import InputError
from village_sim.notes import Note
from village_sim.village.importing.choices import MOST_EDGES, PLACES, is_campus
from village_sim.village.importing.evidence import ATTRIBUTE, LIKELY, POSSIBLE, SURE, USER
from village_sim.village.importing.features import Feature, Plan, Role, listed
from village_sim.village.importing.sketch import MAX_SITE_METRES

_MARGIN_METRES = 60  # of open ground around residences that have no boundary
_CLUSTER_METRES = 400  # residences twice this far from all the others are another site's
_FURTHEST_CHOICE_METRES = 2500
_LARGEST_UNTAGGED_BUILDING = 5000  # m². A larger outline with no building tag is grounds
_LARGEST_HALL = 30_000  # m²
_INHERITED = " on its grounds"


def settle_grounds(features: Sequence[Feature]) -> None:
    """Open the outlines that hold other buildings, and hand their claims to those buildings."""
    areas = [one for one in features if one.is_area and (one.is_solid or one.claims)]
    tree = shapely.STRtree(shapely.point_on_surface([one.shape for one in areas]))
    for one in sorted(areas, key=lambda one: one.shape.area):
        if one.has("building") or one.has("leisure", "pitch", "track"):
            continue
        held = [areas[at] for at in sorted(tree.query(one.shape, "contains"))]
        held = [other for other in held if other.shape.area < one.shape.area / 1.5]
        is_zone = len(held) > 1 or any(Role.RESIDENCE in other.claims for other in held)
        if (
            one.is_solid
            and is_zone
            and not (one.is_corrected and one.role == Role.BUILDING and not one.claims)
        ):
            one.role, one.is_solid, one.reason = Role.GROUND, False, "it holds other outlines"
        for role in [] if one.is_solid else list(one.claims):
            _settle_claim(one, role, held)


def _settle_claim(grounds: Feature, role: Role, held: list[Feature]) -> None:
    claim, size = grounds.claims[role], grounds.shape.area
    if claim.outdoors or (claim.rank == USER and role == Role.TRAINING):
        return
    buildings = [one for one in held if one.is_solid and not one.claims and not one.is_corrected]
    sizes = [one.shape.area for one in buildings]
    if (claim.rank == USER and sum(sizes) < size / 20) or grounds.has("leisure", "stadium"):
        buildings = []  # a shed or a stand is not the place
    alike = [one for one in held if role in one.claims]
    if alike or buildings:
        least = max(sizes, default=0) / (4 if role == Role.RESIDENCE else 1)
        for one in alike or [one for one in buildings if one.shape.area >= least]:
            if role not in one.claims or claim.rank < one.claims[role].rank:
                one.claims[role] = claim._replace(reason=f"{claim.reason}{_INHERITED}")
            one.names = one.names or grounds.names
        grounds.pass_over(role, "it is the grounds of others")
    elif grounds.is_open_by_name or (claim.outdoors is False and size < _LARGEST_UNTAGGED_BUILDING):
        grounds.role, grounds.is_solid = Role.BUILDING, True
    elif role != Role.TRAINING and claim.rank != USER:
        grounds.pass_over(role, "it is grounds with no building")


def find(role: Role, features: Sequence[Feature]) -> list[Feature]:
    """Return the features with the best claims to a role, and those that the user gave it."""
    claims = {one: one.claims[role] for one in features if role in one.claims}
    ranks = {one: claim.rank for one, claim in claims.items() if claim.rank != USER}
    best = min(ranks.values(), default=SURE)
    if role == Role.DINING:
        kept = _halls(ranks)
    elif role == Role.RESIDENCE and best > SURE:  # of flats, fields and guesses, the most ground
        groups = defaultdict(list)
        for one, rank in ranks.items():
            groups[rank, claims[one].outdoors].append(one)
        kept = max(groups.values(), key=lambda group: sum(one.shape.area for one in group))
    else:
        kept = [one for one, rank in ranks.items() if rank == best or best > SURE]
    return [one for one in claims if one not in ranks] + kept


def _halls(ranks: dict[Feature, int]) -> list[Feature]:
    """Return the canteens, the restaurants that rival them in size, and else the cafés."""
    canteens = [one for one, rank in ranks.items() if rank not in (LIKELY, POSSIBLE)]
    restaurants = [one for one, rank in ranks.items() if rank == LIKELY]
    least = min((one.shape.area for one in canteens if one.is_area), default=0) / 3
    large = [one for one in restaurants if one.shape.area > least]
    return canteens + (large if least or large else restaurants) or list(ranks)


def residences(plan: Plan, features: Sequence[Feature]) -> list[Feature]:
    """Return the residences among some features, or refuse with those that might be meant."""
    found = find(Role.RESIDENCE, features)
    claims = [one.claims[Role.RESIDENCE] for one in found]
    classes = Counter(
        claim.reason.removesuffix(_INHERITED) for claim in claims if claim.rank == ATTRIBUTE
    )
    if found and len(classes) < 2:
        return found
    problem = (
        "several classes may be the residences" if found else "no residence was found on the site"
    )
    classes = classes or Counter(
        f"{key}={value}"
        for one in features
        for key, value in one.tags.items()
        if one.is_solid and "name" not in key and not key.endswith("id") and len(value) < 40
    )
    hints = [f"'{tag}' ({count})" for tag, count in classes.most_common()]
    hints = hints or [str(one) for one in features if one.is_solid]
    raise InputError(
        f"{plan.source}: {problem}. Name them with `residence`, by name, id or attribute=value"
        f"{f': perhaps {listed(hints)}' if hints else ''}."
    )


def site_outline(plan: Plan, boundary: list[Feature]) -> shapely.Geometry:
    """Return the site: a boundary given or found, the file's bounds, or the residences' ground."""
    if boundary:
        site = shapely.union_all([one.shape for one in boundary])
        is_scattered = len(shapely.get_parts(site)) > MOST_EDGES
        return site.convex_hull.buffer(_MARGIN_METRES / 3) if is_scattered else site
    homes = residences(plan, plan.features)
    bounds = shapely.union_all(plan.bounds)
    if edges := _campus(plan, homes) or _around_everything(plan, homes):
        for one in edges:
            one.role, one.reason = Role.BOUNDARY, "it holds the residences"
        site, said = shapely.union_all([one.shape for one in edges]), listed(edges)
        said += ", which holds the residences"
    elif _fits(bounds) and bounds.intersects([one.shape for one in homes]).any():
        site, said = bounds, "all within the file's bounds"
    else:
        site, said = _around(plan, homes), "the ground around the residences"
    plan.notes.append(Note("site", f"The site is {said}. `boundary` overrules that."))
    return site


def _fits(site: shapely.Geometry) -> bool:
    west, south, east, north = site.bounds
    return bool(max(east - west, north - south) < MAX_SITE_METRES - _MARGIN_METRES)


def _campus(plan: Plan, homes: list[Feature]) -> list[Feature]:
    centres = shapely.point_on_surface([one.shape for one in homes])
    campuses = [one for one in plan.features if is_campus(one) and one not in homes]
    counts = {one: int(shapely.contains(one.shape, centres).sum()) for one in campuses}
    lived_in = [one for one in campuses if counts[one]]
    outermost = [  # a college within its university is no second site
        one
        for one in lived_in
        if not any(one.shape.area < o.shape.area and o.shape.covers(one.shape) for o in lived_in)
    ]
    if len({one.name for one in outermost}) > 1:
        options = (f"{one}, with {counts[one]} residences" for one in outermost)
        raise InputError(
            f"{plan.source} holds several sites: {'; '.join(options)}. Choose with `boundary`, "
            "which may be repeated."
        )
    return outermost


def _around_everything(plan: Plan, homes: list[Feature]) -> list[Feature]:
    """Return the smallest open outline that holds every building and place."""
    things = [one for one in plan.features if (one.is_solid or one.claims) and not one.flaw]
    centres = shapely.point_on_surface([one.shape for one in things])
    extent = shapely.GeometryCollection([one.shape for one in homes])
    largest = 10 * shapely.multipoints(centres).convex_hull.buffer(_MARGIN_METRES).area  # no parish
    edges = [
        one
        for one in plan.features
        if one.is_area and one.role in (Role.GROUND, Role.FENCE) and not one.claims
        if one.shape.area < largest and one.shape.covers(extent)
        if _fits(one.shape) and shapely.covers(one.shape, centres).all()
    ]
    return sorted(edges, key=lambda one: one.shape.area)[:1]


def _around(plan: Plan, homes: list[Feature]) -> shapely.Geometry:
    shapes = [one.shape for one in homes]
    clusters = shapely.get_parts(
        shapely.union_all(shapely.buffer(shapes, _CLUSTER_METRES, quad_segs=2))
    )
    main = max(clusters, key=lambda cluster: shapely.intersects(cluster, shapes).sum())
    near = [one for one in plan.features if one.claims and main.intersects(one.shape)]
    kept = [one.shape for role in PLACES if role != Role.BUS for one in find(role, near)]
    named = (one.shape for one in plan.features for c in one.claims.values() if c.rank == USER)
    kept += [shape for shape in named if main.distance(shape) < _FURTHEST_CHOICE_METRES]
    return shapely.GeometryCollection(kept).convex_hull.buffer(_MARGIN_METRES)


def assign(plan: Plan, inside: Sequence[Feature]) -> list[Feature]:
    """Give each feature on the site at most one role, and return those that are places."""
    places: list[Feature] = []
    for role in PLACES:
        free = [one for one in inside if role in one.claims and one.role not in PLACES]
        found = find(role, free)
        if role == Role.RESIDENCE:
            found = residences(plan, inside)
        _warn_of_guesses(plan, role, found)
        for one in found:
            one.role, one.reason, one.passed_over = role, one.claims[role].reason, None
        for one in free:
            if one.role != role:
                one.pass_over(role, "others have a better claim")
        places += found
    return places


def _warn_of_guesses(plan: Plan, role: Role, found: list[Feature]) -> None:
    ranks = {one.claims[role].rank: one.claims[role].reason for one in found}
    if role == Role.RESIDENCE and max(ranks) >= ATTRIBUTE:
        basis = ranks.get(ATTRIBUTE, "their names")
        plan.warnings.append(f"the residences were guessed from {basis} (confirm with `residence`)")
    if vast := [one for one in found if one.is_solid and one.shape.area > _LARGEST_HALL]:
        plan.warnings.append(f"{listed(vast, 3)} may be grounds, being over 3 ha for a building")
    if role == Role.DINING and set(ranks) == {POSSIBLE}:
        plan.warnings.append("only cafés were found to dine in (name the halls with `dining`)")
