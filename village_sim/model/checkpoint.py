"""Checkpoints of a walk run: a zip of plain arrays and JSON, never a pickle.

The outbreak is stored field by field, under names that outlast changes to the kernels. The crowd is
the movement kernel's private state, and only the code that wrote it can take it back. Any other
version puts the crowd where its own movement would have it at that tick.
"""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from village_sim import __version__
from village_sim.errors import InputError
from village_sim.files.writing import atomic_path
from village_sim.kernels.contacts import DIARY, MEETING, PAIRING, Recording
from village_sim.model.disease_free import movement_key
from village_sim.model.run_setup import build_setup
from village_sim.model.walk import Walk
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.measures import Facilities

CHECKPOINT_FORMAT_VERSION = 1
_Arrays: TypeAlias = dict[str, NDArray[Any]]
_COUNTERS = ("updates", "cells_walked", "cells_direct")
_DAMAGE = (
    *(ValueError, LookupError, TypeError, EOFError),
    *(zipfile.BadZipFile, zlib.error, RuntimeError, OSError),  # each from some field of a zip
)


def save_checkpoint(walk: Walk, path: Path) -> None:
    """Write the whole state of a run."""
    replicate, movement = walk.replicate, walk.movement
    header = {
        "format_version": CHECKPOINT_FORMAT_VERSION,
        "version": __version__,
        "movement_code": _movement_code(walk),
        # With its map, since a later release may generate another.
        "scenario": replicate.scenario.model_dump(mode="json", exclude_none=True),
        "map": movement.site.map.text,
        "replicate": replicate.number,
        "tick": walk.tick,
        "day": replicate.day,
        "response_day": replicate.response_day,
        "days_started": walk.days_started,
        "activity": walk.activity,
        "seconds": movement.seconds,
        "counters": {name: movement.tally(name) for name in _COUNTERS},
    }
    arrays: dict[str, Any] = {
        "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
        "cases": replicate.cases,
        "ongoing": replicate.epidemic.ongoing[: replicate.epidemic.rules["ongoing"][0]],
        **_outbreak_arrays(walk),
        **{f"memory.{name}": array for name, array in replicate.memory.items()},
        **{f"diaries.{day}": met.diaries for day, met in replicate.meetings.items()},
        **{f"meetings.{day}": met.meetings for day, met in replicate.meetings.items()},
        "pairings": movement.recorder.pairings[: movement.recorder.used[0]],
        **_crowd_arrays(walk),
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez_compressed(file, **arrays)


def load_checkpoint(path: Path, progress: Progress = silent) -> tuple[Walk, list[str]]:
    """Return the run that was saved, and notes for whoever resumes it."""
    if not path.is_file():
        raise InputError(f"{path}: no such checkpoint file.")
    with path.open("rb") as file:
        try:
            with np.load(file, allow_pickle=False) as archive:
                # NumPy parses an array's header before it reaches the array's checksum.
                if archive.zip.testzip():
                    raise zipfile.BadZipFile
                stored = dict(archive)
            header = json.loads(stored["header"].tobytes())
            if header["format_version"] > CHECKPOINT_FORMAT_VERSION:
                raise InputError(f"{path} is from a newer village-sim. Upgrade to open it.")
            walk = _restore_outbreak(header, stored, progress)
            if header["movement_code"] == _movement_code(walk):
                _restore_crowd(walk, header, stored)
                return walk, []
        except InputError:
            raise
        except _DAMAGE:
            raise InputError(
                f"{path} is damaged, or is not a checkpoint. Use an earlier one."
            ) from None
    _rebuild_crowd(walk, header)
    return walk, [
        f"{path} was saved by other movement code (village-sim {header['version']}). The outbreak "
        "up to then is as saved; after it, paths and so the results may differ from that version's."
    ]


def _movement_code(walk: Walk) -> str:
    return movement_key(walk.replicate.scenario, Facilities())["source"]


def _outbreak_arrays(walk: Walk) -> _Arrays:
    epidemic = walk.replicate.epidemic
    return {
        "people": epidemic.people,
        "ledger": epidemic.ledger,
        "rules": epidemic.rules,
        "contacts_by_day": walk.contacts_by_day,
        "stuck_by_day": walk.stuck_by_day,
    }


def _crowd_arrays(walk: Walk) -> _Arrays:
    parts = {"crowd": walk.movement.crowd._asdict(), "recorder": walk.movement.recorder._asdict()}
    return {
        f"{part}.{name}": array
        for part, arrays in parts.items()
        for name, array in arrays.items()
        if name not in ("routes", "pairings")
    } | {"earlier_pairs": walk.movement.earlier_pairs}


def _fill(target: NDArray[Any], stored: NDArray[Any]) -> NDArray[Any]:
    """Copy by field name, where NumPy would go by position. A new field keeps its value."""
    if stored.shape != target.shape:
        raise ValueError("The array does not fit the scenario.")
    if target.dtype.names is None:
        target[...] = stored
    for name in set(target.dtype.names or ()) & set(stored.dtype.names or ()):
        target[name] = stored[name]
    return target


def _as(dtype: np.dtype[Any], stored: NDArray[Any]) -> NDArray[Any]:
    return _fill(np.zeros(stored.shape, dtype), stored)


def _restore_outbreak(header: dict[str, Any], stored: _Arrays, progress: Progress) -> Walk:
    setup = build_setup(Scenario.model_validate(header["scenario"]))
    if setup.site.map.text != header["map"]:
        header["scenario"]["village"]["map_text"] = header["map"]
        setup = build_setup(Scenario.model_validate(header["scenario"]))
    walk = Walk(setup, header["replicate"], progress)
    replicate, epidemic = walk.replicate, walk.replicate.epidemic
    for name, array in _outbreak_arrays(walk).items():
        _fill(array, stored[name])
    epidemic.cases[: len(stored["cases"])] = _as(epidemic.cases.dtype, stored["cases"])
    epidemic.ongoing[: len(stored["ongoing"])] = stored["ongoing"]
    for name, array in stored.items():
        kind, _, detail = name.partition(".")
        if kind == "memory":
            replicate.memory[detail] = array
        elif kind == "diaries":
            meetings = _as(MEETING, stored[f"meetings.{detail}"])
            replicate.meetings[int(detail)] = Recording(_as(DIARY, array), meetings)
    replicate.day, replicate.response_day = header["day"], header["response_day"]
    walk.follow(replicate.scenario)
    walk.activity, walk.movement.seconds = header["activity"], header["seconds"]
    return walk


def _restore_crowd(walk: Walk, header: dict[str, Any], stored: _Arrays) -> None:
    for name, array in _crowd_arrays(walk).items():
        _fill(array, stored[name])
    recorder = walk.movement.recorder
    pairings = np.concatenate([_as(PAIRING, stored["pairings"]), recorder.pairings])
    walk.movement.recorder = recorder._replace(pairings=pairings)
    walk.days_started = header["days_started"]


def _rebuild_crowd(walk: Walk, header: dict[str, Any]) -> None:
    """Walk up to the saved tick without the disease, whose course until then is known."""
    movement, persons = walk.movement, walk.replicate.persons
    day = walk.days_started = header["tick"] // walk.ticks_per_day
    if day:
        # On an otherwise empty day before, the isolated go to the clinic.
        eve = movement.crowd.tally["tick"] = (day - 1) * walk.ticks_per_day
        isolated = (persons["isolated_from"] < day) & (persons["isolated_until"] > day - 1)
        movement.start_day(0.0, Facilities(), np.full(len(persons), eve, np.int64), isolated)
        movement.run_until(day * walk.ticks_per_day)
        movement.recorder.pairs[:] = 0
    if header["days_started"] > day:
        walk.plan_day()
        movement.run_until(header["tick"])
    for name, value in header["counters"].items():
        movement.crowd.tally[name] = value
    movement.seconds = header["seconds"]
