"""What `plans` returns."""

from typing import TYPE_CHECKING

import pandas as pd

from village_render.formats import format_people
from village_sim.model.outcomes import LABELS
from village_sim.results.result import Result
from village_sim.scenario.fields import about, route

if TYPE_CHECKING:
    from village_render.report import Page

_SHOWN = (
    *("went_home_infected", "tests", "peak_isolation_beds", "isolation_days", "quarantine_days"),
    *("outings_lost", "missed_events"),
)
# A column of plans.csv: the column of the runs that it is the mean of, and its label.
COMPARED = {
    "infections": ("infected_in_village", LABELS["infected_in_village"]),
    "chance_large": ("large", "Chance of a large outbreak"),
    **{name: (name, LABELS[name]) for name in _SHOWN},
    "cost": ("cost", "Cost"),
}


class PlansResult(Result):
    """Plans side by side.

    Attributes:
        plans: A row for each plan. Each mean has its 95% interval in `_low` and `_high`, and its
            run-by-run `_difference` from the first plan. `beaten_by` names a plan that is better
            on both cost and infections, and `share_best` is how often this one was best.
        runs: A row for each plan and replicate, with any inputs that were drawn.
        differences: Each key that differs, with its `value` in each `plan`.
        influence: With `uncertain`, which plan is best when each input is low or high.
    """

    command = "plans"
    optional_tables = ("influence",)
    plans: pd.DataFrame

    def word_answer(self) -> str:
        """Name the safest plan and the cheapest."""
        table = self.plans
        safest, first = table.loc[table["infections"].idxmin()], table.iloc[0]
        if not self.facts["can_be_judged"]:
            low, high = map(format_people, (table["infections"].min(), table["infections"].max()))
            return (
                f"The plans give {low} to {high} infections in the village. None is recommended, "
                "since they differ in something whose harm the model cannot show."
            )
        infections = format_people(safest["infections"])
        answer = (
            f'"{safest["plan"]}" has the fewest infections in the village: {infections} on average'
        )
        if safest["plan"] != first["plan"]:
            unclear = ", which may be chance" * (not safest["infections_difference_high"] < 0)
            answer += (
                f', against {format_people(first["infections"])} with "{first["plan"]}"{unclear}'
            )
        if table["cost"].isna().all():
            return f"{answer}."
        cheapest = table.loc[table["cost"].idxmin()]
        if cheapest["plan"] == safest["plan"]:
            return f"{answer}. It is also the cheapest, at {safest['cost']:,.0f}."
        return (
            f'{answer}. "{cheapest["plan"]}" is the cheapest, saving '
            f"{safest['cost'] - cheapest['cost']:,.0f} at {format_people(cheapest['infections'])} "
            "infections."
        )

    def brief(self) -> pd.DataFrame:
        """Return the risk and the cost of each plan."""
        from village_render.pages.plans import headline_table

        return headline_table(self.plans, self.facts["large_outbreak"])

    def page(self) -> "Page":
        """Return cost against infections, the table, and how the plans differ."""
        from village_render.pages.plans import plans_page

        labels = {name: label for name, (_, label) in COMPARED.items()}
        told = [about(key).heading if route(key) else key for key in self.differences["key"]]
        return plans_page(
            self.plans, labels, self.differences.assign(label=told), self.influence, self.facts
        )
