"""What `fit` returns."""

from typing import TYPE_CHECKING

from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class FitResult(Result):
    """Each country's early growth.

    Attributes:
        fits: A row for each country, with its `beta` and `r0`. `low` and `high` allow for noise in
            the counts, and `wide_low` and `wide_high` for chance in transmission. `misfit` is the
            root mean square error over the rise in cases. `status` is "ok", "poor fit" (a misfit
            above 0.15), "at bound", or the reason why there is no β.
        curves: The cases observed and fitted, by day.
    """

    command = "fit"

    def word_answer(self) -> str:
        """Give one country's rate, or the median of many."""
        from village_render.pages.fit import fit_answer

        return fit_answer(self.fits)

    def page(self) -> "Page":
        """Return the fits and their curves."""
        from village_render.pages.fit import fit_page

        return fit_page(self.fits, self.curves, self.facts["parameters"])
