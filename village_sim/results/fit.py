"""What `fit` returns."""

from typing import TYPE_CHECKING

from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class FitResult(Result):
    """Each country's early growth.

    Attributes:
        fits: A row for each country, with its `beta`, `r0`, intervals and `status`.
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
