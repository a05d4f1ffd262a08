"""The figures of docs/measures.md. They measure results, not time.

python benchmarks/measures.py [games] [burden] [threshold] [agreement] [--population N]

With no names, all four run. Intervals are 95%.
"""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from village_sim import Scenario, load_scenario, run
from village_sim.experiments.threshold import threshold
from village_sim.intervals import Estimate, mean_interval, ratio_interval
from village_sim.kernels.states import Place
from village_sim.model.calibration import calibrate
from village_sim.model.disease_free import disease_free_days
from village_sim.model.replay import ReplayEngine, replay_obstacle
from village_sim.model.replicate import Replicate
from village_sim.model.tables import DAILY_COLUMNS, daily_counts
from village_sim.progress import silent
from village_sim.scenario.policy import possible_policies

Keys = dict[str, Any]
REPLAYS, WALKS = 200, 4
SCHEDULED = {"testing.scheduled": True}
TEAMS = {
    "None": {},
    "Tables of 4": {"teams.table_size": 4},
    "Rooms of 2": {"teams.room_size": 2},
    "Both": {"teams.room_size": 2, "teams.table_size": 4},
}


def shown(estimate: Estimate, digits: int = 0) -> str:
    """Return a value with its interval."""
    return "{:,.{n}f} ({:,.{n}f} to {:,.{n}f})".format(*estimate, n=digits)


def games(size: Keys) -> None:
    """Print what each preset gives. What happened is in the docs."""

    def tally(replicate: Replicate) -> dict[str, float]:
        cases, staff = replicate.cases, replicate.setup.people.is_staff
        found = replicate.persons["isolated_from"][cases["person"]]
        guest, imported = ~staff[cases["person"]], cases["source"] < 0
        at_entry = (cases["place"] == Place.ABROAD) & (found == cases["infected_at"])
        detected = np.isfinite(found)
        return {
            "infected": len(cases),
            "infected abroad": np.sum(imported & guest),
            "infected in the village": np.sum(~imported),
            "detected": detected.sum(),
            "detected on arrival": at_entry.sum(),
            "detected later, staff aside": np.sum(detected & guest & ~at_entry),
            "detected and infected in the village": np.sum(detected & ~imported),
            "% of the detected imported": 100 * imported[detected].sum() / max(detected.sum(), 1),
            "went home infected": replicate.memory["went_home_infected"].sum(),
            "tests": daily_counts(replicate)[:, DAILY_COLUMNS.index("tests")].sum(),
        }

    for preset in ("tokyo-2020", "beijing-2022"):
        replay = ReplayEngine(load_scenario(preset, size))
        runs = pd.DataFrame([tally(replay.run(replicate)) for replicate in range(REPLAYS)])
        print(f"\n{preset}: the mean of {REPLAYS} runs, and the range of 95% of them")
        for name, values in runs.items():
            print(
                f"  {name}: {shown(Estimate(values.mean(), *values.quantile([0.025, 0.975])), 1)}"
            )


def outcome(scenario: Scenario, replays: int = REPLAYS) -> pd.DataFrame:
    """Return one row a run, walked only if it must be."""
    replicates = WALKS if replay_obstacle(scenario) else replays
    return run(scenario, replicates=replicates, transmissions=False).runs


def meals_eaten(scenario: Scenario) -> float:
    """Return the meals a person has on a day of the response, in a healthy village."""
    activity = scenario.response.activity or 0.0
    days = disease_free_days(scenario, activity, scenario.facilities, 1, silent, "")
    return next(days).tally("meals") / scenario.population


def burden(size: Keys) -> None:
    """Compare ways to spend the same number of tests, and then the same share of outings."""
    start = load_scenario("outbreak", size | {"days": 40, "response.day": 0})

    def row(name: str, scenario: Scenario, rule_loss: float = 0) -> None:
        runs, person_days = outcome(scenario), scenario.population * scenario.days
        lost = 1 - (1 - rule_loss) * (1 - runs["quarantine_days"].mean() / person_days)
        print(
            f"  {name}: {shown(mean_interval(runs['cumulative_infections']))} infected; "
            f"{runs['tests'].mean():,.0f} tests; {lost:.1%} of outings lost; "
            f"{runs['isolation_days'].mean():,.0f} days in isolation"
        )

    print("\nThe same number of tests: one in 5 days each, at 8 contacts a day")
    only_infectious = {"testing.sensitivity_exposed": 0, "testing.sensitivity_infectious": 1}
    rapid = {"testing.sensitivity_exposed": 0.3, "testing.sensitivity_infectious": 0.85}
    for name, keys in {
        "At the rate 1/5": {},
        "Scheduled, finds all I and no E": SCHEDULED | only_infectious,
        "Finds 50% of E, 95% of I, at once": SCHEDULED,
        "The same after 24 h": SCHEDULED | {"testing.delay_hours": 24},
        "The same after 48 h": SCHEDULED | {"testing.delay_hours": 48},
        "Finds 30% of E, 85% of I, at once": SCHEDULED | rapid,
    }.items():
        row(name, load_scenario(start, keys))

    activity = calibrate(start, 11)
    weekly = {"response.activity": activity, "response.test_cycle_days": 7}
    usual = load_scenario(start, SCHEDULED | weekly | {"testing.delay_hours": 24})
    shares = {name: outing["share"] for name, outing in usual.routine.model_dump().items()}
    budget = shares["training"] / sum(shares.values())
    print(f"\nThe same {budget:.1%} of outings, at 11 contacts a day with a weekly test")

    def changed(key: str, value: object) -> Scenario:
        return load_scenario(usual, {key: value})

    def meals_lost(scenario: Scenario) -> float:
        return max(0, usual_meals - meals_eaten(scenario)) / activity / sum(shares.values())

    def tracing(coverage: float) -> Scenario:
        return changed("tracing.coverage", coverage)

    def quarantined(coverage: float) -> float:
        days = outcome(tracing(coverage), REPLAYS // 10)["quarantine_days"].mean()
        return days / usual.population / usual.days

    def seats(share: float) -> Scenario:
        return changed("facilities.dining_capacity", round(share * usual.population))

    usual_meals = meals_eaten(usual)
    row("Nothing more", usual)
    row("Training closed", changed("facilities.closed", "training"), budget)
    row("Fewer outings of all kinds", changed("response.activity", activity * (1 - budget)), budget)
    capped = seats(spend(lambda share: meals_lost(seats(share)), budget, 0.2, 0.03))
    row(f"Dining capacity {capped.facilities.dining_capacity}", capped, meals_lost(capped))
    coverage = spend(quarantined, budget, 0.01, 1)
    row(f"Tracing, coverage {coverage:.2f}", tracing(coverage))
    print("Measures whose burden cannot be set to that")
    for name, scenario in {
        "Dining spacing of 1": changed("facilities.dining_spacing", 1),
        "4 meal shifts": changed("facilities.meal_shifts", 4),
        "Masks on everyone": changed("masks.coverage", 1),
        "The same, off at meals": changed("masks", {"coverage": 1, "off_at_meals": True}),
        "Half vaccinated": changed("immunity.vaccinated_share", 0.5),
    }.items():
        row(name, scenario, meals_lost(scenario))


def spend(cost: Callable[[float], float], budget: float, mildest: float, hardest: float) -> float:
    """Return the setting that costs the budget, or the hardest if even that costs less."""
    if cost(hardest) <= budget:
        return hardest
    return float(brentq(lambda setting: cost(setting) - budget, mildest, hardest, rtol=0.01))


def thresholds(size: Keys) -> None:
    """Print the critical contacts with teams, both as set and with the teams' own added."""
    print("\nCritical contacts a day, at a test cycle of 5 days")
    for name, keys in TEAMS.items():
        scenario = load_scenario("baseline", size | keys | {"response.day": 0})
        result = threshold(scenario, cycles=[5])
        found, levels = result.thresholds.iloc[0], result.r0["contacts"].to_numpy()
        replays = [ReplayEngine(load_scenario(scenario, {"response.contacts": r})) for r in levels]
        on_grid = [one.recorded(possible_policies(one.scenario)[0]).contacts for one in replays]
        room = replays[0].setup.people.room
        at_night = scenario.teams.room_contacts * (np.bincount(room)[room] - 1).mean()
        critical = Estimate(*found[["abm_contacts", "abm_low", "abm_high"]])
        in_all = Estimate(*np.interp(critical, levels, on_grid) + at_night)
        print(
            f"  {name}: response.contacts {shown(critical, 2)}, in all {shown(in_all, 2)}; "
            f"the ODE {found['ode_contacts']:.2f}"
        )


def agreement(size: Keys) -> None:
    """Print the walk engine's infections in the village over replay's, measure by measure."""
    start = {"population": min(size.get("population", 2000), 2000), "days": 10, "response.day": 0}
    start |= {"disease.initial_infectious": 50, "disease.initial_exposed": 50}
    travel = {"arrivals.prevalence": 0.05, "arrivals.last_day": 4, "arrivals.stay_days": 5}
    people = {"masks.coverage": 0.5, "immunity.vaccinated_share": 0.5, "disease.dispersion": 1}
    print("\nInfections in the village, walk over replay")
    for name, keys in {
        "No measures": {},
        "Scheduled tests and tracing": SCHEDULED | {"tracing.coverage": 0.5},
        "Arrivals, departures and staff": travel | {"staff.prevalence": 0.05},
        "Masks, vaccination and dispersion": people,
        "Rooms, tables and meal shifts": TEAMS["Both"] | {"facilities.meal_shifts": 3},
    }.items():
        scenario = load_scenario("small", start | keys)
        walked, replayed = (
            run(scenario, engine=engine, replicates=100, transmissions=False).runs.eval(
                "cumulative_infections - imported"
            )
            for engine in ("walk", "replay")
        )
        print(f"  {name}: {shown(ratio_interval(walked, replayed), 3)}")


def main() -> None:
    """Print the figures."""
    parts = {"games": games, "burden": burden, "threshold": thresholds, "agreement": agreement}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    parser.add_argument("--population", type=int, help="a smaller village, for a trial")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    for name in given.parts or parts:
        parts[name]({"population": given.population} if given.population else {})


if __name__ == "__main__":
    main()
