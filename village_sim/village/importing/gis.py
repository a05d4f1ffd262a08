"""KML, shapefiles, GeoPackages, Esri JSON and .pbf.

GDAL reads them in a process of its own, which knows one driver and is given a copy of the file
with nothing in it that points elsewhere.
"""

import json
import math
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import shapely

from village_sim.errors import InputError, require_extra
from village_sim.files.code_pages import guess_code_page
from village_sim.files.text import decode
from village_sim.notes import Note
from village_sim.village.importing.archives import SHAPEFILE, check_pbf_size
from village_sim.village.importing.evidence import TAGS
from village_sim.village.importing.features import OSM_CREDIT, Plan, listed
from village_sim.village.importing.geojson import read_geojson
from village_sim.village.importing.kml import placemarks
from village_sim.village.importing.metres import NAMES_A_FILE

MOST_SECONDS = 120
_OSM_KEY_OF = {value: key for key, value in reversed(TAGS)}
_UNHELPFUL_CODE_PAGES = (b"", b"system", b"65001")  # GDAL does not know the last for UTF-8
_Files = Mapping[str, bytes]  # by suffix


def read_binary(content: bytes, name: str, sidecars: _Files) -> list[Plan] | None:
    """Return the layers of a shapefile, GeoPackage or .pbf file, or None for any other."""
    if content.startswith(SHAPEFILE):
        return _read_shapefile(content, name, sidecars)
    if content.startswith(b"SQLite format 3"):
        return _read_geopackage(content, name)
    return _read_pbf(content, name) if b"OSMHeader" in content[:20] else None


def _read_shapefile(content: bytes, name: str, sidecars: _Files) -> list[Plan]:
    if ".dbf" not in sidecars:
        raise InputError(f"{name} is a shapefile without its .dbf file. Keep them together.")
    files = {".shp": content} | {s: sidecars[s] for s in (".shx", ".dbf", ".cpg") if s in sidecars}
    if files.get(".cpg", b"").strip().lower() in _UNHELPFUL_CODE_PAGES:
        files.pop(".cpg", None)
    table, options = sidecars[".dbf"], {}
    rows = table[int.from_bytes(table[8:10], "little") :].replace(b"\0", b" ")
    if ".cpg" not in files and not rows.isascii():
        if rows.decode(errors="replace").count("\ufffd") < 0.2 * len(
            re.findall(b"[\xc0-\xff]", rows)
        ):
            files[".cpg"] = b"UTF-8"
        elif table[29] in (0, 87):  # the table names no code page, or only "the computer's own"
            options["encoding"] = guess_code_page(b" ".join(rows.split()), name)
    (layer,) = _through_gdal("ESRI Shapefile", "a shapefile", name, files, options)
    layer["crs"] = decode(sidecars.get(".prj", b""), name)[0].strip()
    for tags in (feature["properties"] for feature in layer["features"]):
        if kind := tags.get("fclass") and "osm_id" in tags and str(tags["fclass"]):
            key = "highway" if "oneway" in tags else _OSM_KEY_OF.get(kind, "amenity")
            tags |= {"building": tags.get("type") or "yes"} if kind == "building" else {key: kind}
            tags |= {
                k: "yes" if tags[k] == "T" else "no" for k in ("bridge", "tunnel") if k in tags
            }
    return [read_geojson(layer, name)]


def _read_geopackage(content: bytes, name: str) -> list[Plan]:
    """Refuse the SQL that could run without end or reach other files, and leave out views."""
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "plan.gpkg")).write_bytes(content)
        try:
            with closing(sqlite3.connect(copy, isolation_level=None)) as database:
                schema = database.execute(
                    "SELECT type, name, sql, rootpage FROM sqlite_master"
                ).fetchall()
                views = [str(row[1]) for row in schema if row[0] == "view"]
                for kind, table, sql, page in schema:
                    is_index = re.fullmatch(r"(?is)[\w\s\"'.-]+ USING rtree\([\w\s,]*\)", str(sql))
                    if kind == "table" and not page and not is_index:
                        raise sqlite3.Error(f"'{table}' is a virtual table")
                for view in views:
                    database.execute('DROP VIEW "{}"'.format(view.replace('"', '""')))
                systems = database.execute("SELECT * FROM gpkg_spatial_ref_sys").fetchmany(20_000)
                if NAMES_A_FILE.search(str(systems)):
                    raise sqlite3.Error("its projection names a file")
        except sqlite3.Error as error:
            raise InputError(
                f"{name} is not a plain GeoPackage ({error}). Export it again."
            ) from error
        layers = _through_gdal("GPKG", "a GeoPackage", name, {".gpkg": copy.read_bytes()})
    for layer in layers:
        if str(layer["crs"]).startswith(("LOCAL_CS", "ENGCRS")) or "Undefined" in str(layer["crs"]):
            layer["crs"] = None
        for feature in layer["features"] if len(layers) > 1 else ():  # one is named as its file
            feature["properties"].setdefault("folder", layer["name"])
    plans = [read_geojson(layer, name) for layer in layers] or [Plan(name)]
    if views:
        plans[0].notes.append(Note("left_out", f"{name}: views are not read: {listed(views)}."))
    return plans


def _read_pbf(content: bytes, name: str) -> list[Plan]:
    check_pbf_size(content, name)
    layers = _through_gdal("OSM", "a .pbf file", name, {".pbf": content})
    features = []
    for layer in layers:
        kind = {"points": "node", "lines": "way", "multipolygons": "relation"}.get(layer["name"])
        for feature in layer["features"] if kind else ():
            way, number = (feature["properties"].pop(k, None) for k in ("osm_way_id", "osm_id"))
            features.append(feature | {"id": f"way/{way}" if way else f"{kind}/{number}"})
    plan = read_geojson({"features": features}, name)
    plan.credit = OSM_CREDIT
    plan.bounds = [shapely.box(*layer["bounds"]) for layer in layers[:1] if layer["bounds"]]
    return [plan]


def read_kml(text: str, name: str) -> list[Plan]:
    """Return the placemarks of a KML file as one layer."""
    bare, attributes, links = placemarks(text, name)
    layers = _through_gdal("LIBKML", "KML", name, {".kml": bare}) if attributes else []
    shapes = {f["properties"]["Name"]: f["geometry"] for each in layers for f in each["features"]}
    features = [
        {"properties": tags, "geometry": shapes.get(str(number))}
        for number, tags in enumerate(attributes)
    ]
    plan = read_geojson({"features": features}, name)
    if links:
        plan.notes.append(Note("left_out", f"{name}: links are not followed: {listed(links)}."))
    return [plan]


def read_esri_json(document: dict[str, Any], name: str) -> list[Plan]:
    """Return the features that ArcGIS writes as JSON."""
    system = document.get("spatialReference") or {}
    try:
        items = [
            {"attributes": {"n": number}, "geometry": _bare(item["geometry"])}
            for number, item in enumerate(document["features"])
            if item.get("geometry")
        ]
        features = [{"properties": item.get("attributes")} for item in document["features"]]
        for item in document["features"][:1] if not system else ():
            system = (item.get("geometry") or {}).get("spatialReference") or {}
        code = system.get("latestWkid") or system.get("wkid")
        crs = f"{'EPSG' if int(code) < 32768 else 'ESRI'}:{code}" if code else system.get("wkt")
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{name} is not whole Esri JSON ({error}). Export it again.") from error
    bare = {"geometryType": "", "fields": [{"name": "n", "type": "esriFieldTypeInteger"}]}
    text = json.dumps(bare | {"features": items})
    for layer in _through_gdal("ESRIJSON", "Esri JSON", name, {".json": text.encode()}):
        for feature in layer["features"]:
            features[int(feature["properties"]["n"])]["geometry"] = feature["geometry"]
    return [read_geojson({"features": features, "crs": crs}, name)]


def _bare(geometry: dict[str, Any]) -> dict[str, Any]:
    """Return an Esri geometry's coordinates alone. GDAL would silently skip a bad one."""

    def numbers(given: Any, depth: int = 0) -> Any:
        if isinstance(given, list) and depth < 3:
            is_point = given and not isinstance(given[0], list)
            return [numbers(part, depth + 1) for part in (given[:2] if is_point else given)]
        if given is None or not math.isfinite(float(given)):
            raise ValueError("a coordinate is not a number")
        return float(given)

    keys = ("rings", "paths", "points", "x", "y")
    return {key: numbers(geometry[key]) for key in keys if geometry.get(key) not in (None, "NaN")}


def _through_gdal(
    driver: str, kind: str, name: str, files: _Files, options: Mapping[str, str] | None = None
) -> list[dict[str, Any]]:
    """Return the layers of the first of some files, each in the form of GeoJSON."""
    try:
        drivers = require_extra("pyogrio", "gis").list_drivers()
    except InputError as error:
        raise InputError(f"{name} is {kind}. {error}") from None
    others = [*drivers.keys() - {driver}, "VRT", *os.environ.get("GDAL_SKIP", "").split(",")]
    settings = ("GDAL_", "OGR_", "CPL_", "LIBKML_", "OSM_", "SHAPE_")
    inherited = {
        k: v for k, v in os.environ.items() if k == "GDAL_DATA" or not k.startswith(settings)
    }
    with tempfile.TemporaryDirectory() as folder:
        for suffix, content in files.items():
            Path(folder, f"plan{suffix}").write_bytes(content)
        worker = Path(__file__).with_name("gdal_worker.py")
        command = [sys.executable, "-P", str(worker), driver, f"plan{next(iter(files))}"]
        try:
            done = subprocess.run(
                [*command, json.dumps(options or {})],
                cwd=folder,
                env=inherited | {"GDAL_SKIP": ",".join(others), "CPL_TMPDIR": folder},
                capture_output=True,
                timeout=MOST_SECONDS,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise InputError(
                f"{name} was not read within {MOST_SECONDS} seconds. Export the site alone."
            ) from None
        if done.returncode:
            why = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
            raise InputError(f"{name} cannot be read as {kind} ({why}). Export the site again.")
        return list(json.loads(Path(folder, "layers.json").read_bytes()))
