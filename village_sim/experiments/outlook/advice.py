"""What each plan would prevent and cost, and the notes that go with an outlook."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from village_sim.evaluating import ranking
from village_sim.evaluating.plan_diff import blind_spots, settings_of
from village_sim.evaluating.uncertain import with_values
from village_sim.experiments.caveats import scenario_notes
from village_sim.experiments.outlook.bands import ALWAYS, band
from village_sim.experiments.outlook.fitted import infections_so_far
from village_sim.experiments.outlook.futures import Futures
from village_sim.experiments.outlook.limits import broken, overruns
from village_sim.experiments.outlook.log import Log
from village_sim.experiments.outlook.response import by_day
from village_sim.model.outcomes import cost_of, outcomes
from village_sim.notes import Note
from village_sim.results.outlook import EXPECTED, NO_CHANGE, is_above
from village_sim.scenario import Scenario
from village_sim.scenario.events import default_priors
from village_sim.scenario.fields import route
from village_sim.scenario.unused import input_notes

_AS_NEAR = 0.02  # in the summed chances of passing the limits


def compare_plans(
    plans: Mapping[str, Scenario], futures: Sequence[Futures], today: int
) -> tuple[dict[str, dict[str, Any]], list[str], list[str]]:
    """Return each plan's ℜ, effect and cost, the best plans, and notes on the costs.

    The best is followed by those that cannot be told from it. It is within the limits, if any
    plan is. As in `plans`, the choice is by cost only if an infection has a price, and the cheapest
    plan asks for nothing that has none.
    """
    daily = {name: np.concatenate([each.daily[name] for each in futures]) for name in plans}
    undetected = np.concatenate([each.undetected for each in futures])
    infections = {name: by_day(rows, "infections")[:, today + 1 :] for name, rows in daily.items()}
    prices = dict(zip(plans, ranking.prices_of(list(plans.values())), strict=True))
    has_prices, costs, priced = any(prices.values()), {}, {}
    found: dict[str, dict[str, Any]] = {}
    for name, plan in plans.items():
        burdens, r = _ahead(daily[name], today), np.concatenate([each.r[name] for each in futures])
        costs[name] = cost_of(burdens, prices[name])
        means = {f"{k}{end}": v.mean() for k, v in burdens.items() for end in ("", "_low")}
        attack_rate = means["infected_in_village"] / plan.population
        priced[name] = ranking.Priced(means, prices[name], settings_of(plan), attack_rate)
        prevented = (infections[NO_CHANGE] - infections[name]).sum(axis=1).round().astype(int)
        found[name] = {
            "r": float(np.median(r)),
            "chance_growing": float(np.mean((r > 1) & (undetected > 0))),
            "undetected": band(undetected),
            "prevented": band(prevented) | {"mean": float(prevented.mean())},
            "extra_cost": float(np.mean(costs[name] - costs[NO_CHANGE])) if has_prices else None,
            "limits": overruns(plan, daily[name], prices[name], today),
        }
    if len(plans) == 1:
        return found, [], []

    within = [name for name, plan in plans.items() if not broken(plan, found[name]["limits"])]
    risks = {name: sum(one["chance"] for one in found[name]["limits"].values()) for name in plans}
    nearest = [name for name in plans if risks[name] <= min(risks.values()) + _AS_NEAR]

    def lowest(scores: Mapping[str, np.ndarray]) -> list[str]:
        names = within or nearest
        samples = [ranking.Sample(scores[name].astype(float)) for name in names]
        return [names[index] for index in ranking.lowest(samples)]

    def unpriced(name: str) -> list[str]:
        pair = priced[name], priced[NO_CHANGE]
        return ranking.unpriced_burdens(*pair) or ranking.unpriced_levers(*pair)

    safest = lowest({name: values.sum(axis=1) for name, values in infections.items()})
    if not has_prices:
        return found, safest, [Note("no_prices", "There is no cost, since [costs] has no prices.")]
    cheapest = lowest(costs)
    by_cost = "infection" in prices[NO_CHANGE] and not unpriced(cheapest[0])
    text = (
        f"The plans were judged by their {'cost' if by_cost else 'infections'} in the days shown, "
        "so what they prevent later is not counted."
    )
    if left_out := dict.fromkeys(label for name in plans for label in unpriced(name)):
        text += f" The cost leaves out what has no price: {', '.join(left_out)}."
    return found, cheapest if by_cost else safest, [Note("judged_by", text)]


def _ahead(daily: np.ndarray, today: int) -> dict[str, np.ndarray]:
    so_far, in_all = outcomes(daily[:, : today + 1]), outcomes(daily)
    return {name: in_all[name] - so_far[name] for name in in_all}


def imported_share(futures: Sequence[Futures], today: int) -> dict[str, Any]:
    """Return the band of the share of infections so far that were caught outside."""
    everyone, imported = np.concatenate([infections_so_far(one, today) for one in futures], axis=1)
    return band(np.round(imported / np.maximum(everyone, 1e-9), 3))


def state_notes(facts: Mapping[str, Any], log: Log, futures: Futures) -> list[str]:
    """Say what is hidden today and where it came from, and how far the scenario was followed."""
    notes: list[str] = []
    if log.has_cases:
        hidden, share = facts["undetected"], facts["imported_share"]
        text = (
            f"About {share['median']:.0%} of the infections so far were first cases or imports "
            f"({share['low']:.0%} to {share['high']:.0%}), and the rest spread here. Those not yet "
            f"found number {hidden['median']:,} ({hidden['low']:,} to {hidden['high']:,}). Under "
            f"tomorrow's measures, ℜ is about {facts['by_plan'][NO_CHANGE]['r']:.1f}."
        )
        notes.append(Note("imported_and_spread", text))
    usual, expected = (facts["by_plan"][plan] for plan in (NO_CHANGE, EXPECTED))
    if any(is_above(expected[name], usual[name]) for name in (log.main.name, *ALWAYS)):
        text = (
            "Expected lies above No change, although it assumes a response. Expected goes by how "
            "real outbreaks with such counts went on, new clusters and all. No change trusts the "
            "scenario: that its measures work as stated, and that its arrivals end. Prepare for "
            "the higher figure, and use No change to compare plans."
        )
        if usual[log.main.name]["median"] < expected[log.main.name]["low"]:
            text += " The gap is wide, so check that the scenario's measures are really in force."
        notes.append(Note("below_expected", text))
    for name, factor in futures.today.counted.items():
        if factor > 1:
            text = (
                f"The scenario's tests could not find as many as '{name}' counts, so every case "
                "was taken to be counted. The beds and costs of No change and of plans are then "
                "too low: give the scenario the tests that are really made."
            )
            notes.append(Note("more_than_tests_find", text))
    return notes


def reasons_not_to_judge(plans: Mapping[str, Scenario], futures: Futures) -> list[str]:
    """Return a note for each way in which the model would judge the plans wrongly."""
    wrong = [
        Note("replay_is_wrong", f'"{name}" is too hopeful. {fault} Walk it in `plans`.')
        for name, fault in futures.faults.items()
    ]
    return [*blind_spots(list(plans.values())), *wrong]


def scenario_caveats(
    plans: Mapping[str, Scenario], last_day: int, fitted: Sequence[str]
) -> list[str]:
    """Return what must be known of the plans, and which of their inputs have no effect."""
    as_run = [
        # The counts bring infection, whether or not the scenario does.
        with_values(
            plan,
            {
                "days": max(plan.days, last_day),
                "disease.initial_infectious": max(plan.disease.initial_infectious, 1),
            },
        )
        for plan in plans.values()
    ]
    caveats = (note for plan in plans.values() for note in scenario_notes(plan))
    notes: list[str] = [*dict.fromkeys(caveats), *input_notes(as_run, list(filter(route, fitted)))]
    doubts = {} if plans[NO_CHANGE].run.certain else default_priors(plans[NO_CHANGE])
    if unused := [key for key in doubts if key not in ("disease.standard_r0", *fitted)]:
        text = (
            f"The event's doubts about {len(unused)} inputs, such as {unused[0]}, were not drawn. "
            "Spread was fitted, and the rest are at their usual values, so the ranges leave those "
            "doubts out. To allow for one, give it to `fit`."
        )
        notes.append(Note("doubts_not_drawn", text))
    return notes
