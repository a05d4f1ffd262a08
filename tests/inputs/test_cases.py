from datetime import date

import pandas as pd
import pytest

from village_sim.errors import InputError
from village_sim.inputs.cases import read_cases
from village_sim.inputs.counts import CountKind

JHU = "Province/State,Country/Region,Lat,Long,3/13/20,3/14/20,3/15/20\n"
DAYS = (("13", 2, 2), ("14", 3, 5), ("15", 1, 6))
LAYOUTS = {
    "Our World in Data": (
        "iso_code,location,date,total_cases,new_cases",
        "KOR,South Korea,2020-03-{0},{2},{1}",
    ),
    "WHO": (
        "Date_reported, Country, New_cases, Cumulative_cases",
        "2020-03-{0},Republic of Korea,{1},{2}",
    ),
    "ECDC": ("dateRep,day,cases,countriesAndTerritories", "{0}/03/2020,{0},{1},South_Korea"),
    "Worldometer": (
        "date,country,cumulative_total_cases,daily_new_cases",
        "2020-3-{0},South Korea,{2}.0,",
    ),
    "plain": ("日期;国家;新增确诊", "2020年3月{0}日;韩国;{1}"),
}


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, name="cases.csv", **arguments):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_cases(tmp_path / name, **arguments)

    return save_and_read


def march(column, values, step=1):
    rows = (f"2020-03-{1 + step * day:02},Japan,{value}" for day, value in enumerate(values))
    return "\n".join([f"date,country,{column}", *rows])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_long_layouts_newest_day_first(read, layout):
    header, row = LAYOUTS[layout]
    cases = read("\n".join([header, *(row.format(*day) for day in reversed(DAYS))]))
    series = cases.series(cases.find("KOR"))
    assert cases.layout == layout
    assert series["confirmed"].to_dict() == {pd.Timestamp(f"2020-03-{d}"): t for d, _, t in DAYS}
    assert series["new_cases"].tolist()[1:] == [3, 1]


def test_provinces_are_summed_territories_kept_and_the_rest_accounted_for(read):
    cases = read(
        JHU + "Hubei,China,0,0,1,2,3\nAnhui,China,0,0,10,20,30\nHong Kong,China,0,0,5,5,5\n"
        "Georgia,US,0,0,1,1,1\n,Diamond Princess,0,0,7,7,7\n,Atlantis,0,0,0,0,4\n"
    )
    assert cases.cumulative.iloc[-1].to_dict() == {
        "Atlantis": 4,
        "China": 33,
        "Hong Kong": 5,
        "US": 1,
    }
    assert (cases.set_aside, cases.unmatched) == (("Diamond Princess",), ["Atlantis"])
    assert all(name in " ".join(cases.notes) for name in ("Diamond Princess", "Atlantis"))
    assert cases.world().iloc[-1] == 15


def test_a_national_row_is_not_added_to_its_provinces(read):
    cases = read("date,country,province,total_cases\n2020-03-01,Japan,,9\n2020-03-01,Japan,Osaka,4")
    assert cases.cumulative["Japan"].tolist() == [9]


def test_weekly_counts_are_spread_over_their_week(read):
    cases = read(march("new_cases", [7, 21, 14], step=7))
    assert cases.new["Japan"].tolist() == [1] * 7 + [3] * 7 + [2] * 7
    assert cases.new.index[-1].date() == date(2020, 3, 15)
    assert "every 7 days" in cases.notes[1]


def test_a_gap_shares_the_next_report(read):
    cases = read(march("total_cases", [0, 2, "", 8, 9]))
    assert cases.new["Japan"].tolist() == [0, 2, 3, 3, 1]


@pytest.mark.parametrize(
    ("totals", "new"),
    [
        ([50, 52, 40, 43], [2, 0, 3]),
        ([50, 52, 0, 55], [2, 0, 3]),
        ([50, 952, 54, 55], [4, 0, 1]),
    ],
)
def test_corrections(read, totals, new):
    cases = read(march("total_cases", totals))
    assert cases.new["Japan"].tolist()[1:] == new
    assert cases.cumulative["Japan"].tolist() == totals
    assert "1 negative" in cases.notes[1]


def test_nothing_after_until_matters(read):
    first, second = (
        read(march("total_cases", [0, 2, 30, "", later]), until=date(2020, 3, 4))
        for later in (3, 90)
    )
    assert first.new.equals(second.new)
    assert first.new["Japan"].dropna().tolist() == [0, 2, 28]


def test_a_column_named_cases_is_judged_by_its_falls(read):
    assert read(march("cases", [3, 1, 4, 2])).cumulative["Japan"].iloc[-1] == 10
    assert read(march("cases", [1, 2, 3, 4])).cumulative["Japan"].iloc[-1] == 4
    doubtful = march("cases", [1, 2, 3, 4, 5, 4, 6, 7, 8, 9])
    with pytest.raises(InputError, match="`counts` new or `counts` cumulative"):
        read(doubtful)
    assert read(doubtful, counts=CountKind.NEW).cumulative["Japan"].iloc[-1] == 49


def test_outcomes_from_columns_and_from_neighbouring_files(read):
    cases = read("date,confirmed,recovered,deaths\n2020-03-01,9,2,1", outcomes=True)
    assert cases.series(cases.find(None)).iloc[0].to_dict() == {
        "confirmed": 9,
        "recovered": 2,
        "deaths": 1,
    }
    read(JHU + ",Japan,0,0,1,2,0", "x_recovered.csv")
    cases = read(JHU + ",Japan,0,0,5,6,7", "x_confirmed.csv", outcomes=True)
    assert (cases.recovered["Japan"].tolist(), cases.deaths) == ([1, 2, 0], None)


def test_regions_keep_their_names(read):
    text = "region,date,total_cases\nGeorgia,2020-03-01,1\nGA,2020-03-01,2\nOther,2020-03-01,3"
    assert read(text, regions=True).iso3 == {"GA": "", "Georgia": "", "Other": ""}


def test_a_population_table_overrules_the_column(read, tmp_path):
    table = tmp_path / "people.csv"
    table.write_text(
        "iso3,Admin2,Province_State,Population\nJPN,,,126\nJPN,,Osaka,9\nJPN,Kita,Osaka,1"
    )
    text = "date,country,total_cases,population\n2020-03-01,Japan,1,5\n2020-03-01,Chad,1,16"
    assert read(text, population=table).population.to_dict() == {"Chad": 16, "Japan": 126}
    table.write_text("country,population\nJapan,1\nJPN,2")
    with pytest.raises(InputError, match=r"line 3.*another population"):
        read(text, population=table)


def test_repeated_rows(read):
    text = march("new_cases", [1, 2])
    assert read(text + "\n2020-03-02,JAPAN,2").cumulative["Japan"].tolist() == [1, 3]
    with pytest.raises(InputError, match="line 4: a second, different count for Japan"):
        read(text + "\n2020-03-02,JPN,5")


def test_messages(read, empty_cache):
    with pytest.raises(InputError, match="Did you mean 'Japan'"):
        read(march("cases", [1])).find("Japn")
    with pytest.raises(InputError, match="not clear which column holds the cases"):
        read(march("tests", [1]))
    with pytest.raises(InputError, match="header: '3/41/20' is not a date"):
        read(JHU.replace("3/14", "3/41") + ",Japan,0,0,1,2,3")
    with pytest.raises(InputError, match="village-sim download"):
        read_cases(None)


@pytest.mark.parametrize(
    ("name", "layout", "unmatched"),
    [
        ("time_series_covid19_confirmed_global.csv", "JHU", []),
        ("owid-covid-data.csv", "Our World in Data", []),
        ("WHO-COVID-19-global-data.csv", "WHO", []),
        ("ecdc_COVID-19-geographic-disbtribution-worldwide.csv", "ECDC", []),
        ("worldometer_coronavirus_daily_data.csv", "Worldometer", ["Channel Islands"]),
    ],
)
def test_published_files(shared_data, name, layout, unmatched):
    cases = read_cases(shared_data / "cases" / name)
    assert (cases.layout, cases.unmatched) == (layout, unmatched)
    assert cases.iso3[cases.find("Namibia")] == "NAM"
    # Publishers differ by a day's reports and by the cruise ship.
    assert cases.cumulative.loc["2020-06-01", "Japan"] == pytest.approx(16_850, rel=0.01)
