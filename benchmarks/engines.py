"""Both engines against the peers: 60 days, 21,000 people, 100 initial cases, 8 contacts.

Runs go through `village_sim.run`, with its summaries, on one thread. The programs take turns, so
that a slow spell of the machine falls on each. The part `picture` adds Starsim, and draws
docs/images/performance.png. The part `compacted` shows what a replay would gain from a recording
made for its own policy.
"""

import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import mean, median
from unittest.mock import patch

import numpy as np
from peers import peer_runs
from printing import run_parts
from timing import at_least, at_most, spread, timed

from village_sim import load_scenario, run
from village_sim.evaluating.batch import Engine
from village_sim.kernels.contacts.recording import LEVELS, Recording, unpack
from village_sim.model.engines import prepare
from village_sim.model.movement import recording_of
from village_sim.model.threads import thread_limit

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "performance.png"
NAMES = {"covasim": "Covasim", "starsim": "Starsim", "epiworldpy": "epiworldpy"}
ROUNDS, REPLAYS, PEER_RUNS = 3, 300, 3


def warm_seconds(*peers: str) -> dict[str, list[float]]:
    """Print and return each program's seconds a run, in each round."""
    scenario = load_scenario(overrides={"disease.initial_infectious": 100})
    run(scenario, engine="replay", replicates=2)
    run(load_scenario(scenario, {"days": 1}), engine="walk")
    seconds, infections, versions = defaultdict(list), defaultdict(list), {}
    for seed in range(ROUNDS):
        for engine, runs in (("walk", 1), ("replay", REPLAYS)):
            name, started = f"village-sim {engine}", time.perf_counter()
            with thread_limit(1):
                result = run(
                    scenario, engine=engine, replicates=runs, seed=seed, transmissions=False
                )
            seconds[name].append((time.perf_counter() - started) / runs)
            infections[name].extend(result.runs["cumulative_infections"])
        for peer in peers:
            name, timings = NAMES[peer], peer_runs(peer, PEER_RUNS)
            seconds[name].append(median(timings["seconds"][1:]))
            infections[name].extend(timings["infections"])
            versions[name] = f"; version {timings['version']}, {timings['seconds'][0]:.2g} s cold"
    for name, values in seconds.items():
        work = f"{mean(infections[name]):,.0f} infections"
        print(f"{name}: {spread(values)}; {work}{versions.get(name, '')}")
    middle = {name: median(values) for name, values in seconds.items()}
    at_least("epiworldpy over replay", middle["epiworldpy"] / middle["village-sim replay"], 7)
    at_least("Covasim over replay", middle["Covasim"] / middle["village-sim replay"], 100)
    at_most("walk over Covasim", middle["village-sim walk"] / middle["Covasim"], 9)
    return seconds


def plot(seconds: dict[str, list[float]], path: Path) -> None:
    """Draw each program's median time and range."""
    from matplotlib.figure import Figure

    from village_render import palette

    figure = Figure(figsize=(7.5, 2.8), layout="constrained")
    axes = figure.subplots()
    for name, values in sorted(seconds.items(), key=lambda item: -median(item[1])):
        middle, colour = median(values), palette.SERIES[0] if "village" in name else "#777777"
        reach = [[middle - min(values)], [max(values) - middle]]
        axes.errorbar(middle, name, xerr=reach, fmt="o", color=colour, capsize=4)
        label = f"{middle:.3g} s" if middle > 0.1 else f"{1000 * middle:.2g} ms"
        axes.annotate(label, (max(values), name), (8, 0), textcoords="offset points", va="center")
    axes.set(xscale="log", xlabel="Seconds a run, on one core: median and range")
    axes.margins(0.13)
    axes.set_title("60 days, 21,000 people, 100 initial cases", loc="left", fontweight="bold")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


def ratios() -> None:
    """Time the peers that the targets name."""
    warm_seconds("epiworldpy", "covasim")


def picture() -> None:
    """Time all the peers, and draw them."""
    plot(warm_seconds("epiworldpy", "covasim", "starsim"), PICTURE)


def without_meetings_above(whole: Recording, level: int) -> Recording:
    """Return a recording without the meetings that a policy is sure to drop."""
    is_kept, diaries = whole.meetings["level"] <= level, whole.diaries.copy()
    lengths = np.concatenate(
        [unpack(part)["samples"] for part in np.array_split(whole.meetings, 50)]
    )
    rows, samples = (np.pad(each.cumsum(), (1, 0)) for each in (is_kept, is_kept * lengths))
    first, end = whole.diaries["first"], whole.diaries["first"] + whole.diaries["count"]
    diaries["first"], diaries["count"] = rows[first], rows[end] - rows[first]
    diaries["samples"] = samples[end] - samples[first]
    return recording_of(
        **whole._asdict() | {"diaries": diaries, "meetings": whole.meetings[is_kept]}
    )


def compacted() -> None:
    """Time the engine alone under one policy, on the whole recording and on a compacted copy."""
    scenario = load_scenario(overrides={"disease.initial_infectious": 100, "response.day": 0})
    whole = prepare(scenario, "replay")
    filtered = whole.filtered(whole.setup.planned_policies[-1])
    before, started = filtered.recorded.recording, time.perf_counter()
    after = without_meetings_above(before, int(filtered.share * LEVELS))
    seconds, share = time.perf_counter() - started, len(after.meetings) / len(before.meetings)
    print(f"Compacting keeps {share:.0%} of the meetings, and takes {seconds:.1f} s")
    with patch("village_sim.model.replay.record") as record:
        record.return_value = replace(filtered.recorded, recording=after)
        small = prepare(scenario, "replay")

    def seconds_of(engine: Engine) -> float:
        return timed(lambda: all(map(engine.run, range(REPLAYS))))

    seconds_of(small)
    ratios = [seconds_of(small) / seconds_of(whole) for _ in range(2 * ROUNDS)]
    print(f"  compacted over whole: {spread(ratios, 'times')}")
    for name, engine in (("whole", whole), ("compacted", small)):
        print(f"  {name}: {mean(len(engine.run(n).cases) for n in range(REPLAYS)):,.0f} infections")


if __name__ == "__main__":
    run_parts(__doc__, ratios, picture, compacted, default=[ratios])
