"""The contact rate at which ℜ₀ = 1: the ODE's from its formula, the agents' from their count."""

import math
from bisect import bisect
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from village_sim.errors import InputError
from village_sim.experiments.counting import Count, closed_village, count_r0, counting_replicates
from village_sim.experiments.intervals import Estimate
from village_sim.experiments.parting import why_they_part
from village_sim.meanfield.reproduction import reproduction_number
from village_sim.model.calibration import contact_curve
from village_sim.model.engines import EngineName, choose_engine
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario, ScenarioLike, load_scenario
from village_sim.scenario.limits import MAX_DAYS

DEFAULT_CYCLES = (1, 3, 5, 7, 10)
MOST_CYCLES = 100
FOUND, ABOVE_REACH, NEVER_BELOW = "found", "below 1 at any contacts", "above 1 at any contacts"

# Each level costs a calibration and a recording, so all cycles and scenarios share these.
_LEVELS = (0, 0.125, 0.25, 0.5, 1, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384)


@dataclass(frozen=True, eq=False)
class ThresholdResult:
    """The ℜ₀ = 1 curve over contacts and test cycle. Intervals are 95%.

    Attributes:
        scenario: With the seed, engine and replicates used.
        thresholds: For each `test_cycle_days`, the critical `ode_contacts` and the agents'
            `abm_contacts` between `abm_low` and `abm_high`. `abm_contacts` is NaN if the agents' ℜ₀
            does not cross 1, and `status` then says on which side it stays.
        r0: For each `test_cycle_days` and `contacts`, `ode_r0`, and `abm_r0` between `abm_low` and
            `abm_high`, counted from so many `cases`.
        notes: Caveats for the reader.
    """

    scenario: Scenario
    thresholds: pd.DataFrame
    r0: pd.DataFrame
    notes: list[str]


@dataclass(frozen=True)
class AgentsThreshold:
    """The agents' ℜ₀ under a scenario's response, and the contacts at which it would be 1."""

    r0: Estimate
    critical_contacts: Estimate  # the value is NaN unless `status` is FOUND
    status: str


def threshold(
    scenario: ScenarioLike = None,
    *,
    cycles: Iterable[float] | None = None,
    engine: str | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    progress: Progress = silent,
) -> ThresholdResult:
    """Find the contacts a day at which ℜ₀ = 1, for each test cycle.

    Args:
        scenario: A preset's name, a TOML file or a `Scenario`. Default: "baseline".
        cycles: Days between tests. Default: 1, 3, 5, 7, 10 and the scenario's own.
        engine: "walk" or "replay". Default: replay wherever it can serve.
        replicates: Runs behind each counted ℜ₀. Default: enough for about ±1%, or fewer if a
            measure such as testing or tracing makes runs slow.
        seed: Replaces the scenario's.
        progress: Called with (task, done, total).
    """
    scenario = load_scenario(scenario, seed=seed)
    own_cycle = scenario.response.test_cycle_days
    variants = _by_cycle(scenario, [*DEFAULT_CYCLES, own_cycle] if cycles is None else cycles)
    name = choose_engine(scenario, engine, replicates=2)
    asked = scenario.run.replicates if replicates is None else replicates
    replicates = counting_replicates(scenario, name, asked)
    curves = {cycle: _Curve(one, name, replicates, progress) for cycle, one in variants.items()}
    crossings = [
        (cycle, ode_critical_contacts(scenario, cycle), *curve.crossing())
        for cycle, curve in curves.items()
    ]
    levels = sorted({level for curve in curves.values() for level in curve.counts})
    counts = [(cycle, level, curves[cycle].at(level)) for cycle in curves for level in levels]
    interval = ["abm_low", "abm_high"]
    return ThresholdResult(
        scenario=load_scenario(scenario, {"run.engine": name, "run.replicates": replicates}),
        thresholds=pd.DataFrame(
            [(cycle, ode, *agents, status) for cycle, ode, agents, status in crossings],
            columns=["test_cycle_days", "ode_contacts", "abm_contacts", *interval, "status"],
        ),
        r0=pd.DataFrame(
            [(k, r, ode_r0(scenario, r, k), *count.r0, count.cases) for k, r, count in counts],
            columns=["test_cycle_days", "contacts", "ode_r0", "abm_r0", *interval, "cases"],
        ),
        notes=_notes(scenario, [count for *_, count in counts]),
    )


def agents_threshold(
    scenario: Scenario, *, replicates: int | None = None, progress: Progress = silent
) -> AgentsThreshold:
    """Count ℜ₀ under the scenario's response, and find the critical contacts at its test cycle."""
    count = count_r0(scenario, replicates=replicates, progress=progress)
    return AgentsThreshold(count.r0, *_Curve(scenario, None, replicates, progress).crossing())


def ode_r0(scenario: Scenario, contacts: float, test_cycle_days: float) -> float:
    """Return the ODE's ℜ₀, less what prior immunity takes from it, as it does from the agents'."""
    r0 = reproduction_number(scenario.disease, contacts, 1 / test_cycle_days)
    return r0 * (1 - scenario.immunity.prior_share)


def ode_critical_contacts(scenario: Scenario, test_cycle_days: float) -> float:
    """Return the contacts a day at which `ode_r0` is 1."""
    per_contact = ode_r0(scenario, 1, test_cycle_days)
    return 1 / per_contact if per_contact else math.inf


class _Curve:
    """The counted ℜ₀ against contacts, at one test cycle."""

    def __init__(
        self,
        scenario: Scenario,
        engine: EngineName | None,
        replicates: int | None,
        progress: Progress,
    ) -> None:
        self._scenario, self._engine, self._replicates = scenario, engine, replicates
        self._progress = progress
        self.counts: dict[float, Count] = {}

    def at(self, contacts: float) -> Count:
        """Return the count at a level."""
        if contacts not in self.counts:
            self.counts[contacts] = count_r0(
                load_scenario(self._scenario, {"response.contacts": contacts}),
                engine=self._engine,
                replicates=self._replicates,
                progress=self._progress,
            )
        return self.counts[contacts]

    def crossing(self) -> tuple[Estimate, str]:
        """Return the contacts at which the count crosses 1, and the status."""
        # The curve is a rough measurement, so its very top may be out of calibration's reach.
        most = float(f"{0.96 * contact_curve(self._scenario, self._progress).max():.3g}")
        levels = [*(float(level) for level in _LEVELS if level < 0.9 * most), most]
        # The formula only says where to look first.
        start = ode_critical_contacts(self._scenario, self._scenario.response.test_cycle_days)
        return find_crossing(lambda level: self.at(level).r0, levels, start)


def find_crossing(
    r0_at: Callable[[float], Estimate], levels: list[float], guess: float
) -> tuple[Estimate, str]:
    """Find the two neighbouring levels between which ℜ₀ passes 1, trying few, and interpolate."""
    below, above = -1, len(levels)
    last_level = last_r0 = 0.0
    while above - below > 1:
        next_up = bisect(levels, guess)
        tried = min(max(next_up, below + 1), above - 1)
        level, r0 = levels[tried], r0_at(levels[tried]).value
        below, above = (tried, above) if r0 < 1 else (below, tried)
        guess = _where_one(last_level, last_r0, level, r0)
        if math.isnan(guess):
            guess = math.inf if r0 < 1 else 0
        last_level, last_r0 = level, r0
    if below < 0:
        return Estimate(math.nan, math.nan, math.nan), NEVER_BELOW
    if above == len(levels):
        return Estimate(math.nan, levels[-1], math.inf), ABOVE_REACH
    left, right = r0_at(levels[below]), r0_at(levels[above])
    # The upper end of ℜ₀ crosses first. Joining the ends is valid however the counts correlate.
    value, high, low = (
        _where_one(levels[below], at_left, levels[above], at_right)
        for at_left, at_right in zip(left, right, strict=True)
    )
    return Estimate(value, float(np.fmax(low, 0)), float(np.fmin(high, math.inf))), FOUND


def _where_one(x1: float, y1: float, x2: float, y2: float) -> float:
    """Return where the line through two points reaches 1, or NaN if it does not rise."""
    return x1 + (1 - y1) * (x2 - x1) / (y2 - y1) if (y2 - y1) * (x2 - x1) > 0 else math.nan


def _by_cycle(scenario: Scenario, cycles: Iterable[float]) -> dict[float, Scenario]:
    given = [] if isinstance(cycles, str) else list(cycles)
    if not 1 <= len(given) <= MOST_CYCLES:
        raise InputError(f"--cycles needs 1 to {MOST_CYCLES} numbers, such as 1,3,5,7.")
    variants = (
        load_scenario(scenario, {"response.test_cycle_days": cycle}, source="--cycles")
        for cycle in given
    )
    by_cycle = {variant.response.test_cycle_days: variant for variant in variants}
    return dict(sorted(by_cycle.items()))


def _notes(scenario: Scenario, counts: list[Count]) -> list[str]:
    start = {"population": scenario.population, "response.day": 0, "response.contacts": 0}
    notes = why_they_part(load_scenario(closed_village(scenario), start))
    if closed_village(scenario) != scenario:
        notes.append(
            "ℜ₀ describes a full village under the response, so arrivals, departures, infections "
            "from outside and later changes of policy play no part here."
        )
    if share := scenario.immunity.prior_share:
        notes.append(f"Both values of ℜ₀ allow for the {share:.0%} who are immune from the start.")
    if unfinished := sum(count.unfinished for count in counts):
        notes.append(
            f"{unfinished:,} cases were still infectious after {MAX_DAYS:,} days, so the agents' "
            "ℜ₀ is too low."
        )
    return notes
