from datetime import date

import pytest

from village_sim.errors import InputError
from village_sim.files.dates import parse_date, parse_dates
from village_sim.files.options import CellError, DateOrder, ReadOptions

SPELLINGS = """2020-03-01|2020-3-1|2020/03/01|2020.3.1|20200301|01.03.2020|1 March 2020|1-Mar-20
March 1st, 2020|Sun, 01 Mar 2020 23:30:00 GMT|01MAR2020|1. März 2020|1 de marzo de 2020|43891
2020年3月1日|２０２０年０３月０１日|2020年3月1日(日)|2020年3月1日 10:30|令和2年3月1日|2020년 3월 1일
2020-03-01T23:59:59.5-05:00|2020-03-01 8:00 PM|2020-03-01T00:00:00Z|2020-W09"""


@pytest.mark.parametrize("cell", SPELLINGS.replace("\n", "|").split("|"))
def test_spellings_of_one_day(cell):
    assert parse_dates([cell]) == [date(2020, 3, 1)]


def test_one_telling_date_settles_the_column():
    assert parse_dates(["01/02/2020", "13/02/2020"])[0] == date(2020, 2, 1)
    assert parse_dates(["1/2/20", "1/22/20"])[0] == date(2020, 1, 2)
    assert parse_dates(["14/11/20", "15/11/20"])[0] == date(2020, 11, 14)


@pytest.mark.parametrize(
    ("cells", "order", "first"),
    [
        (["01/02/2020", "02/02/2020"], DateOrder.DMY, date(2020, 2, 1)),
        (["01/02/2020", "02/02/2020"], DateOrder.MDY, date(2020, 1, 2)),
        (["20/03/01", "20/03/02"], DateOrder.YMD, date(2020, 3, 1)),
    ],
)
def test_an_ambiguous_column_needs_the_option(cells, order, first):
    with pytest.raises(CellError, match=f"`date_order` {order}"):
        parse_dates(cells)
    assert parse_dates(cells, ReadOptions(date_order=order))[0] == first


def test_two_orders_in_one_column_are_refused():
    with pytest.raises(CellError, match="'02/14/2020' is not a date in the order dmy"):
        parse_dates(["13/02/2020", "02/14/2020"])


def test_dates_with_no_year_run_over_new_year_in_any_row_order():
    cells = ["2-Jan", "30-Dec", "Feb 29", "3月1日"]
    with pytest.raises(CellError, match="`year`"):
        parse_dates(cells)
    expected = [date(2020, 1, 2), date(2019, 12, 30), date(2020, 2, 29), date(2020, 3, 1)]
    assert parse_dates(cells, ReadOptions(year=2019)) == expected
    with pytest.raises(CellError, match="leap year"):
        parse_dates(cells, ReadOptions(year=2020))


@pytest.mark.parametrize(
    "cell", ["2021-02-29", "2020-13-01", "0001-01-01", "2020-03", "7", "1.5", "May"]
)
def test_what_is_not_a_day(cell):
    with pytest.raises(CellError, match="not a date"):
        parse_dates([cell])


@pytest.mark.parametrize("text", ["01/02/2020", "20-Jan", "soon"])
def test_an_option_must_be_a_clear_date(text):
    with pytest.raises(InputError, match="`start`"):
        parse_date(text, "`start`")
