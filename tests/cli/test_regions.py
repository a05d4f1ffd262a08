import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

pytest.importorskip("statsmodels")

NAMES = ["温州", "<b>Bold</b>", "=1+1", "Lyon"]


@pytest.fixture
def files(tmp_path):
    days = pd.date_range("2022-01-01", periods=16)
    rows = [
        (name, day, size * (number + 1) ** 2)
        for size, name in enumerate(NAMES, 1)
        for number, day in enumerate(days)
    ]
    pd.DataFrame(rows, columns=["region", "date", "confirmed"]).to_csv(
        tmp_path / "cases.csv", index=False
    )
    pd.DataFrame({"region": NAMES, "density": [5, 6, 8, 7], "gdp_per_capita": 3}).to_csv(
        tmp_path / "covariates.csv", index=False
    )
    return "regions", "cases.csv", "--covariates", "covariates.csv", "--out", "out"


def summary():
    return json.loads(Path("out/summary.json").read_text(encoding="utf-8"))


@pytest.mark.filterwarnings("error:Glyph")
def test_fragment_and_awkward_names(cli, files):
    assert cli(*files, "--region", "温州", "--region-population", 100_000).status == 0
    fragment = tomllib.loads(Path("out/fragment.toml").read_text(encoding="utf-8"))
    assert fragment["staff"] == {"prevalence": pytest.approx((16**2 - 9**2) / 7 / 100_000 * 8)}
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "温州" in page and "<b>" not in page
    assert "'=1+1" in set(pd.read_csv("out/regions.csv")["region"])


def test_own_matrix_and_no_population(cli, files):
    Path("matrix.csv").write_text("1,1,1/9,1\n,1,1/9,1\n,,1,9\n,,,1\n")
    outcome = cli(*files, "--matrix", "matrix.csv", "--region", "lyon")
    assert "--region-population" in outcome.out
    assert not Path("out/fragment.toml").exists()
    assert summary()["ahp"]["weights"]["density"] == pytest.approx(0.75)
    assert summary()["answer"].startswith("=1+1 has the highest")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--matrix", "circular.csv"], "circular.csv: The comparisons are inconsistent"),
        (["--until", "2022-01-14"], "too short"),
        (["--region", "Lyons"], "Did you mean 'Lyon'"),
        (["--horizon", 0], "--horizon"),
        (["--max-p", -1], "--max-p"),
        (["--seir", "best"], "--seir"),
        (["--region-population", 5], "must exceed the cases"),
        (["--region-population", 10**6, "--factor-days", "nan"], "--factor-days"),
    ],
)
def test_bad_input(cli, files, options, message):
    Path("circular.csv").write_text("1,9,1/9,1\n,1,9,1\n,,1,1\n,,,1\n")
    outcome = cli(*files, *options)
    assert outcome.status == 2 and message in outcome.err
    assert not Path("out").exists()


@pytest.fixture
def wenzhou(cli, shared_data):
    def run(*options):
        folder = shared_data / "tracking"
        inputs = folder / "region_cases.csv", "--covariates", folder / "region_covariates.csv"
        assert cli("regions", *inputs, "--region", "Wenzhou", "--out", "out", *options).status == 0
        return pd.read_csv("out/forecast.csv", index_col="step")

    return run


def assert_rounds_to(values, expected, digits):
    assert np.round(list(values), digits).tolist() == expected


def test_reference_values(wenzhou):
    forecast = wenzhou("--seir", "study")
    found, regions = summary(), pd.read_csv("out/regions.csv", index_col="region")
    indicators = ["cumulative_cases", "new_cases_14_days", "density", "gdp_per_capita", "level"]
    assert list(regions.loc["Wenzhou", indicators]) == [504, 140, 767.96, 64931.46, "moderate"]
    assert regions.query("cluster != 'mild'")["cluster"].to_dict() == {
        "New York-New York": "severe",
        **{f"New York-{name}": "moderate" for name in ("Nassau", "Suffolk", "Westchester")},
    }
    assert found["levels"] == {"mild": 100, "moderate": 80, "severe": 20}
    assert_rounds_to(found["score_percentiles"].values(), [-0.14919623, 0.14484092], 8)
    scores = regions["score"][["New York-New York", "Nevada-Washoe", "Shanghai", "Wenzhou"]]
    assert_rounds_to(scores, [12.204275, -0.158986, -0.042468, -0.084945], 6)
    assert_rounds_to(regions["growth_index"][["Wenzhou", "New York-New York"]], [4.28, 3372.72], 2)

    correlations = pd.read_csv("out/correlations.csv", index_col="covariate").drop("population")
    assert_rounds_to(correlations["rho"], [0.7239, 0.5377, -0.2707, -0.0030, -0.0003], 4)
    assert_rounds_to(correlations["p_value"].tail(2), [0.967, 0.996], 3)
    assert correlations["regions"]["gdp_per_capita"] == 199

    tests = pd.read_csv("out/diagnostics.csv")
    assert_rounds_to(tests["statistic"], [-3.7667, -1.2114, 15.8364], 4)
    assert_rounds_to(tests["p_value"], [0.0033, 0.6687, 0.0001], 4)
    arima = found["arima"]
    assert arima["order"] == [0, 1, 1]
    assert_rounds_to([arima["drift"], arima["bic"]], [17.538, 237.35], 3)
    assert_rounds_to(arima["ma"], [0.4854], 4)
    assert_rounds_to(forecast["arima"][[1, 10, 20]], [515.56, 673.40, 848.78], 2)
    assert list(forecast["date"][[1, 20]]) == ["2020-02-19", "2020-03-09"]
    assert_rounds_to(forecast["seir"][[1, 20]], [267.075, 267.211], 3)
    infectious = pd.read_csv("out/seir.csv", index_col="day")["infectious"]
    assert (infectious.idxmax(), round(infectious.max(), 3)) == (10, 76.060)


def test_reference_values_without_removal_and_with_a_wider_search(wenzhou):
    forecast = wenzhou("--seir", "study-no-removal", "--max-p", 2, "--max-q", 2)
    assert_rounds_to(forecast["seir"][[1, 20]], [491.84, 514.92], 2)
    assert summary()["arima"]["order"] == [0, 1, 2]
    assert round(summary()["arima"]["bic"], 2) == 225.78


def test_reference_value_with_only_contacts_reduced(wenzhou):
    assert round(wenzhou("--seir", "study-contacts-only")["seir"][20], 1) == 11_850.9
