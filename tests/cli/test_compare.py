import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))


def test_files_answer_and_rerun(cli):
    outcome = cli(
        "compare", "small", "--replicates", 40, "--set", "description=<b>mine", "--out", "one"
    )
    assert outcome.status == 0
    daily = pd.read_csv("one/daily.csv")
    assert len(daily) == 40 * 61
    mean = daily.loc[daily["day"] == 60, "cumulative_infections"].mean()
    assert summary("one")["cumulative_infections"] == pytest.approx(mean)
    assert f"on average {mean:,.0f} of 2,000" in outcome.out
    page = Path("one/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;mine" in page
    assert page.count("<img") == len(list(Path("one").glob("*.svg"))) == 7

    assert cli("compare", "one/scenario.toml", "--out", "two").status == 0
    for table in Path("one").glob("*.csv"):
        assert table.read_bytes() == Path("two", table.name).read_bytes()


def test_from_one_case_the_odds_come_first(cli):
    one_case = ("--set", "disease.initial_infectious=1")
    outcome = cli("compare", "small", *one_case, "--replicates", 50, "--large", 30, "--out", "out")
    assert "The chance that 30 or more people are infected" in outcome.out
    assert "poor guide" in outcome.out
    sizes = pd.read_csv("out/runs.csv").eval("cumulative_infections - imported")
    chance = summary("out")["outcomes"]["chance_large_outbreak"]
    assert chance["abm_low"] < chance["abm"] == (sizes >= 30).mean() < chance["abm_high"]


def test_what_the_ode_leaves_out_is_named(cli):
    settings = ("--set", "arrivals.prevalence=0.01", "--set", "disease.initial_infectious=0")
    outcome = cli("compare", "small", *settings, "--replicates", 5, "--out", "out")
    assert summary("out")["beyond_the_ode"] == ["infected arrivals"]
    assert "stay at 0" in outcome.out


def test_one_walk_of_one_day(cli):
    outcome = cli("compare", "small", "--set", "days=1", "--engine", "walk", "--replicates", 1)
    assert outcome.status == 0
    assert "nan" not in outcome.out


def test_mesa_is_not_loaded():
    modules = (
        "village_sim.cli.compare, village_sim.experiments.compare, village_render.pages.compare"
    )
    check = (
        f"import sys, {modules}; sys.exit('mesa' in sys.modules or 'scipy.stats' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


@pytest.mark.parametrize(
    "option",
    [
        ("--replicates", 0),
        ("--replicates", 10**9),
        ("--large", 0),
        ("--large", 2_001),
        ("--engine", "fly"),
    ],
)
def test_bad_options_are_named_and_write_nothing(cli, option):
    outcome = cli("compare", "small", *option)
    assert (outcome.status, option[0] in outcome.err) == (2, True)
    assert not list(Path().iterdir())
