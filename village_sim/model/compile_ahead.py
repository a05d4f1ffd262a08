"""Compiling the replay in a second process, while this one compiles the movement and records it.

Numba compiles on one core, and the two halves take about as long as each other. The second process
only fills the store of compiled code. If it fails, this one compiles the replay itself.
"""

import atexit
import subprocess
import sys
from contextlib import suppress
from functools import cache

from village_sim.kernels.compiling import HAS_PRIVATE_API, is_compiled
from village_sim.kernels.replay import replay
from village_sim.model.movement import COMPILING, recording_of
from village_sim.model.replicate import Replicate
from village_sim.model.run_setup import build_setup
from village_sim.model.threads import thread_count
from village_sim.progress import Progress, silent
from village_sim.scenario import load_scenario

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as m; m.compile_replay()"
_WAKE_SECONDS = 0.1
_started: list[subprocess.Popen[bytes]] = []


@cache
def start_compiling_replay() -> None:
    """Start the second process, unless the code is there or no core is free."""
    if not HAS_PRIVATE_API or not sys.executable or thread_count() == 1 or is_compiled(replay):
        return
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *sys.path],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _started.append(process)
        atexit.register(process.kill)


def finish_compiling_replay(progress: Progress = silent) -> None:
    """Wait for the second process, if there is one."""
    for process in _started:
        while process.poll() is None:
            progress(COMPILING, 0, None)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_WAKE_SECONDS)


def compile_replay() -> None:
    """Play no days of an empty recording, which takes the same code as any other replay."""
    keys = {"population": 50, "days": 1, "baseline.activity": 1, "response.activity": 1}
    replicate = Replicate(build_setup(load_scenario(None, keys)), 0)
    replay(replicate.disease, replicate.new_playback(recording_of(0), 1), 0, 0)
