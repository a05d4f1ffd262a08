"""`village-sim news`: how much was written, about what, in what tone, and whether cases led it."""

from dataclasses import asdict, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from village_sim.cli import reading
from village_sim.cli.options import Force, Out
from village_sim.cli.results import ResultFolder
from village_sim.cli.terminal import progress_bar, warn
from village_sim.errors import InputError

if TYPE_CHECKING:
    from village_sim.analysis.news.coverage import Coverage


class _Scorer(StrEnum):
    VADER = "vader"
    SNOWNLP = "snownlp"


class _Language(StrEnum):
    EN = "en"
    ZH = "zh"
    JA = "ja"
    OTHER = "other"


def _option(panel: str, text: str, **settings: Any) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, **settings)


_CASES, _WORDS = "Link to cases", "Words and sentiment"
_SLOW_ARTICLES = 2000


def command(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Articles: date, title, and any text and source."),
    ],
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The first day.")] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="The last day.")] = None,
    drop_repeats: Annotated[
        bool, typer.Option("--drop-repeats", help="Count once what differs only in its link.")
    ] = False,
    cases: Annotated[Path | None, _option(_CASES, "Case counts.", metavar="FILE")] = None,
    country: Annotated[
        str | None, _option(_CASES, "One place in it. Default: their sum.", metavar="NAME")
    ] = None,
    max_lag: Annotated[
        int | None, _option(_CASES, "In days. Default: 300, or less for a short series.")
    ] = None,
    level: Annotated[float, _option(_CASES, "The significance level.")] = 0.05,
    ignore: Annotated[
        list[str] | None, _option(_WORDS, "A word to leave out. Repeatable.", metavar="WORD")
    ] = None,
    top: Annotated[int, _option(_WORDS, "How many words to list.")] = 20,
    sample: Annotated[
        int | None, _option(_WORDS, "Read only this many random articles a language, for speed.")
    ] = None,
    language: Annotated[
        _Language | None, _option(_WORDS, "Of all articles. Default: detected in each.")
    ] = None,
    english_scorer: Annotated[
        _Scorer, _option(_WORDS, "snownlp shows what a Chinese scorer makes of English.")
    ] = _Scorer.VADER,
    seed: Annotated[int, typer.Option(help="For the lag test and --sample.")] = 0,
    out: Out = None,
    force: Force = False,
    encoding: reading.Encoding = None,
    date_order: reading.DateOrder = None,
    decimal: reading.Decimal = None,
    sheet: reading.Sheet = None,
    year: reading.Year = None,
    counts: reading.Counts = None,
) -> None:
    """Measure news volume, words and sentiment, and test for a link to cases."""
    from village_render.pages.news import lag_section, lag_sentence, news_report
    from village_sim.analysis.news import analyse_news, read_articles
    from village_sim.files.dates import parse_date
    from village_sim.inputs.cases import read_cases

    if cases is None and (country or max_lag is not None):
        raise InputError("--country and --max-lag need --cases FILE.")
    options = reading.ReadOptions(encoding, date_order, decimal, sheet, year)
    with ResultFolder("news", out, force) as results:
        articles = read_articles(files, options, language)
        new_cases, place = None, ""
        if cases:
            data = read_cases(cases, replace(options, sheet=None), counts=counts)
            places = [data.find(country)] if country else data.places
            place = places[0] if len(places) == 1 else f"all {len(places)} places"
            # Corrections stay in: the press saw the counts as they were reported.
            new_cases = data.cumulative[places].diff().sum(axis=1, min_count=1)
            read_notes = [note for note in data.notes if "are corrections" not in note]
            articles = replace(articles, notes=(*articles.notes, *read_notes))
        if sample is None and articles.table["language"].isin(["zh", "ja"]).sum() > _SLOW_ARTICLES:
            warn("This much Chinese or Japanese takes minutes. --sample 500 gives a quick look.")
        with progress_bar() as progress:
            coverage = analyse_news(
                articles,
                new_cases,
                start=parse_date(start, "--start") if start else None,
                end=parse_date(end, "--end") if end else None,
                drop_repeats=drop_repeats,
                ignore=ignore or (),
                top=top,
                sample=sample,
                english_scorer=english_scorer.value,
                max_lag_days=max_lag,
                level=level,
                seed=seed,
                progress=progress,
            )
        results.csv("articles.csv", coverage.articles.drop(columns="text"))
        results.csv("daily.csv", coverage.daily)
        results.csv("sources.csv", coverage.sources)
        results.csv("words.csv", coverage.words)
        summary = _summary(coverage, place)
        report = news_report(
            coverage.articles, coverage.daily, coverage.languages, coverage.words, articles.files
        )
        if coverage.lags and coverage.paired is not None:
            results.csv("lags.csv", coverage.lags.table)
            results.csv("cases.csv", coverage.paired)
            section = lag_section(coverage.paired, coverage.lags.table, summary["lags"])
            answer = f"{report.answer} {lag_sentence(summary['lags'])}"
            report = replace(report, answer=answer, sections=[section, *report.sections])
        parameters = {"cases": cases.name if cases else "none", "seed": seed}
        parameters |= {"drop_repeats": drop_repeats, "ignore": ", ".join(ignore or ["none"])}
        results.finish(replace(report, notes=coverage.notes, parameters=parameters), summary, seed)


def _summary(coverage: "Coverage", place: str) -> dict[str, Any]:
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
