"""The parts of a run's report on policies, measures and delegations."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from village_render.formats import format_count
from village_render.plots.run import plot_delegation_infections
from village_render.report import Plot, ReportTable, Section

POLICY_HEADINGS = {
    "day": "From day",
    "phase": "Phase",
    "contacts": "Contacts a day",
    "test_cycle_days": "Test cycle (days)",
    "r0": "ℜ₀ of the ODE",
    "critical_contacts": "Contacts for ℜ₀ = 1",
}
_MOST_BARS = 15


def policy_rows(policies: pd.DataFrame, caption: str = "") -> ReportTable:
    """Return the policies under readable headings."""
    return ReportTable(policies[list(POLICY_HEADINGS)].rename(columns=POLICY_HEADINGS), caption)


def measure_sections(
    policies: pd.DataFrame,
    measures: Mapping[str, str],
    measured: Mapping[str, Any],
    parameters: Mapping[str, Any],
) -> list[Section]:
    """Return what was in force and, with scheduled tests, how they differ from the ODE's rate."""
    contacts = [
        f"{rate:.2f} {'before' if phase == 'baseline' else 'under'} the response"
        for phase, rate in measured.get("contacts", {}).items()
        if rate is not None
    ]
    text = [f"Contacts a day, as measured on the grid: {' and '.join(contacts)}."] * bool(contacts)
    if trigger := parameters["response"].get("at_detected_cases"):
        text.append(
            f"The response waits for {trigger:,} detected. runs.csv has its day in each run, and "
            "the table the median; the ODE's curves follow the ODE's own detections."
        )
    tables = [policy_rows(policies)]
    if measures:
        names = [name.capitalize() for name in measures]
        tables.append(
            ReportTable(pd.DataFrame({"Also on": names, "Settings": list(measures.values())}))
        )
    sections = [Section("Measures in force", text, tables=tables)]
    cycle = parameters["response"]["test_cycle_days"]
    if parameters["testing"]["scheduled"] and cycle != "never":
        sections.append(_scheduled_tests(cycle, parameters["testing"]))
    return sections


def _days(days: float) -> str:
    return f"{days:.3g} day{'s' * (days != 1)}"


def _scheduled_tests(cycle: float, testing: Mapping[str, Any]) -> Section:
    sensitivity, delay = testing["sensitivity_infectious"], testing["delay_hours"] / 24
    text = [
        f"The ODE removes infectious people at the rate 1/{cycle:g} a day, so a case waits "
        f"{_days(cycle)} on average, however long it has waited already. On a schedule, the next "
        f"test is never more than {_days(cycle)} away, and on average half a cycle. The same cycle "
        "therefore removes cases about twice as fast as the ODE assumes, if the test is good."
    ]
    if sensitivity:
        wait = cycle * (1 / sensitivity - 0.5) + delay
        result = f"takes {testing['delay_hours']:g} hours" if delay else "comes at once"
        text.append(
            f"Here a test finds {sensitivity:.0%} of infectious people, each miss costs a whole "
            f"cycle, and the result {result}: a mean of {_days(wait)} from becoming infectious to "
            "isolation by a test."
        )
    text += [
        f"Tests also find {testing['sensitivity_exposed']:.0%} of exposed people, who transmit "
        "already and whom the ODE never removes. Between tests, cases are still found at "
        "baseline.removal_rate; in the ODE, the rate 1/cycle replaces it.",
        f"Isolation lasts {_days(testing['isolation_days'])}. Nobody is taken to be infectious "
        "after it, so shortening it shows what it saves and not what it risks.",
    ]
    return Section("Scheduled tests are not the rate 1/cycle", text)


def delegation_section(delegations: pd.DataFrame, replicates: int) -> Section:
    """Return the infections by delegation, and those who take one home."""
    infections = delegations["brought_in"] + delegations["infected_in_village"]
    ranked = delegations.loc[infections.sort_values(ascending=False, kind="stable").index]
    ranked = ranked[infections[ranked.index] > 0]
    if ranked.empty:
        return Section("Delegations", ["No delegation had an infection."])
    leaving = ranked["went_home_infected"]
    text = (
        f"Going home exposed or infectious, and not detected: {format_count(leaving.sum())}"
        f"{' in the mean run' * (replicates > 1)}."
    )
    if leaving.any():
        worst = ranked.loc[leaving.idxmax()]
        text += f" {worst['country']} has the most, {format_count(worst['went_home_infected'])}."
    plot = Plot(
        "delegations",
        plot_delegation_infections(ranked.head(_MOST_BARS)),
        "The delegations with the most infections. Initial cases count as brought in.",
    )
    shown = ranked.rename(columns=lambda name: name.replace("_", " ").capitalize())
    caption = "Those with the most infections; delegations.csv has them all."
    return Section(
        "Delegations", [text], [plot], [ReportTable(shown.head(2 * _MOST_BARS), caption)]
    )
