"""Which policies keep the risk low enough, and which of those ask least of people."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from village_sim.experiments.intervals import Z
from village_sim.experiments.sweep.plan import Plan
from village_sim.scenario.parameters import NEVER

MEETS, UNCERTAIN, FAILS = "meets", "uncertain", "fails"

# The keys that organisers choose: +1 if a higher value is stricter, −1 if a lower one is.
# Any other key is a circumstance, and policies are compared only under the same circumstances.
_STRICTER = {
    **dict.fromkeys(("baseline.contacts", "baseline.activity", "response.contacts"), -1),
    **dict.fromkeys(("response.activity", "response.day", "response.test_cycle_days"), -1),
    **dict.fromkeys(("response.at_detected_cases", "testing.delay_hours"), -1),
    **dict.fromkeys(("tracing.delay_days", "tracing.min_minutes", "masks.off_at_meals"), -1),
    **dict.fromkeys(("teams.room_size", "teams.table_size", "facilities.dining_capacity"), -1),
    **dict.fromkeys(("testing.isolation_days", "tracing.coverage", "tracing.lookback_days"), 1),
    **dict.fromkeys(("tracing.quarantine_days", "masks.coverage", "immunity.vaccinated_share"), 1),
    **dict.fromkeys(("arrivals.entry_screening", "arrivals.exit_screening"), 1),
    **dict.fromkeys(("facilities.dining_spacing", "facilities.meal_shifts"), 1),
    **dict.fromkeys(("facilities.closed", "facilities.start", "masks.start", "tracing.start"), 1),
}
_FACILITIES = ("dining", "training", "plaza", "bus")


def advise(plan: Plan, summary: pd.DataFrame) -> pd.DataFrame:
    """Add `verdict` and `recommended` to a summary.

    A policy meets the target if the whole interval of its chance lies under the risk, and fails
    if none of it does. It is recommended if no other that meets the target is laxer in one lever
    without being stricter in another.
    """
    if plan.engine == "ode":
        meets = summary["mean_infections"] < plan.large
        fails = ~meets
    else:
        meets = summary["chance_large_high"] < plan.risk
        fails = summary["chance_large_low"] >= plan.risk
    recommended = np.zeros(len(summary), dtype=bool)
    recommended[least_restrictive(plan, np.flatnonzero(meets).tolist())] = True
    verdict = np.select([meets, fails], [MEETS, FAILS], UNCERTAIN)
    return summary.assign(verdict=verdict, recommended=recommended)


def circumstances(axes: Mapping[str, Sequence[Any]]) -> list[str]:
    """Return the keys that vary and are not levers."""
    return [key for key, values in axes.items() if len(values) > 1 and key not in _STRICTER]


def caveats(plan: Plan, summary: pd.DataFrame) -> list[str]:
    """Return what a reader must know before following the advice."""
    notes, found, large = [], plan.survey, plan.large
    needed = math.floor(Z**2 * (1 - plan.risk) / plan.risk) + 1  # if no run has a large outbreak
    if plan.engine != "ode" and plan.replicates < needed:
        notes.append(
            f"So few replicates ({plan.replicates:,}) cannot show that any chance is under "
            f"{100 * plan.risk:g}%. That takes --replicates {needed} or more."
        )
    if large > found.largest_population:
        notes.append(f"{large:,} infections is more than the population. Lower --large.")
    if large <= found.most_initial_cases:
        notes.append(f"The initial cases alone reach {large:,} infections. Raise --large.")
    if idle := _without_effect(plan, summary):
        notes.append(
            f"Varying {' and '.join(idle)} changed no infection. A key does nothing while the "
            "measure that it belongs to is off."
        )
    if found.beyond_the_ode:
        notes.append(f"The ODE and its ℜ₀ leave out: {'; '.join(found.beyond_the_ode)}.")
    elif growing := int((summary["recommended"] & (summary["r0"] > 1)).sum()):
        notes.append(
            f"ℜ₀ stays above 1 under {growing:,} of the recommended policies. An outbreak may "
            "still be growing at closing, and those then exposed carry it home."
        )
    return notes


def _without_effect(plan: Plan, summary: pd.DataFrame) -> list[str]:
    """Return the keys whose values all give the same epidemics, as shared random numbers show."""
    course = summary[["mean_infections", "peak_infectious", "isolation_days"]].to_numpy()
    grid = course.reshape(*map(len, plan.axes.values()), -1)
    return [
        key
        for axis, key in enumerate(plan.axes)
        if grid.shape[axis] > 1 and not np.ptp(grid, axis=axis).any()
    ]


def least_restrictive(plan: Plan, candidates: Sequence[int]) -> list[int]:
    """Return the candidates that are not simply a stricter form of another."""
    comparable: dict[str, list[tuple[list[float], int]]] = defaultdict(list)
    for index in candidates:
        strictness, unranked = [], []
        for key, value in plan.variants.settings[index].items():
            if (measures := _strictness(key, value)) is None:
                unranked.append((key, value))
            else:
                strictness += measures
        comparable[repr(unranked)].append((strictness, index))

    chosen = []
    for group in comparable.values():
        laxest = np.empty((0, len(group[0][0])))
        for strictness, index in sorted(group):  # whatever is laxer sorts earlier
            if not (laxest <= strictness).all(axis=1).any():
                laxest = np.vstack([laxest, strictness])
                chosen.append(index)
    return sorted(chosen)


def _strictness(key: str, value: Any) -> list[float] | None:
    """Return numbers that rise as a value gets stricter, or None if it cannot be ranked."""
    if key == "facilities.closed":
        return [float(name in str(value).lower()) for name in _FACILITIES]
    if key == "facilities.dining_capacity" and value is None:
        return [-math.inf]
    if key in _STRICTER and key.endswith(".start") and value is not None:
        return [float(value.strip().lower() == "opening")]
    if key in _STRICTER and value == NEVER:
        return [-math.inf]
    if key in _STRICTER and isinstance(value, int | float):
        return [_STRICTER[key] * float(value)]
    return None
