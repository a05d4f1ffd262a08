from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from village_sim.errors import InputError
from village_sim.files import workbook
from village_sim.files.tables import ReadOptions, read_table


@pytest.fixture
def book(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    book.active.append(["Counts are provisional"])
    for title, cases in (("Cases", 1.234), ("Revised", 7)):
        sheet = book.create_sheet(title)
        for row in (
            ["Daily report"],
            [],
            [None, "date", "cases"],
            [None, datetime(2020, 2, 1), cases],
        ):
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_the_sheet_and_table_are_found_and_typed_cells_are_never_ambiguous(book):
    table = read_table(book, expect=["date", "cases"])
    assert table.dates("date")[0] == pd.Timestamp("2020-02-01")
    assert table.numbers("cases", counts=True).tolist() == [1.234]
    assert "sheet 'Cases'" in table.notes[0]


@pytest.mark.parametrize("sheet", ["revised", "3"])
def test_choosing_a_sheet(book, sheet):
    assert read_table(book, ReadOptions(sheet=sheet)).numbers("cases").tolist() == [7]


def test_refusals(book, monkeypatch):
    with pytest.raises(InputError, match="Did you mean 'Revised'"):
        read_table(book, ReadOptions(sheet="Revise"))
    monkeypatch.setattr(workbook, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        read_table(book)
    book.write_bytes(book.read_bytes()[:-200])
    with pytest.raises(InputError, match="damaged workbook"):
        read_table(book)
