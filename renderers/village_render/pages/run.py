"""The report of a run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_render.formats import format_count
from village_render.pages.ode import ode_outcomes
from village_render.pages.run_measures import delegation_section, measure_sections
from village_render.plots.run import (
    central_runs,
    plot_course,
    plot_offspring,
    plot_places,
    plot_tree,
)
from village_render.plots.site import SitePlan, plot_infection_map
from village_render.report import Plot, Report, ReportTable, Section

_MOST_TREE_CASES = 300
_FEW_CASES = 20  # with fewer at the start, chance decides much of a run's course
_OUTCOMES = {
    "cumulative_infections": "Infected",
    "peak_infectious": "Most infectious at once",
    "peak_day": "Day of that peak",
    "exposed_at_close": "Exposed at the end",
    "imported": "Initial and imported cases",
    "detected": "Detected",
    "tests": "Tests",
    "isolation_days": "Days in isolation",
    "quarantine_days": "Days in quarantine",
}
_PLACE_WORDS = {
    "dining": "at meals",
    "training": "in training",
    "plaza": "in the plaza",
    "bus": "at the bus gate",
    "residence": "at a residence door",
    "room": "between roommates",
    "clinic": "at the clinic",
    "path": "on the way",
}


@dataclass(frozen=True)
class RunPage:
    """What the page shows. The tables are those of the CSV files with the same names."""

    curves: Mapping[str, NDArray[np.int64]]  # shape (replicates, days run + 1)
    ode: pd.DataFrame
    runs: pd.DataFrame
    intervals: Mapping[str, tuple[float, float]]  # 95%, of the mean of each outcome in `runs`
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

    @property
    def initial_cases(self) -> int:
        """Cases on day 0, the same in every run."""
        return int(self.curves["cumulative_infections"][0, 0])

    @property
    def has_imports(self) -> bool:
        """Whether anyone brought the infection in besides the initial cases."""
        return bool((self.runs["imported"] > self.initial_cases).any())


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
    ode = f"; the ODE gives {format_count(page.ode['cumulative_infections'].iloc[-1])}"
    if page.has_imports:
        ode = ""  # it knows only the initial cases
    if len(runs) == 1:
        answer = f"By day {page.days_run}, {infected} people were infected{ode}."
    else:
        answer = (
            f"By day {page.days_run}, a mean of {infected} people were infected (95% interval "
            f"{_interval(page, 'cumulative_infections')}){ode}. Of the {len(runs):,} runs, 90% "
            f"had {_central(runs['cumulative_infections'])}."
        )
    if page.stopped_early:
        return answer
    answer += f" Still exposed at closing: {format_count(mean['exposed_at_close'])}."
    if page.delegations is not None:
        exported = format_count(page.delegations["went_home_infected"].sum())
        answer += f" Going home infected and undetected: {exported}."
    return answer


def _interval(page: RunPage, outcome: str) -> str:
    return " to ".join(map(format_count, page.intervals[outcome]))


def _central(values: pd.Series) -> str:
    return " to ".join(map(format_count, central_runs(values)))


def _unbroken(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def _notes(page: RunPage) -> list[str]:
    notes = []
    if page.stopped_early:
        notes.append(
            f"The run was stopped on day {page.days_run} of {page.parameters['days']}. The counts "
            "are those of the last midnight; the transmissions go up to the moment it stopped."
        )
    first_cases = page.initial_cases
    if not page.runs["cumulative_infections"].any() and not page.stopped_early:
        notes.append("Nobody brought the infection in. Set disease.initial_infectious.")
    elif 0 < first_cases < _FEW_CASES and not page.has_imports:
        notes.append(
            f"From {first_cases} initial case{'s' * int(first_cases > 1)}, chance decides whether "
            "an outbreak takes off, so a run can be far from the ODE. `village-sim compare` gives "
            "the odds; the preset `outbreak` starts from 100 cases."
        )
    elif len(page.runs) == 1 and not page.stopped_early:
        notes.append(
            "Chance matters in a single run: `village-sim run --replicates 100` shows how much."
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
    ode, rows = ode_outcomes(page.ode), []
    for column, name in _OUTCOMES.items():
        values = page.runs[column]
        if column in ode or values.any():
            row = {"Outcome": name, "Agents' mean" if many else "Agents": values.mean()}
            if many:
                row["95% interval"] = _unbroken(_interval(page, column))
                row["Median"], row["90% of runs"] = values.median(), _unbroken(_central(values))
            rows.append({**row, "ODE": ode.get(column, np.nan)})
    return Section("The outbreak", plots=plots, tables=[ReportTable(pd.DataFrame(rows))])


def _spread(page: RunPage) -> list[Section]:
    links = page.transmissions
    if links.empty:
        return [Section("Where it spread", ["Nobody was infected inside the village."])]
    places = links["place"].value_counts()
    lead = f"Most often {_PLACE_WORDS[places.index[0]]}: {places.iloc[0] / len(links):.0%} of "
    lead += f"{len(links):,} transmission{'s' * (len(links) > 1)}"
    lead += ", all runs together." if len(page.runs) > 1 else "."
    where = plot_infection_map(page.plan, links["x"].to_numpy(), links["y"].to_numpy())
    at_doors = " Infections between roommates are at the residence door." * ("room" in places)
    plots = [
        Plot("infection-map", where, f"Where the newly infected person stood.{at_doors}"),
        Plot("places", plot_places(places), "A place includes the two cells around it."),
        _offspring(page),
    ]
    return [Section("Where it spread", [lead], plots), _tree(page)]


def _offspring(page: RunPage) -> Plot:
    links = page.transmissions
    cases = np.bincount(links.groupby(["replicate", "source"]).size())
    logged = page.runs["cumulative_infections"].iloc[: links["replicate"].iloc[-1] + 1]
    cases[0] = max(0, logged.sum() - cases.sum())
    caption = (
        f"The most that one person infected was {len(cases) - 1:,}. Late cases had less time, so "
        "the mean is not ℜ₀."
    )
    return Plot("offspring", plot_offspring(cases), caption)


def _tree(page: RunPage) -> Section:
    replicate = page.transmissions["replicate"].iloc[0]
    links = page.transmissions[page.transmissions["replicate"] == replicate]
    first_case: dict[int, int] = {}
    for source, target in zip(links["source"], links["target"], strict=True):
        first_case[target] = first_case.get(source, source)
    chain = links["target"].map(first_case)
    sizes = chain.value_counts()
    largest = sizes.index[sizes.cumsum() - sizes < _MOST_TREE_CASES]
    shown = links[chain.isin(largest)].nsmallest(_MOST_TREE_CASES, "time")

    text = f"In replicate {replicate}, the" if len(page.runs) > 1 else "The"
    text += " largest chain" if len(sizes) > 1 else " only chain"
    text += f" led from one first case to {sizes.iloc[0]:,} more."
    caption = "Every transmission."
    if len(shown) < len(links):
        chains = f"{len(largest)} largest chains" if len(largest) > 1 else "largest chain"
        caption = f"The first {len(shown)} transmissions of the {chains}."
    caption += " Each dot hangs from the line of the person who infected it."
    if page.has_imports:
        caption += " A first case is drawn where it first infected someone."
    plot = Plot("tree", plot_tree(shown, not page.has_imports), caption)
    return Section("The transmission tree", [text], [plot])
