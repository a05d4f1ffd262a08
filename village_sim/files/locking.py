"""A lock on a file that its holder's death releases, also where the file system has no locks."""

import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout

STALE_SECONDS = 30.0  # a holder touches its marker several times in this long
_POLL_SECONDS = 0.2


@contextmanager
def locked(
    path: Path, patience: float, waiting: Callable[[], None] = lambda: None
) -> Iterator[bool]:
    """Yield whether the lock was had within so many seconds. `waiting` is called in the meantime.

    Raises:
        OSError: If nothing can be written there.
    """
    deadline = time.monotonic() + patience
    marker = path.with_name(path.name + ".held")
    while not (release := _try_to_lock(path, marker)):
        if time.monotonic() >= deadline:
            yield False
            return
        waiting()
        time.sleep(_POLL_SECONDS)
    try:
        yield True
    finally:
        release()


def _try_to_lock(path: Path, marker: Path) -> Callable[[], None] | None:
    """Return the function that releases the lock, or None if another process has it."""
    if _has_locks(path.parent):
        lock = FileLock(path, timeout=0)
        try:
            lock.acquire()
        except Timeout:
            return None
        return lock.release
    if _is_abandoned(marker):
        marker.unlink(missing_ok=True)
    try:
        with marker.open("x", encoding="utf-8") as file:
            file.write(f"{socket.gethostname()} {os.getpid()}")
    except FileExistsError:
        return None
    released = threading.Event()

    def keep_fresh() -> None:
        while not released.wait(STALE_SECONDS / 6):
            with suppress(OSError):
                os.utime(marker)

    def release() -> None:
        released.set()
        marker.unlink(missing_ok=True)

    threading.Thread(target=keep_fresh, daemon=True).start()
    return release


def _has_locks(folder: Path) -> bool:
    """Ask the system itself, since filelock may fall back on a marker that a kill leaves behind."""
    if os.name == "nt" or FileLock is SoftFileLock:
        return os.name == "nt"
    import fcntl
    import tempfile

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def _is_abandoned(marker: Path) -> bool:
    try:
        if time.time() - marker.stat().st_mtime > STALE_SECONDS:
            return True
        host, process = marker.read_text(encoding="utf-8").rsplit(" ", 1)
        if host == socket.gethostname():
            os.kill(int(process), 0)
    except ProcessLookupError:
        return True
    except (OSError, ValueError):
        pass
    return False
