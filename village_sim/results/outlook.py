"""What `outlook` returns."""

from typing import TYPE_CHECKING

import pandas as pd

from village_render.formats import format_hedged
from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page

AS_IT_IS = "No change"


class OutlookResult(Result):
    """The coming days. `scenario` has each fitted key at its median.

    Attributes:
        outlook: For each `plan`, `series` and `day`, the `median` in its 90% band, `low` to `high`.
        estimates: The fitted keys, as `infer` gives them; likewise `posterior` and `curves`.
        undetected: Those now infected and not yet found, as `median`, `low` and `high`.
        chance_growing: The chance that ℜ is above 1.
        fits: Whether the model can fit the counts.
    """

    command = "outlook"

    def word_answer(self) -> str:
        """Say what the coming days bring, and what is hidden now."""
        facts, coming = self.facts, self.facts["by_plan"][AS_IT_IS]["detected"]
        expect = (
            f"{coming['median']:,} detections in the next {facts['days']} days "
            f"(90%: {coming['low']:,} to {coming['high']:,})"
        )
        if not facts["fits"]:
            return (
                f"The model cannot fit these counts. Its nearest runs give {expect}, which is not "
                "to be relied on."
            )
        return (
            f"With no change, expect {expect}. About {facts['undetected']['median']:,} people are "
            "infected and not yet found, and the chance that the outbreak is growing is "
            f"{format_hedged(facts['chance_growing'])}."
        )

    def brief(self) -> pd.DataFrame:
        """Return the totals under each plan."""
        from village_render.pages.outlook import totals_table

        return totals_table(self.facts)

    def page(self) -> "Page":
        """Return the bands and the fit."""
        from village_render.pages.outlook import outlook_page

        return outlook_page(self.outlook, self.curves, self.estimates, self.facts)
