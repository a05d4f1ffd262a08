"""`village-sim forecast`: each country's daily cases for up to 180 days, and its risk tier."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from village_sim.cli import reading
from village_sim.cli.options import Force, Out
from village_sim.cli.results import ResultFolder
from village_sim.cli.terminal import progress_bar, show_table
from village_sim.errors import require_extra

if TYPE_CHECKING:
    from village_sim.inputs.case_data import CaseData

_TRAINING, _BACKTEST = "Training", "Backtest"


def command(
    cases: reading.Cases = None,
    until: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The last day of data to use. Default: the file's last."),
    ] = None,
    horizon: Annotated[
        int, typer.Option(metavar="DAYS", min=1, max=180, help="How far to forecast.")
    ] = 30,
    population: reading.Population = None,
    country: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Report only this one; repeatable. All still train."),
    ] = None,
    weights: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Skip training: use the weights.json, or the folder, of an earlier forecast.",
            rich_help_panel=_TRAINING,
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option(min=0, metavar="N", help="Seeds the training.", rich_help_panel=_TRAINING)
    ] = 0,
    networks: Annotated[
        int,
        typer.Option(
            metavar="N", min=1, max=20, help="How many to average.", rich_help_panel=_TRAINING
        ),
    ] = 3,
    epochs: Annotated[
        int,
        typer.Option(
            metavar="N",
            min=1,
            max=500,
            help="The most, if not stopped early.",
            rich_help_panel=_TRAINING,
        ),
    ] = 15,
    backtest: Annotated[
        bool,
        typer.Option(
            "--backtest",
            help="Also forecast from earlier dates, and score against two simple forecasts.",
            rich_help_panel=_BACKTEST,
        ),
    ] = False,
    origins: Annotated[
        int,
        typer.Option(
            metavar="N", min=1, max=100, help="How many dates.", rich_help_panel=_BACKTEST
        ),
    ] = 6,
    origin_gap: Annotated[
        int,
        typer.Option(
            metavar="DAYS", min=1, max=3650, help="Days between them.", rich_help_panel=_BACKTEST
        ),
    ] = 30,
    counts: reading.Counts = None,
    encoding: reading.Encoding = None,
    date_order: reading.DateOrder = None,
    decimal: reading.Decimal = None,
    sheet: reading.Sheet = None,
    year: reading.Year = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Forecast each country's daily cases with an LSTM, and rank countries into risk tiers."""
    for module in ("jax", "equinox", "optax", "pywt"):
        require_extra(module, "forecast")
    from village_render.pages import forecast as page
    from village_sim.files.dates import parse_date
    from village_sim.inputs.cases import read_cases
    from village_sim.inputs.forecast.study import Request, run_study
    from village_sim.inputs.forecast.training import Settings
    from village_sim.inputs.forecast.weights import WEIGHTS_FILE, load_weights, save_weights

    options = reading.ReadOptions(encoding, date_order, decimal, sheet, year)

    def read_until(day: date | None) -> "CaseData":
        return read_cases(cases, options, population=population, counts=counts, until=day)

    with ResultFolder("forecast", out, force) as folder:
        request = Request(
            until=None if until is None else parse_date(until, "--until"),
            horizon_days=horizon,
            countries=tuple(country or ()),
            saved=None if weights is None else load_weights(weights),
            settings=Settings(networks=networks, max_epochs=epochs),
            seed=seed,
            origins=origins if backtest else 0,
            origin_gap_days=origin_gap,
        )
        with progress_bar() as progress:
            study = run_study(read_until, request, progress)
        folder.csv("forecast.csv", study.forecast)
        folder.csv("tiers.csv", study.tiers)
        if study.scores is not None:
            folder.csv("backtest.csv", study.scores)
        save_weights(study.forecaster, folder.path(WEIGHTS_FILE))
        summary = study.summary()
        show_table(page.tier_table(study.tiers.head(10)))
        report = page.forecast_report(
            summary,
            study.history,
            study.forecast,
            study.tiers,
            study.tier_counts,
            study.scores,
            study.notes,
        )
        folder.finish(report, summary, study.forecaster.seed)
