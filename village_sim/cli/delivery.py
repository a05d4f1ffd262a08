"""What a command does once it has parsed its options: check the folder, call, save and print."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Any

import village_sim
from village_sim.cli.scenario_options import chosen_scenario
from village_sim.cli.spelling import spell
from village_sim.cli.terminal import progress_bar, say, show_table, warn
from village_sim.results.folder import REPORT, ResultFolder

if TYPE_CHECKING:
    from village_sim.results.result import Result


def deliver(command: str, out: Path | None, force: bool, work: Callable[..., "Result"]) -> Path:
    """Do the work under a progress bar, save and print its result, and return the folder."""
    with saving(command, out, force) as save:
        with progress_bar() as progress:
            result = work(progress=progress)
        return save(result)


@contextmanager
def saving(command: str, out: Path | None, force: bool) -> Iterator[Callable[["Result"], Path]]:
    """Refuse a bad folder at once, then yield the function that saves and prints a result."""
    with ResultFolder(command, out, force) as target:

        def save(result: "Result") -> Path:
            result.write(target)
            if target.in_the_way:
                warn(f"{target.in_the_way} exists, so the results go to {target.folder}.")
            show(result, target.folder)
            return target.folder

        yield save


def show(result: "Result", folder: Path) -> None:
    """Print the answer, its table, the caveats, and where the report is."""
    say(spell(result.answer), style="bold")
    if (table := result.brief()) is not None and len(table):
        show_table(table.to_dict("records"))
    for note in result.notes:
        say(spell(note))
    say(f"Report: {folder / REPORT}")


def forward(command: str, options: Mapping[str, Any], **instead: Any) -> Path:
    """Call the function of a command's name with the command's own options, and deliver its result.

    Pass `locals()`, before the command makes any of its own.
    """
    given = {("columns" if name == "column" else name): value for name, value in options.items()}
    out, force, function = given.pop("out"), given.pop("force"), getattr(village_sim, command)
    if "settings" in given:
        name, settings, include = (
            given.pop(key, None) for key in ("scenario", "settings", "include")
        )
        seed = None if "seed" in signature(function).parameters else given.pop("seed", None)
        if name or settings or include or seed is not None:
            given["scenario"] = chosen_scenario(name, settings, include, seed)
    return deliver(command, out, force, partial(function, **given | instead))
