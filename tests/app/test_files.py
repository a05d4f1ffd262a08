"""Save, Open, and what an upload may reach."""

import io
import zipfile
from dataclasses import replace

import pytest

from tests.app.events import CAMP, upload
from tests.village import plans
from village_sim.app.draft import Draft
from village_sim.app.questions import import_site
from village_sim.app.saving import opened, saved
from village_sim.app.uploads import store
from village_sim.errors import InputError
from village_sim.progress import silent
from village_sim.scenario import load_scenario
from village_sim.scenario.saving import scenario_files
from village_sim.village.generate import generate_map

MAP = generate_map(200).text
TEAMS = "country,people,prevalence\nNorway,200,0.01\n"
PRIVATE = {"private.toml": "days = 3", "private.txt": MAP, "private.csv": TEAMS}
OPTION = '[[options]]\nname = "A"\n'


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A folder with readable files in it, just outside the uploads."""
    for name, text in PRIVATE.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("way", ["../", "{}/", "~/", "a/../../"])
@pytest.mark.parametrize(
    "line",
    [
        "include = '{}private.toml'",
        "Include = ['small', '{}private.toml']",
        "village.map = '{}private.txt'",
        "[Village]\n' MAP ' = ' {}private.txt'",
        "arrivals.table = '{}private.csv'",
        OPTION + "set.village.map = '{}private.txt'",
        "[[changes]]\nday = 1\nset.'arrivals.table' = '{}private.csv'",
    ],
)
def test_an_upload_cannot_name_a_file_outside_itself(folder, line, way):
    text = line.format(way.format(folder.as_posix()))
    for files in ({"a.toml": text}, {"a.toml": "include = 'b.inc'", "b.inc": text}):
        with pytest.raises(InputError, match="outside the upload"):
            opened(upload(folder, files))


@pytest.mark.parametrize(
    "text",
    [
        "include = 'private.toml'",
        "village.map = 'private.txt'",
        "arrivals.table = 'private.csv'",
        OPTION + "set.village.map = 'private.txt'",
    ],
)
def test_an_upload_cannot_read_the_servers_working_folder(folder, text):
    with pytest.raises(InputError, match="private"):
        opened(upload(folder, {"a.toml": text}))


@pytest.mark.parametrize("key", ["village.map", "arrivals.table", "options.1.set.village.map"])
def test_no_field_can_name_a_file(key):
    with pytest.raises(InputError, match="cannot set"):
        Draft.of(load_scenario("event")).typed(key, "map.txt")


def test_no_file_is_written_outside_the_upload(folder):
    for files in ({"../new.toml": CAMP}, {"a.zip": zipped({"../new.toml": CAMP})}):
        with pytest.raises(InputError, match="outside the upload"):
            opened(upload(folder, files))
    assert not list(folder.rglob("new.toml"))


def test_a_scenario_opens_with_the_files_that_came_with_it(folder):
    files = {
        "games/main.toml": "include = ['event', 'parts/site.toml']\narrivals.table = 'teams.csv'",
        "games/parts/site.toml": "village.map = '../map.txt'\npopulation = 200",
        "games/map.txt": MAP,
        "games/teams.csv": TEAMS,
    }
    scenario = opened(upload(folder, {"games.zip": zipped(files)})).typed("days", "").scenario
    assert scenario.village.map_text.strip() == MAP.strip()
    assert (scenario.arrivals.delegations[0].country, scenario.days) == ("Norway", 14)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.toml": "village.map = 'map.txt'"}, "needs its map"),
        ({"a.toml": CAMP, "b.toml": CAMP}, "several scenarios"),
        ({"a.csv": TEAMS}, "None of these files"),
        ({"a.zip": "no archive"}, "cannot be unpacked"),
        ({"a.toml": "include = 'a.toml'"}, "includes itself"),
    ],
)
def test_what_cannot_be_opened_says_why(folder, files, message):
    with pytest.raises(InputError, match=message):
        opened(upload(folder, files))


def test_what_is_saved_opens_again_with_its_map_and_its_switches(folder):
    draft = opened(upload(folder, {"a.toml": f"village.map = 'm.txt'\n{CAMP}", "m.txt": MAP}))
    draft = replace(draft, switched_on=("Daily tests", "Masks"))
    again = opened(upload(folder, dict([saved(draft)])))
    assert again.switched_on == draft.switched_on
    assert scenario_files(again.plan) == scenario_files(draft.plan)
    assert (again.plan.masks.coverage, again.plan.costs.fixed) == (1, 100)


@pytest.mark.parametrize("preset", ["games", "tokyo-2020", "outbreak"])
def test_an_edit_keeps_the_keys_that_the_page_does_not_show(folder, preset):
    more = "[sweep]\n'masks.coverage' = [0, 1]\n[[changes]]\nday = 3\nset.masks.coverage = 0.5"
    files = upload(folder, {"a.toml": f"include = '{preset}'\n{more}"})
    name, content = saved(opened(files).typed("limits.budget", "1,000"))
    (folder / name).write_bytes(content)
    expected = load_scenario(files.files[0], {"limits.budget": 1000})
    ignored = {"run": True, "arrivals": {"table"}, "disease": {"beta_from", "growth_rate"}}
    assert load_scenario(name).model_dump(exclude=ignored) == expected.model_dump(exclude=ignored)


def test_a_shapefile_may_be_uploaded_with_all_that_lay_beside_it(folder, tmp_path):
    pytest.importorskip("pyogrio", reason="needs the gis extra")
    (source := tmp_path / "export").mkdir()
    plans.write_layer(source / "site.shp", [feature for feature in plans.HAMLET if feature[3]])
    files = {file.name: file.read_bytes() for file in source.iterdir()}
    files |= {"site.shp.xml": b"<metadata/>", "site.qix": b"SQT\1\1\0", "site.qml": b"<qgis/>"}
    draft = Draft.of(load_scenario("event", {"population": 200}))
    imported = import_site(replace(draft, site_plan=store(folder, files.items())), silent)
    assert "Alder" in [place["name"] for place in imported.values["places"]]
