"""The folder that a command writes: filled out of sight, then moved into place."""

import json
import shutil
import tempfile
from collections.abc import Mapping
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from village_sim import __version__
from village_sim.cli.terminal import say, warn
from village_sim.errors import InputError
from village_sim.files.writing import write_csv, write_json, write_text

if TYPE_CHECKING:
    import pandas as pd

    from village_render.report import Report

RESULTS_FORMAT_VERSION = 1
SUMMARY = "summary.json"
REPORT = "report.html"


class ResultFolder:
    """Collects a command's files. Enter it before the work, so that a bad `--out` fails early.

    Nothing appears in the folder until `finish`, so an error or Ctrl-C leaves it as it was.
    """

    def __init__(self, command: str, out: Path | None, force: bool = False) -> None:
        self.command = command
        self.folder = out or _unused_name(Path("results"), command)
        self._force = force

    def __enter__(self) -> Self:
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"--out {self.folder} is a file. Name a folder.")
        if not self._force and any((self.folder / name).exists() for name in (SUMMARY, REPORT)):
            raise InputError(
                f"{self.folder} already holds results. Choose another --out, or add --force to "
                "replace them."
            )
        self._created = [path for path in (self.folder, *self.folder.parents) if not path.exists()]
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=self.folder))
        except OSError as error:
            raise InputError(
                f"Cannot write to {self.folder} ({error.strerror}). Choose another --out."
            ) from error
        return self

    def __exit__(self, *exception: object) -> None:
        shutil.rmtree(self._staging, ignore_errors=True)
        for folder in self._created:
            if folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()

    def path(self, name: str) -> Path:
        """Return where to write the file that will be called `name`."""
        return self._staging / name

    def csv(self, name: str, table: "pd.DataFrame") -> None:
        """Add a table."""
        write_csv(self.path(name), table)

    def text(self, name: str, text: str) -> None:
        """Add a text file."""
        write_text(self.path(name), text)

    def finish(self, report: "Report", summary: Mapping[str, Any], seed: int | None = None) -> None:
        """Add the report, its plots and summary.json, move all into place, and print the answer."""
        from village_render.report import write_report

        write_report(report, self._staging, f"village-sim {__version__}")
        names = sorted(path.name for path in self._staging.iterdir())
        header = {
            "format_version": RESULTS_FORMAT_VERSION,
            "version": __version__,
            "command": self.command,
            "seed": seed,
            "answer": report.answer,
            "notes": list(report.notes),
        }
        write_json(self.path(SUMMARY), {**header, **summary, "files": names})
        self._move_into_place([*names, SUMMARY])
        say(report.answer, style="bold")
        for note in report.notes:
            say(note)
        say(f"Report: {self.folder / REPORT}")

    def _move_into_place(self, names: list[str]) -> None:
        taken = [name for name in names if (self.folder / name).exists()]
        if taken and not self._force:
            crowded, self.folder = self.folder, _unused_name(self.folder, self.command)
            self.folder.mkdir()
            warn(f"{crowded / taken[0]} exists, so the results go to {self.folder}.")
        outdated = self._earlier_files() | set(names)
        earlier = [path for path in self.folder.iterdir() if path.name in outdated]
        moves = [(path, self.path(f".earlier-{path.name}")) for path in earlier if path.is_file()]
        _move_all_or_none([*moves, *((self.path(name), self.folder / name) for name in names)])

    def _earlier_files(self) -> set[str]:
        """Return what an earlier run of this command wrote here, so that two never mix."""
        try:
            earlier = json.loads((self.folder / SUMMARY).read_text(encoding="utf-8"))
            return set(earlier["files"]) if earlier["command"] == self.command else set()
        except (OSError, ValueError, KeyError, TypeError):
            return set()


def _move_all_or_none(moves: list[tuple[Path, Path]]) -> None:
    """Undo the moves if one fails, as on Windows when a spreadsheet has an earlier file open."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise


def _unused_name(parent: Path, command: str) -> Path:
    stem = f"{command}-{datetime.now():%Y%m%d-%H%M%S}"
    candidates = (parent / (stem if number == 1 else f"{stem}-{number}") for number in count(1))
    return next(path for path in candidates if not path.exists())
