import errno
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.tiny import tiny
from village_sim import InputError, load_scenario, run
from village_sim.model import cache, disease_free
from village_sim.model.cache import Entry, cached, clear_entries, list_entries
from village_sim.model.calibration import contact_curve
from village_sim.model.disease_free import movement_key
from village_sim.scenario.saving import scenario_files

pytestmark = pytest.mark.usefixtures("empty_cache")


class Builder:
    def __init__(self, size=1000):
        self.calls, self.array = 0, np.arange(size).astype(np.uint8)

    def __call__(self):
        self.calls += 1
        return Entry({"value": 0.125}, {"array": self.array})

    def fetch(self, key=0):
        entry = cached("test", {"key": key}, self)
        assert entry.values == {"value": 0.125}
        assert np.array_equal(entry.arrays["array"], self.array)


def rewrite(path, change):
    """Change a file as it would be between two runs of the program."""
    content = change(path.read_bytes())
    cache._opened.clear()
    path.unlink()
    path.write_bytes(content)


def test_an_entry_is_built_once_for_each_key():
    builder = Builder()
    for key in (0, 1, 0, 1):
        builder.fetch(key)
        cache._opened.clear()
    assert builder.calls == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[:-1],
        lambda content: content[:-1] + b"?",
        lambda content: content + b"\0",
        lambda content: content.replace(b"0.125", b"0.126"),
        lambda content: bytes(len(content)),
    ],
)
def test_a_damaged_entry_is_rebuilt(damage):
    builder = Builder()
    builder.fetch()
    rewrite(list_entries()[0]["path"], damage)
    assert len(list_entries()) == 1
    builder.fetch()
    cache._opened.clear()
    builder.fetch()
    assert builder.calls == 2


def test_a_whole_entry_under_another_name_is_not_trusted():
    Builder(10).fetch("other")
    other = list_entries()[0]["path"].read_bytes()
    clear_entries()
    builder = Builder()
    builder.fetch()
    rewrite(list_entries()[0]["path"], lambda content: other)
    builder.fetch()
    assert builder.calls == 2


def test_another_format_version_is_rebuilt(monkeypatch):
    builder = Builder()
    builder.fetch()
    monkeypatch.setattr(cache, "CACHE_FORMAT_VERSION", 2)
    builder.fetch()
    assert builder.calls == 2


def test_the_key_follows_movement_and_nothing_else(monkeypatch):
    def key(overrides=None):
        return movement_key(tiny(overrides))

    plain = key()
    assert key({"disease.beta": 0.1, "days": 5, "response.day": 1, "masks.coverage": 1}) == plain
    assert movement_key(tiny(seed=2)) == plain
    for name, value in {
        "population": 201,
        "village.map_text": "R.d",
        "village.tick_seconds": 3,
        "village.sample_seconds": 30,
        "routine.plaza.minutes": 11,
        "teams.table_size": 2,
        "facilities.dining_spacing": 1,
    }.items():
        assert key({name: value}) != plain, name
    monkeypatch.setattr(disease_free, "source_digest", lambda *modules: "edited kernels")
    assert key() != plain


def test_a_saved_scenario_finds_the_entries_of_its_original(tmp_path):
    (tmp_path / "saved.toml").write_text(scenario_files(tiny())["scenario.toml"], encoding="utf-8")
    contact_curve(tiny())
    entries = len(list_entries())
    contact_curve(load_scenario(tmp_path / "saved.toml"))
    assert len(list_entries()) == entries > 0


def test_the_least_recently_used_entry_makes_room(monkeypatch):
    monkeypatch.setenv("VILLAGE_SIM_CACHE_GB", "0.00025")
    builder = Builder(100_000)
    for age, key in ((300, "old but used"), (200, "unused")):
        builder.fetch(key)
        newest = list_entries()[0]
        os.utime(newest["path"], (newest["used"] - age,) * 2)
    for key in ("old but used", "new", "old but used", "new"):
        cache._opened.clear()
        builder.fetch(key)
    assert (builder.calls, len(list_entries())) == (3, 2)


def test_an_entry_over_the_limit_is_served_and_not_kept(monkeypatch):
    monkeypatch.setenv("VILLAGE_SIM_CACHE_GB", "0")
    builder = Builder()
    builder.fetch()
    builder.fetch()
    assert (builder.calls, list_entries()) == (1, [])


@pytest.mark.parametrize("limit", ["lots", "-1", "nan", "inf"])
def test_a_bad_limit(monkeypatch, limit):
    monkeypatch.setenv("VILLAGE_SIM_CACHE_GB", limit)
    with pytest.raises(InputError, match="VILLAGE_SIM_CACHE_GB"):
        Builder().fetch()


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_failed_write_leaves_no_part_behind(monkeypatch, code):
    def fail(part, whole):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(Path, "replace", fail)
    builder = Builder()
    builder.fetch()
    builder.fetch()
    assert (builder.calls, list(cache.entries_folder().glob("*.bin"))) == (1, [])


def test_runs_are_the_same_from_a_cold_warm_damaged_or_unwritable_cache(tmp_path, monkeypatch):
    def daily():
        cache._opened.clear()
        return run(tiny({"response.contacts": 11}), replicates=3).daily

    cold = daily()
    assert daily().equals(cold)
    for entry in list_entries():
        rewrite(entry["path"], lambda content: content[: len(content) // 2].ljust(len(content)))
    rewrite(list_entries()[0]["path"], lambda content: b"")
    assert daily().equals(cold)
    # Permissions do not stop an administrator, but nobody can make a folder inside a file.
    (tmp_path / "file").touch()
    monkeypatch.setenv("VILLAGE_SIM_CACHE", str(tmp_path / "file" / "cache"))
    assert daily().equals(cold)


SHARER = """
import sys, time
from pathlib import Path
from village_sim.model.cache import Entry, cached

Path(f"ready-{sys.argv[1]}").touch()

def build():
    Path(f"built-{sys.argv[1]}").touch()
    while len(list(Path().glob("ready-*"))) < 2:
        time.sleep(0.01)
    time.sleep(0.3)  # lets the other process ask while this one is building
    return Entry({"by": sys.argv[1]})

print(cached("test", {}, build).values["by"])
"""


def test_two_processes_build_an_entry_once(tmp_path):
    processes = [
        subprocess.Popen([sys.executable, "-c", SHARER, name], cwd=tmp_path, stdout=subprocess.PIPE)
        for name in "ab"
    ]
    try:
        answers = {process.communicate(timeout=120)[0].decode().strip() for process in processes}
    finally:
        for process in processes:
            process.kill()
    assert [f"built-{name}" for name in answers] == [p.name for p in Path(tmp_path).glob("built-*")]
    assert len(answers) == 1
