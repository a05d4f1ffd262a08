"""What an outbreak comes to, as tables."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.kernels.disease_state import IMMUNE, count_events
from village_sim.kernels.states import Place
from village_sim.model.measures.travel import EXPORTS
from village_sim.model.replicate import Replicate

DAILY_COLUMNS = (
    "susceptible",
    "exposed",
    "infectious",
    "removed",
    "cumulative_infections",
    "cumulative_imported",
    "cumulative_onsets",
    "cumulative_detected",
    "present",
    "isolated",
    "quarantined",
    "tests",
)
TRANSMISSION_COLUMNS = ("time", "source", "target", "place", "x", "y", "generation")
_PLACE_NAMES = np.array([place.name.lower() for place in Place], dtype=object)


def daily_counts(replicate: Replicate) -> NDArray[np.int64]:
    """Return DAILY_COLUMNS at each midnight, shape (days + 1, columns).

    `tests` are those of the day that has just ended. While a run is under way, rows after the last
    midnight are not final.
    """
    scenario, ledger = replicate.scenario, replicate.epidemic.ledger
    infected, imported, past_e, onsets, removed = count_events(replicate.epidemic).cumsum(axis=1)
    immune = (replicate.persons["case"] == IMMUNE).sum() if scenario.immunity.prior_share else 0
    detected, present, isolated, quarantined = (
        ledger[name].cumsum() for name in ("detected", "present", "isolated", "quarantined")
    )
    by_rate = ledger["test_rate"] * np.maximum(present - isolated, 0)
    columns = (
        scenario.population - immune - infected,
        infected - past_e,
        past_e - removed,
        removed + immune,
        infected,
        imported,
        onsets,
        detected,
        present,
        isolated,
        quarantined,
        np.rint(ledger["tests"] + by_rate),
    )
    return np.array(columns)[:, :-1].T.astype(np.int64)


def daily_table(daily: NDArray[np.int64], first_replicate: int = 0) -> pd.DataFrame:
    """Return the counts of some runs, shape (replicates, days + 1, columns), as daily.csv."""
    replicates, days, _ = daily.shape
    table = pd.DataFrame(daily.reshape(replicates * days, -1), columns=list(DAILY_COLUMNS))
    table.insert(0, "day", np.tile(np.arange(days), replicates))
    table.insert(0, "replicate", first_replicate + np.repeat(np.arange(replicates), days))
    return table


def outcomes(daily: NDArray[np.int64]) -> dict[str, NDArray[np.int64]]:
    """Reduce daily counts, shape (..., days + 1, columns), to one value a run for each outcome."""
    column = dict(zip(DAILY_COLUMNS, np.moveaxis(daily, -1, 0), strict=True))
    return {
        "cumulative_infections": column["cumulative_infections"][..., -1],
        "peak_infectious": column["infectious"].max(axis=-1),
        "peak_day": column["infectious"].argmax(axis=-1),
        "exposed_at_close": column["exposed"][..., -1],
        "imported": column["cumulative_imported"][..., -1],
        "detected": column["cumulative_detected"][..., -1],
        "tests": column["tests"].sum(axis=-1),
        "isolation_days": column["isolated"].sum(axis=-1),
        "quarantine_days": column["quarantined"].sum(axis=-1),
    }


def transmission_table(replicate: Replicate, since_case: int = 0) -> pd.DataFrame:
    """Return who infected whom in the village, when, and where the target stood."""
    cases = replicate.cases[since_case:]
    cases = cases[cases["source"] >= 0]
    x, y = replicate.setup.site.coordinates(cases["cell"])
    time, place = cases["infected_at"].round(6), _PLACE_NAMES[cases["place"]]
    values = (time, cases["source"], cases["person"], place, x, y, cases["generation"])
    return pd.DataFrame(dict(zip(TRANSMISSION_COLUMNS, values, strict=True)))


def delegation_counts(replicate: Replicate) -> dict[str, NDArray[np.int64]] | None:
    """Return infections by delegation for a finished run, or None if nobody travels in it."""
    if EXPORTS not in replicate.memory:
        return None
    people, cases = replicate.setup.people, replicate.cases
    teams, count = people.delegation[cases["person"]], len(people.countries)
    return {
        "brought_in": np.bincount(teams[cases["source"] < 0], minlength=count),
        "infected_in_village": np.bincount(teams[cases["source"] >= 0], minlength=count),
        EXPORTS: replicate.memory[EXPORTS].astype(np.int64),
    }
