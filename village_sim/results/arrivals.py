"""What `arrivals` returns."""

from typing import TYPE_CHECKING

from village_render.formats import format_people
from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class ArrivalsResult(Result):
    """The infections that delegations bring.

    Attributes:
        arrivals: Each delegation's `people`, `prevalence` and `expected_infected`, with a binomial
            95% range from `low` to `high`. `basis` is "observed", "forecast" or "assumed".
            `prevalence_low` and `prevalence_high` come from the ends of a forecast's interval.
        chances: The distribution of the total.
    """

    command = "arrivals"

    def word_answer(self) -> str:
        """Say how many arrive infected."""
        facts = self.facts
        answer = (
            f"Of {facts['people']:,} people arriving on {facts['parameters']['date']}, expect "
            f"{format_people(facts['expected_infected'])} to be infected (95% by chance alone: "
            f"{facts['low']:,} to {facts['high']:,})."
        )
        if not facts["forecast_range"]:
            return answer
        low, high = map(format_people, facts["forecast_range"])
        return (
            f"{answer} This rests on a forecast, whose low end gives {low} and its high end {high}."
        )

    def page(self) -> "Page":
        """Return the delegations and the total."""
        from village_render.pages.arrivals import arrivals_page

        chances = self.chances["chance"].to_numpy()
        return arrivals_page(self.arrivals, chances, self.facts, self.facts["parameters"])
