"""The bundled tables are what the commands give today."""

import pandas as pd
import pytest

from village_sim.files.places import bundled_folder

TABLES = bundled_folder() / "tables"


@pytest.mark.parametrize("games", ["tokyo-2020", "beijing-2022"])
@pytest.mark.parametrize("kind", ["", "-forecast"])
def test_arrivals_tables_are_consistent(games, kind):
    table = pd.read_csv(TABLES / f"arrivals-{games}{kind}.csv")
    assert table["prevalence"].between(0, 1).all()
    expected = (table["people"] * table["prevalence"]).tolist()
    assert table["expected_infected"].tolist() == pytest.approx(expected, abs=1e-5)


def test_tokyo_is_current_and_matches_the_airport_tests(cli, shared_data):
    cases = shared_data / "cases"
    cli(
        *("arrivals", cases / "time_series_covid19_confirmed_global.csv", "--out", "out"),
        *("--population", cases / "UID_ISO_FIPS_LookUp_Table.csv", "--date", "2021-07-16"),
        *("--delegations", shared_data / "games" / "delegations_tokyo_2020.csv"),
    )
    made = pd.read_csv("out/arrivals.csv")
    pd.testing.assert_frame_equal(made, pd.read_csv(TABLES / "arrivals-tokyo-2020.csv"))
    incidence = made["expected_infected"].sum() / made["people"].sum() / 8
    # The reference has three digits, and does not say what it gave teams with no case data.
    assert incidence == pytest.approx(0.000125, abs=1e-6)


def test_japans_beta_is_current(cli, shared_data):
    cases = shared_data / "cases" / "worldometer_coronavirus_daily_data.csv"
    cli("fit", cases, "--country", "Japan", "--out", "out")
    bundled = pd.read_csv(TABLES / "beta-by-country.csv").query("iso3 == 'JPN'")
    pd.testing.assert_frame_equal(pd.read_csv("out/fits.csv"), bundled.reset_index(drop=True))
