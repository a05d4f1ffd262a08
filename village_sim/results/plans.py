"""What `plans` returns."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pandas as pd

from village_render.formats import format_hedged, format_people
from village_sim.evaluating.ranking import PRICED_BURDENS, input_label
from village_sim.model.outcomes import LABELS
from village_sim.notes import listed
from village_sim.results.folder import ResultFolder
from village_sim.results.result import Result
from village_sim.scenario import Scenario
from village_sim.scenario.fields import about, route
from village_sim.scenario.parameters import percent

if TYPE_CHECKING:
    from village_render.report import Page

BRIEF = "brief.html"
_FIRST = ("went_home_infected", "tests", "peak_isolation_beds", "isolation_days", "quarantine_days")
_SHOWN = dict.fromkeys(
    [*_FIRST, *PRICED_BURDENS, "false_positives", "admissions", "peak_absent", "absence_days"]
)
# A column of plans.csv: the column of the runs that it is the mean of, and its label.
COMPARED = {
    "infections": ("infected_in_village", LABELS["infected_in_village"]),
    "chance_large": ("chance_large", "Chance of a large outbreak"),
    **{name: (name, LABELS[name]) for name in _SHOWN},
    "cost": ("cost", "Cost"),
}
_CHANCES = {
    "chance_over_beds": "Chance of too few beds",
    "chance_over_lab": "Chance of too many tests",
    "chance_short_staffed": "Chance of too few staff",
    "chance_over_budget": "Chance of going over budget",
}


class PlansResult(Result):
    """Plans side by side.

    Attributes:
        plans: A row for each plan. Each mean and chance has its 95% interval in `_low` and `_high`,
            and its run-by-run `_difference` from the first plan. `infections` leaves out those who
            came infected. A plan `fits` if it keeps every limit. `beaten_by` names a plan that is
            clearly safer or cheaper and no worse, `tied_with` those whose differences from it may
            be chance or are under 1%, and `share_best` is its chance of being best on average.
        runs: A row for each plan and replicate, with any inputs that were drawn.
        differences: Each key that differs, with its `value` in each `plan`.
        limits: For each plan and limit, the `chance` of breaking it, the likely `first_day` if it
            is broken, and the level `needed`.
        costs: Each plan's cost by `item`, if there are prices.
        parts: After a search, what each option of the chosen plan buys.
        influence: With drawn inputs, which plan is best when each is low or high.
        turning: With drawn inputs, how each moves the described plan's chance of breaking a limit.
        days: The first plan and the described one by day: the median, and nine runs in ten.
        places: The described plan's mean infections by place. `spots` has them by cell, in all.
        described: The scenario of the plan that the brief is about.
    """

    command = "plans"
    optional_tables = (
        "influence",
        "limits",
        "costs",
        "parts",
        "turning",
        "days",
        "places",
        "spots",
    )
    plans: pd.DataFrame
    described: Scenario | None = None

    def word_answer(self) -> str:
        """Name the safest plan, and the one to choose."""
        table, facts = self.plans.set_index("plan"), self.facts
        if not facts["can_be_judged"]:
            return (
                f"The plans give {_span(table['infections'], format_people)} infections in the "
                "village. None is recommended, since the model cannot judge them fairly. The "
                "first note says why."
            )
        if not facts["search"]:
            return f"{self._safest(table)} {self._choice(table)}"
        own, first = table.loc[facts["nearest"]], table.iloc[0]
        course = (
            f"It leaves {format_people(own['infections'])} infections in the village on average"
        )
        if own.name != first.name:
            course += f", against {format_people(first['infections'])} with nothing more"
        return " ".join([self._choice(table), f"{course}.", *self.free_warning()])

    def free_warning(self) -> list[str]:
        """Return a sentence on the recommended options that nothing is charged for, if any."""
        if not (free := (self.facts.get("search") or {}).get("free")):
            return []
        has, it = ("has", "it") if len(free) == 1 else ("have", "them")
        return [f"{_quoted(free)} {has} no price, so the choice counts {it} as free."]

    def _safest(self, table: pd.DataFrame) -> str:
        safest, first = self.facts["safest"], table.index[0]
        fewest = f"{_span(table.loc[safest, 'infections'], format_people)} on average"
        if len(safest) == len(table):
            return f"The plans cannot be told apart by their infections in the village: {fewest}."
        has = "has the fewest infections in the village"
        if len(safest) > 1:
            has = "have the fewest infections in the village, and cannot be told apart"
        against = f', against {format_people(table["infections"].iloc[0])} with "{first}"'
        return f"{_quoted(safest)} {has}: {fewest}{'' if first in safest else against}."

    def _choice(self, table: pd.DataFrame) -> str:
        facts, lightest = self.facts, self.facts["lightest"]
        goal = f"the chance of {facts['large_outbreak']:,} or more infections"
        if any(name in table for name in _CHANCES):
            goal += ", and of breaking each limit,"
        goal += f" under {percent(facts['chance'])}"
        plans = f"{facts['search']['combinations']:,} plans" if facts["search"] else "plans"
        if not lightest:
            return f"None of the {plans} is shown to keep {goal}; {self._shortfall()}."
        cost = "" if table["cost"].isna().all() else _span(table.loc[lightest, "cost"], _money)
        lead, best = f"Of the {plans} that keep {goal},", _quoted(lightest[:1])
        if facts["search"]:
            least = (
                f"costs least, at {_money(table['cost'][lightest[0]])}" if cost else "asks least"
            )
            if len(lightest) > 1:
                least += f", though it cannot be told apart from {_quoted(lightest[1:])}"
            if unpriced := listed(facts["unpriced"]):
                least += f", but with no price for {unpriced}"
            return f"Choose {best}: of {plans}, it keeps {goal} and {least}."
        if table["fits"].sum() == 1:
            return f"Only {best} keeps {goal}{f', at a cost of {cost}' if cost else ''}."
        if unpriced := listed(facts["unpriced"]):
            return f"{lead} none can be called the cheapest without a price for {unpriced}."
        if len(lightest) > 1:
            by = f"cost, at {cost}" if cost else "what they ask of people"
            return f"{lead} {_quoted(lightest)} cannot be told apart by {by}."
        return f"{lead} {best} {f'is the cheapest, at {cost}' if cost else 'asks least of people'}."

    def _shortfall(self) -> str:
        """Say which limits bind on the nearest plan, and how far they would have to move."""
        facts, limits = self.facts, self.limits
        own = limits[limits["plan"] == facts["nearest"]].to_dict("records")
        binding = (
            r for r in own if r["chance_high"] >= facts["chance"] and r["needed"] > r["most"]
        )
        needs = [_need(limit, facts["chance"]) for limit in binding]
        nearest = f'the nearest is "{facts["nearest"]}"'
        return (
            f"{nearest}, which {listed(needs)}"
            if needs
            else f"{nearest}, which needs more runs to tell"
        )

    def brief(self) -> pd.DataFrame:
        """Return what each plan changes, its risk and its cost."""
        from village_render.pages.plans import changes_table, headline_table

        plans = self.plans[self.plans["role"] != "part"] if "role" in self.plans else self.plans
        table = headline_table(plans, self.facts)
        if "changes" in plans and "role" not in plans:
            table.insert(1, "Changes", ["", *changes_table(plans).iloc[:, 1]])
        return table

    def brief_html(self) -> str:
        """Return brief.html: one printable page for whoever must decide."""
        if BRIEF not in self.files:
            from village_sim.results.brief import brief_of

            self.files[BRIEF] = brief_of(self)
        return str(self.files[BRIEF])

    def write(self, target: ResultFolder) -> None:
        """Fill a folder, with the brief beside the report."""
        if self.described is not None:
            self.brief_html()
        super().write(target)

    def page(self) -> "Page":
        """Return cost against infections, the tables, and how the plans differ."""
        from village_render.pages.plans import plans_page

        labels = {name: label for name, (_, label) in COMPARED.items()} | _CHANCES
        told = [about(key).heading if route(key) else key for key in self.differences["key"]]
        tables = {name: self.tables.get(name) for name in ("limits", "costs", "parts")}
        tables |= {"influence": labelled(self.influence)}
        tables |= {"differences": self.differences.assign(label=told)}
        shown = {name: label for name, label in labels.items() if name in self.plans}
        return plans_page(self.plans, shown, tables, self.facts)


def labelled(table: pd.DataFrame | None) -> pd.DataFrame | None:
    """Return a table of drawn inputs with each `key` under the name that people know it by."""
    return table if table is None else table.assign(key=table["key"].map(input_label))


def _need(limit: dict[Any, Any], allowed: float) -> str:
    needed, most = _money(limit["needed"]), _money(limit["most"])
    if limit["unit"] == "infections":
        close = " (too close to tell)" if limit["chance"] < allowed else ""
        return f"has an outbreak that large in {format_hedged(limit['chance'])} of runs{close}"
    if limit["limit"] == "Budget":
        return f"needs a budget of about {needed} in place of {most}"
    if not limit["most"] and limit["series"] == "short_staffed":
        return f"may be {needed} staff short"
    return f"needs about {needed} {limit['unit']} in place of {most}"


def _money(value: float) -> str:
    return f"{value:,.0f}"


def _span(values: pd.Series, spell: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(map(spell, (values.min(), values.max()))))


def _quoted(names: list[str]) -> str:
    return listed((f'"{name}"' for name in names), 3)
