"""Both engines against the peers: 60 days, 21,000 people, 100 initial cases, 8 contacts.

python benchmarks/engines.py [--plot FILE.png]

It starts from an empty cache and no compiled code, and states those costs too. Runs use one thread.
"""

import argparse
import os
import tempfile
from pathlib import Path
from statistics import mean, median

from peers import peer_runs, peer_seconds
from timing import at_least, at_most, spread, timed

PEERS = {"covasim": "Covasim", "starsim": "Starsim", "epiworldpy": "epiworldpy"}
REPLAYS, BATCHES, WALKS = 100, 9, 3


def our_seconds() -> dict[str, list[float]]:
    """Print the costs of a first use, and return the seconds of warm runs by engine."""
    from village_sim import load_scenario, run
    from village_sim.model.calibration import calibrate
    from village_sim.model.recording import record
    from village_sim.model.threads import thread_count

    scenario = load_scenario(overrides={"disease.initial_infectious": 100})
    tiny = {"population": 50, "days": 1, "baseline.activity": 0.5, "response.activity": 0.5}
    compiling = timed(lambda: run(load_scenario(overrides=tiny), engine="replay"))
    levels: list[float] = []
    calibrating = timed(lambda: levels.extend(calibrate(scenario, r) for r in (11, 8)))
    recording = timed(lambda: [record(scenario, level, scenario.facilities) for level in levels])
    print(f"First use, on {thread_count()} threads, for 11 and 8 contacts")
    print(f"  seconds: {compiling=:.1f}, {calibrating=:.1f}, {recording=:.1f}")

    os.environ["VILLAGE_SIM_THREADS"] = "1"
    infections = []

    def simulate(engine: str, replicates: int) -> None:
        seed = len(infections)
        result = run(scenario, engine=engine, replicates=replicates, seed=seed, transmissions=False)
        infections.extend(result.daily.query("day == 60")["cumulative_infections"])

    replay = [timed(lambda: simulate("replay", REPLAYS)) / REPLAYS for _ in range(BATCHES + 1)]
    walk = [timed(lambda: simulate("walk", 1)) for _ in range(WALKS)]
    print(f"Warm runs. Ours have {mean(infections):,.0f} infections")
    return {"village-sim replay": replay[1:], "village-sim walk": walk}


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
        seconds = our_seconds()
    for name, values in seconds.items():
        print(f"  {name}: {spread(values)}")
    for peer, name in PEERS.items():
        runs, seconds[name] = peer_runs(peer), peer_seconds(peer)
        print(
            f"  {name} {runs['version']}: {spread(seconds[name])}; first run "
            f"{runs['seconds'][0]:.2g} s; {mean(runs['infections']):,.0f} infections"
        )
    middle = {name: median(values) for name, values in seconds.items()}
    at_least("epiworldpy over replay", middle["epiworldpy"] / middle["village-sim replay"], 5)
    at_least("Covasim over replay", middle["Covasim"] / middle["village-sim replay"], 100)
    at_most("walk over Covasim", middle["village-sim walk"] / middle["Covasim"], 10)
    if picture:
        plot(seconds, picture)


if __name__ == "__main__":
    main()
