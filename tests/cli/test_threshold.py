from pathlib import Path

import pandas as pd
import pytest


def test_files_answer_and_rerun(cli):
    outcome = cli("threshold", "small", "--cycles", "4:5", "--replicates", 60, "--out", "one")
    rows = pd.read_csv("one/threshold.csv")
    assert list(rows)[:5] == [
        "test_cycle_days",
        "ode_contacts",
        "abm_contacts",
        "abm_low",
        "abm_high",
    ]
    assert rows["ode_contacts"].tolist() == pytest.approx([5.911, 5.517], abs=0.001)
    assert rows["abm_contacts"].between(rows["abm_low"], rows["abm_high"], "neither").all()
    assert f"fade below {rows['abm_contacts'][1]:.2f}" in outcome.out
    assert "8 contacts are above it" in outcome.out

    assert cli("threshold", "one/scenario.toml", "--out", "two").status == 0
    for name in ("threshold.csv", "r0.csv"):
        assert Path("one", name).read_bytes() == Path("two", name).read_bytes()


@pytest.mark.parametrize("beta", [0, 0.02])
def test_a_threshold_out_of_reach(cli, beta):
    options = ("--set", f"disease.beta={beta}", "--cycles", 5, "--replicates", 20)
    outcome = cli("threshold", "small", *options, "--out", "out")
    assert "about the most that this village can produce" in outcome.out
    row = pd.read_csv("out/threshold.csv").iloc[0]
    assert pd.isna(row["abm_contacts"])
    assert row["abm_low"] > 12


def test_scheduled_tests_allow_more_contacts_than_the_ode_says(cli):
    options = ("--set", "testing.scheduled=true", "--cycles", 7, "--replicates", 20)
    outcome = cli("threshold", "small", *options, "--out", "out")
    assert "The ODE leaves out: scheduled tests" in outcome.out
    row = pd.read_csv("out/threshold.csv").iloc[0]
    assert row["abm_low"] > 1.2 * row["ode_contacts"]


@pytest.mark.parametrize(
    "option",
    [
        *(("--cycles", text) for text in ("", "0", "-1", "a,b", "none", "nan", "7:1", "1:500")),
        ("--cycles", "1.5", "--set", "testing.scheduled=true"),
        ("--replicates", 1),
        ("--engine", "fly"),
    ],
)
def test_bad_options_are_named_and_write_nothing(cli, option):
    outcome = cli("threshold", "small", *option)
    assert (outcome.status, option[0] in outcome.err) == (2, True)
    assert not list(Path().iterdir())
