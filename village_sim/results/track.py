"""What `track` returns."""

from typing import TYPE_CHECKING

from village_sim.analysis.fragment import FRAGMENT_FILE
from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class TrackResult(Result):
    """One place's rates by day, their forecast and its backtest.

    Attributes:
        rates: The counts, `beta`, `gamma` and `re` by `date`, and whether the day is `masked`. A
            rate belongs to the earlier of its two dates.
        forecast: The days ahead, with `observed_` counts where the file goes on.
        backtest: The `_forecast` and `_error` of `active` and `removed`, from earlier days only.
        detected_share: The share of cases that were detected, by block of five days.
        phase_boundary: For each `undetected_share`, the undetected cases' β at which R₀ = 1.
    """

    command = "track"

    def word_answer(self) -> str:
        """Say whether the outbreak grows, and when it turns."""
        from village_render.pages.track import track_answer

        return track_answer(self.facts)

    def page(self) -> "Page":
        """Return the rates, the forecast and the undetected cases."""
        from village_render.pages.track import track_page

        return track_page(
            self.facts["source"], self.facts, self.tables, str(self.files[FRAGMENT_FILE])
        )
