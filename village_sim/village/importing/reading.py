"""Opening the files of a plan, by what they hold and not by their names."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from village_sim.errors import InputError
from village_sim.files.text import decode, read_bytes
from village_sim.kernels.states import Place
from village_sim.village.importing.features import Plan, repaired
from village_sim.village.importing.geojson import read_geojson
from village_sim.village.importing.metres import check_degrees
from village_sim.village.importing.osm import read_osm
from village_sim.village.importing.picture import sketch_picture
from village_sim.village.importing.raster import sketch_plan
from village_sim.village.importing.sketch import Sketch

MAX_PLAN_BYTES = 100_000_000
_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"BM", b"II*\0", b"MM\0*", b"RIFF")
_NOT_READ = {
    b"OSMHeader": "OpenStreetMap's .pbf format",
    b"\0\0\x27\x0a": "a shapefile",
    b"SQLite format": "a GeoPackage",
    b"PK\3\4": "a zip archive",
    b"%PDF": "a PDF",
}
_FORMATS = "Export the site as OpenStreetMap XML or GeoJSON, as QGIS can, or paint it as a PNG."


def read_sketch(
    paths: Sequence[Path],
    boundary: Sequence[str],
    which: Mapping[Place, Sequence[str]],
    metres_per_pixel: float | None,
) -> Sketch:
    """Return the sketch of one picture, or of several files as layers."""
    plan = Plan(", ".join(map(str, paths)))
    for path in paths:
        content = _content(path)
        if content.startswith(_PICTURES):
            if len(paths) > 1 or boundary or any(which.values()):
                raise InputError(f"{path} is a picture, so its colours say all. Give it alone.")
            return sketch_picture(content, str(path), metres_per_pixel)
        layer = _layer(content, str(path))
        plan.features += layer.features
        plan.notes += layer.notes
        plan.bounds, plan.credit = plan.bounds or layer.bounds, plan.credit or layer.credit
    if metres_per_pixel is not None:
        raise InputError(f"{plan.source} has its own scale. Leave out `metres_per_pixel`.")
    return sketch_plan(plan, boundary, which)


def _content(path: Path) -> bytes:
    if path.suffix.lower() in (".pbf", ".shp", ".dbf", ".shx", ".gpkg", ".kml", ".dxf", ".dwg"):
        raise InputError(f"{path}: {path.suffix} files are not read. {_FORMATS}")
    if path.is_file() and (size := path.stat().st_size) > MAX_PLAN_BYTES:
        raise InputError(
            f"{path} is {size / 1e6:,.0f} MB, and the limit is {MAX_PLAN_BYTES // 10**6}. "
            "Export the site alone."
        )
    content = read_bytes(path)
    for mark, kind in _NOT_READ.items():
        if mark in content[: len(mark) + 8]:
            raise InputError(f"{path} is {kind}, which is not read. {_FORMATS}")
    return content


def _layer(content: bytes, name: str) -> Plan:
    text = decode(content, name)[0].lstrip()
    if text.startswith("<") and "<osm" in text[:100_000]:
        layer = read_osm(text, name)
    elif text.startswith("{"):
        layer = read_geojson(text, name)
    else:
        raise InputError(f"{name} is not a plan that can be read. {_FORMATS}")
    check_degrees(layer)
    return repaired(layer)
