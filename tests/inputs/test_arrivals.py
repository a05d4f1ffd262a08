from datetime import date

import numpy as np
import pytest
from scipy import stats

from village_sim.errors import InputError
from village_sim.inputs.arrivals import estimate_arrivals
from village_sim.inputs.cases import read_cases
from village_sim.inputs.delegations import read_delegations

# The week up to 8 March averages 50 a day in Japan; 1 and 9 March lie outside it.
CASES = "date,country,new_cases,population\n" + "".join(
    f"2020-03-0{day},Japan,{count},100000\n2020-03-0{day},Bahrain,10,10000\n"
    f"2020-03-0{day},Tonga,0,1000\n2020-03-0{day},Nauru,1,\n"
    for day, count in enumerate([900, 20, 30, 40, 50, 60, 70, 80, 900], 1)
)


@pytest.fixture
def estimate(tmp_path):
    def run(teams, cases=CASES, day=8, **arguments):
        (tmp_path / "cases.csv").write_text(cases)
        (tmp_path / "teams.csv").write_text(teams)
        delegations, _ = read_delegations(tmp_path / "teams.csv")
        data = read_cases(tmp_path / "cases.csv")
        return estimate_arrivals(data, delegations, date(2020, 3, day), **arguments)

    return run


def test_prevalence_and_the_distribution_of_the_total(estimate):
    arrivals = estimate("country,athletes,officials\nJPN,400,100\nBRN,100,0")
    assert arrivals.table[
        ["country", "people", "prevalence", "expected_infected"]
    ].values.tolist() == [
        ["Japan", 500, 0.004, 2.0],
        ["Bahrain", 100, 0.008, 0.8],
    ]
    assert arrivals.chances[0] == pytest.approx(0.996**500 * 0.992**100)
    assert arrivals.chances @ np.arange(len(arrivals.chances)) == pytest.approx(2.8)
    alone = estimate("country,people\nJapan,90000")
    assert alone.interval == stats.binom.interval(0.95, 90_000, 0.004)


def test_missing_data_is_not_zero_risk(estimate):
    arrivals = estimate("country,people\nJapan,300\nTonga,100\nRefugees,10\nNauru,10\nChad,10")
    table = arrivals.table.set_index("country").loc[["Refugees", "Nauru", "Chad"]]
    assert set(table["prevalence"]) == {0.003}
    assert set(table["basis"]) == {"assumed"}
    assert [note.split(": ")[1] for note in arrivals.notes] == [
        "Refugees.",
        "Chad.",
        "Nauru.",
        "Tonga.",
    ]


def test_prevalence_stops_at_one(estimate):
    arrivals = estimate("country,people\nJapan,5", day=1, factor_days=1000)
    assert (arrivals.table["prevalence"][0], arrivals.interval) == (1, (5, 5))


def test_the_first_days_of_a_forecast(estimate):
    forecast = "country,iso3,date,new_cases,low,high,population\n" + "".join(
        f"Japan,JPN,2020-03-0{day},{n},{n / 2},{n * 2},8000\n" for day, n in ((1, 10), (2, 30))
    )
    arrivals = estimate("country,people\nJapan,100", forecast, day=2)
    assert arrivals.table.loc[0, ["expected_infected", "basis"]].tolist() == [2, "forecast"]
    assert arrivals.forecast_totals == pytest.approx((1, 4))


@pytest.mark.parametrize(
    ("teams", "arguments", "message"),
    [
        ("country,people\nJapan,5", {"day": 10}, "village-sim forecast"),
        ("country,people\nJapan,5", {"factor_days": float("nan")}, "`factor_days`"),
        ("country,people\nChad,5", {}, "no counts for any delegation"),
        ("country,people\nNauru,5", {}, "`population`"),
        ("country,people\nJapan,-5", {}, "at least 0"),
        ("country,people\nJapan,0", {}, "from 1 to"),
        ("country,medals\nJapan,5", {}, "size="),
    ],
)
def test_refusals(estimate, teams, arguments, message):
    with pytest.raises(InputError, match=message):
        estimate(teams, **arguments)
