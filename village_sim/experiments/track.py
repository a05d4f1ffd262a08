"""One place's transmission and removal rates, and where they lead."""

import math
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

from village_sim.analysis import tracking
from village_sim.analysis.fragment import FRAGMENT_FILE
from village_sim.errors import InputError
from village_sim.experiments.countries import File, path_of
from village_sim.files.dates import as_date
from village_sim.files.options import ReadOptions
from village_sim.inputs.cases import read_cases
from village_sim.inputs.counts import CountKind
from village_sim.notes import without
from village_sim.progress import Progress, silent
from village_sim.results.track import TrackResult

# The reader's remarks on other places and on daily counts, neither of which is used here.
_UNRELATED_NOTES = ("not_countries", "unknown_countries", "corrections")
_SETTINGS = (
    "horizon",
    "intercept",
    "recovery_days",
    "beta_order",
    "gamma_order",
    "beta_ridge",
    "gamma_ridge",
)
CASE_TYPES = (
    "undetected_beta",
    "undetected_share",
    "detected_beta",
    "detected_gamma",
    "undetected_gamma",
)


def track(
    cases: File | None = None,
    *,
    country: str | None = None,
    region: str | None = None,
    start: date | str | None = None,
    until: date | str | None = None,
    mask: Iterable[date | str] | None = None,
    population: float | File | None = None,
    counts: CountKind | None = None,
    progress: Progress = silent,
    **options: Any,
) -> TrackResult:
    """Measure and forecast an outbreak's transmission rate, removal rate and Re.

    The parameters are the options of `village-sim track`. `options` takes the other fields of
    `TrackSettings`, those of `CaseTypes`, and those of `ReadOptions`.

    With confirmed cases C, removed cases R (recovered or dead) and active cases X = C − R:

        β(t) = [C(t+1) − C(t)]/X(t)     γ(t) = [R(t+1) − R(t)]/X(t)     Re(t) = β(t)/γ(t)

    A series may have five to 5,000 days, and a day on which a total falls is always masked. The
    current rates pool the last seven usable days. The turning point is the first unmasked day with
    Re below 1. If recoveries are missing or stop, γ is 1/30 unless `recovery_days` is given.

    The forecast predicts each rate from its last three days by ridge regression, and never goes
    below zero. The study that it follows does not say whether its regression has an intercept, and
    by default this has none. A final size is given only if under 0.1% of cases are still to come at
    the forecast's end.

    Undetected cases are a share w₂ with rates of their own, so that R₀ = w₁β₁/γ₁ + w₂β₂/γ₂. The
    detected cases' rates default to mainland China's on 2020-03-01. If γ₁ = γ₂, the detected share
    w₁ is fitted in blocks of five days, which assumes that only detection changes the growth.
    """
    if country and region:
        raise InputError("Give either `country` or `region`.")
    given = {name: options.pop(name) for name in _SETTINGS if name in options}
    types = {name: options.pop(name, None) for name in CASE_TYPES}
    people = _people(population)
    table = people if isinstance(people, Path) else None
    data = read_cases(
        path_of(cases),
        ReadOptions(**options),
        population=table,
        counts=counts,
        regions=bool(region),
        outcomes=True,
        wanted=region or country or "",
    )
    place = data.find(region or country, "`region`" if region else "`country`")
    size = float(data.population[place]) if isinstance(people, Path) else people
    if table and math.isnan(size or 0):
        raise InputError(f"{table} has no population for {place}. Give `population` as a number.")
    masked = [day for text in mask or () if (day := as_date(text, "mask"))]
    days = {"start": as_date(start, "start"), "until": as_date(until, "until"), "mask": masked}
    settings = tracking.TrackSettings(**days, population=size, **given)  # type: ignore[arg-type]
    file = Path(data.source).name
    source = file if place == Path(file).stem else f"{place} in {file}"
    try:
        found = tracking.track(
            data.series(place).rename_axis("date").reset_index(), settings, **types
        )
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    fragment = found.fragment(source, fitted_share=types["undetected_share"] is None)
    remarks = without(data.notes, *_UNRELATED_NOTES)
    facts = {"place": place, "source": source, **found.summary()}
    return TrackResult(
        found.tables(), facts, [*found.notes, *remarks], files={FRAGMENT_FILE: fragment}
    )


def _people(population: float | File | None) -> float | Path | None:
    if population is None:
        return None
    try:
        return float(str(population).replace(",", ""))
    except ValueError:
        return Path(str(population))
