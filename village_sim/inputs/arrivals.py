"""How many people in each delegation arrive infected."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import signal, stats

from village_sim.errors import InputError
from village_sim.inputs.case_data import CaseData
from village_sim.inputs.countries import list_names, place_key

_PART_OF = dict.fromkeys(("england", "scotland", "wales", "northernireland"), "GBR")
WINDOW_DAYS = 7
MAX_FACTOR_DAYS = 1000

# At Tokyo 2020, 54 of 54,214 airport tests were positive, while the athletes' countries reported
# 0.000125 cases a head a day.
DEFAULT_FACTOR_DAYS = 8.0


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Infected arrivals.

    Attributes:
        table: A row for each delegation, the most infected first.
        chances: The probability that 0, 1, 2, ... people arrive infected in all.
        forecast_totals: The expected total with every country at the low, and at the high, end of
            its forecast. None for observed cases.
        notes: What had to be assumed.
    """

    table: pd.DataFrame
    chances: NDArray[np.float64]
    forecast_totals: tuple[float, float] | None
    notes: tuple[str, ...]

    @property
    def interval(self) -> tuple[int, int]:
        """The range that holds the total 95 times in 100, if the prevalences are right."""
        low, high = np.searchsorted(self.chances.cumsum(), (0.025, 0.975))
        return int(low), int(high)


def estimate_arrivals(
    cases: CaseData, delegations: pd.DataFrame, day: date, factor_days: float = DEFAULT_FACTOR_DAYS
) -> Arrivals:
    """Take prevalence as daily cases a head, over the week that ends on `day`, times a factor.

    A delegation with no case data or no population gets the mean prevalence of everyone else.
    """
    if not 0 < factor_days <= MAX_FACTOR_DAYS:
        raise InputError(f"`factor_days` must be above 0 and at most {MAX_FACTOR_DAYS:,}.")
    first, last = cases.new.index[0].date(), cases.new.index[-1].date()
    if not first <= day <= last:
        raise InputError(
            f"`date` {day} is outside {cases.source}, which runs from {first} to {last}."
            + (
                " For a later date, run `village-sim forecast` and give its forecast.csv."
                * (day > last)
            )
        )
    by_key = {cases.iso3[place] or place_key(place): place for place in cases.places}
    teams = zip(delegations["country"], delegations["iso3"], strict=True)
    places = [
        by_key.get(code or place_key(name), by_key.get(_PART_OF.get(place_key(name), "")))
        for name, code in teams
    ]
    people = delegations["people"].to_numpy()
    population = cases.population.reindex(places).to_numpy()

    def daily_mean(new: pd.DataFrame) -> NDArray[np.float64]:
        week = new.loc[: pd.Timestamp(day)].tail(WINDOW_DAYS)
        return week.mean().reindex(places).to_numpy()

    daily = daily_mean(cases.new)
    known = ~np.isnan(daily / population)
    _require_some(cases, day, people[~np.isnan(daily)].sum(), people[known].sum())

    def prevalence(daily_cases: NDArray[np.float64]) -> NDArray[np.float64]:
        shares = np.minimum(daily_cases / population * factor_days, 1)
        return np.where(known, shares, np.average(shares[known], weights=people[known]))

    shares = prevalence(daily)
    table = delegations.assign(
        prevalence=shares.round(9),
        expected_infected=(people * shares).round(6),
        low=stats.binom.ppf(0.025, people, shares).clip(0).astype(int),
        high=stats.binom.ppf(0.975, people, shares).clip(0).astype(int),
        daily_cases=daily.round(3),
        population=pd.array(population.round(), dtype="Int64"),
        basis=np.where(known, "forecast" if cases.forecast_range else "observed", "assumed"),
    )
    totals = None
    if cases.forecast_range:
        low, high = (prevalence(np.nan_to_num(daily_mean(end))) for end in cases.forecast_range)
        table = table.assign(prevalence_low=low.round(9), prevalence_high=high.round(9))
        totals = (float(people @ low), float(people @ high))
    ordered = table.sort_values("expected_infected", ascending=False, kind="stable")
    return Arrivals(
        ordered.reset_index(drop=True), _total_chances(people, shares), totals, _notes(table)
    )


def _require_some(cases: CaseData, day: date, with_cases: int, with_population: int) -> None:
    if not with_cases:
        raise InputError(
            f"{cases.source} has no counts for any delegation in the week up to {day}. It has "
            f"{list_names(cases.places, 6)}. Check `delegations` and `date`."
        )
    if not with_population:
        raise InputError(
            f"No population is known for the delegations' countries in {cases.source}. Add "
            "`population` FILE, with the columns country and population, such as JHU's "
            "UID_ISO_FIPS_LookUp_Table.csv."
        )


def _notes(table: pd.DataFrame) -> tuple[str, ...]:
    no_counts = table["daily_cases"].isna()
    unknown = (table["iso3"] == "") & ~table["country"].map(place_key).isin(list(_PART_OF))
    assumed = "so they were given the mean prevalence of everyone else"
    groups = {
        f"Not recognised as a country, {assumed}": no_counts & unknown,
        f"No case data, {assumed}": no_counts & ~unknown,
        f"No population, {assumed}": ~no_counts & (table["basis"] == "assumed"),
        "No cases reported that week, which may mean no testing, so counted as zero": (
            table["prevalence"] == 0
        ),
        "More cases than the factor allows for, so counted as all infected": (
            table["prevalence"] == 1
        ),
    }
    return tuple(
        f"{reason} ({table['people'][rows].sum():,} people): "
        f"{list_names(list(table['country'][rows]), 30)}."
        for reason, rows in groups.items()
        if rows.any()
    )


def _total_chances(people: NDArray[np.int64], shares: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the distribution of a sum of binomials, less the far tail."""
    chances = np.ones(1)
    for size, share in zip(people, shares, strict=True):
        most = min(size, int(size * share + 8 * np.sqrt(size * share)) + 12)
        chances = signal.convolve(chances, stats.binom.pmf(np.arange(most + 1), size, share))
        chances = chances[: np.flatnonzero(chances > 1e-13)[-1] + 1].clip(0)
    return chances / chances.sum()
