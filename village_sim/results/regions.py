"""What `regions` returns."""

from typing import TYPE_CHECKING

import pandas as pd

from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class RegionsResult(Result):
    """The regions by risk, and one region's forecast.

    Attributes:
        regions: Each region's `score`, `level`, `cluster`, `growth_index` and indicators.
        correlations: Spearman's `rho` between growth and each covariate.
        forecast: The cumulative cases by `date`, from `arima` and from `seir`.
        seir: The people in each stage of the SEIR model.
        arima_orders: The `bic` of each order that was tried.
        diagnostics: The Dickey–Fuller and Ljung–Box tests.
    """

    command = "regions"

    def word_answer(self) -> str:
        """Name the region at most risk."""
        from village_render.pages.regions import regions_answer

        return regions_answer(self.regions, self.facts)

    def brief(self) -> pd.DataFrame:
        """Return the first regions."""
        return self.regions[["region", "score", "level", "cluster", "growth_index"]].head()

    def page(self) -> "Page":
        """Return the ranking and the forecast."""
        from village_render.pages.regions import forecast_sections, ranking_sections
        from village_render.report import Page

        linkage, covariates = (
            self.linkage.to_numpy(float, copy=True),
            self.covariates.set_index("region"),
        )
        sections = ranking_sections(
            self.regions, linkage, self.correlations, covariates, self.facts
        )
        observed = self.observed.set_index("date")["cases"]
        sections += forecast_sections(
            observed, self.forecast, self.diagnostics, self.backtest, self.facts
        )
        return Page("Regional risk", sections, self.facts["parameters"])
