import codecs
import subprocess
import sys

import pytest

from village_sim.errors import InputError
from village_sim.files import text
from village_sim.files.text import MAX_FILE_BYTES, read_text


def saved(tmp_path, content):
    (tmp_path / "file.txt").write_bytes(content)
    return tmp_path / "file.txt"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_with_any_line_end(tmp_path, encoding, line_end):
    content = "name,cases\nCuraçao,1\n東京,2\n"
    assert read_text(saved(tmp_path, content.replace("\n", line_end).encode(encoding))) == content


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Curaçao", "cp1252"),
        ("Côte d’Ivoire", "cp1252"),
        ("São Tomé and Príncipe", "cp1252"),
        ("Österreich – 5 °C, 3 €", "cp1252"),
        ("Białystok, Łódź, Elbląg", "cp1250"),
        ("Россия", "cp1251"),
        ("温州", "gbk"),
        ("2020年3月1日", "gbk"),
        ("东京奥运会在即，开幕式人选仍未确定。", "gbk"),
        ("The Games — postponed", "gbk"),
        ("東京", "cp932"),
        ("2020年3月1日", "cp932"),
        ("オリンピックの開催を延期する", "cp932"),
        ("オリンピックの開催を延期する", "euc_jp"),
        ("東京奧運會即將開幕，選手陸續抵達", "cp950"),
        ("도쿄 올림픽 개막식이 다음 주에 열린다", "cp949"),
    ],
)
def test_a_code_page_is_told_from_one_name(tmp_path, name, encoding):
    content = f"place,cases\nOslo,3\n{name},12\n"
    assert read_text(saved(tmp_path, content.encode(encoding))) == content


def test_a_code_page_is_told_from_one_very_long_line(tmp_path):
    content = "a" + "东京奥运会, " * 10_000
    assert read_text(saved(tmp_path, content.encode("gbk"))) == content


def test_a_named_encoding_beats_the_guess_and_a_mark_beats_both(tmp_path):
    assert read_text(saved(tmp_path, "Plzeň".encode("cp1250")), "cp1250") == "Plzeň"
    assert read_text(saved(tmp_path, codecs.BOM_UTF8 + "é".encode()), "gbk") == "é"


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (b"\x89PNG\r\n", None, "a picture"),
        (bytes(range(256)) * 4, None, "not a text file"),
        (b"a,b\nx\0y,12\n", None, "not a text file"),
        ("東京都と大阪府\n".encode() + b"\xff", None, "line 2: this is not utf-8"),
        (b"abc", "klingon", "`encoding` klingon is unknown"),
        (b"abc", "hex", "`encoding` hex is unknown"),
        (b"ab\n\xe9", "utf-8", "line 2"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, content, encoding, message):
    with pytest.raises(InputError, match=message):
        read_text(saved(tmp_path, content), encoding)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)


def test_the_limit_itself_is_allowed(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 4)
    assert read_text(saved(tmp_path, b"abcd")) == "abcd"
    with pytest.raises(InputError, match="over the limit"):
        read_text(saved(tmp_path, b"abcde"))


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with RLIMIT_AS")
def test_an_oversized_file_is_refused_with_less_memory_than_its_size(tmp_path):
    path = saved(tmp_path, b"")
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    program = (
        "import pathlib, resource, sys\n"
        "from village_sim.files.text import read_text\n"
        f"resource.setrlimit(resource.RLIMIT_AS, ({MAX_FILE_BYTES // 2},) * 2)\n"
        "read_text(pathlib.Path(sys.argv[1]))"
    )
    ended = subprocess.run([sys.executable, "-c", program, path], capture_output=True, text=True)
    assert "over the limit of 200 MB" in ended.stderr
