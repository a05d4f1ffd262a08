import datetime

import numpy as np
import pytest

from village_sim import InputError
from village_sim.experiments.infer import read_observations
from village_sim.experiments.infer.simulator import as_observed
from village_sim.files.options import ReadOptions
from village_sim.model.tables import DAILY_COLUMNS


@pytest.fixture
def read(tmp_path):
    def read_text(text, *matches, **arguments):
        (tmp_path / "counts.csv").write_text(text.replace(" ", "\n") + "\n", encoding="utf-8")
        return read_observations(tmp_path / "counts.csv", matches, **arguments)

    return read_text


def model_counts(series):
    """Return the series as a run would give it whose every column is 2, 3, 6, 11, 18, ..."""
    daily = np.tile(2 + np.arange(30)[:, None] ** 2, len(DAILY_COLUMNS))
    return as_observed(series, daily).tolist()


def test_a_date_is_read_at_its_end_and_the_first_day_holds_the_initial_cases(read):
    found = read("date,onsets 2020-02-03,7 2020-02-01,5 2020-02-02,6")
    (series,) = found.series
    assert found.opening_date == datetime.date(2020, 2, 1)
    assert (series.days.tolist(), series.counts.tolist()) == ([1, 2, 3], [5, 6, 7])
    assert model_counts(series) == [3, 3, 5]


def test_an_earlier_opening_date_shifts_the_days(read):
    text = "date,onsets 2020-02-01,5 2020-02-02,6 2020-02-03,7"
    (series,) = read(text, opening_date=datetime.date(2020, 1, 30)).series
    assert model_counts(series) == [5, 7, 9]


def test_head_counts_are_taken_as_they_stand(read):
    found = read("day,in_bed 0,1 1,4 2, 3,2", "Infectious=in_bed")
    assert model_counts(found.series[0]) == [2, 3, 11]
    assert "lacks 1 of its counts" in found.notes[1]


def test_columns_are_added_up_and_series_fitted_together(read):
    found = read("day,a,b,c 1,1,2,9 2,3,4,8 3,5,6,7", "onsets=a+b", "isolated=c")
    assert [one.counts.tolist() for one in found.series] == [[3, 7, 11], [9, 8, 7]]


def test_a_missing_day_is_unknown_and_not_zero(read):
    found = read("day,onsets 1,1 2, 3,4 4,2 6,1")
    assert model_counts(found.series[0]) == [3, 5, 7, 11]
    assert "lacks 2 of its counts" in found.notes[1]


def test_weekly_rows_count_their_week(read):
    found = read("day,detected 7,1 14,5 21,2")
    assert model_counts(found.series[0]) == [51, 147, 245]


def test_a_running_total_becomes_new_cases_and_a_correction_lowers_earlier_totals(read):
    found = read("day,cumulative_detected 1,1 2,5 3,4 4,8 5,8 7,9")
    (series,) = found.series
    assert (series.name, series.counts.tolist()) == ("detected", [1, 3, 0, 4, 0, 1])
    assert model_counts(series)[-1] == 24
    assert "falls" in found.notes[1]


def test_new_cases_that_look_like_a_total_are_pointed_out(read):
    rows = " ".join(f"{day},{day**2}" for day in range(1, 9))
    assert "`match` cumulative_onsets" in read(f"day,onsets {rows}").notes[1]


@pytest.mark.parametrize(
    ("text", "matches", "message"),
    [
        ("day,a,b 1,1,1 2,1,1 3,1,1", (), "say which column to fit"),
        ("day,a 1,1 2,1 3,1", ("onset=a",), "not a series of the model.*onsets"),
        ("day,a,b 1,1,1 2,1,1 3,1,1", ("onsets=c",), "counts.csv.*'c'"),
        ("day,a,b 1,1,1 2,1,1 3,1,1", ("onsets=a+a",), "each column of counts once"),
        ("day,a,b 1,1,1 2,1,1 3,1,1", ("onsets=a", "onsets=b"), "names a series twice"),
        ("day,onsets 1,1 2,1 2,3", (), "repeats line 3"),
        ("day,onsets 1,1 2,-4 3,3", (), "line 3.*-4"),
        ("day,onsets 1,1 2,many 3,3", (), "line 3.*many"),
        ("day,onsets -,1 -,1 -,3", (), "no row has a date"),
        ("day,onsets 1,1 2,1", (), "3 days or more"),
        ("day,cumulative_onsets 1,1 2,9 3,4 4,1", (), "no running total"),
        ("date,onsets 2020-01-01,1 2020-01-02,1 2090-01-01,1", (), "Check both dates"),
        ("place,onsets a,1 b,1 c,1", (), "date"),
    ],
)
def test_bad_counts_are_refused_with_the_fix(read, text, matches, message):
    with pytest.raises(InputError, match=message):
        read(text, *matches)


def test_counts_from_before_opening_are_refused(read):
    text = "date,onsets 2020-02-01,5 2020-02-02,6 2020-02-03,7"
    with pytest.raises(InputError, match="before the scenario's opening_date"):
        read(text, opening_date=datetime.date(2020, 2, 2))


def test_the_diamond_princess_onsets_are_read(shared_data):
    path = shared_data / "outbreaks" / "diamond_princess_onsets.csv"
    found = read_observations(
        path, ["onsets=pass_cc+pass_other+crew"], None, ReadOptions(year=2020)
    )
    assert found.opening_date == datetime.date(2020, 1, 20)
    assert (found.last_day, found.series[0].counts.sum()) == (32, 199)
