"""How much was written, about what, in what tone, and whether cases led it."""

import os
from collections.abc import Iterable
from dataclasses import asdict, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

from village_sim.analysis.news import analyse_news, read_articles
from village_sim.analysis.news.coverage import Coverage
from village_sim.errors import InputError
from village_sim.experiments.countries import File, Names, listed
from village_sim.files.dates import as_date
from village_sim.files.options import ReadOptions
from village_sim.inputs.cases import read_cases
from village_sim.inputs.counts import CountKind
from village_sim.notes import without
from village_sim.progress import Progress, silent
from village_sim.results.news import NewsResult

_SLOW_ARTICLES = 2000


def news(
    files: File | Iterable[File],
    *,
    start: date | str | None = None,
    end: date | str | None = None,
    drop_repeats: bool = False,
    cases: File | None = None,
    country: str | None = None,
    max_lag: int | None = None,
    level: float = 0.05,
    ignore: Names = None,
    top: int = 20,
    sample: int | None = None,
    language: str | None = None,
    english_scorer: Literal["vader", "snownlp"] = "vader",
    seed: int = 0,
    counts: CountKind | None = None,
    progress: Progress = silent,
    **reading: Any,
) -> NewsResult:
    """Measure news volume, words and sentiment, and test for a link to cases.

    The parameters are the options of `village-sim news`. `reading` takes those of `ReadOptions`.

    Identical rows count once. Words are counted as Snowball stems in English, by jieba in Chinese
    and by Janome in Japanese. Common words, "Tokyo" and "Olympics" are left out. Other languages
    count only toward volume, though a short headline can be mistaken for English. Thousands of
    Chinese or Japanese articles take minutes, unless `sample` is given.

    Sentiment is read from an article's first 10,000 characters. VADER scores English, and SnowNLP,
    which learnt from product reviews, scores Chinese.

    For the lag test, each series is regressed on a trend, the weekday and its own past, and what
    remains is correlated at every lag. The largest correlation is ranked among 1,999 that are made
    by flipping signs a week at a time. `benchmarks/lag_test_level.py` counts how often it calls
    unrelated series related.
    """
    if cases is None and (country or max_lag is not None):
        raise InputError("`country` and `max_lag` need `cases`.")
    options = ReadOptions(**reading)
    paths = [Path(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    articles, new_cases, place = read_articles(paths, options.shared(), language), None, ""
    if cases:
        data = read_cases(Path(cases), replace(options, sheet=None), counts=counts, wanted=country)
        places = [data.find(country)] if country else data.places
        place = places[0] if len(places) == 1 else f"all {len(places)} places"
        # Corrections stay in: the press saw the counts as they were reported.
        new_cases = data.cumulative[places].diff().sum(axis=1, min_count=1)
        read_notes = without(data.notes, "corrections")
        articles = replace(articles, notes=(*articles.notes, *read_notes))
    if sample is None and articles.table["language"].isin(["zh", "ja"]).sum() > _SLOW_ARTICLES:
        progress(
            "This much Chinese or Japanese takes minutes. `sample=500` gives a quick look", 0, None
        )
    coverage = analyse_news(
        articles,
        new_cases,
        start=as_date(start, "start"),
        end=as_date(end, "end"),
        drop_repeats=drop_repeats,
        ignore=listed(ignore),
        top=top,
        sample=sample,
        english_scorer=english_scorer,
        max_lag_days=max_lag,
        level=level,
        seed=seed,
        progress=progress,
    )
    tables = {
        "articles": coverage.articles.drop(columns="text"),
        "daily": coverage.daily,
        "sources": coverage.sources,
        "words": coverage.words,
        "by_language": coverage.languages,
        "by_file": articles.files,
        "lags": coverage.lags.table if coverage.lags else None,
        "cases": coverage.paired if coverage.lags else None,
    }
    parameters = {"cases": Path(cases).name if cases else "none", "seed": seed}
    parameters |= {"drop_repeats": drop_repeats, "ignore": ", ".join(listed(ignore) or ["none"])}
    return NewsResult(
        tables, _summary(coverage, place) | {"parameters": parameters}, coverage.notes, seed=seed
    )


def _summary(coverage: Coverage, place: str) -> dict[str, Any]:
    summary = {
        "articles": len(coverage.articles),
        "first_day": coverage.articles["date"].min().date(),
        "last_day": coverage.articles["date"].max().date(),
        "languages": coverage.languages.set_index("language").to_dict("index"),
    }
    if lags := coverage.lags:
        figures = {name: value for name, value in asdict(lags).items() if name != "table"}
        r_at_lag_0 = lags.table["r"].iloc[0]
        summary["lags"] = {"place": place, "r_at_lag_0": r_at_lag_0, "related": lags.related}
        summary["lags"] |= figures
        summary["lags"]["surprise_r"] = lags.table["surprise_r"].iloc[lags.tested_lag_days]
    return summary
