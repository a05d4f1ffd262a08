"""Seeded property tests: what is written comes back, and nothing but InputError is raised."""

import csv
import io
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from village_sim.errors import InputError
from village_sim.files.dates import parse_dates
from village_sim.files.options import CellError
from village_sim.files.tables import read_table
from village_sim.files.text import decode
from village_sim.inputs.cases import read_cases
from village_sim.inputs.delegations import read_delegations

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
days = st.dates(date(1970, 1, 1), date(2060, 1, 1))
names = st.text('abcé東 ,;"\n', max_size=8).map(lambda text: f"x{text}y")
PIECES = (
    *("date", "country", "cases", "new_cases", "people", "population", "province", "low", "high"),
    *("Japan", "World", "BRN", "2020-03-01", "2020-03-08", "1/2/20", "1/22/20", "2199-01-01"),
    *("", "0", "7", "-3", "1.234", "1,5", "1e308", "nan", '"', "#", "*", "年", "٣"),
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "table.csv"


@seeded
@given(
    rows=st.lists(st.tuples(names, days, st.integers(-(10**9), 10**9)), min_size=1, max_size=8),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([(",", "."), (".", ","), (" ", ","), ("", "."), ("", ",")]),
    spelling=st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y/%m/%d"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    title=st.sampled_from([[], [["Weekly report"], []]]),
)
def test_a_table_survives_any_way_of_saving(
    path, rows, separator, marks, spelling, encoding, line_end, title
):
    local = str.maketrans({",": marks[0], ".": marks[1]})
    cells = [(n, d.strftime(spelling), f"{v / 100:,.2f}".translate(local)) for n, d, v in rows]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end)
    writer.writerows([*title, ("Name", "Date", "Value"), *cells])
    path.write_bytes(text.getvalue().encode(encoding))
    table = read_table(path, expect=["name", "date", "value"])
    cents = (100 * table.numbers("value")).round()
    assert list(zip(table.text("name"), table.dates("date").date, cents, strict=True)) == rows


@seeded
@given(
    st.lists(days, min_size=1, max_size=4), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y"])
)
def test_dates_are_right_or_refused(written, spelling):
    try:
        assert parse_dates([day.strftime(spelling) for day in written]) == written
    except CellError as error:
        assert "`date_order`" in str(error)


@seeded
@given(st.binary(max_size=200))
def test_any_bytes_give_text_with_one_line_end_or_a_refusal(content):
    with suppress(InputError):
        assert "\r" not in decode(content, "file")[0]


@seeded
@given(
    header=st.sampled_from(
        ["", "date,country,cases\n", "country,1/22/20,1/23/20\n", "noc,people,x\n"]
    ),
    rows=st.lists(st.lists(st.sampled_from(PIECES), min_size=2, max_size=3), max_size=5),
)
def test_any_jumble_gives_sound_values_or_a_refusal(path, header, rows):
    path.write_text(header + "\n".join(map(",".join, rows)), encoding="utf-8")
    with suppress(InputError):
        assert not (read_cases(path, outcomes=True).new < 0).any(axis=None)
    with suppress(InputError):
        assert read_delegations(path)[0]["people"].sum() > 0
