"""What release 3 stored opens whole, and what was written against it runs unchanged.

The release itself ran the program of tests/stored/interface-v3 to write tests/stored/release-3.
The browser planner saved the scenario.zip there.
"""

from pathlib import Path

import pytest

import village_sim as vs
from tests.releases import check_opens_whole, lost_since
from tests.tiny import skip_drawing
from village_sim.app.saving import opened
from village_sim.app.uploads import store

STORED = Path(__file__).parent / "stored"
SAMPLES = STORED / "release-3"
COMMANDS = ("map", "outlook", "plans", "run", "sweep")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_result_opens_whole(command, tmp_path):
    check_opens_whole(SAMPLES / command, tmp_path)


def test_every_scenario_loads():
    paths = list(SAMPLES.glob("*/*.toml"))
    assert len(paths) > len(COMMANDS)
    assert {vs.load_scenario(path).pathogen for path in paths} == {"omicron"}


def test_the_planner_opens_what_it_saved(tmp_path):
    draft = opened(store(tmp_path, [("scenario.zip", (SAMPLES / "scenario.zip").read_bytes())]))
    assert draft.switched_on == ("Masks",) and draft.plan.masks.coverage == 1
    assert draft.scenario.village.map_text and draft.scenario.limits.isolation_beds == 40


@pytest.mark.filterwarnings("ignore:.*saved by other movement code")
def test_a_checkpoint_resumes_at_noon():
    model = vs.VillageModel.from_checkpoint(SAMPLES / "run.npz")
    assert (model.day, model.hour) == (1, 12)
    model.run_model()
    assert model.day == 3


@pytest.mark.slow
def test_the_program_runs_and_writes_the_same_files_keys_and_columns(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    skip_drawing(monkeypatch)
    exec((STORED / "interface-v3" / "program.txt").read_text(encoding="utf-8"), {})
    printed = capsys.readouterr().out
    assert "Cancelled." in printed and "The program has run." in printed
    for command in COMMANDS:
        assert lost_since(SAMPLES / command, Path(command)) == [], command
