"""The report of `village-sim news`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from village_render.plots import news as plots
from village_render.plots.news import LANGUAGE_NAMES
from village_render.report import Plot, ReportTable, Section

_WORDS_A_MONTH = 10
_WORDS_PLOTTED = 15
_SCORERS = {"vader": "VADER", "snownlp": "SnowNLP"}


def news_sections(
    articles: pd.DataFrame,
    daily: pd.DataFrame,
    languages: pd.DataFrame,
    words: pd.DataFrame,
    files: pd.DataFrame,
) -> list[Section]:
    """Return the sections on volume, words and sentiment."""
    return [
        _volume(articles, daily, files),
        *(_words(code, rows) for code, rows in words.groupby("language")),
        _sentiment(articles, daily, languages),
    ]


def volume_sentence(articles: pd.DataFrame, daily: pd.DataFrame) -> str:
    """Return how much was written, and when."""
    by_day = daily.groupby("date")["articles"].sum()
    return (
        f"{len(articles):,} article{'s' * (len(articles) != 1)} from {by_day.index[0]:%Y-%m-%d} "
        f"to {by_day.index[-1]:%Y-%m-%d}, most on {by_day.idxmax():%Y-%m-%d} ({by_day.max():,})."
    )


def lag_sentence(test: Mapping[str, Any]) -> str:
    """Return the verdict of the lag test."""
    if test["related"]:
        return (
            f"Coverage {'rises' if test['surprise_r'] > 0 else 'falls'} with new cases in "
            f"{test['place']}, at a lag of {test['tested_lag_days']} days "
            f"(p = {test['p_value']:.2g})."
        )
    return (
        f"No link to new cases in {test['place']} is shown (p = {test['p_value']:.2g}); the "
        f"highest r is {test['best_r']:.3f}, at a lag of {test['best_lag_days']} days."
    )


def lag_section(paired: pd.DataFrame, lags: pd.DataFrame, test: Mapping[str, Any]) -> Section:
    """Return the section on the link to cases."""
    shown = lags[lags["lag_days"].isin([0, test["best_lag_days"], test["tested_lag_days"]])]
    headings = ["Lag, days", "Days compared", "r", "r of surprises", "z", "p"]
    return Section(
        "Link to cases",
        [
            "Two series that both trend correlate whether or not they are related, and the best "
            f"of {len(lags)} lags flatters them further. So the test compares surprises, which are "
            "what each series' own past and weekday do not predict, and allows for the search.",
            "It looks for day-to-day links. It can miss a slow one, and a link does not prove "
            "a cause.",
        ],
        [
            Plot(
                "cases",
                partial(plots.cases_plot, paired),
                f"Articles, and cases in {test['place']}.",
            ),
            Plot(
                "lags", partial(plots.lag_plot, lags), "Articles against earlier cases. Not a test."
            ),
            Plot(
                "lag_test",
                partial(plots.surprise_plot, lags, test["critical_z"]),
                f"A bar that leaves the grey band is significant at {test['level']:g}.",
            ),
        ],
        [
            ReportTable(
                shown.set_axis(headings, axis=1),
                "Lag 0, the lag of the highest r, and the lag of the strongest surprises.",
            )
        ],
    )


def _volume(articles: pd.DataFrame, daily: pd.DataFrame, files: pd.DataFrame) -> Section:
    sources = articles.value_counts(["source", "language"]).reset_index()
    sources["language"] = sources["language"].map(LANGUAGE_NAMES)
    sources.columns = pd.Index(["Source", "Language", "Articles"])
    return Section(
        "Volume",
        ["Volume also rises and falls where a file starts or ends. `start` and `end` trim it."],
        [Plot("volume", partial(plots.volume_plot, daily), "Each day, and the seven-day mean.")],
        [
            ReportTable(
                files.rename(columns=str.capitalize), "The files, before any dates are cut."
            ),
            ReportTable(sources.head(10), f"The largest sources, of {len(sources):,}."),
        ],
    )


def _words(code: str, words: pd.DataFrame) -> Section:
    overall, monthly = words[words["month"] == "all"], words[words["month"] != "all"]
    leaders = monthly[monthly["rank"] <= _WORDS_A_MONTH].groupby("month")["word"].agg(", ".join)
    figures = []
    if code == "en" and len(leaders) > 1:
        months = pd.period_range(leaders.index[0], leaders.index[-1], freq="M").strftime("%Y-%m")
        rates = monthly.pivot(index="word", columns="month", values="per_1000_words").fillna(0)
        rates = rates.reindex(index=overall["word"][:_WORDS_PLOTTED], columns=months)
        caption = "How often the most frequent words were used in each month."
        figures.append(Plot("words", partial(plots.word_heatmap, rates), caption))
    listed = ", ".join(
        f"{word} ({count:,})" for word, count in overall[["word", "count"]].head(50).to_numpy()
    )
    table = pd.DataFrame({"Month": leaders.index, "Most frequent first": leaders.to_numpy()})
    return Section(
        f"{LANGUAGE_NAMES[code]} words", [f"Overall: {listed}."], figures, [ReportTable(table)]
    )


def _sentiment(articles: pd.DataFrame, daily: pd.DataFrame, languages: pd.DataFrame) -> Section:
    means = pd.DataFrame(
        {
            "Language": languages["language"].map(LANGUAGE_NAMES),
            "Articles": languages["articles"],
            "Scored": languages["scored"],
            "Scorer": [_SCORERS.get(name, "none suits it") for name in languages["scorer"]],
            "Mean": languages["sentiment"],
        }
    )
    scored = articles.dropna(subset="sentiment").drop_duplicates("title").sort_values("sentiment")
    if scored.empty:
        return Section("Sentiment", ["No article could be scored."], tables=[ReportTable(means)])
    by_language = scored.groupby("language")
    ends = scored[scored.index.isin([*by_language.head(3).index, *by_language.tail(3).index])]
    ends = ends.sort_values(["language", "sentiment"])[["date", "source", "title", "sentiment"]]
    return Section(
        "Sentiment",
        ["Each article's title and text get one score. The scorers react to words, not meaning."],
        [
            Plot(
                "sentiment",
                partial(plots.sentiment_plot, daily),
                "Each day, and the seven-day mean.",
            )
        ],
        [
            ReportTable(means),
            ReportTable(ends.rename(columns=str.capitalize), "The lowest and highest scores."),
        ],
    )
