"""How near the full-size village comes to its targets: contacts, curves, threshold, odds, engines.

It measures accuracy, not time, and prints Markdown tables.

Run: python benchmarks/validation.py [PART...]
"""

import os
from collections.abc import Iterable

import numpy as np
import pandas as pd
from printing import run_parts, show
from scipy import stats

from village_render.estimates import format_change, with_interval
from village_sim import Scenario, compare, load_scenario, run, sweep, threshold
from village_sim.intervals import mean_interval
from village_sim.meanfield.reproduction import response_r0
from village_sim.model import recording
from village_sim.model.calibration import calibrate
from village_sim.model.disease_free import measuring_days
from village_sim.progress import silent
from village_sim.village.generate import generate_map

INFECTED = "cumulative_infections"
# Contacts: P(at least 100 infected) and P(nobody else infected), from 40,000 well-mixed runs.
WELL_MIXED = {5: (0.011, 0.450), 8: (0.289, 0.427), 12: (0.478, 0.404)}
LEVEL = 0.01
# The default number counts a threshold to ±0.7%, which cannot test a target of 1%.
THRESHOLD_REPLICATES = 8_000


def verdict(*checks: bool) -> str:
    """Return whether all targets are met."""
    return "met" if all(checks) else "MISSED"


def outbreak(contacts: float, cycle: float = 5, days: int = 120) -> Scenario:
    """Return the scenario with 100 initial cases under a response."""
    response = {"contacts": contacts, "test_cycle_days": cycle}
    return load_scenario("outbreak", {"days": days, "response": response})


def contacts() -> None:
    """Walk days that have other random streams than those of the calibration."""

    def row(target: int) -> list[object]:
        healthy = {"disease.initial_infectious": 0, "response.day": 0}
        scenario = load_scenario(outbreak(target, days=14), healthy)
        measured = run(scenario, engine="walk", replicates=2).measured
        rate, movement = measured["contacts"]["response"], measured["movement"]
        error, stuck, detour = rate / target - 1, movement["stuck"], movement["detour"]
        met = verdict(abs(error) < 0.01, stuck == 0, detour < 1.5)
        activity = f"{calibrate(scenario, target):.3f}"
        return [target, activity, f"{rate:.3f}", format_change(error), stuck, f"{detour:.2f}", met]

    show(
        "Contacts on 28 new days. Targets: within 1%, nobody stuck, detour under 1.5.",
        "Asked | Activity | Measured | Error | Stuck | Detour | Target",
        map(row, (4, 5, 8, 11, 12)),
    )


def curves() -> None:
    """Compare the mean of 600 runs with the ODE."""

    def row(contacts: int, cycle: int) -> list[object]:
        scenario = outbreak(contacts, cycle)
        errors, r0 = compare(scenario, replicates=600).errors, response_r0(scenario)
        sizes = errors[errors["quantity"] == INFECTED]
        peak, day = errors["error"].tail(2)
        has_peak = r0 > 1.3
        met = verdict(
            *(sizes["error"].abs() < 0.025), not has_peak or (abs(peak) < 0.08 and abs(day) <= 4)
        )
        gaps = [
            f"{format_change(size.error)} ± {size.error_high - size.error:.1%}"
            for size in sizes.itertuples()
        ]
        peaks = [format_change(peak), f"{day:g}".replace("-", "−")] if has_peak else ["", ""]
        return [contacts, cycle, f"{r0:.2f}", *gaps, *peaks, met]

    show(
        "From 100 cases. Targets: size within 2.5%; if ℜ₀ > 1.3, the peak within 8% and 4 days.",
        "Contacts | Cycle | ℜ₀ | Infected, day 60 | Infected, day 120 | Peak | Peak day | Target",
        (row(contacts, cycle) for contacts in (4, 5, 6, 8, 11, 12) for cycle in (2, 5, 7)),
    )


def critical() -> None:
    """Find where the counted ℜ₀ crosses 1."""
    found = threshold(cycles=(1, 3, 5, 7, 10), replicates=THRESHOLD_REPLICATES)
    table = found.thresholds.rename(columns={"abm_contacts": "abm"})
    table["error"] = table["abm"] / table["ode_contacts"] - 1
    show(
        "Critical contacts a day. Target: within 1%.",
        "Cycle | ODE | Agents | Error | Target",
        (
            [
                f"{row['test_cycle_days']:g}",
                f"{row['ode_contacts']:.3f}",
                with_interval(row, "abm", "{:.3f}".format),
                format_change(row["error"]),
                verdict(abs(row["error"]) < 0.01),
            ]
            for row in table.to_dict("records")
        ),
    )


def chances() -> None:
    """Start 4,000 outbreaks from one case."""

    def rows(contacts: int) -> Iterable[list[object]]:
        scenario = load_scenario("baseline", {"response.contacts": contacts})
        outcomes = compare(scenario, replicates=4_000).outcomes.set_index("outcome")
        names = {"chance_large_outbreak": "100 or more", "chance_no_spread": "nobody else"}
        for (outcome, name), expected in zip(names.items(), WELL_MIXED[contacts], strict=True):
            row = outcomes.loc[outcome]
            agents, met = (
                with_interval(row, "abm", "{:.3f}".format),
                abs(row["abm"] - expected) < 0.04,
            )
            yield [
                contacts,
                name,
                f"{expected:.3f}",
                f"{row['well_mixed']:.3f}",
                agents,
                verdict(met),
            ]

    show(
        "From one case, by day 60. Target: within 0.04 of the reference.",
        "Contacts | Infected | Reference | Well mixed | Agents | Target",
        (row for contacts in WELL_MIXED for row in rows(contacts)),
    )


def engines() -> None:
    """Test walks against replays, at the right β and at wrong ones."""
    scenario = load_scenario(outbreak(8, days=20), {"disease.initial_infectious": 2_000})
    walked = run(scenario, engine="walk", replicates=16, transmissions=False).runs[INFECTED]

    def row(factor: float) -> list[object]:
        varied = load_scenario(scenario, {"disease.beta": factor * scenario.disease.beta}, seed=2)
        replayed = run(varied, replicates=400, transmissions=False).runs[INFECTED]
        tests = stats.ttest_ind(walked, replayed, equal_var=False), stats.ks_2samp(walked, replayed)
        differ = min(test.pvalue for test in tests) < LEVEL
        p_values = (f"{test.pvalue:.2g}" for test in tests)
        return [
            f"Replay, β × {factor:g}",
            size(replayed),
            *p_values,
            verdict(differ == (factor != 1)),
        ]

    show(
        f"16 walks, 400 replays: 20 days from 2,000 cases. Target: p < {LEVEL} only if β differs.",
        "Engine | Infected | p, Welch | p, Kolmogorov–Smirnov | Target",
        [["Walk", size(walked), "", "", ""], *map(row, (1, 0.9, 1.1))],
    )


def measures() -> None:
    """Set 100 walks against 2,000 replays, with measures that strain the replay."""
    usual = {"days": 10, "disease.beta": 0.5, "disease.initial_infectious": 100, "response.day": 0}
    first_cases = "disease.initial_infectious"
    capped = {"disease.beta": 0.6, first_cases: 60, "facilities.dining_capacity": 120}
    capped |= {"response.contacts": 11, "response.test_cycle_days": "never"}
    stays = {"prevalence": 0.05, "last_day": 14, "stay_days": 8}
    kept_in = {"name": "Kept in", "people": 1000, "activity": 0}
    traced = {"tracing": {"coverage": 0.9, "quarantine_days": 10, "start": "opening"}}
    options = {
        "Tests and tracing": {"testing.scheduled": True, "tracing.coverage": 0.7},
        "Teams and buses": {"teams": {"room_size": 2, "cohesion": 0.5}, "transport.buses": True},
        "Dining capacity of 120": {"facilities.dining_capacity": 120},
        "That cap, stays of 8 days": capped | {"days": 22, "arrivals": stays, first_cases: 0},
        "That cap, 1,000 kept in": capped | {"days": 14, "groups": [kept_in]},
        "That cap, 90% traced": capped | traced | {"days": 16, "response.test_cycle_days": 3},
    }

    def row(name: str) -> list[object]:
        scenario = load_scenario("small", usual | options[name])
        walked, replayed = (
            run(scenario, engine=engine, replicates=count, seed=count, transmissions=False).runs
            for engine, count in (("walk", 100), ("replay", 2000))
        )
        columns = ("infected_in_village", "minutes_waited")
        return [name, *(size(runs[column]) for column in columns for runs in (walked, replayed))]

    header = "Measures | Infected, walk | Replay | Minutes waited, walk | Replay"
    show("2,000 people.", header, map(row, options))


def adaptive() -> None:
    """Run the default sweep with and without early stops."""
    quick, full = (sweep(replicates=2000, adaptive=on) for on in (True, False))
    print(f"\n{quick.facts['runs']:,} runs of {full.facts['runs']:,}. Target: a third.")
    print(pd.crosstab(quick.summary["verdict"], full.summary["verdict"].rename("full")))


def filtering() -> None:
    """Set contacts filtered from a recording against those walked at the same activity."""
    for name in ("baseline", *filter(None, [os.environ.get("SITE")])):
        scenario = load_scenario(name)

        def row(contacts: int, scenario: Scenario = scenario) -> list[object]:
            activity, days = calibrate(scenario, contacts), measuring_days(scenario) // 2
            walked = recording.measure(scenario, activity, days, silent, "").contacts
            filtered = recording.record(scenario, activity).measured.daily_contacts(activity).mean()
            error = filtered / walked - 1
            return [contacts, f"{walked:.3f}", format_change(error), verdict(abs(error) < 0.015)]

        title = f"{name}. Target: within 1.5%. SITE may name another scenario."
        show(title, "Contacts | Walked | Filtered | Target", map(row, (4, 8, 12)))


def recordings() -> None:
    """Count the intervals, from 40 separate recordings, that hold the mean of them all."""
    keys = {"population": 1000, "days": 30, "baseline.activity": 0.7, "response.activity": 0.6}
    ends = np.array(
        [
            run(
                load_scenario("small", keys | {"village.recording": number}, seed=number),
                replicates=2000,
                transmissions=False,
            ).facts["intervals"][INFECTED]
            for number in range(40)
        ]
    )
    held = np.sum((ends[:, 0] <= ends.mean()) & (ends.mean() <= ends[:, 1]))
    print(f"\n{held} of 40 intervals hold the overall mean. Target: about 38.")


def space() -> None:
    """Change the map or the routine, and hold the activity level."""
    usual = outbreak(8, days=60)
    held = {
        f"{phase}.activity": calibrate(usual, getattr(usual, phase).contacts)
        for phase in ("baseline", "response")
    }
    changes = {
        "None": {},
        "The map for 30,000 people": {"village.map_text": generate_map(30_000).text},
        "Lunch starts within 90 minutes, not 180": {"routine.lunch.latest": "13:00"},
    }
    results = {
        name: run(load_scenario(usual, held | change), replicates=200, transmissions=False)
        for name, change in changes.items()
    }
    first = results["None"].runs[INFECTED]
    show(
        "One activity level in other villages. Target: the epidemic changes.",
        "Change | Contacts | Infected, day 60 | Target",
        (
            [
                name,
                f"{result.measured['contacts']['response']:.2f}",
                size(result.runs[INFECTED]),
                verdict(stats.ttest_ind(first, result.runs[INFECTED]).pvalue < LEVEL)
                * (name != "None"),
            ]
            for name, result in results.items()
        ),
    )


def history() -> None:
    """Run two policies with one seed."""

    def row(engine: str) -> list[object]:
        policies = outbreak(8, 5, days=10), outbreak(4, 3, days=10)
        one, other = (run(policy, engine=engine).transmissions for policy in policies)
        shared = min(len(one), len(other))
        parted = int((one.head(shared) != other.head(shared)).any(axis=1).idxmax())
        day = min(one["time"][parted], other["time"][parted])
        return [engine, parted, f"{day:.2f}", verdict(day >= 7)]

    show(
        "8 contacts with a 5-day cycle, and 4 with a 3-day cycle. Target: the same until day 7.",
        "Engine | Identical transmissions | First difference, day | Target",
        map(row, ("walk", "replay")),
    )


def size(samples: pd.Series) -> str:
    """Return a mean with its 95% margin."""
    mean = mean_interval(samples)
    return f"{mean.value:,.0f} ± {mean.high - mean.value:,.0f}"


if __name__ == "__main__":
    agreement = contacts, filtering, curves, critical, chances, engines, measures
    run_parts(__doc__, *agreement, recordings, adaptive, space, history)
