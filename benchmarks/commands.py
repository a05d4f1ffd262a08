"""Whole commands, as a user waits for them: start-up, imports, files and report included."""

import tempfile
from pathlib import Path
from statistics import median

from peers import peer_runs
from processes import Usage, python
from timing import at_most, spread

REPEATS = 7


def main() -> None:
    """Measure and print."""
    with tempfile.TemporaryDirectory() as scratch:
        folders = {"VILLAGE_SIM_CACHE": scratch, "NUMBA_CACHE_DIR": scratch}

        def village_sim(*arguments: object) -> Usage:
            out = Path(tempfile.mkdtemp(dir=scratch))
            return python("-m", "village_sim", *arguments, "--out", out, **folders)

        demo = village_sim("compare", "outbreak")
        print(f"The first demo: progress after {demo.first_output_seconds:.1f} s")
        at_most("seconds", demo.seconds, 120)

        warm: dict[str, list[float]] = {"baseline": [], "outbreak": []}
        covasim = []
        for _ in range(REPEATS):  # by turns, so that a slow spell of the machine falls on each
            for preset, seconds in warm.items():
                seconds.append(village_sim("compare", preset, "--replicates", 1000).seconds)
            covasim.append(median(peer_runs("covasim", 3)["seconds"][1:]))
        print(f"Covasim: {spread(covasim)}")
        for preset, seconds in warm.items():
            print(f"compare {preset}, 1,000 replicates, warm: {spread(seconds)}")
            at_most("in Covasim runs", median(seconds) / median(covasim), 5)

        walk = village_sim("run", "outbreak", "--engine", "walk")
        print(f"run outbreak --engine walk: {walk.seconds:.1f} s")
        at_most("peak MB", walk.megabytes, 500)

    helping = [python("-m", "village_sim", "--help").seconds for _ in range(REPEATS + 1)][1:]
    mesa = [python("-c", "import mesa").seconds for _ in range(REPEATS + 1)][1:]
    print(f"--help: {spread(helping)}; import mesa: {spread(mesa)}")
    at_most("--help over import mesa", median(helping) / median(mesa), 0.5)


if __name__ == "__main__":
    main()
