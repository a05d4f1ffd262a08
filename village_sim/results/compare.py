"""What `compare` returns."""

from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from village_sim.meanfield.ode import policy_table, response_day, solve_ode
from village_sim.results.result import Result
from village_sim.results.run import RunResult
from village_sim.scenario.saving import scenario_parameters

if TYPE_CHECKING:
    from village_render.pages.compare import ComparePage
    from village_render.report import Page


class CompareResult(Result):
    """Many runs beside the ODE.

    Columns named `abm` hold the agents, and `well_mixed` the stochastic process with the ODE's
    rates. Those ending in `_low` and `_high` are a 95% Monte Carlo interval.

    Attributes:
        agents: The runs, as `run` returns them, without transmissions.
        curves: For each `quantity` and `day`, the ODE, the means, and percentiles of the runs.
        rt: ℜ(t) during each `day`. The agents' is (infections by E + onsets × infections by I /
            removals from I) / exits from E, which is approximate unless the stages are
            exponential. It is NaN on a day when under 30 people leave either stage.
        errors: The agents' means against the ODE. `error` is relative, but in days for `peak_day`.
        outcomes: Chances, means and quantiles at closing.
        well_mixed: `cumulative_infections` and `exposed_at_close` of each well-mixed run.
        large_outbreak: The infections caught in the village that make an outbreak large.
        chance_extinction: Whether chance alone ends so many outbreaks early that the ODE misleads.
    """

    command = "compare"
    agents: RunResult

    @cached_property
    def ode(self) -> pd.DataFrame:
        """As `solve_ode` returns it."""
        return solve_ode(self.scenario)

    def word_answer(self) -> str:
        """Say how near the agents come to the ODE, or give the odds where chance rules."""
        from village_render.pages.compare import compare_answer

        return compare_answer(self._view())

    def brief(self) -> pd.DataFrame:
        """Return the errors or the odds that matter most."""
        from village_render.pages.compare import headline_table

        return headline_table(self._view())

    def page(self) -> "Page":
        """Return the curves, the odds and ℜ(t)."""
        from village_render.pages.compare import compare_page

        return compare_page(self._view())

    def _view(self) -> "ComparePage":
        from village_render.pages.compare import ComparePage

        names = ("runs", "curves", "rt", "errors", "outcomes", "well_mixed")
        return ComparePage(
            **{name: self.tables[name] for name in names},
            policies=policy_table(self.scenario, response_day(self.scenario)),
            large_outbreak=self.facts["large_outbreak"],
            chance_extinction=self.facts["chance_extinction"],
            left_out=self.facts["beyond_the_ode"],
            measured_contacts=self.facts["contacts"],
            parameters=scenario_parameters(self.scenario),
        )
