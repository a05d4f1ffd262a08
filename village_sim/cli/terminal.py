"""Text, tables and progress bars in the terminal. Nothing here interprets markup."""

import re
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console

from village_sim.cli.spelling import spell
from village_sim.progress import Progress, TimeLeft

_LOG_EVERY_SECONDS = 10
_MOST_SECONDS_SHOWN = 180
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def harmless(text: str) -> str:
    """Spell out the characters that a terminal would obey, such as an ESC in a user's name."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(text: str = "", style: str | None = None) -> None:
    """Print a line of the answer."""
    _console().print(harmless(text), style=style, soft_wrap=True)


def warn(text: str, style: str = "yellow") -> None:
    """Print a note or an error on standard error."""
    _console(stderr=True).print(harmless(text), style=style, soft_wrap=True)


def typed(path: Path) -> str:
    """Return a path as it is typed in a command, in any common shell."""
    return str(path) if re.fullmatch(r"[\w./\\:-]+", str(path)) else f'"{path}"'


def show_table(rows: Iterable[Mapping[Any, Any]]) -> None:
    """Print a few rows, each by its column's name."""
    from rich import box
    from rich.table import Table

    from village_render.formats import format_cell

    shown, rows = Table(box=box.SIMPLE_HEAD), list(rows)
    for name in rows[0]:
        is_text = any(isinstance(row[name], str) for row in rows)
        shown.add_column(
            harmless(str(name)), justify="left" if is_text else "right", overflow="fold"
        )
    for row in rows:
        shown.add_row(*(harmless(format_cell(value)) for value in row.values()))
    _console().print(shown)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a progress callback: a bar with time left, or occasional lines if not a terminal."""
    from rich import progress as bars

    console = _console(stderr=True)
    if not console.is_terminal:
        yield _LoggedProgress()
        return
    columns = (
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TextColumn("{task.fields[left]}"),
    )
    time_left = TimeLeft()
    with bars.Progress(*columns, console=console, transient=True) as display:

        def update(task: str, done: float, total: float | None) -> None:
            left, task = _in_words(time_left(task, done, total)), harmless(spell(task))
            if not display.tasks or display.tasks[0].description != task:
                for finished in display.task_ids:
                    display.remove_task(finished)
                display.add_task(task, total=total, completed=int(done), left=left)
            display.update(display.task_ids[0], completed=done, total=total, left=left)

        yield update


def _in_words(seconds: float | None) -> str:
    if seconds is None:
        return ""
    amount = f"{seconds:.0f} s" if seconds < _MOST_SECONDS_SHOWN else f"{seconds / 60:,.0f} min"
    return f"about {amount} left"


class _LoggedProgress:
    """Progress for a log file: a line when a task starts, and one now and then."""

    def __init__(self) -> None:
        self._begun: set[str] = set()
        self._time_left, self._logged_at = TimeLeft(), 0.0

    def __call__(self, task: str, done: float, total: float | None) -> None:
        now, left = time.monotonic(), _in_words(self._time_left(task, done, total))
        if task not in self._begun:
            self._begun.add(task)
            line = f"{spell(task)}..."
        elif total and now - self._logged_at > _LOG_EVERY_SECONDS:
            line = ", ".join(filter(None, [f"{spell(task)}: {done / total:.0%}", left]))
        else:
            return
        self._logged_at = now
        warn(line, style="dim")
