"""Searching a scenario's options for the plan to recommend, and confirming it on fresh runs."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from village_sim.errors import InputError
from village_sim.evaluating.design import Design
from village_sim.evaluating.limits import limits_of
from village_sim.evaluating.plan_diff import blind_spots
from village_sim.evaluating.priors import Prior
from village_sim.evaluating.search import Entry, Search
from village_sim.evaluating.workers import Pool
from village_sim.experiments.plans.comparison import Comparison
from village_sim.experiments.plans.menu import combinations, family, values_of, with_options
from village_sim.kernels.random import stream_key
from village_sim.model.run_setup import build_setup
from village_sim.notes import Note, listed
from village_sim.progress import Progress
from village_sim.scenario import Scenario, load_scenario
from village_sim.scenario.choices import Option

NOTHING = "Doing nothing more"
_RUNNERS_UP, _ATTEMPTS = 2, 4
_SHARE_FOR_FAILURES = 0.2  # of the runs, for a plan that is shown only to say what another buys

Compare = Callable[[Design, Sequence[int], Sequence[int]], Comparison]
"""Runs a design's plans so many times each. The last argument counts each one's options."""


class Choice(NamedTuple):
    """The end of a search: the finalists on fresh runs, with the options and the role of each."""

    comparison: Comparison
    options: list[list[str]]
    roles: list[str]
    facts: dict[str, Any]
    notes: list[str]


def judged_options(base: Scenario, options: Sequence[Option]) -> tuple[list[Option], list[str]]:
    """Return the options whose effect the model can judge, and a note on each of the others."""
    kept, notes = [], list[str]()
    for option in options:
        if blind := blind_spots([base, with_options(base, [option])]):
            why = blind[0].partition(" judge. ")[2]
            text = f'"{option.name}" was left out, since the model cannot judge it. {why}'
            notes.append(Note("option_not_judged", text, blind[0].subject))
        else:
            kept.append(option)
    return kept, notes


def choose(
    base: Scenario,
    options: Sequence[Option],
    engine: str | None,
    priors: Sequence[Prior],
    replicates: int,
    pool: Pool,
    progress: Progress,
    compare: Compare,
) -> Choice:
    """Find the cheapest plan that fits and some that differ in kind, and compare them afresh."""
    plans, notes = combinations(options)
    # The search has its own random numbers, so its luck cannot carry over to the report.
    searched = load_scenario(base, {"options": []}, seed=stream_key("search", base.seed))
    plans, scenarios = _runnable(searched, plans, notes, progress)
    design = Design(searched, scenarios, engine, [_name(plan) for plan in plans]).checked(
        find_faults=False
    )
    has_prices = any(scenario.costs.prices for scenario in scenarios)
    entries = [
        Entry(
            limits_of(scenario, base.large_outbreak_size),
            scenario.prices({"fixed": 0.0} | scenario.costs.prices) if has_prices else {},
            tier=0 if has_prices else len(plan),
        )
        for plan, scenario in zip(plans, scenarios, strict=True)
    ]
    search = Search(design, entries, priors, replicates, pool, progress)
    numbers = {_name(plan): index for index, plan in enumerate(plans)}
    candidates = list(range(len(plans)))
    picks = _picks(search, plans, candidates)
    for attempt in range(_ATTEMPTS):
        shown = picks or _distinct(plans, search.nearest(range(len(plans))))
        lesser = (_name([o for o in plans[shown[0]] if o != part]) for part in plans[shown[0]])
        finalists = list(dict.fromkeys([0, *shown, *(numbers[n] for n in lesser if n in numbers)]))
        few = max(round(_SHARE_FOR_FAILURES * replicates), min(replicates, 100))
        counts = [few if i not in shown and search.fails(i) else replicates for i in finalists]
        counts[0] = min(replicates, 2 * counts[0])  # every difference is from it
        fresh = [with_options(base, plans[index]) for index in finalists]
        names = [_name(plans[index]) for index in finalists]
        parts = [len(plans[index]) for index in finalists]
        found = compare(
            Design(fresh[0], fresh, design.engine, names).checked(find_faults=False), counts, parts
        )
        best = None if found.recommended is None else finalists[found.recommended]
        if best == shown[0] or (best is None and not picks) or attempt == _ATTEMPTS - 1:
            break
        if best is None:  # they were lucky in the search
            candidates = [index for index in candidates if index not in picks]
            picks = _picks(search, plans, candidates)
        else:
            picks = list(dict.fromkeys([best, *picks]))[: 1 + _RUNNERS_UP]
    roles = ["finalist" if index in shown else "part" if index else "first" for index in finalists]
    facts: dict[str, Any] = {
        "combinations": len(plans),
        "tried": search.tried,
        "search_runs": search.runs,
    }
    chosen = [[option.name for option in plans[index]] for index in finalists]
    facts["free"] = _free_options(found, [plans[index] for index in finalists])
    return Choice(found, chosen, roles, facts, notes)


def _free_options(found: Comparison, plans: list[tuple[Option, ...]]) -> list[str]:
    """Return the recommended options that add nothing to the cost, though others have prices."""
    if (best := found.recommended) is None or not found.has_prices:
        return []
    free = []
    for option in (option for option in plans[best] if option.cost is None):
        rest = tuple(other for other in plans[best] if other != option)
        if rest in plans and not found.pays_more(best, plans.index(rest)):
            free.append(option.name)
    return free


def _name(plan: Sequence[Option]) -> str:
    return " + ".join(option.name for option in plan) or NOTHING


def _runnable(
    base: Scenario, plans: list[tuple[Option, ...]], notes: list[str], progress: Progress
) -> tuple[list[tuple[Option, ...]], list[Scenario]]:
    """Return the plans that make a valid scenario, and those scenarios. Note the others."""
    kept, scenarios, refused = [], [], dict[str, InputError]()
    for number, plan in enumerate(plans):
        progress("Checking every combination", number, len(plans))
        try:
            build_setup(scenario := load_scenario(base, values_of(base, plan), source="options"))
        except InputError as error:
            if len(plan) < 2:
                raise InputError(f"options ({_name(plan)}): {error}" if plan else error) from None
            refused[f'"{_name(plan)}"'] = error
        else:
            kept.append(plan)
            scenarios.append(scenario)
    if refused:
        why = next(iter(refused.values()))
        text = f"These combinations cannot be run, and were left out: {listed(refused, 2)}. {why}"
        notes.append(Note("options_clash", text))
    return kept, scenarios


def _picks(search: Search, plans: list[tuple[Option, ...]], candidates: list[int]) -> list[int]:
    """Return the cheapest plan that fits, and then the cheapest of each other kind."""
    picks: list[int] = []
    while len(picks) <= _RUNNERS_UP:
        if (best := search.cheapest(candidates, roughly=bool(picks))) is None:
            break
        picks.append(best)
        candidates = [index for index in candidates if _differs(plans[index], plans[best])]
    return picks


def _distinct(plans: list[tuple[Option, ...]], ranked: list[int]) -> list[int]:
    picks: list[int] = []
    for index in ranked:
        if all(_differs(plans[index], plans[earlier]) for earlier in picks):
            picks.append(index)
    return picks[: 1 + _RUNNERS_UP]


def _differs(plan: Sequence[Option], other: Sequence[Option]) -> bool:
    """Return whether a plan differs in kind: it does without a family that the other draws on."""
    return bool({*map(family, other)} - {*map(family, plan)})
