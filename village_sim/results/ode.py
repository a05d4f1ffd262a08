"""What `ode` returns."""

import math
from typing import TYPE_CHECKING

import pandas as pd

from village_render.formats import format_people
from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class OdeResult(Result):
    """The mean-field model's course.

    Attributes:
        daily: The compartments, `cumulative_infections` and `rt` at each midnight.
        policies: Each policy that starts before closing, with its `r0` and `critical_contacts`.
    """

    command = "ode"
    daily: pd.DataFrame
    policies: pd.DataFrame

    def word_answer(self) -> str:
        """Say how many are infected, and on which side of the threshold the last policy is."""
        infected, last = format_people(self.facts["cumulative_infections"]), self.policies.iloc[-1]
        r0, threshold = f"{last['r0']:.2f}".replace("inf", "∞"), ""
        if 0 < last["critical_contacts"] < math.inf:
            threshold = (
                f" at {last['contacts']:g} contacts a day; it is 1 at "
                f"{last['critical_contacts']:.2f}"
            )
        return (
            f"By day {self.facts['days']}, {infected} of {self.facts['population']:,} people are "
            f"infected. From day {last['day']}, ℜ₀ is {r0}{threshold}."
        )

    def page(self) -> "Page":
        """Return the curves and the policies."""
        from village_render.pages.ode import ode_page

        return ode_page(self.daily, self.policies)
