"""What `track` returns."""

from typing import TYPE_CHECKING

from village_sim.analysis.fragment import FRAGMENT_FILE
from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class TrackResult(Result):
    """One place's rates by day, their forecast and its backtest. See docs/companions.md."""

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
