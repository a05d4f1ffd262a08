"""Checkpoints of a walk run: a zip of plain arrays and JSON, never a pickle."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from village_sim import __version__
from village_sim.errors import InputError
from village_sim.files.writing import atomic_path
from village_sim.kernels.contacts import DIARY, MEETING, PAIRING, Recording
from village_sim.model.cast import build_cast
from village_sim.model.walk import Walk
from village_sim.scenario import Scenario

CHECKPOINT_FORMAT_VERSION = 1
_FROM_THE_MAP = ("routes", "zones")


def _fixed_arrays(walk: Walk) -> dict[str, NDArray[Any]]:
    """Return the arrays whose shapes follow from the scenario, by their stored names."""
    parts = {
        "crowd": walk.traffic.crowd,
        "epidemic": walk.outbreak.epidemic,
        "recorder": walk.traffic.recorder,
    }
    return {
        f"{part}.{name}": array
        for part, arrays in parts.items()
        for name, array in arrays._asdict().items()  # type: ignore[attr-defined]
        if name not in (*_FROM_THE_MAP, "cases", "pairings")
    } | {
        "contacts_by_day": walk.contacts_by_day,
        "stuck_by_day": walk.stuck_by_day,
        "earlier_pairs": walk.traffic.earlier_pairs,
    }


def save_checkpoint(walk: Walk, path: Path) -> None:
    """Write the whole state of a run."""
    outbreak, recorder = walk.outbreak, walk.traffic.recorder
    header = {
        "format_version": CHECKPOINT_FORMAT_VERSION,
        "version": __version__,
        # With its map, since a later release may generate another.
        "scenario": outbreak.scenario.model_dump(mode="json", exclude_none=True),
        "map": walk.traffic.site.map.text,
        "replicate": outbreak.replicate,
        "day": outbreak.day,
        "response_day": outbreak.response_day,
        "days_started": walk.days_started,
        "activity": walk.activity,
        "seconds": walk.traffic.seconds,
    }
    arrays: dict[str, Any] = {
        "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
        "cases": outbreak.cases,
        "pairings": recorder.pairings[: recorder.used[0]],
        **_fixed_arrays(walk),
        **{f"memory.{name}": array for name, array in outbreak.memory.items()},
        **{f"diaries.{day}": met.diaries for day, met in outbreak.meetings.items()},
        **{f"meetings.{day}": met.meetings for day, met in outbreak.meetings.items()},
    }
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez_compressed(file, **arrays)


def load_checkpoint(path: Path) -> Walk:
    """Return the run that was saved."""
    if not path.is_file():
        raise InputError(f"{path}: no such checkpoint file.")
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            return _restore(dict(stored), path)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(
            f"{path} is damaged, or is not a checkpoint. Use an earlier one."
        ) from None


def _restore(stored: dict[str, NDArray[Any]], path: Path) -> Walk:
    header = json.loads(stored["header"].tobytes())
    if header["format_version"] > CHECKPOINT_FORMAT_VERSION:
        raise InputError(f"{path} is from village-sim {header['version']}. Upgrade to open it.")
    cast = build_cast(Scenario.model_validate(header["scenario"]))
    if cast.site.map.text != header["map"]:
        header["scenario"]["village"]["map_text"] = header["map"]
        cast = build_cast(Scenario.model_validate(header["scenario"]))
    walk = Walk(cast, header["replicate"])
    outbreak, traffic = walk.outbreak, walk.traffic
    for name, array in _fixed_arrays(walk).items():
        if (stored[name].shape, stored[name].dtype.names) != (array.shape, array.dtype.names):
            raise ValueError(name)
        array[...] = stored[name]
    outbreak.epidemic.cases[: len(stored["cases"])] = stored["cases"]
    pairings = np.concatenate([stored["pairings"].astype(PAIRING), traffic.recorder.pairings])
    traffic.recorder = traffic.recorder._replace(pairings=pairings)
    for name, array in stored.items():
        kind, _, detail = name.partition(".")
        if kind == "memory":
            outbreak.memory[detail] = array
        elif kind == "diaries":
            meetings = stored[f"meetings.{detail}"].astype(MEETING)
            outbreak.meetings[int(detail)] = Recording(array.astype(DIARY), meetings)
    outbreak.day, outbreak.response_day = header["day"], header["response_day"]
    walk.follow(outbreak.scenario)
    walk.days_started, walk.activity = header["days_started"], header["activity"]
    traffic.seconds = header["seconds"]
    return walk
