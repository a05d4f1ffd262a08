"""What `calibrate` returns."""

from typing import TYPE_CHECKING

from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class CalibrateResult(Result):
    """Contacts against activity.

    Attributes:
        curve: The `contacts` a day against `activity`, without squads or restrictions.
        levels: A row for each level. `measured`, between `low` and `high`, is under the scenario's
            own rules. `target` is NaN where the scenario fixes the activity.
    """

    command = "calibrate"

    def word_answer(self) -> str:
        """Say what share of the outings gives each contact rate."""
        first, *others = self.levels.head(3).itertuples()
        more = "".join(f"; {row.activity:.1%} gives {row.measured:.2f}" for row in others)
        most = self.curve["contacts"].max()
        aside = ", leaving squads aside," if first.low > most else ""
        return (
            f"Taking {first.activity:.1%} of the outings gives {first.measured:.2f} contacts a day"
            f"{more}. The most that this village gives{aside} is about {most:.3g}."
        )

    def page(self) -> "Page":
        """Return the curve and the levels."""
        from village_render.pages.calibration import calibration_page

        return calibration_page(self.curve, self.levels)
