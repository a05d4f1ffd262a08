"""The report of a run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_render.formats import format_count
from village_render.pages.run_measures import delegation_section, measure_sections
from village_render.plots.run import plot_course, plot_places, plot_tree
from village_render.plots.site import SitePlan, plot_infection_map
from village_render.report import Plot, Report, Section, Table

_MOST_TREE_CASES = 300
_FEW_CASES = 20  # with fewer at the start, chance decides much of a run's course
_OUTCOMES = {
    "cumulative_infections": "Infected",
    "peak_infectious": "Most infectious at once",
    "peak_day": "Day of that peak",
    "exposed_at_close": "Exposed at the end",
    "imported": "Infected outside the village",
    "detected": "Detected",
    "tests": "Tests",
    "isolation_days": "Days in isolation",
    "quarantine_days": "Days in quarantine",
}


@dataclass(frozen=True)
class RunPage:
    """What the page shows. The tables are those of the CSV files with the same names."""

    curves: Mapping[str, NDArray[np.int64]]  # shape (replicates, days run + 1)
    ode: pd.DataFrame
    runs: pd.DataFrame
    transmissions: pd.DataFrame
    delegations: pd.DataFrame | None
    plan: SitePlan
    policies: pd.DataFrame
    measures: Mapping[str, str]
    measured: Mapping[str, Any]
    parameters: Mapping[str, Any]

    @property
    def days_run(self) -> int:
        """Whole days simulated."""
        return len(self.ode) - 1

    @property
    def stopped_early(self) -> bool:
        """Whether the run ended before closing."""
        return self.days_run < self.parameters["days"]


def run_report(page: RunPage, notes: Sequence[str]) -> Report:
    """Return the page of one run or of many."""
    sections = [_course(page), *_spread(page)]
    if page.delegations is not None:
        sections.append(delegation_section(page.delegations, len(page.runs)))
    sections += measure_sections(page.policies, page.measures, page.measured, page.parameters)
    return Report("Village run", _answer(page), sections, [*_notes(page), *notes], page.parameters)


def _answer(page: RunPage) -> str:
    runs, mean = page.runs, page.runs.drop(columns="response_day").mean()
    infected = f"{format_count(mean['cumulative_infections'])} of {page.parameters['population']:,}"
    ode = f"the ODE gives {format_count(page.ode['cumulative_infections'].iloc[-1])}"
    if len(runs) == 1:
        answer = f"By day {page.days_run}, {infected} people were infected; {ode}."
    else:
        low, high = _central(runs["cumulative_infections"])
        answer = (
            f"By day {page.days_run}, a mean of {infected} people were infected over "
            f"{len(runs):,} runs (90% of runs: {low:,} to {high:,}); {ode}."
        )
    if page.stopped_early:
        return answer
    answer += f" Still exposed at closing: {format_count(mean['exposed_at_close'])}."
    if page.delegations is not None:
        exported = format_count(page.delegations["went_home_infected"].sum())
        answer += f" Going home infected and undetected: {exported}."
    return answer


def _central(values: pd.Series) -> tuple[int, int]:
    return int(values.quantile(0.05, "lower")), int(values.quantile(0.95, "higher"))


def _notes(page: RunPage) -> list[str]:
    notes = []
    if page.stopped_early:
        notes.append(
            f"The run was stopped on day {page.days_run} of {page.parameters['days']}. The counts "
            "are those of the last midnight; the transmissions go up to the moment it stopped."
        )
    first_cases = page.curves["cumulative_infections"][0, 0]
    if not page.runs["cumulative_infections"].any() and not page.stopped_early:
        notes.append("Nobody brought the infection in. Set disease.initial_infectious.")
    elif 0 < first_cases < _FEW_CASES and not page.runs["imported"].any():
        notes.append(
            f"From {first_cases} initial case{'s' * int(first_cases > 1)}, chance decides whether "
            "an outbreak takes off, so a run can be far from the ODE. `village-sim compare` gives "
            "the odds; the preset `outbreak` starts from 100 cases."
        )
    return notes


def _course(page: RunPage) -> Section:
    many, days = len(page.runs) > 1, page.policies["day"].tolist()
    key = "Solid: the agents' mean. Shaded: 90% of runs." if many else "Solid: the agents."
    plots = [
        Plot(name, plot_course(title, columns, page.ode, page.curves, days), f"{key} {more}")
        for name, title, columns, more in (
            ("infections", "Infected so far", ["cumulative_infections"], "Initial cases count."),
            ("curves", "Exposed and infectious", ["exposed", "infectious"], "Both transmit."),
        )
    ]
    ode = {
        "cumulative_infections": page.ode["cumulative_infections"].iloc[-1],
        "peak_infectious": page.ode["infectious"].max(),
        "peak_day": page.ode["infectious"].argmax(),
        "exposed_at_close": page.ode["exposed"].iloc[-1],
    }
    rows = []
    for column, name in _OUTCOMES.items():
        values = page.runs[column]
        if column in ode or values.any():
            row = {"Outcome": name, "Agents": values.mean()}
            if many:
                row["Standard error"] = float(f"{values.sem():.2g}")
                row["90% of runs"] = "{:,} to {:,}".format(*_central(values))
            rows.append({**row, "ODE": ode.get(column, np.nan)})
    return Section("The outbreak", plots=plots, tables=[Table(pd.DataFrame(rows))])


def _spread(page: RunPage) -> list[Section]:
    links = page.transmissions
    if links.empty:
        return [Section("Where it spread", ["Nobody was infected inside the village."])]
    places = links["place"].value_counts()
    whose = ", all runs together" * (len(page.runs) > 1)
    where = plot_infection_map(page.plan, links["x"].to_numpy(), links["y"].to_numpy())
    at_doors = " Those between roommates are drawn at the residence door." * ("room" in places)
    place_plots = [
        Plot("infection-map", where, f"The {len(links):,} transmissions{whose}.{at_doors}"),
        Plot("places", plot_places(places), "A place includes the two cells around it."),
    ]

    replicate = links["replicate"].iloc[0]
    chain = links[links["replicate"] == replicate]
    at_opening = not page.runs["imported"].iloc[replicate]
    caption = (
        f"The first {_MOST_TREE_CASES} of {len(chain):,} transmissions"
        if len(chain) > _MOST_TREE_CASES
        else "Every transmission"
    ) + f" of replicate {replicate}" * (len(page.runs) > 1)
    caption += ". Each dot hangs from the line of the person who infected it. A first case was "
    caption += "there on day 0." if at_opening else "infected outside the village."
    tree = plot_tree(chain.nsmallest(_MOST_TREE_CASES, "time"), at_opening)
    busiest = f"The most that one person infected was {chain['source'].value_counts().max():,}."
    return [
        Section("Where it spread", plots=place_plots),
        Section("The transmission tree", [busiest], [Plot("tree", tree, caption)]),
    ]
