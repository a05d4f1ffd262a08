"""The disk cache of calibrations and recordings: checked, atomic, shared and bounded.

An entry is one file: a CRC-32 of the rest, a line of JSON, and raw arrays, which are memory-mapped
so that processes share one copy. Whatever fails a check is rebuilt. Where the cache cannot be
written, entries live in memory.
"""

import hashlib
import json
import math
import os
import time
import zlib
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial, reduce
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.files.locking import locked
from village_sim.files.places import cache_folder
from village_sim.files.writing import atomic_path
from village_sim.kernels.interpreting import at_full_speed
from village_sim.progress import Progress, silent

CACHE_FORMAT_VERSION = 1
_DEFAULT_LIMIT_GB = 4.0
_CRC_BYTES, _HEADER_BYTES = 8, 4096
_MOST_OPEN = 48
_PATIENCE_SECONDS = 600  # after which the work is simply done twice
_ABANDONED_SECONDS = 3600


@dataclass(frozen=True, eq=False)
class Entry:
    """Plain values, and arrays as bytes."""

    values: dict[str, Any]
    arrays: dict[str, NDArray[np.uint8]] = field(default_factory=dict)


_opened: OrderedDict[Path, tuple[object, Entry]] = OrderedDict()
_opened_lock = Lock()


def entries_folder() -> Path:
    """Return the folder of the entries."""
    return cache_folder() / "movement"


def size_limit() -> int:
    """Return the most bytes that the entries may take: VILLAGE_SIM_CACHE_GB, or 4 GB."""
    chosen = os.environ.get("VILLAGE_SIM_CACHE_GB") or _DEFAULT_LIMIT_GB
    with suppress(ValueError):
        if 0 <= float(chosen) < math.inf:
            return int(float(chosen) * 1e9)
    raise InputError(f"VILLAGE_SIM_CACHE_GB is '{chosen}'. Set it to a number, such as 4.")


def cached(
    kind: str, key: Mapping[str, Any], build: Callable[[], Entry], progress: Progress = silent
) -> Entry:
    """Return the entry for a key, building it at most once among the processes that want it."""
    text = json.dumps([CACHE_FORMAT_VERSION, key], sort_keys=True)
    path = entries_folder() / f"{kind}-{hashlib.sha256(text.encode()).hexdigest()[:24]}.bin"
    if entry := _open(path):
        return entry
    with _locked(path, progress):
        if entry := _open(path):
            return entry
        with at_full_speed():
            limit, entry = size_limit(), build()
        written = None
        with suppress(OSError):
            _write(path, entry)
            written = _stamp(path)
            _evict(limit)
        return _open(path, written) or _remember(path, _stamp(path), entry)


def list_entries() -> list[dict[str, Any]]:
    """Describe the entries, most recently used first."""
    found = []
    for path in entries_folder().glob("[!.]*.bin"):
        with suppress(OSError):
            status = path.stat()
            row = {"path": path, "bytes": status.st_size, "used": status.st_atime}
            with suppress(ValueError, KeyError, TypeError), path.open("rb") as file:
                row |= json.loads(file.read(_HEADER_BYTES)[_CRC_BYTES:])["values"]
                file.close()
                os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))  # listing is no use
            found.append({**row, "kind": path.name.partition("-")[0]})
    return sorted(found, key=lambda row: -row["used"])


def clear_entries() -> int:
    """Delete every entry, and return the bytes freed."""
    with _opened_lock:
        _opened.clear()
    return _evict(0)


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _remember(path: Path, stamp: object, entry: Entry) -> Entry:
    with _opened_lock:
        _opened[path] = (stamp, entry)
        _opened.move_to_end(path)
        if len(_opened) > _MOST_OPEN:
            _opened.popitem(last=False)
    return entry


def _open(path: Path, written: object = None) -> Entry | None:
    """Return an entry if it is whole. A file is not checked if it is as last seen or written."""
    stamp, known = _stamp(path), _opened.get(path)
    if known and known[0] == stamp:
        return _remember(path, *known)
    try:
        content = np.asarray(np.memmap(path, dtype=np.uint8, mode="r"))
        if stamp != written and content[:_CRC_BYTES].tobytes() != _crc([content[_CRC_BYTES:].data]):
            return None
        header = json.loads(content[_CRC_BYTES:_HEADER_BYTES].tobytes())
        if (header["format_version"], header["name"]) != (CACHE_FORMAT_VERSION, path.name):
            return None
        arrays = {name: content[start:end] for name, (start, end) in header["arrays"].items()}
    except (OSError, ValueError, KeyError):
        return None
    with suppress(OSError):
        os.utime(path, ns=(time.time_ns(), path.stat().st_mtime_ns))
    return _remember(path, stamp, Entry(header["values"], arrays))


def _write(path: Path, entry: Entry) -> None:
    spans, end = {}, _HEADER_BYTES
    for name, array in entry.arrays.items():
        spans[name], end = (end, end + array.size), end + array.size
    header = {"format_version": CACHE_FORMAT_VERSION, "name": path.name, "arrays": spans}
    line = json.dumps({**header, "values": entry.values}).encode()
    parts = [memoryview(line.ljust(_HEADER_BYTES - _CRC_BYTES))]
    parts += [array.data for array in entry.arrays.values()]
    # A file that a crash leaves half written fails its check, so the disk need not be waited for.
    with (
        ThreadPoolExecutor(1) as beside,
        atomic_path(path, durable=False) as temporary,
        temporary.open("wb") as file,
    ):
        checksum = beside.submit(_crc, parts)
        file.writelines([bytes(_CRC_BYTES), *parts])
        file.seek(0)
        file.write(checksum.result())


def _crc(parts: list[memoryview]) -> bytes:
    return b"%08x" % reduce(lambda so_far, part: zlib.crc32(part, so_far), parts, 0)


@contextmanager
def _locked(path: Path, progress: Progress) -> Iterator[None]:
    """Hold the entry's lock, if there can be one. It only saves work: writes are atomic anyway."""
    with ExitStack() as held:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            waiting = partial(
                progress, "Waiting for another process that is doing the same work", 0, None
            )
            held.enter_context(locked(path.with_suffix(".lock"), _PATIENCE_SECONDS, waiting))
        yield


def _evict(limit: int) -> int:
    """Delete what does not fit under the limit, the least recently used first."""
    kept = freed = 0
    for row in list_entries():
        if kept + row["bytes"] <= limit and limit:
            kept += row["bytes"]
            continue
        with suppress(OSError):  # Windows keeps a file that another process has mapped
            row["path"].unlink()
            freed += row["bytes"]
            row["path"].with_suffix(".lock").unlink(missing_ok=True)
    for part in entries_folder().glob(".*.part.bin"):
        with suppress(OSError):
            if time.time() - part.stat().st_mtime > _ABANDONED_SECONDS:
                part.unlink()
    return freed
