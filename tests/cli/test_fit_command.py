import json
from pathlib import Path

import pandas as pd
import pytest

from tests.inputs.epidemics import solved_epidemic, write_totals


@pytest.fixture
def cases(tmp_path):
    totals = [solved_epidemic(0.2 + 0.01 * place, 500).round() for place in range(21)]
    path = write_totals(tmp_path / "cases.csv", [*totals, [0] * 25])
    path.write_text(path.read_text().replace("Place 20", "=<b>$x$"))
    return path


def test_all_countries(cli, cases):
    outcome = cli("fit", cases, "--repeats", 100, "--out", "out")
    assert "21 of 22 countries fit well" in outcome.out
    fits = pd.read_csv("out/fits.csv", index_col="country")
    assert {"start", "beta", "low", "high", "r0", "status"} <= set(fits)
    assert fits.loc["'=<b>$x$", "beta"] == pytest.approx(0.4, abs=1e-4)
    assert "<b>$x$" not in Path("out/report.html").read_text(encoding="utf-8")
    summary = json.loads(Path("out/summary.json").read_text(encoding="utf-8"))
    assert summary["statuses"] == {"ok": 21, "no cases": 1}


def test_one_country(cli, cases):
    assert "β = 0.2900 a day and R₀ = 2.90" in cli("fit", cases, "--country", "place 9").out
    assert "cannot be fitted (no cases" in cli("fit", cases, "--country", "Place 21").out


@pytest.mark.parametrize(
    "option",
    [
        ("--country", "Atlantis"),
        ("--start", "2030-01-01"),
        ("--start", "1/2/2020"),
        ("--days", 0),
        ("--repeats", 10**12),
        ("--max-beta", "nan"),
        ("--infectious-days", "inf"),
        ("--seed", -1),
        ("--year", 20),
    ],
)
def test_bad_options_are_named_and_write_nothing(cli, cases, option):
    outcome = cli("fit", cases, *option)
    assert (outcome.status, option[0] in outcome.err) == (2, True)
    assert not Path("results").exists()
