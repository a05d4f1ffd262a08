"""report.html: one offline page with the answer first. All text is escaped."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from village_render.formats import format_cell
from village_render.plots.figure import save_figure

MAX_TABLE_ROWS = 250
_WIDE_INCHES = 7


@dataclass(frozen=True)
class Plot:
    """A figure, saved beside the report as `name`.png and `name`.svg."""

    name: str
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Table:
    """A table, shown without its index."""

    rows: pd.DataFrame
    caption: str = ""


@dataclass(frozen=True)
class Section:
    """A heading, then paragraphs, plots and tables."""

    title: str
    text: Sequence[str] = ()
    plots: Sequence[Plot] = ()
    tables: Sequence[Table] = ()


@dataclass(frozen=True)
class Report:
    """A whole page. `notes` are caveats that a reader of the answer must see."""

    title: str
    answer: str
    sections: Sequence[Section] = ()
    notes: Sequence[str] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)


def write_report(report: Report, folder: Path, made_by: str) -> None:
    """Write report.html and every plot into `folder`."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("village_render"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(
        report=report,
        made_by=made_by,
        parameters=list(_flatten(report.parameters)),
        max_rows=MAX_TABLE_ROWS,
        cell=format_cell,
        embed=lambda plot: _data_uri(save_figure(plot.figure, folder, plot.name)),
        is_wide=lambda plot: plot.figure.get_figwidth() > _WIDE_INCHES,
    )
    (folder / "report.html").write_text(page, encoding="utf-8")


def _data_uri(picture: Path) -> str:
    kind = "svg+xml" if picture.suffix == ".svg" else "png"
    return f"data:image/{kind};base64,{base64.b64encode(picture.read_bytes()).decode()}"


def _flatten(parameters: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in parameters.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
