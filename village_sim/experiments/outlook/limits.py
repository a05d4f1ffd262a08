"""When the beds, the laboratory, the staff or the money would run out."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from village_sim.evaluating.limits import limits_of
from village_sim.experiments.outlook.log import Log
from village_sim.experiments.outlook.response import by_day
from village_sim.model.outcomes import cost_of, outcomes
from village_sim.notes import Note
from village_sim.scenario import Scenario


def overruns(
    plan: Scenario, daily: np.ndarray, prices: Mapping[str, float], today: int
) -> dict[str, dict[str, Any]]:
    """Return for each limit the `chance` of passing it in the days ahead, and on which `day`.

    That is the median first day, among the futures in which it is passed.
    """
    ahead, found = range(today + 1, daily.shape[1]), {}
    for limit in limits_of(plan, 1):
        if limit.daily:
            demand = by_day(daily, limit.daily)[:, today + 1 :]
        elif limit.column == "cost" and prices:
            spent = [cost_of(outcomes(daily[:, : day + 1]), prices) for day in ahead]
            demand = np.column_stack(spent)
        else:
            continue
        is_over = demand > limit.most
        days = np.sort(ahead[0] + is_over.argmax(axis=1)[is_over.any(axis=1)])
        found[limit.daily or "budget"] = {
            "label": limit.label,
            "most": limit.most,
            "chance": len(days) / len(daily),
            "day": int(days[len(days) // 2]) if len(days) else None,
        }
    return found


def broken(plan: Scenario, found: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Return the limits that a plan passes more often than it may."""
    return [name for name, overrun in found.items() if overrun["chance"] > plan.limits.chance]


def limit_notes(name: str, plan: Scenario, found: Mapping[str, Any], log: Log) -> list[str]:
    """Say when each limit runs out under a plan, or that all hold."""
    if found and not broken(plan, found):
        return [Note("limits_hold", f'"{name}" stays within the limits in the days shown.')]
    notes: list[str] = []
    for overrun in (found[limit] for limit in broken(plan, found)):
        when = f"day {overrun['day']}"
        if log.opening_date:
            (date,) = log.dates(np.array([overrun["day"]]))
            when = f"{date.day} {date:%B}"
        text = (
            f'With "{name}", "{overrun["label"]}" exceeds its limit of {overrun["most"]:,.0f} in '
            f"{overrun['chance']:.0%} of futures, typically on {when}."
        )
        notes.append(Note("limit_passed", text))
    return notes
