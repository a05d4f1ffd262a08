"""Files in the shapes that people really bring. Each stands for a kind."""

import numpy as np
import pandas as pd
import pytest

import village_sim
from village_sim import InputError
from village_sim.experiments.infer.observed import read_observations
from village_sim.files.options import ReadOptions
from village_sim.inputs.cases import read_cases

DAYS = pd.date_range("2021-03-01", periods=70)
NEW = np.rint(100 * 1.03 ** np.arange(70)).astype(int)
TOTAL = NEW.cumsum()


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file.csv"):
        text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def national(saved):
    countries = ("Kenya", "Peru", "United Kingdom", "United Arab Emirates")
    frames = (
        pd.DataFrame({"date": DAYS, "country": c, "total_cases": TOTAL, "population": 10**7})
        for c in countries
    )
    return saved(pd.concat(frames), "national.csv")


@pytest.mark.parametrize(
    ("text", "people"),
    [
        (
            "No.,team,player\n"
            + "".join(
                f"{n % 4 + 7},{t},P{n}\n" for n, t in enumerate(["Kenya"] * 4 + ["Peru"] * 4)
            ),
            [4, 4],
        ),
        ("name,noc\nA,KEN\nB,KEN\nC,PER\n", [2, 1]),
        ("rank,country,number_athletes\n1,Kenya,80\n2,Peru,30\n", [80, 30]),
        ("country,people\nUA Emirates,20\nWales,10\n", [20, 10]),
    ],
)
def test_delegations(saved, text, people):
    result = village_sim.arrivals(national(saved), delegations=saved(text), date="2021-04-01")
    assert sorted(result.arrivals["people"], reverse=True) == people
    assert result.arrivals["prevalence"].nunique() == 1
    assert (result.arrivals["basis"] == "observed").all()


@pytest.mark.parametrize(
    "columns",
    [
        {"date": DAYS[6::7], "total_cases": TOTAL[6::7]},
        {
            "date": DAYS,
            "new_cases": np.where(np.arange(70) % 7 == 6, np.convolve(NEW, np.ones(7))[:70], 0),
        },
    ],
    ids=["weekly rows", "weekly lumps"],
)
def test_a_day_with_no_report_is_not_a_day_with_no_cases(saved, columns):
    daily = village_sim.track(saved({"date": DAYS, "new_cases": NEW})).current["re"]
    result = village_sim.track(saved(columns))
    assert result.current["re"] == pytest.approx(daily, rel=0.1)
    assert result.turning_point is None


def test_a_header_that_says_new_is_believed_though_the_counts_only_rise(saved):
    assert (
        read_cases(saved({"date": DAYS, "new_cases": NEW})).cumulative.iloc[-1].sum() == TOTAL[-1]
    )


WEEKS = [f"2021-{week:02}" for week in range(9, 19)]
WEEKLY = NEW.reshape(10, 7).sum(axis=1)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        (
            {
                "country": "Peru",
                "indicator": ["cases"] * 10 + ["deaths"] * 10,
                "year_week": WEEKS * 2,
                "weekly_count": [*WEEKLY, *[1] * 10],
            },
            {},
        ),
        ({"areaName": "Wales", "date": DAYS[::-1], "cumCasesByPublishDate": TOTAL[::-1]}, {}),
        (
            {"Datum": DAYS, "PS_Faelle": NEW, "OG_Faelle": 2 * NEW},
            {"columns": {"count": "PS_Faelle"}},
        ),
    ],
    ids=["strata by ISO week", "joined words", "named by the user"],
)
def test_case_files(saved, columns, options):
    assert read_cases(saved(columns), ReadOptions(**options)).cumulative.iloc[
        -1
    ].sum() == pytest.approx(TOTAL[-1])


def test_a_refusal_lists_the_columns_and_shows_the_option(cli, saved):
    outcome = cli("fit", saved({"Datum": DAYS, "PS_Faelle": NEW, "OG_Faelle": 2 * NEW}))
    message = " ".join(outcome.err.split())
    assert outcome.status == 2 and "--column count=PS_Faelle" in message and "OG_Faelle" in message


def test_counties_are_summed_and_namesakes_kept_apart(saved):
    places = {
        "Admin2": ["Lake", "Clay", "Lake"],
        "Province_State": ["Ohio", "Ohio", "Utah"],
        "Country_Region": "US",
    }
    path = saved(
        places | {f"{d.month}/{d.day}/21": [n] * 3 for d, n in zip(DAYS, TOTAL, strict=True)}
    )
    assert (
        read_cases(path, regions=True, wanted="Ohio").cumulative["Ohio"].iloc[-1] == 2 * TOTAL[-1]
    )
    assert len(read_cases(path, regions=True).places) == 3


def test_one_column_a_place(saved):
    data = read_cases(
        saved({"Date": DAYS, "Nara": NEW, "Kyoto": NEW[::-1]}), regions=True, wanted="Kyoto"
    )
    assert data.new["Kyoto"].iloc[0] == NEW[-1]


@pytest.mark.parametrize(
    ("text", "options", "since", "days", "counts"),
    [
        (
            "id,onset_date,age\n1,2022-01-03,30\n2,2022-01-05,41\n3,2022-01-05,25\n",
            {},
            [-1, 1, 2],
            [1, 2, 3],
            [1, 0, 2],
        ),
        (
            "week ending,onsets\n2022-01-09,9\n2022-01-16,20\n2022-01-23,5\n",
            {},
            [-1, 7, 14],
            [7, 14, 21],
            [9, 20, 5],
        ),
        (
            "week,onsets\nSep 7 - Sep 13,9\nSep 14 - Sep 20,20\nSep 21 - Sep 27,5\n",
            {"year": 2020},
            [-1, 7, 14],
            [7, 14, 21],
            [9, 20, 5],
        ),
        (
            "date,onsets\n2022-01-03,4\nNA,7\n2022-01-04,2\n2022-01-05,1\n",
            {},
            [-1, 1, 2],
            [1, 2, 3],
            [4, 2, 1],
        ),
        ("day,onsets\n3,4\n7,9\n10,6\n", {"span": "ending"}, [-1, 3, 7], [3, 7, 10], [4, 9, 6]),
    ],
    ids=["line list", "week ending", "ranges", "no date", "irregular"],
)
def test_observed_counts_are_sums_over_their_spans(saved, text, options, since, days, counts):
    (series,) = read_observations(saved(text), [], None, ReadOptions(**options)).series
    assert [series.since.tolist(), series.days.tolist(), series.counts.tolist()] == [
        since,
        days,
        counts,
    ]


def test_a_role_that_does_not_exist_is_refused():
    with pytest.raises(InputError, match="date, place"):
        ReadOptions(columns={"when": "Datum"})


def test_different_measures_are_never_summed(saved):
    def rows(first, second):
        names = [first] * 70 + [second] * 70
        return saved({"date": [*DAYS] * 2, "metric": names, "new_cases": [*NEW, *[1] * 70]})

    assert read_cases(rows("Erkrankte", "deaths")).cumulative.iloc[-1].item() == TOTAL[-1]
    with pytest.raises(InputError, match="which 'metric' counts the cases"):
        read_cases(rows("Erkrankte", "Verstorbene"))


def test_spreadsheet_serials_under_any_header_of_dates(saved):
    observed = read_observations(saved("week_ending,onsets\n44570,3\n44577,7\n44584,20\n"))
    assert str(observed.opening_date) == "2022-01-03"
    assert observed.series[0].days.tolist() == [7, 14, 21]
