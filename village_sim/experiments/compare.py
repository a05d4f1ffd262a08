"""The agents against the ODE, and against the ODE's stochastic twin."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from village_sim.errors import InputError
from village_sim.experiments import agreement
from village_sim.experiments.agreement import QUANTITIES, Curves
from village_sim.experiments.daily_reproduction import DailyReproduction
from village_sim.experiments.ensemble import RunResult, checked_replicates, observed_run
from village_sim.experiments.intervals import Estimate
from village_sim.experiments.ode_differences import ode_differences
from village_sim.meanfield.ode import solve_ode
from village_sim.meanfield.well_mixed import well_mixed_runs
from village_sim.model.engines import EngineName, choose_engine
from village_sim.model.measures import acts_daily
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario, ScenarioLike, load_scenario
from village_sim.scenario.limits import MAX_DAILY_ROWS

_REPLAYS, _REPLAYS_WITH_DAILY_MEASURES, _WALKS = 1_000, 200, 8
_WELL_MIXED_INFECTIONS = 3_000_000  # the work allowed for runs beyond the agents' number
_FEWEST_WELL_MIXED, _MOST_WELL_MIXED = 200, 10_000
_NOTABLE_EXTINCTION = 0.1


@dataclass(frozen=True, eq=False)
class CompareResult:
    """Many runs beside the ODE.

    Columns named `abm` hold the agents, and `well_mixed` the stochastic process with the ODE's
    rates. Those ending in `_low` and `_high` are a 95% Monte Carlo interval.

    Attributes:
        agents: The runs, as `run` returns them, without transmissions.
        ode: As `solve_ode` returns it.
        curves: For each `quantity` and `day`, the ODE, the means, and percentiles of the runs.
        rt: ℜ(t) during each `day`. The agents' is counted, and NaN where cases are too few.
        errors: The agents' means against the ODE. `error` is relative, but in days for `peak_day`.
        outcomes: Chances, means and quantiles at closing.
        well_mixed: `cumulative_infections` and `exposed_at_close` of each well-mixed run.
        large_outbreak: The infections caught in the village that make an outbreak large.
        chance_extinction: Whether chance alone ends so many outbreaks early that the ODE misleads.
        notes: Caveats for the reader.
    """

    agents: RunResult
    ode: pd.DataFrame
    curves: pd.DataFrame
    rt: pd.DataFrame
    errors: pd.DataFrame
    outcomes: pd.DataFrame
    well_mixed: pd.DataFrame
    large_outbreak: int
    chance_extinction: bool
    notes: list[str]

    @property
    def scenario(self) -> Scenario:
        """With the seed, engine and replicates used, so it gives these results again."""
        return self.agents.scenario

    @property
    def daily(self) -> pd.DataFrame:
        """One row for each of the agents' replicates and days."""
        return self.agents.daily


def compare(
    scenario: ScenarioLike = None,
    *,
    engine: str | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    large_outbreak: int | None = None,
    progress: Progress = silent,
) -> CompareResult:
    """Run the agents many times, and measure how far they are from the ODE.

    Args:
        scenario: A preset's name, a TOML file or a `Scenario`. Default: "baseline".
        engine: "walk" or "replay". Default: replay wherever it can serve.
        replicates: Independent runs. Default: the scenario's `run.replicates`, or else 1,000
            replays (200 with a daily measure such as testing or tracing), or 8 walks.
        seed: Replaces the scenario's.
        large_outbreak: Infections caught in the village that make an outbreak large.
            Replaces the scenario's.
        progress: Called with (task, done, total).
    """
    scenario = load_scenario(scenario, seed=seed)
    name = choose_engine(scenario, engine, replicates=2)
    replicates = checked_replicates(scenario, replicates, default_replicates(scenario, name))
    scenario = _with_large_outbreak(scenario, large_outbreak)

    reproduction = DailyReproduction(scenario.days, replicates)
    runs = observed_run(scenario, name, replicates, False, progress, reproduction.add)
    agents = {column: runs.curves(column) for column in (*QUANTITIES, "cumulative_imported")}
    ode = solve_ode(scenario)
    expected = ode["cumulative_infections"].iloc[-1]
    mixed = well_mixed_runs(scenario, _well_mixed_count(scenario, expected, replicates), progress)
    # Judged on the well-mixed runs, so that a measure which ends outbreaks is not taken for luck.
    by_chance = _share_ended_early(mixed, expected) >= _NOTABLE_EXTINCTION
    notes = [*_chance_notes(agents, expected) * by_chance, *ode_differences(scenario), *runs.notes]
    if not expected:
        notes.append(
            "With no initial cases, the ODE and the well-mixed process stay at 0. To compare with "
            "them, set disease.initial_exposed."
        )
    return CompareResult(
        agents=runs,
        ode=ode,
        curves=agreement.curve_table(ode, abm=agents, well_mixed=mixed),
        rt=_rt_table(ode, reproduction.estimate()),
        errors=agreement.error_table(ode, agents),
        outcomes=agreement.outcome_table(
            scenario.large_outbreak_size, abm=agents, well_mixed=mixed
        ),
        well_mixed=pd.DataFrame(
            {
                "cumulative_infections": mixed["cumulative_infections"][:, -1],
                "exposed_at_close": mixed["exposed"][:, -1],
            }
        ),
        large_outbreak=scenario.large_outbreak_size,
        chance_extinction=by_chance,
        notes=notes,
    )


def default_replicates(scenario: Scenario, engine: EngineName) -> int:
    """Return as many runs as give useful intervals in reasonable time."""
    if engine == "walk":
        return _WALKS
    return _REPLAYS_WITH_DAILY_MEASURES if acts_daily(scenario) else _REPLAYS


def _with_large_outbreak(scenario: Scenario, asked: int | None) -> Scenario:
    if asked is None:
        return scenario
    if not 1 <= asked <= scenario.population:
        raise InputError(
            f"--large must be from 1 to the population ({scenario.population:,}), not {asked:,}."
        )
    return load_scenario(scenario, {"large_outbreak": asked})


def _well_mixed_count(scenario: Scenario, infections_per_run: float, replicates: int) -> int:
    cheap = min(_MOST_WELL_MIXED, int(round(_WELL_MIXED_INFECTIONS / (1 + infections_per_run), -2)))
    return min(max(cheap, replicates, _FEWEST_WELL_MIXED), MAX_DAILY_ROWS // (scenario.days + 1))


def _share_ended_early(curves: Curves, expected: float) -> float:
    """Return the share of runs that died out below half of the ODE's size."""
    small = curves["cumulative_infections"][:, -1] < expected / 2
    return float(np.mean(small & agreement.died_out(curves)))


def _chance_notes(agents: Curves, expected: float) -> list[str]:
    return [
        "Chance extinction makes the ODE a poor guide here. It describes one smooth outbreak, but "
        f"{_share_ended_early(agents, expected):.0%} of the agents' runs died out below half of "
        "its size, and the others took off at different times. Plan with the chance of a large "
        "outbreak. To compare curves, start from 100 cases, as the preset 'outbreak' does."
    ]


def _rt_table(ode: pd.DataFrame, counted: Estimate) -> pd.DataFrame:
    # The count covers a whole day, so the ODE's S is taken in the middle of that day.
    s = ode["susceptible"].to_numpy()
    at_noon = np.divide(s[:-1] + s[1:], 2 * s[:-1], out=np.ones(len(s) - 1), where=s[:-1] > 0)
    days = ode.iloc[:-1]
    return pd.DataFrame(
        {"day": days["day"], "ode": days["rt"] * at_noon, **agreement.named("abm", counted)}
    )
