"""What `sweep` returns."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from village_sim.model.outcomes import OUTCOMES
from village_sim.results.folder import ResultFolder
from village_sim.results.plans import labelled
from village_sim.results.result import Result
from village_sim.results.tables import column_types
from village_sim.scenario.fields import about

if TYPE_CHECKING:
    from village_render.pages.sweep_view import SweepView
    from village_render.report import Page

MANIFEST, JOURNAL, RUNS, SUMMARY = "sweep.json", "runs.journal", "runs.csv", "summary.csv"
_MOST_SHOWN = 12


class SweepResult(Result):
    """A finished sweep.

    Attributes:
        summary: One row for each policy. `mean_infections` and its quantiles include imported
            cases, and `infected_in_village` does not. `r0` is the ODE's, and `counted_r0` the
            agents'. Intervals are Wilson's for chances, from order statistics for quantiles, and
            Student's for means.
        runs: One row for each run. It is read on first use. `contacts_lost` adds up how far a
            person's contacts fell below `baseline.contacts` each day.
        influence: With `uncertain`, which policy is best when each input is low or high.
        large: The infections in the village from which an outbreak counts as large.
        risk: The chance of a large outbreak that a policy must stay under.
        folder: Where the sweep is stored, if it is.
    """

    command = "sweep"
    optional_tables = ("influence",)
    unlisted = (MANIFEST, JOURNAL, RUNS, SUMMARY)
    summary: pd.DataFrame
    folder: Path | None = None
    stored: Mapping[str, bytes] = {}  # the files of a sweep that has no folder

    @property
    def recommended(self) -> pd.DataFrame:
        """The rows of `summary` for the policies that the sweep recommends."""
        return self.summary[self.summary["recommended"]]

    def word_answer(self) -> str:
        """Say how many policies meet the target, and name the one to choose."""
        from village_render.pages.sweep import sweep_answer

        return sweep_answer(self._view())

    def brief(self) -> pd.DataFrame:
        """Return the recommended policies."""
        from village_render.pages.sweep_view import risk_table

        return risk_table(view := self._view(), view.recommended.head(_MOST_SHOWN), brief=True)

    def page(self) -> "Page":
        """Return the risk and the burden of every policy."""
        from village_render.pages.sweep import sweep_page

        return sweep_page(self._view(), labelled(self.influence))

    def save(self, folder: Any = None, force: bool = False) -> Path:
        """As for any result. Without a folder, the report joins the runs where they are stored."""
        folder = self.folder if folder is None else Path(folder)
        return super().save(folder, force or self._is_own(folder))

    def write(self, target: ResultFolder) -> None:
        """Fill a folder. The sweep's own files are copied there, so that it can be extended."""
        for name in () if self._is_own(target.folder) else self.unlisted:
            if self.folder is not None:
                shutil.copyfile(self.folder / name, target.staging / name)
            elif self.stored:
                (target.staging / name).write_bytes(self.stored[name])
        super().write(target)

    def write_tables(self, folder: Path, names: Any = None) -> dict[str, dict[str, Any]]:
        """Write the tables that the sweep has not streamed to disk itself."""
        if self.folder is None and not self.stored:
            return super().write_tables(folder)
        others = [name for name in self.tables if name not in ("runs", "summary")]
        return {SUMMARY: column_types(self.summary), RUNS: {}} | super().write_tables(
            folder, others
        )

    def _is_own(self, folder: Path | None) -> bool:
        return (
            None not in (folder, self.folder)
            and Path(str(folder)).resolve() == Path(str(self.folder)).resolve()
        )

    def _view(self) -> "SweepView":
        from village_render.pages.sweep_view import SweepView

        facts, keys = self.facts, {key: about(key) for key in self.facts["vary"]}
        burdens = {"cost": "Cost", "contacts_lost": "Contacts given up by each person"}
        burdens |= {name: each.label for name, each in OUTCOMES.items() if each.is_burden}
        return SweepView(
            summary=self.summary,
            headings={key: each.heading for key, each in keys.items()},
            tell=lambda key, value: keys[key].tell(value),
            burdens={name: label for name, label in burdens.items() if name in self.summary},
            engine=facts["engine"],
            large=facts["large"],
            risk=facts["risk"],
            by_cost=facts.get("by_cost", "cost" in self.summary),
            follows_ode=not facts.get("beyond_the_ode"),
        )
