"""The formats that GDAL reads, and that no format or file name changes the map."""

import json
import re
import sqlite3
import sys
from contextlib import closing

import numpy as np
import pyproj
import pytest

import village_sim
from tests.village import plans
from tests.village.plans import HAMLET, beds, names
from village_sim import InputError

UTM = pyproj.Transformer.from_crs(4326, 32632, always_xy=True)


def in_utm(x, y):
    return UTM.transform(*plans.degrees(x, y))


@pytest.fixture
def gis():
    pytest.importorskip("pyogrio", reason="needs the gis extra")


def summary(result):
    places = re.sub(r"\((way/|geo:).*?\)", "", result.places.drop(columns="source").to_csv())
    return result.scenario.village.map_text, places.replace('"', "")


def random_site(seed):
    rng = np.random.default_rng(seed)
    kinds = [
        plans.DORMITORY | {"building:levels": "3"},
        {"building": "yes"},
        {"building": "yes", "amenity": "canteen"},
        {"leisure": "pitch"},
        {"natural": "water"},
        {"barrier": "fence"},
        {"amenity": "clinic"},
    ]
    return [
        (
            kinds[n % 7] | {"name": f"Number {n}"},
            *rng.uniform(0, 200, 2).tolist(),
            *(rng.uniform(8, 50, 2) * (n % 7 < 6)).tolist(),
        )
        for n in range(21)
    ]


@pytest.mark.parametrize("seed", range(6))
def test_neither_a_files_name_nor_its_order_changes_the_map(tmp_path, seed):
    site, found = random_site(seed), []
    if seed % 2:  # as an office describes it, with no ids
        uses = ["Housing", "Offices", "Dining", "Sports field", "Pond", "Lawn", "Clinic"]
        site = [({"use": uses[n % 7]}, *box) for n, (_, *box) in enumerate(site)]
    for name in ("plan.geojson", "sports-park.geojson", "dining hall.txt"):
        (tmp_path / name).write_text(plans.geojson(site).replace('"id"', '"n"'))
        result = village_sim.map(from_=tmp_path / name)
        found.append((summary(result), result.outlines.to_csv()))
        site = [site[at] for at in np.random.default_rng(seed).permutation(len(site))]
    assert found[0] == found[1] == found[2]


@pytest.mark.usefixtures("gis")
@pytest.mark.parametrize("seed", range(2))
def test_every_format_gives_the_same_map(imported, seed):
    site = random_site(seed)
    expected = summary(imported(plans.osm(site)))
    for write in (plans.geojson, plans.overpass_json, plans.kml, plans.shapefiles):
        assert summary(imported(write(site[::-1]))) == expected, write.__name__


@pytest.mark.usefixtures("gis")
@pytest.mark.parametrize(
    "write",
    [
        lambda: plans.zipped({"doc.kml": plans.kml(), "files/icon.png": b"\x89PNG"}),
        lambda: plans.geopackage(place=in_utm, crs="EPSG:32632"),
        lambda: plans.shapefiles(place=in_utm, crs="EPSG:32632"),
        lambda: plans.esri_json(place=in_utm, spatialReference={"wkid": 32632}),
        plans.pbf,
    ],
    ids=["kmz", "geopackage", "shapefiles", "esri", "pbf"],
)
def test_the_campus_in_each_format(imported, write):
    result, control = imported(write()), imported(plans.osm())
    columns = ["name", "place", "spots", "capacity"]
    assert result.places[columns].equals(control.places[columns])
    assert (result.width, result.height) == (control.width, control.height)


@pytest.mark.usefixtures("gis")
def test_a_drawing_from_google_earth(imported):
    def folder(name, *features):
        return (
            f"<Folder><name>{name}</name>{''.join(plans.placemark(*f) for f in features)}</Folder>"
        )

    homes = [({"name": tags["name"]}, *box) for tags, *box in HAMLET[:2]]
    table = "<description><![CDATA[<tr><td>Floors</td> <td>2</td></tr>]]></description>"
    corners = "<north>56</north><south>54</south><east>11</east><west>9</west>"
    text = plans.kml(
        [({"name": "Untitled Polygon"}, 0, 80, 40, 30), ({"name": "Dining hall"}, 20, 90, 0, 0)],
        folder("Accommodation", *homes).replace("Birch</name>", f"Birch</name>{table}")
        + f"<GroundOverlay><LatLonBox>{corners}</LatLonBox></GroundOverlay><gx:Tour/>",
    )
    result = imported(text.replace(",0 ", ", 0\n\t"), people=200)
    assert beds(result) == {"Alder": 160, "Birch": 80}
    assert names(result, "dining") == {"Dining hall"}
    assert result.warnings == [
        "the residences were guessed from folder=Accommodation (confirm with `residence`)"
    ]


@pytest.mark.usefixtures("gis")
@pytest.mark.parametrize(("encoding", "name"), [("UTF-8", "Čapek"), ("CP949", "학생 기숙사")])
def test_a_shapefile_that_lost_its_lesser_parts(tmp_path, encoding, name):
    site = [(plans.DORMITORY | {"name": name}, 0, 0, 40, 20)]
    path = plans.write_layer(tmp_path / "site.shp", site, encoding=encoding)
    for suffix in (".cpg", ".shx", ".prj"):
        path.with_suffix(suffix).unlink()
    assert beds(village_sim.map(from_=path)) == {name: 160}
    with pytest.raises(InputError, match=r"Name the \.shp file"):
        village_sim.map(from_=path.with_suffix(".dbf"))


@pytest.mark.usefixtures("gis")
def test_geofabriks_shapefiles(imported):
    site = [
        ({"osm_id": "1", "fclass": "building", "type": "dormitory", "name": "Alder"}, 0, 0, 40, 20),
        ({"osm_id": "2", "fclass": "building"}, 0, 80, 40, 30),
        ({"osm_id": "3", "fclass": "food_court", "name": "Canteen"}, 20, 90, 0, 0),
        ({"osm_id": "4", "fclass": "grass"}, 50, 0, 30, 30),
    ]
    result = imported(plans.shapefiles(site))
    assert (beds(result), names(result, "dining")) == ({"Alder": 160}, {"Canteen"})
    assert plans.cell(result, 60, 10) != "#"
    assert "OpenStreetMap" in result.scenario.village.credit


@pytest.mark.usefixtures("gis")
def test_the_layers_of_a_geopackage_and_not_its_views(tmp_path):
    path = tmp_path / "site.gpkg"
    for layer, site in (("residences", HAMLET[:2]), ("catering", HAMLET[2:])):
        plans.write_layer(path, [({"label": "A"}, *box) for _, *box in site], layer=layer)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "CREATE VIEW endless AS WITH RECURSIVE r(fid) AS (SELECT 1 UNION ALL SELECT fid + 1 "
            "FROM r) SELECT fid, NULL AS geom FROM r;"
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('endless', 'features');"
            "INSERT INTO gpkg_geometry_columns VALUES ('endless', 'geom', 'POINT', 4326, 0, 0);"
        )
    result = village_sim.map(from_=path)
    assert (result.beds, result.places["reason"][0]) == (320, "folder=catering")
    assert any("views are not read: endless" in note for note in result.notes)


@pytest.mark.parametrize("content", [plans.kml(), plans.esri_json(), plans.pbf()], ids=len)
def test_without_the_extra_the_message_installs_it(imported, monkeypatch, content):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r'layer0 is .*pip install "\.\[gis\]"'):
        imported(content)


@pytest.mark.usefixtures("gis")
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (plans.kml()[:400], "not whole KML"),
        (plans.kml([], "<NetworkLink/>"), "holds no point.*links are not followed"),
        ('<!DOCTYPE kml SYSTEM "kml.dtd"><kml>&nbsp;</kml>', "not whole KML"),
        (plans.esri_json(place=lambda x, y: [x, None]), "a coordinate is not a number"),
        (plans.pbf()[:-40], "cannot be read as a .pbf file"),
        (b"SQLite format 3\0" + bytes(200), "not a plain GeoPackage"),
        (plans.zipped({"notes.txt": "x"}), "no plan in it"),
        (plans.zipped({"doc.kml": plans.kml()})[:-30], "cannot be unpacked"),
        (json.dumps({"features": [{"attributes": {}, "geometry": 3}]}), "not whole Esri JSON"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_refusals(imported, content, message):
    with pytest.raises(InputError, match=message):
        imported(content)


@pytest.mark.usefixtures("gis")
@pytest.mark.parametrize("code_page", ["65001", "", "System\r\n"])
def test_a_shapefile_as_windows_leaves_it(tmp_path, code_page):
    site = [(HAMLET[0][0] | {"name": "Érable"}, *HAMLET[0][1:]), *HAMLET[1:]]
    path = plans.write_layer(tmp_path / "site.shp", [feature for feature in site if feature[3]])
    path.with_suffix(".cpg").write_text(code_page)
    path.with_suffix(".dbf").rename(tmp_path / "SITE.DBF")
    assert "Érable" in village_sim.map(from_=path).places["name"].tolist()
