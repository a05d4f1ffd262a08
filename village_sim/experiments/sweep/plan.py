"""What a sweep will run, checked in full before any of it starts."""

import hashlib
import itertools
import json
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import pandas as pd

from village_sim.errors import InputError, whole_number
from village_sim.evaluating.design import MAX_RECORDINGS, Design
from village_sim.evaluating.plan_diff import can_judge
from village_sim.evaluating.priors import MAX_VALUES, Prior, cell, check_variable, expand
from village_sim.evaluating.uncertain import checked_priors
from village_sim.experiments.caveats import pathogen_notes, scenario_notes
from village_sim.meanfield.reproduction import response_r0
from village_sim.meanfield.scope import beyond_the_ode
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario, load_scenario
from village_sim.scenario.fields import about
from village_sim.scenario.keys import flatten
from village_sim.scenario.limits import MAX_POPULATION, MAX_REPLICATES
from village_sim.scenario.reference import as_variant_of
from village_sim.scenario.schema import RunSettings
from village_sim.scenario.unused import input_notes, unmet_need

MAX_POLICIES = MAX_VALUES
MAX_RUNS = 50_000_000
DEFAULT_REPLICATES = {"replay": 200, "walk": 10, "ode": 1}
THREE_LEVERS = {
    "response.contacts": "4:8",
    "response.test_cycle_days": "1:7:2",
    "response.day": "7,11,15",
}
# Each runs from lax to strict. Those that cannot act on an event's pathogen are left out.
_EVENT_LEVERS: dict[str, list[Any]] = {
    "testing.every_days": ["never", 3, 2, 1],
    "arrivals.entry_screening": [False, True],
    "tracing.coverage": [0, 0.7],
    "masks.coverage": [0, 1],
    "masks.off_at_meals": [True],
    "hygiene.washing": [0, 0.5],
}
_LINKS = ("village.map", "arrivals.table", "disease.beta_from")


@dataclass
class Survey:
    """What is noted of each policy's scenario while it is checked.

    Attributes:
        r0: The ODE's ℜ₀ under each policy's response.
        beyond_the_ode: The measures that some policy uses and the ODE leaves out.
        notes: What a reader of any policy's results should know.
        examples: The first and the last policy, and those in which a pathogen first appears.
        blind: The varied keys whose harm the model cannot show in some policy.
    """

    base: Scenario
    settings: list[dict[str, Any]]
    r0: list[float] = field(default_factory=list)
    beyond_the_ode: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    examples: list[Scenario] = field(default_factory=list)
    blind: set[str] = field(default_factory=set)
    _linked: Any = field(default_factory=hashlib.sha256)

    @property
    def linked(self) -> str:
        """A digest of the files that the varied values name, and of populations that follow."""
        return str(self._linked.hexdigest()[:16])

    def read(self, scenarios: Iterator[Scenario]) -> None:
        """Take note of every policy."""
        unused = input_notes(itertools.starmap(self._noted, enumerate(scenarios)), self.settings[0])
        self.notes = [*unused, *pathogen_notes(self.examples, self.base), *self.notes]

    def _noted(self, index: int, scenario: Scenario) -> Scenario:
        if any(key in _LINKS for key in self.settings[index]):
            teams = [team.model_dump(exclude_none=True) for team in scenario.arrivals.delegations]
            linked = [scenario.village.map_text, teams, scenario.disease.beta]
            self._linked.update(json.dumps(linked).encode())
        if scenario.population != self.settings[index].get("population", self.base.population):
            self._linked.update(b"%d" % scenario.population)
        is_new = all(scenario.pathogen != other.pathogen for other in self.examples)
        if is_new or index == len(self.settings) - 1:
            self.examples.append(scenario)
        keys = ((key, about(key)) for key in self.settings[index] if key not in self.blind)
        self.blind |= {key for key, own in keys if own.blind_spot and not can_judge(own, scenario)}
        self.r0.append(response_r0(as_variant_of(scenario, self.base)))
        self.beyond_the_ode = list(dict.fromkeys(self.beyond_the_ode + beyond_the_ode(scenario)))
        self.notes = list(dict.fromkeys(self.notes + scenario_notes(scenario)))
        return scenario


@dataclass(frozen=True, eq=False)
class Plan:
    """Every combination of the `axes` is a policy. The last key changes fastest.

    The target is to keep the chance of `large` or more infections under `risk`.
    """

    axes: dict[str, list[Any]]
    design: Design
    survey: Survey
    replicates: int
    large: int
    risk: float
    priors: tuple[Prior, ...] = ()
    adaptive: bool = False

    @property
    def engine(self) -> str:
        """The name of the engine."""
        return str(self.design.engine)

    @property
    def uncertain(self) -> list[list[Any]]:
        """The priors as they are stored: a key and its ends, then the text of any but a range."""
        return [
            [p.key, p.low, p.high, *([p.text] if p.levels or p.log or p.relative else [])]
            for p in self.priors
        ]

    @property
    def has_prices(self) -> bool:
        """Whether policies have a cost."""
        return bool(self.prices(0))

    def prices(self, index: int) -> dict[str, float]:
        """Return a policy's prices."""
        varied = {k[6:]: v for k, v in self.survey.settings[index].items() if k[:6] == "costs."}
        given = self.design.base.costs.prices | varied
        return self.design.base.prices({k: v for k, v in given.items() if v is not None})

    @property
    def name(self) -> str:
        """A short digest of all that decides the rows, apart from how many there are."""
        scenario = shared_values(self.design.base, self.axes)
        text = json.dumps(
            [scenario, list(self.axes.items()), self.engine, self.survey.linked, self.uncertain]
        )
        return hashlib.sha256(text.encode()).hexdigest()[:8]

    def policies(self) -> pd.DataFrame:
        """Return one row for each policy, with one column for each varied key."""
        cells = ([cell(value) for value in values] for values in self.axes.values())
        return pd.DataFrame(itertools.product(*cells), columns=list(self.axes))

    def resolved_scenario(self) -> Scenario:
        """Return the base scenario with the `[sweep]` table that gives this sweep again."""
        table: dict[str, Any] = {
            key: ["none" if value is None else value for value in values]
            for key, values in self.axes.items()
        }
        table |= {
            name: getattr(self, name) for name in ("engine", "replicates", "risk", "adaptive")
        }
        table |= {
            f"uncertain.{key}": ends[2] if ends[2:] else ends for key, *ends in self.uncertain
        }
        if self.design.base.is_event:  # any doubts that were drawn are listed above
            table["certain"] = True
        return self.design.base.model_copy(update={"sweep": table, "large_outbreak": self.large})


def plan_sweep(
    scenario: Scenario,
    vary: Mapping[str, Any] | None = None,
    *,
    engine: str | None = None,
    replicates: int | None = None,
    large: int | None = None,
    risk: float | None = None,
    uncertain: Mapping[str, Any] | None = None,
    certain: bool = False,
    adaptive: bool | None = None,
    fixed: Collection[str] = (),
    progress: Progress = silent,
) -> Plan:
    """Check a sweep. Keys in `fixed` are left out of a `[sweep]` table and of the usual levers."""
    table = dict(scenario.sweep)

    def option(name: str, given: Any, usual: Any = None) -> Any:
        from_table = table.pop(name, usual)
        return from_table if given is None else given

    engine = option("engine", engine, scenario.run.engine)
    replicates = _whole("replicates", option("replicates", replicates, scenario.run.replicates))
    large = _whole("large", option("large", large))
    chance = _chance(option("risk", risk, scenario.limits.chance))
    adaptive = option("adaptive", adaptive, bool(scenario.costs.prices))
    saved = {k.partition(".")[2]: table.pop(k) for k in list(table) if k.startswith("uncertain.")}
    certain = bool(table.pop("certain", False) or certain or scenario.run.certain)
    if large and large > MAX_POPULATION:
        raise InputError(f"`large` must be at most {MAX_POPULATION:,}, not {large:,}.")
    source = "[sweep]" if table and not vary else "`vary`"
    given = chosen_keys(vary, table or _usual_levers(scenario, engine), fixed, source)
    axes = {key: expand(key, values, source) for key, values in given.items()}
    _check_size(axes, engine != "ode", replicates or 1)

    base = scenario.model_copy(update={"sweep": {}, "run": RunSettings()})
    settings = [dict(zip(axes, row, strict=True)) for row in itertools.product(*axes.values())]
    found = Survey(base, settings)
    design = Design(base, settings, engine, source=source).checked(progress, found.read)
    if any(about(key).layout for key in axes):
        found.beyond_the_ode.append("changes of map or routine")
    engine = str(design.engine)
    large = large or scenario.large_outbreak_size
    if (uncertain := uncertain or saved) and engine == "ode":
        raise InputError('`uncertain` draws inputs for each replicate. Use `engine="replay"`.')
    for prior in checked_priors(uncertain, [base], certain=True):
        if prior.key in axes and not prior.relative:
            raise InputError(
                f"{prior.key} is in both `vary` and `uncertain`. Leave one of them out, or draw a "
                f"factor on each value, as in {prior.key}=x0.5:1."
            )
    priors = checked_priors(uncertain, found.examples, certain or engine == "ode")
    count, adaptive = replicates_for(engine, replicates), bool(adaptive) and engine != "ode"
    return Plan(axes, design, found, count, large, chance, priors, adaptive)


def _usual_levers(scenario: Scenario, engine: str | None) -> Mapping[str, Any]:
    """Return what to vary if nothing is named. The ODE knows only the study's levers."""
    if not scenario.is_event or engine == "ode":
        return THREE_LEVERS
    strictest = load_scenario(scenario, {key: values[-1] for key, values in _EVENT_LEVERS.items()})
    return {key: values for key, values in _EVENT_LEVERS.items() if not unmet_need(strictest, key)}


def chosen_keys(
    vary: Mapping[str, Any] | None, usual: Mapping[str, Any], fixed: Collection[str], source: str
) -> dict[str, Any]:
    """Return `vary`, or else the usual keys that are not `fixed`, with every key checked."""
    if not isinstance(vary, Mapping | None):
        raise InputError("vary must map keys to values, as in {'response.contacts': [4, 6, 8]}.")
    fixed = flatten(dict.fromkeys(fixed))
    given = {str(key).strip().lower(): values for key, values in (vary or usual).items()}
    for key in given:
        check_variable(key, source)
        if vary and key in fixed:
            raise InputError(f"{key} is in both `overrides` and `vary`. Leave one of them out.")
    if not (given := {key: values for key, values in given.items() if key not in fixed}):
        raise InputError("`overrides` fixes every key that would vary. Name another with `vary`.")
    return given


def replicates_for(engine: str, asked: Any, usual: Mapping[str, int] = DEFAULT_REPLICATES) -> int:
    """Return the replicates to run. The ODE has no chance in it, so one is all there is."""
    replicates = _whole("replicates", asked) or usual[engine]
    return 1 if engine == "ode" else replicates


def shared_values(base: Scenario, axes: Collection[str]) -> dict[str, Any]:
    """Return, by dotted key, the values that bear on the rows and that all policies share."""
    no_bearing = {"description", "format_version", "large_outbreak", "costs", "run", "sweep"}
    left_out = dict.fromkeys([*no_bearing, "options"], True) | {"limits": {"budget", "chance"}}
    values = base.model_dump(mode="json", exclude=left_out)  # type: ignore[arg-type]
    return {key: value for key, value in flatten(values).items() if key not in (*axes, *_LINKS)}


def _whole(name: str, asked: Any) -> int | None:
    return None if asked is None else whole_number(name, asked)


def _chance(asked: Any) -> float:
    if not isinstance(asked, Real) or not 1e-9 <= float(asked) < 1:
        raise InputError(f"`risk` must lie between 0 and 1, such as 0.05 for 5%, not {asked!r}.")
    return float(asked)


def _check_size(axes: Mapping[str, list[Any]], agents: bool, asked: int) -> None:
    policies, replicates = math.prod(map(len, axes.values())), asked if agents else 1
    if policies > MAX_POLICIES or replicates > MAX_REPLICATES or policies * replicates > MAX_RUNS:
        factors = " × ".join(f"{len(values):,}" for values in axes.values())
        runs = f", and {policies * replicates:,} runs at {replicates:,} replicates each"
        runs = runs if replicates > 1 else ""
        raise InputError(
            f"This sweep has {policies:,} policies ({factors}){runs}. The "
            f"limits are {MAX_POLICIES:,} policies, {MAX_REPLICATES:,} replicates and "
            f"{MAX_RUNS:,} runs. Vary fewer values, or lower `replicates`."
        )
    moving = {key: len(values) for key, values in axes.items() if about(key).moves}
    if agents and (villages := math.prod(moving.values())) > MAX_RECORDINGS:
        raise InputError(
            f"This sweep has {villages:,} values of {' × '.join(moving)}, and each needs its own "
            f"recording. The limit is {MAX_RECORDINGS}. Take larger steps, or use the ODE."
        )
