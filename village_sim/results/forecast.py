"""What `forecast` returns."""

from typing import TYPE_CHECKING

import pandas as pd

from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class ForecastResult(Result):
    """Each country's coming cases.

    Attributes:
        forecast: The median `new_cases`, from `low` to `high`. Each is that week's daily mean.
        tiers: Each country's risk tier.
        backtest: If asked for, the `error`, `right_tier` and `coverage` from earlier origins.
        history: The recent cases that the plots show.
    """

    command = "forecast"
    optional_tables = ("backtest",)

    def word_answer(self) -> str:
        """Say where cases are heading, and how far to trust that."""
        from village_render.pages.forecast import forecast_answer

        return forecast_answer(self.facts, self.tiers)

    def brief(self) -> pd.DataFrame:
        """Return the countries at most risk."""
        from village_render.pages.forecast import tier_table

        return tier_table(self.tiers.head(10))

    def page(self) -> "Page":
        """Return the forecasts, the backtest and the tiers."""
        from village_render.pages.forecast import forecast_page

        history = self.history.set_index("date")
        tables = (history, self.forecast, self.tiers, self.tier_counts, self.backtest)
        return forecast_page(self.facts, *tables)
