"""`plans`: a few named plans, or the best of one scenario's options, on the same random numbers."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import product
from threading import Event
from typing import Any

import pandas as pd

from village_sim.errors import InputError, suggest
from village_sim.evaluating import ranking
from village_sim.evaluating.design import Design
from village_sim.evaluating.plan_diff import Plans, changes_in_words, difference_table, named
from village_sim.evaluating.priors import Prior
from village_sim.evaluating.uncertain import checked_priors, draw_table
from village_sim.evaluating.workers import Workers
from village_sim.experiments.caveats import pathogen_notes, scenario_notes
from village_sim.experiments.ensemble import checked_replicates
from village_sim.experiments.plans import tables
from village_sim.experiments.plans.choosing import Choice, choose, judged_options
from village_sim.experiments.plans.comparison import MOST_WALKS, Comparison, run_plans
from village_sim.experiments.plans.menu import priced_menu, with_options
from village_sim.experiments.run_notes import drawn_notes, false_positive_notes, recording_notes
from village_sim.experiments.site_spread import site_spread
from village_sim.intervals import Z
from village_sim.model.outcomes import OUTCOMES
from village_sim.notes import Note, listed
from village_sim.progress import Progress, cancellable, silent
from village_sim.results.plans import PlansResult
from village_sim.scenario import ScenarioLike, load_scenario
from village_sim.scenario.about import uncapitalised
from village_sim.scenario.fields import about
from village_sim.scenario.parameters import percent
from village_sim.scenario.saving import scenario_files
from village_sim.scenario.unused import input_notes

MOST_PLANS = 50
_REPLICATES = {"replay": 1_000, "walk": 10}
_BREAKS_TO_JUDGE_BY = 25  # a search runs a plan until so many runs would break a limit by right


def plans(
    plans: Plans | ScenarioLike,
    *,
    replicates: int | None = None,
    uncertain: Mapping[str, Any] | None = None,
    certain: bool = False,
    overrides: Mapping[str, Any] | None = None,
    include: Iterable[str | os.PathLike[str]] = (),
    large: int | None = None,
    engine: str | None = None,
    seed: int | None = None,
    brief_on: str | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
    cancel: Event | None = None,
) -> PlansResult:
    """Set plans against each other and their limits, and recommend the cheapest that fits.

    Args:
        plans: Scenarios, or a mapping from names to them. Differences are from the first.
            With one scenario, the combinations of its `[[options]]` are searched.
        replicates: Runs of each plan. Default: 1,000, or 500 in a search, or 10 walks.
        uncertain: Priors by dotted key, such as "2:6", from which each replicate draws its inputs.
        certain: Whether to leave out the doubts that an event's pathogen brings.
        overrides: Values by dotted key, for every plan.
        include: Fragments or presets for every plan, applied before the overrides.
        large: Replaces the first plan's `large_outbreak`.
        engine: "replay" or "walk". Default: replay wherever it can serve.
        seed: Replaces the first plan's, which all use.
        brief_on: The plan that the brief describes. Default: the recommended, or else the nearest.
        workers: Processes to use on this machine. Default: one for each core.
        cluster: The address of a Dask scheduler, or "local".
        progress: Called with (task, done, total).
        cancel: Set it, from any thread, to stop the work with `Cancelled`.
    """
    progress = cancellable(progress, cancel)
    pool, given, fragments = Workers(workers, cluster), named(plans), list(include)
    if not 1 <= len(given) <= MOST_PLANS:
        raise InputError(f"Give 1 to {MOST_PLANS} plans, not {len(given)}.")
    if (asked := engine.strip().lower() if engine else None) not in (None, *_REPLICATES):
        raise InputError(f"`engine` must be walk or replay, not '{asked}'.")
    changed = {**(overrides or {}), **({} if large is None else {"large_outbreak": large})}
    loaded = [
        load_scenario(plan, changed, include=fragments, source="`overrides`")
        for plan in given.values()
    ]
    first = load_scenario(loaded[0], seed=seed)
    scenarios = [load_scenario(plan, seed=first.seed) for plan in loaded]
    notes: list[str] = []
    if is_search := len(scenarios) == 1:
        options, notes = priced_menu(first)
        if not (options or first.is_event):
            raise InputError(
                "There is one plan, and it has no [[options]] to search. Add some, name a "
                f"pathogen for a built-in menu, or give 2 to {MOST_PLANS} plans."
            )
        options, left_out = judged_options(first, options)
        notes += left_out
        scenarios += (with_options(first, [option]) for option in options)
        given = dict.fromkeys(["", *(option.name for option in options)])
    _check_alike(design := Design(first, scenarios, asked, list(given)))
    if first.limits.budget is not None and not any(each.costs.prices for each in scenarios):
        raise InputError("limits.budget needs prices. Add [costs], or take the budget out.")
    priors = checked_priors(uncertain, scenarios, certain)
    notes += input_notes(scenarios)
    design = (
        Design(first, [first], asked).checked(find_faults=False)
        if is_search
        else design.checked(find_faults=False)
    )
    count = _REPLICATES[str(design.engine)]
    if replicates is not None:
        count = checked_replicates(first, replicates, count)
    elif is_search and design.engine == "replay":
        count = math.ceil(_BREAKS_TO_JUDGE_BY / min(first.limits.chance, 0.125))
    walks = 0 if asked else MOST_WALKS if replicates is None else count
    engine_notes: list[str] = []

    with pool.started(len(scenarios) * count) as started:

        def compare(
            design: Design, counts: Sequence[int], parts: Sequence[int] | None = None
        ) -> Comparison:
            runs, engine_notes[:], wrong = run_plans(
                design, counts, priors, started, progress, walks
            )
            return Comparison(design, runs, wrong, parts)

        if is_search:
            choice = choose(first, options, asked, priors, count, started, progress, compare)
        else:
            choice = Choice(compare(design, [count] * len(design)), [], [], {}, [])
    return _result(choice, priors, brief_on, [*engine_notes, *notes], progress)


def _check_alike(design: Design) -> None:
    for index, key in product(range(len(design)), ("population", "days")):
        own, first = getattr(design.scenario(index), key), getattr(design.base, key)
        if own != first:
            problem = f"{key} is {own:,}, and {first:,} in the first plan."
            raise design.blame(
                index, InputError(f"{problem} Plans must be for the same people and days.")
            )


def _result(
    choice: Choice,
    priors: Sequence[Prior],
    brief_on: str | None,
    notes: list[str],
    progress: Progress,
) -> PlansResult:
    found = choice.comparison
    first, names, scenarios, best = (
        found.design.base,
        found.names,
        found.scenarios,
        found.recommended,
    )
    everyone, counts = range(len(names)), [len(rows["cost"]) for rows in found.runs]
    subject = (found.lightest or [found.nearest])[0]
    if brief_on is not None and brief_on not in names:
        raise InputError(f"`brief_on`: no plan is called '{brief_on}'.{suggest(brief_on, names)}")
    # A plan that breaks a limit cannot be best while another keeps them all.
    rivals = found.fitting or list(everyone)
    least = min(rivals, key=lambda index: found.rows[index]["cost"])
    by_cost = found.has_prices and not found.unpriced(least, rivals)
    best_by = (
        "cost" if by_cost and (found.fitting or "infection" in found.prices[0]) else "infections"
    )
    scores, draws = (
        [found.samples[best_by][i] for i in rivals],
        draw_table(priors, first.seed, max(counts)),
    )
    influence = (
        ranking.influence_table(scores, draws, [names[i] for i in rivals]) if priors else None
    )
    summary = pd.DataFrame(found.rows).assign(
        beaten_by=[found.beaten_by(index) for index in everyone],
        share_best=0.0,
        tied_with=[found.tied_with(index) for index in everyone],
        changes=["; ".join(changes_in_words(first, each)) for each in scenarios],
        fits=[index in found.fitting for index in everyone],
        recommended=[index == best for index in everyone],
        replicates=counts,
        **({"role": choice.roles} if choice.roles else {}),
    )
    if choice.roles and subject:
        summary.loc[subject, "role"] = "finalist"
    summary.loc[rivals, "share_best"] = ranking.share_best(scores, draws)
    described = subject if brief_on is None else names.index(brief_on)
    facts = {
        "engine": found.design.engine,
        "replicates": max(counts),
        "population": first.population,
        "days": first.days,
        "large_outbreak": first.large_outbreak_size,
        "chance": found.chance,
        "best_by": best_by,
        "walked": [name for name, walked in zip(names, found.walked, strict=True) if walked],
        "can_be_judged": found.can_be_judged,
        "safest": [names[index] for index in ranking.lowest(found.samples["infections"])],
        "lightest": [names[index] for index in found.lightest],
        "recommended": None if best is None else names[best],
        "chosen": choice.options[subject] if choice.options else None,
        "nearest": names[subject],
        "brief_on": names[described],
        "unpriced": found.hidden,
        "search": choice.facts or None,
        "uncertain": {prior.key: [prior.low, prior.high] for prior in priors},
        "plans": summary.to_dict("records"),
    }
    site_facts, site_notes = site_spread(first, progress)
    course = cache(lambda: tables.course_tables(found, described, priors))
    made: dict[str, Any] = {
        "plans": summary,
        "runs": tables.run_table(found, draws),
        "differences": difference_table(scenarios, names),
        "influence": influence,
        "limits": tables.limit_table(found),
        "costs": tables.cost_table(found),
        "parts": tables.part_table(found, choice.options, subject) if choice.options else None,
        "turning": tables.turning_table(found, described, draws),
        **{name: lambda name=name: course()[name] for name in ("days", "places", "spots")},
    }
    stems = [(f"plan-{index + 1}", index) for index in everyone]
    files: dict[str, str] = {}
    for stem, index in stems if best is None else [*stems, ("plan", best)]:
        files |= scenario_files(
            load_scenario(scenarios[index], {"description": names[index]}), stem
        )
    if len(rivals) > 1:
        notes += ranking.influence_notes(influence)
    notes = [*found.blind, *notes, *choice.notes, *site_notes, *_notes(found, priors, progress)]
    result = PlansResult(
        made, facts | site_facts, list(dict.fromkeys(notes)), seed=first.seed, files=files
    )
    result.described = scenarios[described]
    return result


def _notes(found: Comparison, priors: Sequence[Prior], progress: Progress) -> list[str]:
    first, scenarios, runs = found.design.base, found.scenarios, found.runs
    notes = pathogen_notes(scenarios, first)
    if not any(rows["cumulative_infections"].any() for rows in runs):
        text = "Nobody brought the infection in, so no plan has anything to prevent."
        notes.append(Note("no_infection", f"{text} Set arrivals.prevalence or staff.prevalence."))
    told = {about(note.subject).blind_spot for note in found.blind}
    for note in (note for scenario in scenarios for note in scenario_notes(scenario)):
        if note.code != "blind_spot" or about(note.subject).blind_spot not in told:
            notes.append(note)
    needed = math.floor(Z**2 * (1 - found.chance) / found.chance) + 1  # if no run breaks a limit
    if (count := max(len(rows["cost"]) for rows in runs)) < needed:
        text = (
            f"So few runs ({count:,}) cannot show that a chance is under {percent(found.chance)}."
        )
        notes.append(Note("few_replicates", f"{text} That takes `replicates={needed}` or more."))
    notes += drawn_notes(found.design, priors, progress)
    notes += false_positive_notes({f'"{n}"': r for n, r in zip(found.names, runs, strict=True)})
    notes += recording_notes(runs)
    if not found.has_prices:
        text = "No plan has [costs], so plans are ranked by risk and burden. Add your own prices."
        return [*notes, Note("no_prices", text)]
    unpriced = [
        uncapitalised(each.label)
        for name, each in OUTCOMES.items()
        if each.price
        and each.price not in found.prices[0]
        and any((r[name] > 0).any() for r in runs)
    ]
    if left_out := listed(dict.fromkeys([*unpriced, *found.hidden]), 12):
        advice = "Add prices to [costs], and give each plan or option its own fixed cost."
        text = f"The cost leaves out what has no price: {left_out}. {advice}"
        notes.append(Note("unpriced", text, left_out))
    return notes
