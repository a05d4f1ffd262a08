import pandas as pd
import pytest

from village_sim.analysis.news import read_articles
from village_sim.analysis.news.languages import detect_languages
from village_sim.errors import InputError


def test_duplicates_escapes_and_undated_rows(tmp_path):
    first, second = tmp_path / "a.csv", tmp_path / "b.csv"
    first.write_text(
        "Headline,Published,Outlet\nRace\\nover\\u3000now,2021/6/13,Wire\nNo date,,Wire\n"
        "Start,2021/6/1,Wire\n"
    )
    second.write_text("date,title,source\n2021-06-01,Start,Wire\n2021-06-02,Start,WIRE\n")
    articles = read_articles([first, second])
    assert list(articles.table["title"]) == ["Start", "Start", "Race over now"]
    assert set(articles.table["source"]) == {"Wire"}
    assert list(articles.files["duplicates"]) == [0, 1]
    assert "line 3" in articles.notes[0]


def test_a_stated_language_outranks_detection(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("date,title,lang\n2021-06-01,開会式,ja-JP\n2021-06-02,开幕式,\n", "utf-8")
    assert list(read_articles(path).table["language"]) == ["ja", "zh"]
    assert list(read_articles(path, language="en").table["language"]) == ["en", "en"]


def test_a_file_with_no_words_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("date,source\n2021-06-01,Wire\n")
    with pytest.raises(InputError, match="'title'"):
        read_articles(tmp_path / "a.csv")


def test_languages():
    rows = [
        ("Los Angeles swimmer wins", "a", "en"),
        ("IOC宣布比赛推迟", "a", "zh"),
        ("Les Jeux sont reportés pour un an", "a", "other"),
        ("올림픽 개막 연기", "a", "other"),
        ("Игры отложены", "a", "other"),
        ("大会が始まる", "b", "ja"),
        ("マラソン延期", "b", "ja"),
        ("開会式中止", "b", "ja"),
    ]
    table = pd.DataFrame(rows)
    assert list(detect_languages(table[0], table[1])) == list(table[2])
