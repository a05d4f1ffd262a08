"""What `reproduce` returns."""

from typing import TYPE_CHECKING

import pandas as pd

from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page

TOLERANCE = 0.1  # the study's figures are round, or read from its plots


class ReproduceResult(Result):
    """The study's experiments. Columns named `abm` hold the agents' mean and its 95% interval.

    Attributes:
        curves: For each experiment, setting and number of `initial_cases`, each `quantity` by day.
        outcomes: The same at the experiment's last day, with `r0` and the relative `error`.
        claims: What the study `published`, beside the `ode` and the agents.
    """

    command = "reproduce"

    def word_answer(self) -> str:
        """Say how many published figures follow, and how near the agents come."""
        from village_render.pages.reproduce import reproduce_answer

        return reproduce_answer(self.claims, self.outcomes)

    def brief(self) -> pd.DataFrame:
        """Return the published figures beside ours."""
        from village_render.pages.reproduce import claim_table

        return claim_table(self.claims, intervals=False)

    def page(self) -> "Page":
        """Return the claims and each experiment."""
        from village_render.pages.reproduce import reproduce_page

        replicates = self.facts["replicates"]
        return reproduce_page(self.claims, self.outcomes, self.curves, TOLERANCE, replicates)
