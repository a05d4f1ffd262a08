import numpy as np
import pandas as pd
import pytest

from village_sim.analysis.regions import rank_regions, read_covariates
from village_sim.analysis.regions.growth import growth_index
from village_sim.errors import InputError


def steady(days=20, **daily):
    table = {name: rate * np.arange(days, dtype=float) for name, rate in daily.items()}
    return pd.DataFrame(table, index=pd.date_range("2022-01-01", periods=days))


def test_scores_by_hand():
    covariates = pd.DataFrame(
        {"gdp_per_capita": [np.nan, 30, 10], "density": 0.1}, index=["C", "b", "A"]
    )
    ranking = rank_regions(steady(A=1, B=2, C=3), covariates, [0.1, 0.2, 0.3, 0.4])
    table = ranking.regions.set_index("region").sort_index()
    edge = 0.3 * 1.5**0.5
    assert list(table["score"]) == pytest.approx([0.4 - edge, -0.4, edge])
    assert list(table["level"]) == ["moderate", "mild", "moderate"]
    assert list(table["cluster"]) == ["moderate", "mild", "severe"]
    assert list(table["new_cases_14_days"]) == [14, 28, 42]
    assert "No gdp_per_capita for C" in ranking.notes[0]


def test_growth_index_is_the_mean_rise_of_the_smoothed_series():
    counts = pd.Series(np.arange(12.0) ** 3)
    assert growth_index(counts) == pytest.approx(counts.rolling(5).mean().diff().tail(5).mean())
    with pytest.raises(InputError, match="too short"):
        growth_index(counts[:9])


def test_a_short_region_is_left_out_and_countries_match_across_spellings():
    cases = steady(US=1, Japan=2, Niger=3, Late=4)
    cases.iloc[:6, 3] = np.nan
    covariates = pd.DataFrame({"density": [1, 2, 3]}, index=["United States", "JPN", "Nigeria"])
    ranking = rank_regions(cases, covariates)
    density = ranking.regions.set_index("region")["density"]
    assert density.dropna().to_dict() == {"US": 1, "Japan": 2}
    assert "too short for Late" in ranking.notes[0]


def test_the_world_is_not_ranked_among_countries():
    covariates = pd.DataFrame({"density": [1]}, index=["Peru"])
    ranking = rank_regions(steady(Peru=1, Japan=2, Chad=3, World=6), covariates)
    assert list(ranking.regions["region"]) == ["Chad", "Japan", "Peru"]


def test_covariates_under_other_names(tmp_path):
    path = tmp_path / "covariates.csv"
    path.write_text("City;Density (per km²);GDP;State;Age\nA;1,5;;x;40\nB;2;7;y;n/a\nB;2;7;y;n/a\n")
    table, notes = read_covariates(path)
    assert list(table.columns) == ["density", "gdp_per_capita", "Age"]
    assert table["density"].to_dict() == {"A": 1.5, "B": 2}
    assert "State" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("region,density\nA,1\na,2\n", "line 3.*second, different row"),
        ("region,density\nA,-1\n", "line 2.*at least 0"),
        ("region,density,age\nA,1,4\nB,1,5\nC,1,4o\n", "line 4.*age"),
        ("region,size\nA,1\n", "needs a column named 'density'"),
    ],
)
def test_bad_covariates_are_refused(text, message, tmp_path):
    (tmp_path / "covariates.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_covariates(tmp_path / "covariates.csv")
