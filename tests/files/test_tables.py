import pandas as pd
import pytest

from village_sim.errors import InputError
from village_sim.files import rows, tables
from village_sim.files.tables import read_table
from village_sim.files.writing import write_csv


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, **arguments):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "t.csv", **arguments)

    return save_and_read


@pytest.mark.parametrize("expect", [(), ("city", "share")])
@pytest.mark.parametrize(
    "text",
    [
        "city,share\nOslo,1.5\nBern,2.5",
        "City ; SHARE (%)\n Oslo ;1,5\n\n;\nBern; 2,5 \n;\n",
        "city\tshare\nOslo\t1,5\nBern\t2,5\n",
        "city   share\nOslo \t 1.5\n  Bern 2.5\n",
        'sep=|\n"city"|"share"\n"Oslo" |"1.5"\nBern|2.5\n',
        "Shares by city,\n,\ncity,share\nOslo,1.5\nBern,2.5\n",
        "Source,Census\nSaved,2020-03-01\n\ncity,share\nOslo,1.5\nBern,2.5\n",
        "# made, by, hand\ncity,share,\nOslo,1.5,\n# checked\nBern,2.5,\n",
        ",city,share\n,Oslo,1.5\n,Bern,2.5\n,Total,4\n",
        "city,share\n,per cent\nOslo,1.5\nBern,2.5\n",
    ],
)
def test_ways_of_saving_one_table(read, text, expect):
    table = read(text, expect=expect)
    assert len(table.columns) == 2
    assert table.text("city").tolist() == ["Oslo", "Bern"]
    assert table.numbers("share").tolist() == [1.5, 2.5]


def test_whatever_is_skipped_or_filled_in_is_noted(read):
    notes = " ".join(read("Title\na,b,c\nx,1,2\ny,2\nTotal,3,2\n").notes)
    assert all(words in notes for words in ("above line 2", "first on line 4", "totals on line 5"))
    assert read("a,b\nx,1\n").notes == ()


def test_a_series_named_total_keeps_its_last_row(read):
    assert len(read("place,cases\nTotal,1\nTotal,2\n")) == 2


@pytest.mark.parametrize(
    ("text", "has_header", "length"),
    [
        ("20 1 2\n40 1 3\n", False, 2),
        ("% edges\n1 2\n1 3\n", False, 2),
        ("u,v\n1,2\n1,3\n", True, 2),
        ("ann,bob\n\nbob,eve\n", False, 2),
        ("source,target\nann,bob\n", True, 1),
    ],
)
def test_telling_whether_there_is_a_header(read, text, has_header, length):
    table = read(text, header=None, expect=["source", "target"])
    assert (table.has_header, len(table)) == (has_header, length)


def test_lines_are_counted_across_quoted_line_breaks(read):
    table = read('title,n\n"one,\n""two""",1\n\nthree,x\n')
    assert table.text("title")[0] == 'one,\n"two"'
    with pytest.raises(InputError, match="line 5, column 'n'"):
        table.rows([False, True]).numbers("n")


def test_text_that_was_made_safe_for_spreadsheets_comes_back(tmp_path):
    names = ["=1+1", "@home", "'Tis", "NA"]
    write_csv(tmp_path / "t.csv", pd.DataFrame({"-name": names, "n": range(4)}))
    table = read_table(tmp_path / "t.csv")
    assert (table.columns[0], table.text("name").tolist()) == ("-name", names)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n ,\n", "is empty"),
        ("a,b\n", "no rows"),
        ("a,b\nx,1\ny,1,234\n", "line 3: 3 cells"),
        ('a,b\n"x,1\ny,2\n', "line 2: a quotation mark"),
        ('a,b\n"x,1\n"y",2\nz,3\n', "line 2: a quotation mark"),
        ("a,B,B\nx,1,2\n", "2 columns named"),
        ("a,bb\nx,1\n", "needs a column named 'b'. Did you mean 'bb'"),
    ],
)
def test_a_broken_table_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).numbers("b")


def test_limits(read, monkeypatch):
    with pytest.raises(InputError, match="limit of 5,000,000 lines"):
        read("1\n" * (rows.MAX_LINES + 1))
    with pytest.raises(InputError, match="limit of 16,384 columns"):
        read(("1," * 200_000 + "\n") * 2)
    monkeypatch.setattr(tables, "MAX_CELLS", 3)
    with pytest.raises(InputError, match="limit of 3 cells"):
        read("a,b\n1,2\n3,4\n")
    assert read("a,b\n1,2\n3,4\n", keep=lambda name: name == "b").columns == ("b",)


def test_the_gbk_news_file(shared_data):
    table = read_table(shared_data / "news" / "news_newslookup.csv")
    assert len(table) == 9811
    assert "—" in "".join(table.text("news_content"))
