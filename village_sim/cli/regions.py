"""`village-sim regions`: which regions are most at risk, and where one of them is heading."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from village_sim.cli import reading
from village_sim.cli.options import Force, Out
from village_sim.cli.results import ResultFolder
from village_sim.cli.terminal import progress_bar, show_table
from village_sim.errors import InputError

if TYPE_CHECKING:
    from village_sim.analysis.regions.forecasting import RegionForecast


def _forecast_option(text: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Forecast", **settings)


def command(
    cases: Annotated[Path, typer.Argument(metavar="CASES", help="Cases by region and day.")],
    covariates: Annotated[
        Path,
        typer.Option(metavar="FILE", help="A row a region: density, gdp_per_capita, population."),
    ],
    matrix: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your 4 × 4 AHP comparisons, in place of the weights."),
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="Ignore later days.")] = None,
    region: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The host region: forecast it and write fragment.toml. Default: forecast the "
            "region of highest score.",
        ),
    ] = None,
    region_population: Annotated[
        int | None, _forecast_option("Its people, if no file gives them.", min=1, max=2 * 10**10)
    ] = None,
    horizon: Annotated[int, _forecast_option("Days to forecast.")] = 20,
    fit_days: Annotated[int, _forecast_option("How many of the latest days to fit.")] = 120,
    max_p: Annotated[int | None, _forecast_option("Highest AR order. Default: days / 30.")] = None,
    max_q: Annotated[int | None, _forecast_option("Highest MA order. Default: days / 20.")] = None,
    seir: Annotated[
        str,
        _forecast_option(
            "fitted, or the rates published for Wenzhou: study, study-contacts-only or "
            "study-no-removal."
        ),
    ] = "fitted",
    factor_days: Annotated[
        float, _forecast_option("Prevalence is daily cases per head times this.")
    ] = 8.0,
    out: Out = None,
    force: Force = False,
    encoding: reading.Encoding = None,
    date_order: reading.DateOrder = None,
    decimal: reading.Decimal = None,
    sheet: reading.Sheet = None,
    year: reading.Year = None,
    counts: reading.Counts = None,
) -> None:
    """Rank and cluster regions by risk, and forecast one with ARIMA and SEIR."""
    from village_render.pages.regions import forecast_sections, ranking_report
    from village_sim.analysis import regions
    from village_sim.analysis.fragment import FRAGMENT_FILE, fragment_text
    from village_sim.analysis.regions.reading import read_comparisons
    from village_sim.analysis.regions.scoring import DEFAULT_WEIGHTS
    from village_sim.files.dates import parse_date
    from village_sim.inputs.cases import read_cases

    options = reading.ReadOptions(encoding, date_order, decimal, sheet, year)
    last_day = parse_date(until, "--until") if until else None
    with ResultFolder("regions", out, force) as results, progress_bar() as progress:
        ahp = read_comparisons(matrix, replace(options, sheet=None)) if matrix else None
        data = read_cases(cases, options, counts=counts, until=last_day, regions=True)
        traits, remarks = regions.read_covariates(covariates, replace(options, sheet=None))
        ranking = regions.rank_regions(
            data.cumulative, traits, ahp.weights if ahp else DEFAULT_WEIGHTS
        )
        notes = [*data.notes, *remarks, *ranking.notes]
        chosen = data.find(region, "--region") if region else ranking.regions["region"].iloc[0]
        series = data.cumulative[chosen]
        sizes = (ranking.covariates.get("population", {}).get(chosen, 0), data.population[chosen])
        population = region_population or next((size for size in sizes if size >= 1), None)
        if population is None:
            notes.append(
                f"{chosen} has no population, so there is no fitted SEIR model and no fragment. "
                "Add --region-population, or a population column to the covariates."
            )
        try:
            share = regions.prevalence(series, population, factor_days) if population else None
            forecast = regions.forecast_region(
                series,
                population,
                horizon_days=horizon,
                fit_days=fit_days,
                max_p=max_p,
                max_q=max_q,
                seir=seir,
                progress=progress,
            )
        except InputError as error:
            raise InputError(f"Forecast for {chosen}: {error}") from None
        notes += forecast.notes
        if region and share is not None:
            origin = (
                f"{chosen}, week to {forecast.observed.index[-1]:%Y-%m-%d}: daily cases per head "
                f"x {factor_days:g} days."
            )
            results.text(FRAGMENT_FILE, fragment_text({"staff.prevalence": share}, origin))
            notes.append(
                f"{FRAGMENT_FILE} sets staff.prevalence to {share:.3g}. Use it with "
                "`village-sim run --include`."
            )

        results.csv("regions.csv", ranking.regions)
        results.csv("correlations.csv", ranking.correlations)
        results.csv("forecast.csv", forecast.table)
        results.csv("diagnostics.csv", forecast.diagnostics)
        results.csv("arima_orders.csv", forecast.arima.candidates)
        if forecast.seir_days is not None:
            results.csv("seir.csv", forecast.seir_days)
        summary: dict[str, Any] = {
            "ahp": {**(asdict(ahp) if ahp else {}), "weights": ranking.weights.to_dict()},
            "score_percentiles": {"50": ranking.median_score, "90": ranking.top_score},
            "levels": ranking.regions["level"].value_counts().to_dict(),
            "clusters": ranking.regions["cluster"].value_counts().to_dict(),
            "region": chosen,
            "population": population,
            "prevalence": share,
            **_models(forecast),
        }
        report = ranking_report(
            ranking.regions, ranking.linkage, ranking.correlations, ranking.covariates, summary
        )
        sections = forecast_sections(
            forecast.observed, forecast.table, forecast.diagnostics, forecast.backtest, summary
        )
        parameters = {"cases": cases.name, "covariates": covariates.name, "seir": seir}
        parameters["factor_days"] = f"{factor_days:g}"
        report = replace(
            report, sections=[*report.sections, *sections], notes=notes, parameters=parameters
        )
        show_table(ranking.regions[["region", "score", "level", "cluster", "growth_index"]].head())
        results.finish(report, summary)


def _models(forecast: "RegionForecast") -> dict[str, Any]:
    arima, seir = forecast.arima, None
    if model := forecast.seir:
        seir = asdict(model)
        seir["phases"] = [
            {**asdict(phase), "reproduction_number": model.reproduction_number(phase)}
            for phase in model.phases
        ]
        assert forecast.seir_days is not None
        seir["day_0"] = forecast.seir_days["date"].iloc[0].date()
    return {
        "arima": {name: getattr(arima, name) for name in ("order", "drift", "ar", "ma", "bic")},
        "seir": seir,
        "backtest_error": forecast.backtest.set_index("model")["mean_absolute_error"].to_dict(),
    }
