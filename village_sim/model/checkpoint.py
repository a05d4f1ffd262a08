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
from village_sim.kernels.compiling import source_digest
from village_sim.kernels.contacts.pairs import PAIRING
from village_sim.kernels.contacts.recording import DIARY, MEETING
from village_sim.kernels.movement.state import NEVER
from village_sim.kernels.walk import free_intervals
from village_sim.model import checkpoint_v1, checkpoint_v2
from village_sim.model.disease_free import MOVEMENT_SOURCES
from village_sim.model.engines import set_up
from village_sim.model.movement import recording_of
from village_sim.model.walk import Walk
from village_sim.notes import Note
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.policy import RESPONSE, Switch, planned_response_day
from village_sim.village.site import site_of

CHECKPOINT_FORMAT_VERSION = 3
_LISTS = (
    "cases",
    "ongoing",
    "watched",
    "quanta",
    "restrictions",
)  # of which `progress` says how much is in use
_LISTS_OF_FORMAT = {1: 2, 2: 4}  # how many of those the earlier formats had
_Arrays: TypeAlias = dict[str, NDArray[Any]]
_LAYING_OUT = ("annex", "doors", "grounds", "habits", "lounges", "routine")
_COUNTERS = ("updates", "cells_walked", "cells_direct")
_DAMAGE = (
    *(ValueError, LookupError, TypeError, EOFError),
    *(zipfile.BadZipFile, zlib.error, RuntimeError, OSError),  # each from some field of a zip
)


def save_checkpoint(walk: Walk, path: Path) -> None:
    """Write the whole state of a run."""
    replicate, movement, disease = walk.replicate, walk.movement, walk.replicate.disease
    header = {
        "format_version": CHECKPOINT_FORMAT_VERSION,
        "version": __version__,
        "movement_code": _movement_code(),
        # With its map, since a later release may generate another.
        "scenario": replicate.scenario.model_dump(mode="json"),
        "map": movement.site.map.text,
        "replicate": replicate.number,
        "tick": walk.tick,
        "day": replicate.day,
        "triggered": replicate.triggered,
        "days_started": walk.days_started,
        "seconds": movement.seconds,
        "counters": {name: movement.tally(name) for name in _COUNTERS},
    }
    arrays: dict[str, Any] = {
        "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
        **{name: getattr(disease, name)[: disease.progress[name][0]] for name in _LISTS},
        **_outbreak_arrays(walk),
        **{f"diaries.{day}": met.diaries for day, met in walk.meetings.items()},
        **{f"meetings.{day}": met.meetings for day, met in walk.meetings.items()},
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
            if header["movement_code"] == _movement_code():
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
        Note(
            "other_movement_code",
            f"{path} was saved by other movement code (village-sim {header['version']}). The "
            "outbreak up to then is as saved; after it, paths and so the results may differ from "
            "that version's.",
        )
    ]


def _movement_code() -> str:
    return source_digest(*MOVEMENT_SOURCES, *(f"village/{name}" for name in _LAYING_OUT))


def _outbreak_arrays(walk: Walk) -> _Arrays:
    disease = walk.replicate.disease
    return {
        "people": disease.people,
        "ledger": disease.ledger,
        "progress": disease.progress,
        "contacts_by_day": walk.contacts_by_day,
        "stuck_by_day": walk.stuck_by_day,
    }


def _crowd_arrays(walk: Walk) -> _Arrays:
    parts = {"crowd": walk.movement.state._asdict(), "recorder": walk.movement.recorder._asdict()}
    return {
        f"{part}.{name}": array
        for part, arrays in parts.items()
        for name, array in arrays.items()
        if name not in ("routes", "spots", "spot_at", "counters", "visits", "pairings", "turns")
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
    if site_of(Scenario.model_validate(header["scenario"])).map.text != header["map"]:
        header["scenario"]["village"]["map_text"] = header["map"]
    setup = set_up(Scenario.model_validate(header["scenario"]), progress)
    walk = Walk(setup, header["replicate"], progress)
    replicate, disease = walk.replicate, walk.replicate.disease
    version = header["format_version"]
    for name, array in _outbreak_arrays(walk).items():
        if version > 1 or name not in ("ledger", "progress"):
            _fill(array, stored[name])
    if version == 2:
        stored["quanta"] = stored["puffs"]
    for name in _LISTS[: _LISTS_OF_FORMAT.get(version)]:
        array, disease.progress[name] = getattr(disease, name), len(stored[name])
        array[: len(stored[name])] = _as(array.dtype, stored[name])
    replicate.triggered = [Switch(*switch) for switch in header.get("triggered", ())]
    if planned_response_day(setup.scenario) is None and header.get("response_day") is not None:
        replicate.triggered.append(Switch(header["response_day"], RESPONSE, True))
    replicate.follow(setup)
    replicate.day, walk.movement.seconds = header["day"], header["seconds"]
    walk.regime = setup.regime(replicate.policy, progress)
    replicate.disease = disease._replace(rules=walk.regime.rules)
    if version < 3:
        checkpoint_v2.migrate(replicate, stored)
    if version == 1:
        checkpoint_v1.migrate(walk, header, stored)
        return walk
    for day in sorted(int(name[8:]) for name in stored if name.startswith("diaries.")):
        diaries, meetings = (
            _as(DIARY, stored[f"diaries.{day}"]),
            _as(MEETING, stored[f"meetings.{day}"]),
        )
        walk.meetings[day] = recording_of(0, diaries=diaries, meetings=meetings)
    return walk


def _restore_crowd(walk: Walk, header: dict[str, Any], stored: _Arrays) -> None:
    if len(stored["recorder.seen"]):
        walk.movement.start_recording()
        walk.movement.hold_pairings(_as(PAIRING, stored["pairings"]))
    for name, array in _crowd_arrays(walk).items():
        _fill(array, stored[name])
    walk.days_started = header["days_started"]


def _rebuild_crowd(walk: Walk, header: dict[str, Any]) -> None:
    """Walk up to the saved tick without the disease, whose course until then is known."""
    movement = walk.movement
    day = walk.days_started = header["tick"] // walk.ticks_per_day
    if day:
        # On an otherwise empty day before, the isolated go to the clinic.
        movement.state.tally["tick"] = (day - 1) * walk.ticks_per_day
        eve = free_intervals(walk.replicate.disease, day - 1, walk.ticks_per_day)
        eve["free_from"] = NEVER
        movement.start_day(walk.regime.outings.arrangement, eve, day - 1)
        movement.run_until(day * walk.ticks_per_day)
        movement.recorder.pairs[:] = 0
    if header["days_started"] > day:
        walk.plan_day()
        movement.run_until(header["tick"])
    for name, value in header["counters"].items():
        movement.state.tally[name] = value
    movement.seconds = header["seconds"]
