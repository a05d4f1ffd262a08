"""Both engines against the peers: 60 days, 21,000 people, 100 initial cases, 8 contacts.

python benchmarks/engines.py [--plot FILE.png]

It starts from an empty cache and no compiled code, and states those costs too. Runs use one thread.
The programs take turns, so that a slow spell of the machine falls on each.
"""

import argparse
import os
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import mean, median
from typing import TYPE_CHECKING

from peers import peer_runs
from timing import at_least, at_most, spread, timed

if TYPE_CHECKING:  # the library must be imported after `main` has chosen its folders
    from village_sim import Scenario

PEERS = {"covasim": "Covasim", "starsim": "Starsim", "epiworldpy": "epiworldpy"}
ROUNDS, REPLAYS, PEER_RUNS = 5, 300, 5


def prepared() -> "Scenario":
    """Print the costs of a first use, and return the scenario."""
    from village_sim import load_scenario, run
    from village_sim.model.calibration import calibrate
    from village_sim.model.recording import record
    from village_sim.model.threads import thread_count

    scenario = load_scenario(overrides={"disease.initial_infectious": 100})
    tiny = {"population": 50, "days": 1, "baseline.activity": 0.5, "response.activity": 0.5}
    compiling = timed(lambda: run(load_scenario(overrides=tiny), engine="replay"))
    levels: list[float] = []
    calibrating = timed(lambda: levels.extend(calibrate(scenario, r) for r in (11, 8)))
    recording = timed(lambda: [record(scenario, level) for level in levels])
    print(f"First use, on {thread_count()} threads, for 11 and 8 contacts")
    print(f"  seconds: {compiling=:.1f}, {calibrating=:.1f}, {recording=:.1f}")
    return scenario


def warm_seconds(scenario: "Scenario") -> dict[str, list[float]]:
    """Print and return each program's seconds a run, in each round."""
    from village_sim import run

    os.environ["VILLAGE_SIM_THREADS"] = "1"
    seconds, infections, versions = defaultdict(list), defaultdict(list), {}
    for seed in range(ROUNDS):
        for engine, runs in (("replay", REPLAYS), ("walk", 1)):
            name, started = f"village-sim {engine}", time.perf_counter()
            result = run(scenario, engine=engine, replicates=runs, seed=seed, transmissions=False)
            seconds[name].append((time.perf_counter() - started) / runs)
            infections[name].extend(result.runs["cumulative_infections"])
        for peer, name in PEERS.items():
            timings = peer_runs(peer, PEER_RUNS)
            seconds[name].append(median(timings["seconds"][1:]))
            infections[name].extend(timings["infections"])
            versions[name] = f"; version {timings['version']}, {timings['seconds'][0]:.2g} s cold"
    for name, values in seconds.items():
        work = f"{mean(infections[name]):,.0f} infections"
        print(f"{name}: {spread(values)}; {work}{versions.get(name, '')}")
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


def main() -> None:
    """Measure and print."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path)
    picture = parser.parse_args().plot
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["VILLAGE_SIM_CACHE"] = os.environ["NUMBA_CACHE_DIR"] = scratch
        seconds = warm_seconds(prepared())
    middle = {name: median(values) for name, values in seconds.items()}
    at_least("epiworldpy over replay", middle["epiworldpy"] / middle["village-sim replay"], 5)
    at_least("Covasim over replay", middle["Covasim"] / middle["village-sim replay"], 100)
    at_most("walk over Covasim", middle["village-sim walk"] / middle["Covasim"], 10)
    if picture:
        plot(seconds, picture)


if __name__ == "__main__":
    main()
