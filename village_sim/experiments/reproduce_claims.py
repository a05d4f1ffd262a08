"""The figures that the study published, beside what its equations and the agents give."""

import math
from collections.abc import Callable

import pandas as pd

from village_sim.experiments.agreement import mean_count, named, peak_of_mean
from village_sim.experiments.reproduce_settings import Runs, Setting
from village_sim.experiments.threshold import threshold
from village_sim.intervals import Estimate, ratio_interval
from village_sim.progress import Progress
from village_sim.results.reproduce import TOLERANCE
from village_sim.scenario import Scenario
from village_sim.scenario.limits import MAX_DAYS

_INFECTED = "cumulative_infections"


def claim_table(
    scenario: Scenario, runs: Callable[[Setting], Runs], progress: Progress
) -> pd.DataFrame:
    """Return a row for each published figure. `runs` gives a setting's runs from one case."""

    def ratio(above: Runs, top: str, below: Runs, bottom: str, day: int) -> tuple[float, Estimate]:
        agents = ratio_interval(
            above.agents.curves(top)[:, day], below.agents.curves(bottom)[:, day]
        )
        divisor = below.ode[bottom][day]
        return above.ode[top][day] / divisor if divisor else math.nan, agents

    loose, firm = runs(Setting(12)), runs(Setting(5))
    late, early = runs(Setting(4, 3, 15)), runs(Setting(4, 3, 7))
    rows = {
        "Day of the peak at 12 contacts": (
            68,
            loose.ode["infectious"].argmax(),
            peak_of_mean(loose.agents.curves("infectious"))[1],
        ),
        "Infected by day 120 at 5 contacts": (
            200,
            firm.ode[_INFECTED][120],
            mean_count(firm.agents.curves(_INFECTED)[:, 120]),
        ),
        "Size ratio, response on day 15 to day 7": (
            6,
            *ratio(late, _INFECTED, early, _INFECTED, 60),
        ),
        "E over I on day 40 at 5 contacts": (
            2,
            *ratio(firm, "exposed", firm, "infectious", 40),
        ),
        "E over I on day 40 at 12 contacts": (
            2,
            *ratio(loose, "exposed", loose, "infectious", 40),
        ),
        "Critical contacts without testing": (4.75, *_untested_threshold(scenario, progress)),
    }
    table = pd.DataFrame(
        {"claim": claim, "published": published, "ode": float(ode), **named("abm", agents)}
        for claim, (published, ode, agents) in rows.items()
    )
    table["follows"] = (table["ode"] / table["published"] - 1).abs() <= TOLERANCE
    return table


def _untested_threshold(scenario: Scenario, progress: Progress) -> tuple[float, Estimate]:
    """Return the critical contacts of the ODE and the agents if removal keeps its first rate."""
    if scenario.baseline.removal_rate < 1 / MAX_DAYS:
        return math.nan, Estimate(math.nan, math.nan, math.nan)
    row = threshold(scenario, cycles="never", engine="replay", progress=progress).thresholds.iloc[0]
    return row["ode_contacts"], Estimate(row["abm_contacts"], row["abm_low"], row["abm_high"])
