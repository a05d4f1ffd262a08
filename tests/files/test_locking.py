"""Locks on a file system that has none, as on many clusters."""

import errno
import os
import subprocess
import sys
import time

import pytest

from village_sim.files.locking import STALE_SECONDS, locked

fcntl = pytest.importorskip("fcntl")

HOLDER = """
import fcntl, pathlib, sys, time
def refuse(*_):
    raise OSError({code}, "No locks available")
fcntl.flock = refuse
from village_sim.files.locking import locked
with locked(pathlib.Path(sys.argv[1]), 0) as had:
    print(had, flush=True)
    time.sleep(60)
"""


@pytest.fixture(params=[errno.ENOLCK, errno.ENOSYS])
def code(request, monkeypatch):
    def refuse(*_):
        raise OSError(request.param, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    return request.param


def can_lock(path, *arguments):
    with locked(path, *arguments) as had:
        return had


def test_a_wait_is_told_and_bounded_and_a_killed_holder_blocks_nobody(tmp_path, code):
    path, waits = tmp_path / "lock", []
    command = [sys.executable, "-c", HOLDER.format(code=code), str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as holder:
        assert holder.stdout.readline() == "True\n"
        assert not can_lock(path, 0.3, lambda: waits.append(1))
        holder.kill()
    assert waits
    assert can_lock(path, 0)
    assert not list(tmp_path.iterdir())


def test_the_marker_of_another_machine_holds_until_it_is_stale(tmp_path, code):
    marker = tmp_path / "lock.held"
    marker.write_text("elsewhere 1")
    assert not can_lock(tmp_path / "lock", 0)
    os.utime(marker, (time.time() - 2 * STALE_SECONDS,) * 2)
    assert can_lock(tmp_path / "lock", 0)
