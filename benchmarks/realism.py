"""What realism costs, against the plain model and against Covasim. Single runs use one thread."""

import tempfile
import time
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from statistics import median

from peers import in_covasim_runs, peer_runs
from printing import run_parts
from timing import at_least, at_most, spread, timed

import village_sim
from village_sim import Scenario, load_scenario
from village_sim.evaluating.batch import Engine, Variant
from village_sim.evaluating.uncertain import checked_priors
from village_sim.experiments.pooling import summarise
from village_sim.model.threads import thread_limit
from village_sim.progress import TimeLeft

ROUNDS, REPLAYS = 3, 200
MEASURES = {"testing.scheduled": True, "testing.delay_hours": 12, "tracing.coverage": 0.7}
MEASURES |= {"teams.room_size": 2, "staff.prevalence": 0.002}
DISEASE = {"viral_load.preset": "omicron", "air.quanta_per_hour": 2}
# As long as Covasim's run, with everyone there throughout. An event has roommates by default.
EVENT = {"population": 21_000, "days": 60, "arrivals.prevalence": 0.005}
EVENT |= {"testing.every_days": 3, "tracing.coverage": 0.7}


def by_turns(engine: str, runs: int, peer: str = "", **scenarios: Scenario) -> dict[str, float]:
    """Return the median seconds a run of `village_sim.run`, with its summaries.

    Taking turns lets a slow spell of the machine fall on each.
    """
    run = partial(village_sim.run, engine=engine, transmissions=False)
    seconds: dict[str, list[float]] = defaultdict(list)
    work = {
        name: run(scenario, replicates=min(runs, 20)).runs["cumulative_infections"].mean()
        for name, scenario in scenarios.items()
    }
    for _ in range(ROUNDS):
        if peer:
            timings = peer_runs(peer, 3)
            seconds[peer].append(median(timings["seconds"][1:]))
            work[peer] = median(timings["infections"])
        with thread_limit(1):
            for name, scenario in scenarios.items():
                seconds[name].append(timed(partial(run, scenario, replicates=runs)) / runs)
    for name, values in seconds.items():
        print(f"{name}: {spread(values, 'ms', 1e3)}; about {work[name]:,.0f} infections")
    return {name: median(values) for name, values in seconds.items()}


def replays() -> None:
    """Time 60 days of 21,000 people with more and more switched on."""
    seconds = by_turns(
        "replay",
        REPLAYS,
        "covasim_tracing",
        plain=load_scenario("outbreak"),
        measures=load_scenario("outbreak", MEASURES),
        everything=load_scenario("outbreak", MEASURES | DISEASE),
        event=load_scenario("event", EVENT | {"run.certain": True}),
    )
    at_most("measures over plain", seconds["measures"] / seconds["plain"], 1.5)
    for name, target in (("measures", 100), ("everything", 100), ("event", 60)):
        at_least(f"Covasim over {name}", seconds["covasim_tracing"] / seconds[name], target)


def doubts() -> None:
    """Time runs that each draw the pathogen's doubts, against the same runs set up beforehand.

    Runs at the central values would be no fair rival, since they have far fewer cases.
    """

    def seconds(engines: Iterable[Engine]) -> float:
        runs = (summarise(one.run(number), False, one) for number, one in enumerate(engines))
        return timed(lambda: all(runs))

    for preset in ("games", "event"):
        event = load_scenario(preset)
        variant = Variant(event, event, "replay", checked_priors(None, [event]))
        ready = [variant.engine_for(number) for number in range(REPLAYS)]
        seconds(ready)
        ratios = [
            seconds(map(variant.engine_for, range(REPLAYS))) / seconds(ready) for _ in range(ROUNDS)
        ]
        at_most(f"{preset}, drawn over set up beforehand", median(ratios), 1.3)


def walks() -> None:
    """Time four walked days, with and without every measure."""
    plain, everything = (
        load_scenario("outbreak", keys | {"days": 4}) for keys in ({}, MEASURES | DISEASE)
    )
    seconds = by_turns("walk", 1, plain=plain, everything=everything)
    at_most("everything over plain", seconds["everything"] / seconds["plain"], 1.25)


def questions() -> None:
    """Time five plans of `games`, warm."""
    five = {
        f"Every {n} days": load_scenario("games", {"response.test_cycle_days": n})
        for n in (1, 2, 3, 5, 7)
    }
    village_sim.plans(five, replicates=2)
    seconds = timed(lambda: village_sim.plans(five, replicates=1000))
    in_covasim_runs("five plans", seconds, 30)


def overstated(reports: list[tuple[float, str, float, float | None]], ended: float) -> float:
    """Return the worst ratio of the time that a task was said to need to the time that it took.

    Times are shown in whole seconds, so less than a second counts as one.
    """
    clock = iter(report[0] for report in reports)
    time_left, worst = TimeLeft(lambda: next(clock)), 0.0
    for at, (now, task, done, total) in enumerate(reports):
        if left := time_left(task, done, total):
            over = next((later[0] for later in reports[at:] if later[1] != task), ended)
            worst = max(worst, left / max(over - now, 1))
    return worst


def outlooks() -> None:
    """Time an outlook with three plans, warm, on day 9 of an event, and check its progress."""
    keys = {"pathogen": "omicron", "days": 24, "arrivals.prevalence": 0.005}
    plans = ({"masks.coverage": 0.9}, {"testing.every_days": 1}, {"tracing.coverage": 0.7})
    fit = {"fit": "disease.asymptomatic_share=0.1:0.6", "simulations": 1_000}
    reports: list[tuple[float, str, float, float | None]] = []

    def noted(task: str, done: float, total: float | None) -> None:
        reports.append((time.perf_counter(), task, done, total))

    for people, target, options in ((3_000, 5, {}), (21_000, 15, {}), (3_000, None, fit)):
        event = load_scenario(None, keys | {"population": people, "testing.every_days": 3})
        named = {str(plan): load_scenario(event, plan) for plan in plans}
        reports.clear()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "counts.csv")
            daily = village_sim.run(event, engine="replay").daily
            daily[["day", "cumulative_detected"]][1:10].to_csv(path, index=False)
            work = partial(village_sim.outlook, path, event, plan=named, progress=noted, **options)
            work()
            worst = overstated(reports, time.perf_counter())
            what = f"{people:,} people{', with a fit' if options else ''}"
            at_most(f"{what}: time left, said over true", worst, 1.5)
            if target:
                in_covasim_runs(what, median(timed(work) for _ in range(ROUNDS)), target)


if __name__ == "__main__":
    run_parts(__doc__, replays, doubts, walks, questions, outlooks)
