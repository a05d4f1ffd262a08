"""Covasim, Starsim and epiworldpy, timed in the environment that `make bench` gives them."""

import json
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from statistics import median
from typing import Any

from timing import at_most

HERE = Path(__file__).resolve().parent
ENVIRONMENT = HERE.parent / ".venv-peers"


def peer_runs(name: str, repeats: int = 5) -> dict[str, Any]:
    """Return a peer's version, and the seconds and infections of a warm-up and of each repeat."""
    folders = os.pathsep.join(str(ENVIRONMENT / folder) for folder in ("bin", "Scripts"))
    python = shutil.which("python", path=folders)
    if python is None:
        sys.exit(f"The peers are not installed in {ENVIRONMENT}. `make bench` installs them.")
    words = [python, str(HERE / "peer_runs.py"), name, str(repeats)]
    printed = subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout
    return json.loads(printed.splitlines()[-1])


@cache
def peer_seconds(name: str) -> list[float]:
    """Return the seconds of a peer's warm runs."""
    return peer_runs(name)["seconds"][1:]


def in_covasim_runs(what: str, seconds: float, target: float) -> None:
    """Print a wait, which should stay within so many of Covasim's warm runs.

    Covasim is timed afresh for each, since a machine's speed drifts within minutes.
    """
    covasim = median(peer_runs("covasim")["seconds"][1:])
    at_most(
        f"{what} ({seconds:.1f} s), in Covasim runs of {covasim:.2f} s", seconds / covasim, target
    )
