import re
from pathlib import Path

import pandas as pd
import pytest

from tests.tiny import CSV_FILES, MEASURES, contents, skip_drawing, summary_of, tiny_options
from village_sim import __version__
from village_sim.model.walk import Walk

COMPARTMENTS = {"susceptible", "exposed", "infectious", "removed", "cumulative_infections"}


@pytest.fixture
def ran(cli, monkeypatch):
    skip_drawing(monkeypatch)

    def run(out, *arguments):
        outcome = cli("run", *arguments, "--out", out)
        assert outcome.status == 0, outcome.err
        return contents(out, CSV_FILES)

    return run


def test_the_files_of_a_run(cli):
    outcome = cli("run", *tiny_options({"description": "<b>mine</b>"}), "--seed", 7)
    (folder,) = Path("results").iterdir()
    daily, links = pd.read_csv(folder / "daily.csv"), pd.read_csv(folder / "transmissions.csv")
    assert {"replicate", "day", *COMPARTMENTS} <= set(daily)
    assert {"replicate", "time", "source", "target", "place", "x", "y"} <= set(links)

    summary, infected = summary_of(folder), daily["cumulative_infections"].iloc[-1]
    assert (summary["format_version"], summary["version"], summary["seed"]) == (1, __version__, 7)
    assert summary["cumulative_infections"] == infected == 10 + len(links)
    assert summary["infections_by_place"] == links["place"].value_counts().to_dict()
    assert summary["contacts"]["baseline"] > summary["contacts"]["response"] > 0
    movement = summary["movement"]
    assert min(movement["steps"], movement["seconds"]) > 0 == movement["stuck"]
    assert 1 <= movement["detour"] < 1.5
    assert {*summary["files"], "summary.json"} == set(contents(folder))

    assert f"{infected - 10} of 200 people were infected" in outcome.out
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert summary["answer"] in page
    assert "<b>" not in page
    assert set(re.findall(r'(?:src|href)="(?!#)(\w*)', page)) == {"data"}
    for plot in ("infections", "curves", "infection-map", "places", "tree"):
        assert {f"{plot}.png", f"{plot}.svg"} <= set(summary["files"])


@pytest.mark.parametrize("engine", ["walk", "replay"])
def test_the_seed_decides_the_files(ran, engine):
    options = (*tiny_options(), "--engine", engine, "--replicates", 2)
    first = ran("first", *options, "--seed", 5)
    assert ran("again", *options, "--seed", 5) == first
    assert all(text != first[name] for name, text in ran("other", *options, "--seed", 6).items())


@pytest.mark.parametrize("options", [(), ("--replicates", 3), ("--engine", "replay")])
def test_the_saved_scenario_gives_the_same_files_wherever_it_is_moved(ran, options):
    Path("mine.txt").write_text("R..R..R..R..\n" + "..dddddddd..\n............\n" * 4)
    Path("teams.csv").write_text("country,people,prevalence\n=Norway,30,0.1\n日本,50,0\n", "utf-8")
    links = {"village.map": "mine.txt", "arrivals.table": "teams.csv", "disease.beta_from": "Japan"}
    levels = {"baseline.contacts": 4, "response.contacts": 4}
    first = ran("first", *tiny_options(MEASURES | links | levels), "--seed", 3, *options)
    Path("mine.txt").unlink()
    Path("teams.csv").unlink()
    Path("first").rename("moved")
    assert ran("again", "moved/scenario.toml") == first
    kept = ("delegations.csv", "map.txt")
    assert contents("again", kept) == contents("moved", kept)
    assert pd.read_csv("again/delegations.csv")["country"][:2].tolist() == ["'=Norway", "日本"]


def test_a_run_stopped_by_ctrl_c_resumes_to_the_same_files(cli, ran, monkeypatch):
    unbroken = ran("unbroken", *tiny_options(MEASURES))
    advance = Walk.advance

    def interrupted(walk, ticks):
        if walk.time == 5:
            advance(walk, ticks // 2)
            raise KeyboardInterrupt
        advance(walk, ticks)

    with monkeypatch.context() as patch:
        patch.setattr(Walk, "advance", interrupted)
        outcome = cli("run", *tiny_options(MEASURES), "--checkpoint", "run.npz")
    assert outcome.status == 130
    assert not Path("results").exists()
    advice = outcome.err.partition("To go on: village-sim run")[2].split()
    assert ran("resumed", *advice) == unbroken
    assert ran("rerun", "resumed/scenario.toml") == unbroken
    assert contents("resumed", ["delegations.csv"]) == contents("unbroken", ["delegations.csv"])


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"disease.initial_infectious": 0}, "Nobody brought the infection in"),
        ({"disease.initial_infectious": 200, "days": 1}, "200 more came infected"),
        ({"response.day": 99, "baseline.removal_rate": 0}, "By day 12"),
        ({"response.at_detected_cases": 999}, "By day 12"),
        ({"baseline.contacts": 0, "response.contacts": 0}, " 0 of 200"),
    ],
)
def test_extremes_have_a_report(cli, overrides, words):
    outcome = cli("run", *tiny_options(overrides), "--out", "out")
    assert (outcome.status, words in outcome.out) == (0, True)
    page = re.sub(r'src="[^"]*"', "", Path("out/report.html").read_text(encoding="utf-8"))
    assert not re.search(r"\b(nan|inf|None)\b", page)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--set", "days"), "write KEY=VALUE"),
        (("--set", "response.contcts=4"), "Did you mean 'response.contacts'"),
        (("--set", "village.map=cut.txt"), "seat at row 1, column 4 cannot be reached"),
        (("--set", "response.contacts=99"), "give 0 to "),
        (
            ("--set", "population=1", "--set", "disease.initial_infectious=1"),
            "give 0 to 0 contacts",
        ),
        (("--seed", -1), "--seed: seed should be"),
        (("--engine", "fly"), "walk or replay"),
        (("--replicates", 0), "--replicates must be from 1"),
        (("--include", "lost.toml"), "lost.toml: no such scenario file"),
        (("--out", "cut.txt"), "is a file"),
        (("--checkpoint", "cut.txt"), "add --force"),
        (("--checkpoint", "run.npz", "--replicates", 2), "a single walk run"),
        (("--resume", "run.npz"), "Leave out the scenario"),
    ],
)
def test_bad_input_writes_nothing(cli, options, message):
    Path("cut.txt").write_text("R.#d")
    outcome = cli("run", *tiny_options(), *options)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err
    assert contents(".") == {"cut.txt": b"R.#d"}
