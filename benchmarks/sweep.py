"""A planner's whole sweep against Covasim, two workers against one, and memory against replicates.

python benchmarks/sweep.py [--scenario baseline] [--replicates 200] [--no-peer]

Every figure is of the whole command, from starting Python to the written report, unless it says
otherwise. It needs two idle cores and 2 GB in the temporary folder, and leaves your cache alone.
"""

import argparse
import filecmp
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import Thread

import psutil
from peers import peer_seconds
from timing import at_least, at_most, spread

GRID = {"response.contacts": "4:12", "response.test_cycle_days": "1:7", "response.day": "7,11,15"}
POLICIES = 9 * 7 * 3
# Memory does not depend on the size of the outbreaks, and the smallest are the quickest.
CHEAP_GRID = GRID | {"response.contacts": "4:6"}
PEER_RUNS, LEAST_SPEED_UP, MOST_GROWTH = 200, 1.7, 1.1
ROUNDS = 3  # by turns, so that a slow spell of the machine falls on each


@dataclass
class Measured:
    """One command. `lines` has the time at which each line of its progress came."""

    folder: Path
    seconds: float = 0
    peak_bytes: int = 0
    lines: dict[str, float] = field(default_factory=dict)

    @property
    def running_seconds(self) -> float:
        """The time from the first epidemic to the last."""
        return self.lines["Writing the tables..."] - self.lines["Replaying epidemics..."]


def sweep(
    scratch: Path, scenario: str, grid: dict[str, str], replicates: int, workers: int
) -> Measured:
    """Run the command with its caches in `scratch`."""
    measured = Measured(Path(tempfile.mkdtemp(dir=scratch)))
    options = [f"--replicates={replicates}", f"--workers={workers}", f"--out={measured.folder}"]
    varied = [f"--vary={key}={values}" for key, values in grid.items()]
    caches = {"VILLAGE_SIM_CACHE": scratch / "cache", "NUMBA_CACHE_DIR": scratch / "compiled"}
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "village_sim", "sweep", scenario, *varied, *options],
        env=os.environ | {name: str(folder) for name, folder in caches.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    Thread(target=watch_memory, args=(psutil.Process(process.pid), measured), daemon=True).start()
    with process:
        for line in process.stdout:
            measured.lines[line.strip()] = time.perf_counter()
    if process.returncode:
        sys.exit("\n".join(measured.lines))
    measured.seconds = time.perf_counter() - started
    return measured


def watch_memory(process: psutil.Process, measured: Measured) -> None:
    """Follow the memory of a process and its workers, less the recordings that they map."""
    while process.is_running():
        with suppress(psutil.Error):
            every = [member.memory_info() for member in (process, *process.children())]
            own = sum(memory.rss - getattr(memory, "shared", 0) for memory in every)
            measured.peak_bytes = max(measured.peak_bytes, own)
        time.sleep(0.1)


def against_covasim(cold: Measured, compiling: Measured, runs: int) -> None:
    """Compare a sweep from a cold cache with Covasim's runs, one after another."""
    peer = PEER_RUNS * statistics.median(peer_seconds("covasim"))
    print(
        f"{runs:,} runs: {cold.seconds:.0f} s; compiling: {compiling.seconds:.0f} s; "
        f"{PEER_RUNS} runs of Covasim: {peer:.0f} s"
    )
    at_most("time against Covasim's, from a cold cache", cold.seconds / peer, 1)
    at_most("the same with compiling", (cold.seconds + compiling.seconds) / peer, 1)


def against_one_worker(pairs: list[list[Measured]]) -> None:
    """Compare the same sweep on one worker and on two."""
    for one, two in pairs:
        if not filecmp.cmp(one.folder / "runs.csv", two.folder / "runs.csv", shallow=False):
            sys.exit("One worker and two gave different rows.")
    for what, seconds in (("From a cold cache", "seconds"), ("Epidemics alone", "running_seconds")):
        one, two = ([getattr(pair[turn], seconds) for pair in pairs] for turn in (0, 1))
        ratios = [alone / shared for alone, shared in zip(one, two, strict=True)]
        print(f"{what}: one worker {spread(one)}, two {spread(two)}; {spread(ratios, 'times')}")
        at_least("speed-up", statistics.median(ratios), LEAST_SPEED_UP)


def against_fewer_replicates(few: Measured, many: Measured) -> None:
    """Compare the peak memory of two sweeps."""
    print(
        f"Peak memory: {few.peak_bytes / 1e6:.0f} MB, and {many.peak_bytes / 1e6:.0f} MB at ten "
        "times the replicates"
    )
    at_most("growth", many.peak_bytes / few.peak_bytes, MOST_GROWTH)


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", default="baseline")
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--no-peer", action="store_true", help="leave Covasim out")
    given = parser.parse_args()
    scenario, replicates = given.scenario, given.replicates
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        # A sweep of next to nothing: almost all its time is the compiling that follows an install.
        (tiny := scratch / "tiny.toml").write_text("population = 500\ndays = 10\n")
        compiling = sweep(scratch, str(tiny), {"response.day": "7"}, 1, 1)

        def cold(workers: int) -> Measured:
            shutil.rmtree(scratch / "cache")
            return sweep(scratch, scenario, GRID, replicates, workers)

        pairs = [[cold(1), cold(2)] for _ in range(ROUNDS)]
        against_one_worker(pairs)
        against_fewer_replicates(
            *(sweep(scratch, scenario, CHEAP_GRID, times * replicates, 2) for times in (1, 10))
        )
    if not given.no_peer:
        middle = sorted((two for _, two in pairs), key=lambda two: two.seconds)[ROUNDS // 2]
        against_covasim(middle, compiling, POLICIES * replicates)


if __name__ == "__main__":
    main()
