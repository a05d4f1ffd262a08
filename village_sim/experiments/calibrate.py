"""The calibration of a scenario, laid open: the curve, each level, and what that level gives."""

from collections.abc import Iterable

import pandas as pd

from village_sim.experiments.intervals import mean_interval
from village_sim.model.cache import Entry, cached
from village_sim.model.calibration import CURVE_ACTIVITIES, activity_of, calibrate, contact_curve
from village_sim.model.disease_free import disease_free_days, measuring_days, movement_key
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.measures import Facilities
from village_sim.scenario.policy import facilities_under, possible_policies


def curve_table(scenario: Scenario, progress: Progress = silent) -> pd.DataFrame:
    """Return the `contacts` a day against `activity`, without team tables or facility rules."""
    return pd.DataFrame(
        {"activity": CURVE_ACTIVITIES, "contacts": contact_curve(scenario, progress)}
    )


def level_table(
    scenario: Scenario, more_contacts: Iterable[float] = (), progress: Progress = silent
) -> pd.DataFrame:
    """Return a row for each level that the scenario uses, and for each further contact rate.

    `measured`, between `low` and `high`, is under the scenario's team tables and facility rules.
    `target` is NaN where the scenario fixes the activity.
    """
    levels = [
        (
            policy.phase,
            policy.contacts if policy.activity is None else None,
            activity_of(scenario, policy, progress),
            facilities_under(scenario, policy),
        )
        for policy in possible_policies(scenario)
    ]
    for contacts in more_contacts:
        activity = calibrate(scenario, contacts, progress, "--contacts")
        levels.append(("extra", contacts, activity, scenario.facilities))
    rows = []
    for phase, target, activity, facilities in dict.fromkeys(levels):
        days = _measure(scenario, activity, facilities, progress)
        rows.append((phase, target, activity, *mean_interval(days["daily"]), days["stuck"]))
    columns = ["phase", "target", "activity", "measured", "low", "high", "stuck"]
    return pd.DataFrame(rows, columns=columns).astype({"target": float})


def _measure(
    scenario: Scenario, activity: float, facilities: Facilities, progress: Progress
) -> dict[str, list[float]]:
    def build() -> Entry:
        days, task = measuring_days(scenario), f"Measuring contacts at activity {activity:.3f}"
        daily, stuck = [], 0
        for movement in disease_free_days(scenario, activity, facilities, days, progress, task):
            daily.append(movement.contacts_today / scenario.population)
            stuck = max(stuck, movement.tally("outdoors"))
        level = {"population": scenario.population, "activity": activity}
        return Entry({**level, "contacts": sum(daily) / days, "daily": daily, "stuck": stuck})

    key = {**movement_key(scenario, facilities), "activity": activity}
    return cached("measurement", key, build).values
