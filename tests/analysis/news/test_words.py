import pandas as pd
import pytest

from village_sim.analysis.news.words import frequent_words, split_words

for module in ("jieba", "janome", "snowballstemmer"):
    pytest.importorskip(module)


@pytest.mark.parametrize(
    ("language", "text", "words"),
    [
        ("en", "Japan’s team won't swim https://example.org/a", ["japan", "team", "swim"]),
        ("zh", "运动员已经接种了新冠疫苗。", ["运动员", "接种", "新冠", "疫苗"]),
        ("ja", "選手がﾜｸﾁﾝを２回打った", ["選手", "ワクチン", "打つ"]),
    ],
)
def test_splitting(language, text, words):
    assert split_words(text, language) == words


def test_forms_of_a_word_count_together_and_leaders_appear_in_every_month():
    articles = pd.DataFrame(
        {
            "date": pd.to_datetime(["2021-01-05", "2021-02-05"]),
            "language": "en",
            "title": ["Tokyo Olympics postponed", "Vaccine, vaccine, medals"],
            "text": ["The postponement was postponed", "Postpone medals, medals"],
        }
    )
    words = frequent_words(articles, top=1, ignore=["Medal"])
    assert words[["month", "rank", "word", "count"]].to_numpy().tolist() == [
        ["all", 1, "postponed", 4],
        ["2021-01", 1, "postponed", 3],
        ["2021-02", 1, "vaccine", 2],
        ["2021-02", 2, "postponed", 1],
    ]
