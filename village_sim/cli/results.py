"""The folder of a command that has no `Result` yet."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from village_sim import __version__
from village_sim.cli.spelling import spell
from village_sim.cli.terminal import say, warn
from village_sim.files.writing import write_csv, write_json, write_text
from village_sim.results import folder

if TYPE_CHECKING:
    import pandas as pd

    from village_render.report import Report


class ResultFolder(folder.ResultFolder):
    """Collects a command's files."""

    def path(self, name: str) -> Path:
        """Return where to write the file that will be called `name`."""
        return self.staging / name

    def csv(self, name: str, table: "pd.DataFrame") -> None:
        """Add a table."""
        write_csv(self.path(name), table)

    def text(self, name: str, text: str) -> None:
        """Add a text file."""
        write_text(self.path(name), text)

    def finish(  # type: ignore[override]
        self, report: "Report", summary: Mapping[str, Any], seed: int | None = None
    ) -> None:
        """Add the report, its plots and summary.json, move all into place, and print the answer."""
        from village_render.report import Page, write_report

        page = Page(report.title, report.sections, report.parameters)
        write_report(page, report.answer, report.notes, self.staging, f"village-sim {__version__}")
        names = sorted(path.name for path in self.staging.iterdir())
        header = {
            "format_version": 1,
            "version": __version__,
            "command": self.command,
            "seed": seed,
            "answer": report.answer,
            "notes": list(report.notes),
        }
        write_json(self.path(folder.SUMMARY), {**header, **summary, "files": names})
        super().finish()
        if self.in_the_way:
            warn(f"{self.in_the_way} exists, so the results go to {self.folder}.")
        say(report.answer, style="bold")
        for note in report.notes:
            say(spell(note))
        say(f"Report: {self.folder / folder.REPORT}")
