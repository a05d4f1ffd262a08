"""What `infer` returns."""

from typing import TYPE_CHECKING

import pandas as pd

from village_sim.results.result import Result
from village_sim.scenario.fields import about, route

if TYPE_CHECKING:
    from village_render.report import Page


class InferResult(Result):
    """A fit. Intervals are 95%, and `scenario` has each fitted key at its median.

    Attributes:
        estimates: Each `key` with its `median` between `low` and `high`, and its `prior`.
        posterior: The kept values, with their `weight` and their run's `distance` from the data.
        curves: For each `series` and `day`, the `observed` count; the kept runs' median `fitted`
            between `low` and `high`; `new_low` and `new_high` from new runs that took off; and
            `miss`, if the count is outside the kept runs' range.
    """

    command = "infer"

    def word_answer(self) -> str:
        """Say whether the model fits, and with what values."""
        from village_render.pages.infer import infer_answer

        labels = {
            key: about(key).label if route(key) else "Share reported"
            for key in self.estimates["key"]
        }
        return infer_answer(self.facts, labels)

    def brief(self) -> pd.DataFrame:
        """Return the estimates."""
        return self.estimates[["key", "median", "low", "high"]].rename(columns=str.capitalize)

    def page(self) -> "Page":
        """Return the fit, and where it fails."""
        from village_render.pages.infer import infer_page

        return infer_page(self.facts, self.curves, self.posterior)
