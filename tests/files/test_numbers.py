import numpy as np
import pytest

from village_sim.errors import InputError
from village_sim.files.options import DecimalMark
from village_sim.files.tables import ReadOptions, read_table


@pytest.fixture
def column(tmp_path):
    def read(cells, separator=",", beside="x", decimal=None, **rules):
        rows = [f'"{beside}"{separator}"{cell}"' for cell in cells]
        path = tmp_path / "t.csv"
        path.write_text("\n".join([f"name{separator}value", *rows]), encoding="utf-8")
        table = read_table(path, ReadOptions(decimal=decimal), expect=["name", "value"])
        return table.numbers("value", **rules).tolist()

    return read


@pytest.mark.parametrize(
    "cell",
    [
        "1234.5",
        "1,234.5",
        "1.234,5",
        "1 234,5",
        "1\u202f234,5",
        "1'234.5",
        "１２３４．５",
        "1.2345E3",
    ],
)
def test_spellings_of_one_number(column, cell):
    assert column([cell]) == [1234.5]


def test_signs_percentages_lakhs_and_fractions(column):
    assert column(["−3", "(3)", "3-", "12.5%", "1,23,456"]) == [-3, -3, -3, 0.125, 123456]
    assert column(["1/4", "3"], fractions=True) == [0.25, 3]


def test_other_cells_settle_a_doubtful_one(column):
    assert column(["1.234", "1.234.567"], ";") == [1234, 1234567]
    assert column(["1,234", "0,5"], ";") == [1.234, 0.5]
    assert column(["1.234"], ";", beside="0,5") == [1234]
    assert column(["1.234", "987"], ";", counts=True) == [1234, 987]
    assert column(["1,234", "987"], "\t", counts=True) == [1234, 987]
    assert column(["1.234"]) == [1.234]


@pytest.mark.parametrize(
    ("cells", "separator", "rules"),
    [
        (["1.234"], ";", {}),
        (["1,234"], "\t", {}),
        (["1.234", "987"], ",", {"counts": True}),
        (["1,234"], ";", {"counts": True, "beside": "0,5"}),
        (["1.000", "5.000"], ";", {"counts": True}),
    ],
)
def test_a_truly_doubtful_number_needs_the_option(column, cells, separator, rules):
    with pytest.raises(InputError, match=r"line 2, column 'value'.*`decimal`"):
        column(cells, separator, **rules)
    point, comma = (column(cells, separator, decimal=mark, **rules)[0] for mark in DecimalMark)
    assert max(point, comma) == pytest.approx(1000 * min(point, comma))


@pytest.mark.parametrize(
    ("cell", "rules", "message"),
    [
        ("1,5", {}, "does not fit the decimal point"),
        ("inf", {}, "not a number"),
        ("1e999", {}, "not a finite"),
        ("10²", {}, "not a number"),
        ("1_000", {}, "not a number"),
        ("1/0", {"fractions": True}, "not a finite"),
        ("NaN", {}, "has no value"),
        ("", {}, "has no value"),
        ("-1", {"minimum": 0}, "at least 0"),
        ("11", {"maximum": 10}, "at most 10"),
        ("2.5", {"whole": True}, "whole number"),
    ],
)
def test_a_bad_cell_is_named(column, cell, rules, message):
    with pytest.raises(InputError, match=f"t.csv, line 3, column 'value': .*{message}"):
        column(["2.0", cell], **rules)


def test_blanks_when_allowed(column):
    assert np.isnan(column(["", "n/a", "-", "1"], blank=True)).tolist() == [True] * 3 + [False]
