"""The contact rate at which ℜ₀ = 1: the ODE's from its formula, the agents' from their count."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from village_sim.errors import InputError
from village_sim.evaluating.priors import expand
from village_sim.experiments.caveats import ode_differences, scenario_notes
from village_sim.experiments.counting import count_r0, counting_engine, counting_replicates
from village_sim.experiments.crossing import FOUND as FOUND
from village_sim.experiments.crossing import find_crossing
from village_sim.intervals import Estimate
from village_sim.meanfield.reproduction import ode_critical_contacts, ode_r0
from village_sim.meanfield.scope import beyond_the_ode
from village_sim.model.calibration import contact_curve
from village_sim.model.chains import Count, closed_village
from village_sim.model.engines import EngineName
from village_sim.notes import Note
from village_sim.progress import Progress, silent
from village_sim.results.threshold import ThresholdResult
from village_sim.scenario import Scenario, ScenarioLike, load_scenario
from village_sim.scenario.facilities import Facilities
from village_sim.scenario.limits import MAX_DAYS
from village_sim.scenario.parameters import cycle_length
from village_sim.scenario.teams import Teams

DEFAULT_CYCLES = (1, 3, 5, 7, 10)
MOST_CYCLES = 100

_CYCLE = "response.test_cycle_days"
# Each level costs a count, so all cycles share these.
_LEVELS = (0, 0.125, 0.25, 0.5, 1, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384)


@dataclass(frozen=True)
class AgentsThreshold:
    """The agents' ℜ₀ under a scenario's response, and the contacts at which it would be 1."""

    r0: Estimate
    critical_contacts: Estimate  # the value is NaN unless `status` is FOUND
    status: str


def threshold(
    scenario: ScenarioLike = None,
    *,
    cycles: Iterable[float] | str | None = None,
    engine: str | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    progress: Progress = silent,
) -> ThresholdResult:
    """Find the contacts a day at which ℜ₀ = 1, for each test cycle.

    Args:
        scenario: A preset's name, a TOML file or a `Scenario`. Default: "baseline".
        cycles: Days between tests, as numbers or as a text such as "1,3,5:7". Default: those in
            the scenario's `[sweep]` table, or else 1, 3, 5, 7, 10 and the scenario's own.
        engine: "walk" or "replay". Default: replay wherever it can serve.
        replicates: Runs behind each counted ℜ₀. Default: enough for about ±1%.
        seed: Replaces the scenario's.
        progress: Called with (task, done, total).
    """
    scenario = load_scenario(scenario, seed=seed)
    if scenario.run.replicates == 1:  # the record of a single run says nothing on how to count
        scenario = load_scenario(scenario, {"run.engine": None, "run.replicates": None})
    variants = _by_cycle(scenario, cycles)
    name, on_engine = counting_engine(scenario, engine or scenario.run.engine, progress)
    asked = scenario.run.replicates if replicates is None else replicates
    replicates = counting_replicates(scenario, name, asked)
    curves = {cycle: _Curve(one, name, replicates, progress) for cycle, one in variants.items()}
    crossings, guess = [], None
    for cycle, curve in curves.items():
        agents, status = curve.crossing(guess)
        crossings.append((cycle, ode_critical_contacts(scenario, cycle), *agents, status))
        guess = agents.value if status == FOUND else None
    levels = {level for curve in curves.values() for level in curve.counts}
    # Where counts are cheap, every cycle gets every level that has been recorded.
    shared = levels if name == "replay" else set()
    counts = [
        (cycle, level, curve.at(level))
        for cycle, curve in curves.items()
        for level in sorted(shared | set(curve.counts))
    ]
    interval = ["abm_low", "abm_high"]
    given = [variant.response_cycle for variant in variants.values()]
    used = {"run.engine": name, "run.replicates": replicates, f"sweep.{_CYCLE}": given}
    thresholds = pd.DataFrame(
        crossings, columns=["test_cycle_days", "ode_contacts", "abm_contacts", *interval, "status"]
    )
    r0 = pd.DataFrame(
        [(k, r, ode_r0(scenario, r, k), *count.r0, count.cases) for k, r, count in counts],
        columns=["test_cycle_days", "contacts", "ode_r0", "abm_r0", *interval, "cases"],
    )
    facts = {
        "engine": name,
        "replicates": replicates,
        "population": scenario.population,
        "beyond_the_ode": beyond_the_ode(_as_counted(scenario)),
        "thresholds": thresholds.to_dict("records"),
    }
    notes = on_engine + _notes(scenario, [count for *_, count in counts])
    tables = {"thresholds": thresholds, "r0": r0}
    return ThresholdResult(tables, facts, notes, scenario=load_scenario(scenario, used))


def _as_counted(scenario: Scenario) -> Scenario:
    start = {"population": scenario.population, "response.day": 0, "response.contacts": 0}
    return load_scenario(closed_village(scenario), start)


def agents_threshold(
    scenario: Scenario, *, replicates: int | None = None, progress: Progress = silent
) -> AgentsThreshold:
    """Count ℜ₀ under the scenario's response, and find the critical contacts at its test cycle."""
    count = count_r0(scenario, replicates=replicates, progress=progress)
    return AgentsThreshold(count.r0, *_Curve(scenario, None, replicates, progress).crossing())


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

    def crossing(self, guess: float | None = None) -> tuple[Estimate, str]:
        """Return the contacts at which the count crosses 1, and the status."""
        # The curve is a rough measurement, so its very top may be out of calibration's reach.
        most = float(f"{0.96 * contact_curve(self._scenario, self._progress).max():.3g}")
        levels = [*(float(level) for level in _LEVELS if level < 0.9 * most), most]
        if guess is None:  # the formula only says where to look first
            guess = ode_critical_contacts(self._scenario, self._scenario.response_cycle)
        return find_crossing(lambda level: self.at(level).r0, levels, guess)


def _by_cycle(scenario: Scenario, cycles: Iterable[float] | str | None) -> dict[float, Scenario]:
    source = "`cycles`" if cycles is not None else "sweep"
    if cycles is None:
        cycles = scenario.sweep.get(_CYCLE, [*DEFAULT_CYCLES, scenario.response_cycle])
    given = expand(_CYCLE, cycles, source)
    if len(given) > MOST_CYCLES or None in given:
        raise InputError(f"{source}: give 1 to {MOST_CYCLES} test cycles, such as 1,3,5,7.")
    variants = (load_scenario(scenario, {_CYCLE: cycle}, source=source) for cycle in given)
    by_cycle = {cycle_length(one.response_cycle): one for one in variants}
    return dict(sorted(by_cycle.items()))


def _notes(scenario: Scenario, counts: list[Count]) -> list[str]:
    notes = ode_differences(_as_counted(scenario)) + scenario_notes(scenario)
    if any(scenario.arrivals.in_force()) or scenario.changes or scenario.staff.prevalence:
        notes.append(
            Note(
                "left_out_of_r0",
                "ℜ₀ describes a full village under the response, so arrivals, departures, "
                "infections from outside and later changes of policy play no part here.",
            )
        )
    if scenario.teams != Teams() or scenario.facilities != Facilities():
        notes.append(
            Note(
                "contacts_are_nominal",
                "Contacts here are values of response.contacts: those that people would have "
                "without roommates, team tables and facility rules, which then add some or take "
                "some away.",
            )
        )
    if share := scenario.immunity.prior_share:
        notes.append(
            Note(
                "immune_allowed_for",
                f"Both values of ℜ₀ allow for the {share:.0%} who are immune from the start.",
            )
        )
    if unfinished := sum(count.unfinished for count in counts):
        notes.append(
            Note(
                "unfinished_cases",
                f"{unfinished:,} cases were still infectious after {MAX_DAYS:,} days, so the "
                "agents' ℜ₀ is too low.",
            )
        )
    return notes
