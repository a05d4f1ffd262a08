"""What release 2 stored opens whole, and what was written against it runs unchanged.

tests/stored/interface-v2 holds that release's options and a program. The release itself ran the
program to write tests/stored/release-2.
"""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import village_sim as vs
from tests.releases import check_opens_whole, lost_since
from tests.tiny import skip_drawing

STORED = Path(__file__).parent / "stored"
SAMPLES = STORED / "release-2"
COMMANDS = sorted(path.parent.name for path in SAMPLES.glob("*/summary.json"))


def test_the_samples_are_found():
    assert len(COMMANDS) == 19


@pytest.mark.parametrize("command", COMMANDS)
def test_a_result_opens_whole(command, tmp_path):
    check_opens_whole(SAMPLES / command, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_a_result_shows_in_a_notebook(command):
    """The samples have no pictures to fall back on, so the plot is drawn from the tables."""
    assert "<img" in vs.load_result(SAMPLES / command)._repr_html_()


def test_every_scenario_loads():
    paths = [*SAMPLES.glob("*/scenario.toml"), *SAMPLES.glob("plans/plan-*.toml")]
    assert len(paths) > 10
    assert {vs.load_scenario(path).population for path in paths} == {200}


@pytest.mark.filterwarnings("ignore:.*saved by other movement code")
def test_a_checkpoint_resumes():
    model = vs.VillageModel.from_checkpoint(SAMPLES / "run.npz")
    assert model.tick == 13 * model.ticks_per_day // 24 + 3
    assert len(model.agents) == 199
    model.run_model()
    assert model.day == 3


def test_a_sweep_is_extended(tmp_path):
    folder = shutil.copytree(SAMPLES / "sweep", tmp_path / "sweep")
    stored = pd.read_csv(folder / "runs.csv")
    runs = vs.sweep(folder / "scenario.toml", replicates=7, workers=1, out=folder).runs
    kept = runs[runs["replicate"] < 6].reset_index(drop=True)
    assert len(runs) == 14
    pd.testing.assert_frame_equal(kept[stored.columns], stored, check_dtype=False)


@pytest.mark.slow
def test_the_program_runs_and_writes_the_same_files_keys_and_columns(tmp_path, monkeypatch, capsys):
    for module in ("SALib", "statsmodels", "vaderSentiment"):
        pytest.importorskip(module)
    monkeypatch.chdir(tmp_path)
    skip_drawing(monkeypatch)
    exec((STORED / "interface-v2" / "program.txt").read_text(encoding="utf-8"), {})
    assert "The program has run." in capsys.readouterr().out
    for command in set(COMMANDS) - {"forecast"}:
        assert lost_since(SAMPLES / command, Path(command)) == [], command
