"""What a plan holds, whichever file it came from, and how a user points at part of it."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import shapely

from village_sim.errors import InputError, suggest
from village_sim.scenario.limits import MAX_NAME_CHARACTERS

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"


@dataclass(eq=False)
class Feature:
    """One point, line or area. The keys of its tags are in lower case."""

    id: str
    tags: dict[str, str]
    shape: shapely.Geometry

    @property
    def names(self) -> list[str]:
        """All that it is called, its main name first."""
        keys = sorted((key for key in self.tags if "name" in key), key=lambda key: key != "name")
        return [self.tags[key] for key in keys if not key.startswith(("addr", "source"))]

    @property
    def name(self) -> str:
        """Its main name on one line, or ""."""
        return " ".join(self.names[0].split())[: MAX_NAME_CHARACTERS - 20] if self.names else ""

    @property
    def is_area(self) -> bool:
        """Whether it is a polygon."""
        return self.shape.geom_type.endswith("Polygon")

    def has(self, key: str, *values: str) -> bool:
        """Return whether a tag has one of some values or, given none, any but "no"."""
        value = self.tags.get(key, "no")
        return value in values if values else value != "no"

    def __str__(self) -> str:
        return f"'{self.name}' ({self.id})" if self.name else self.id


@dataclass
class Plan:
    """The features of some files. They are read in degrees, and then put into metres."""

    source: str
    features: list[Feature] = field(default_factory=list)
    bounds: shapely.Geometry | None = None
    credit: str = ""
    notes: list[str] = field(default_factory=list)


def repaired(plan: Plan) -> Plan:
    """Mend outlines that cross themselves, and drop those that enclose nothing."""
    broken = [one for one in plan.features if one.is_area and not one.shape.is_valid]
    for one in broken:
        parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(one.shape)))
        one.shape = shapely.union_all([part for part in parts if part.geom_type == "Polygon"])
    if broken:
        plan.notes.append(
            f"{plan.source}: broken outlines were mended, or left out if they enclose nothing: "
            f"{listed(broken)}."
        )
    plan.features = [one for one in plan.features if not one.shape.is_empty]
    return plan


def listed(items: Iterable[object], most: int = 6) -> str:
    """Return the first few, and how many more there are."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if texts[most:] else "")


def folded(text: str) -> str:
    """Return text as it is compared: without case, accents or spare spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def matching(features: Sequence[Feature], which: str, parameter: str) -> list[Feature]:
    """Return the features meant by an id, `attribute=value`, a name, or else a part of a name."""
    wanted = folded(which)
    key, _, value = (part.strip() for part in wanted.partition("="))
    tests = (
        lambda one: wanted in (folded(one.id), one.id.rpartition("/")[2]),
        lambda one: key in one.tags and value in ("*", folded(one.tags[key])),
        lambda one: wanted in map(folded, one.names),
        lambda one: any(wanted in folded(name) for name in one.names),
    )
    for test in tests if wanted else ():
        if found := [one for one in features if test(one)]:
            return found
    known = {name for one in features for name in one.names}
    known |= {f"{key}={one.tags[key]}" for one in features if key in one.tags}
    raise InputError(
        f"`{parameter}`: nothing in the plan matches '{which}'.{suggest(which, sorted(known))} "
        "Give a name, a part of one, an id or attribute=value."
    )
