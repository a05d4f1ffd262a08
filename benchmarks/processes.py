"""Running a Python process to see its time, its peak memory and when it first speaks."""

import contextlib
import os
import subprocess
import sys
import threading
import time
from typing import NamedTuple

import psutil


class Usage(NamedTuple):
    """What a process took."""

    seconds: float
    first_output_seconds: float
    megabytes: float  # the peak of resident memory, sampled every 20 ms
    output: str


def python(*arguments: object, **environment: str) -> Usage:
    """Run Python with some arguments, and stop the benchmark if it fails."""
    started, peak = time.perf_counter(), [0]
    process = psutil.Popen(
        [sys.executable, "-u", *map(str, arguments)],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )

    def watch() -> None:
        with contextlib.suppress(psutil.Error):
            while process.returncode is None:
                peak[0] = max(peak[0], process.memory_info().rss)
                time.sleep(0.02)

    threading.Thread(target=watch, daemon=True).start()
    first = process.stdout.read(1)
    spoke = time.perf_counter() - started
    output = (first + process.stdout.read()).decode(errors="replace")
    if process.wait():
        sys.exit(output)
    return Usage(time.perf_counter() - started, spoke, peak[0] / 1e6, output)
