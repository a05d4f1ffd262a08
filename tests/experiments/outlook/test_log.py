"""The columns of a log, besides the cases."""

import numpy as np
import pytest

from tests.tiny import tiny
from village_sim import InputError
from village_sim.experiments.infer.series import Series
from village_sim.experiments.outlook.effort import effort_of
from village_sim.experiments.outlook.log import read_log
from village_sim.files.options import ReadOptions
from village_sim.notes import code_of

CREW = {"groups": [{"name": "Crew", "people": 50}]}


@pytest.fixture
def read(tmp_path):
    def log(text, *matches, keys=None):
        (tmp_path / "log.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return read_log(tmp_path / "log.csv", matches, tiny(keys), ReadOptions())

    return log


def note(log, code):
    return next((note for note in log.notes if code_of(note) == code), "")


def test_tests_are_found_unasked_and_the_rest_is_listed(read):
    log = read("day,cases,Tests done,weather / 1,2,100,dry / 2,3,120,wet / 3,,400,")
    assert (log.main.name, log.main.counts.tolist(), log.last_day) == ("detected", [2, 3], 2)
    assert log.tests.counts.tolist() == [100, 120, 400]
    assert note(log, "unused_columns") == "Columns left unused: 'weather'."


def test_tests_can_be_named_or_be_a_running_total(read):
    text = "day,positives,kits,tests_cumulative / 1,2,9,500 / 2,3,8,600 / 3,1,7,650"
    assert read(text, "tests=kits").tests.counts.tolist() == [9, 8, 7]
    assert read(text).tests.counts.tolist() == [100, 50]
    with pytest.raises(InputError, match="needs a column named 'swabs'"):
        read(text, "tests=swabs")


def test_tests_that_cannot_bear_on_the_series_are_listed_as_unused(read):
    log = read("day,onsets,tests / 1,2,100 / 2,3,120")
    assert log.tests is None
    assert "'tests'" in note(log, "unused_columns")


@pytest.mark.parametrize(
    "text",
    [
        "day,detected / 1,2 / 2,Closed / 3,5 / 4,closed",
        "day,detected,tests / 1,2,90 / 2,0,0 / 3,5,90 / 4,0,0",
        "day,detected,closed / 1,2,no / 2,0,yes / 3,5,no / 4,0,yes",
    ],
)
def test_a_closed_day_is_no_day_without_cases(read, text):
    log = read(text)
    assert (log.closed, log.last_day) == ((2, 4), 4)
    assert (log.main.days.tolist(), log.main.since.tolist()) == ([1, 3], [-1, 1])
    assert not note(log, "unused_columns")


def test_a_column_of_the_days_that_rows_cover_is_followed(read):
    log = read("day,cases,days / 1,1,1 / 2,1,1 / 3,1,1 / 6,9,3 / 7,2,1")
    assert log.main.since.tolist() == [-1, 1, 2, 3, 6]


@pytest.mark.parametrize(
    "text",
    [
        "day,Residents,crew / 1,1,2 / 2,0,1",
        "day,cases,crew / 1,3,2 / 2,1,1",
        "day,who,cases / 1,Residents,1 / 1,Crew,2 / 2,Residents,0 / 2,Crew,1",
    ],
)
def test_counts_by_group_in_every_layout(read, text):
    log = read(text, keys=CREW)
    assert log.main.counts.tolist() == [3, 1]
    assert log.groups["Crew"] == 0.75
    assert not note(log, "unused_columns")


def test_weekdays_and_tests_shape_the_counts_to_come():
    days = np.arange(1, 71)

    def series(name, counts, days=days):
        return Series(name, (name,), days, days - 1, np.asarray(counts, float))

    effort = effort_of(series("detected", np.where(days % 7 == 0, 0, 70)), 77)
    assert effort[77] < 0.3 < 1 < effort[76]
    planned = series("tests", [*np.full(70, 100), 400], np.arange(1, 72))
    effort = effort_of(series("detected", np.full(70, 5)), 77, planned)
    assert effort[71] / effort[70] == pytest.approx(2, rel=0.05)


def test_a_column_that_cannot_be_read_stops_nothing_unless_it_was_asked_for(read):
    text = "day,date,detected,tests / 1,,2,about 90 / 2,,3,120 / 3,,3,120"
    assert note(read(text), "unused_columns") == "Columns left unused: 'date', 'tests'."
    with pytest.raises(InputError, match="'about 90' is not a number"):
        read(text, "tests=tests")
