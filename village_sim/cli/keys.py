"""`village-sim keys`."""

import shutil
import textwrap
from typing import Annotated

import typer

from village_sim.cli.terminal import say

_WIDEST, _INDENT = 100, "    "


def command(
    name: Annotated[
        str | None,
        typer.Argument(
            help="A table such as masks, a key such as masks.coverage, or a word to look for. "
            "Default: list the tables."
        ),
    ] = None,
    pathogen: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Show this pathogen's defaults and their sources, not a study's."
        ),
    ] = None,
    every_key: Annotated[bool, typer.Option("--all", help="Explain every key.")] = False,
) -> None:
    """Explain a scenario's keys: what each means, its default, its unit and its range."""
    from village_sim.scenario.explaining import contents, explain

    is_overview = not (name or every_key)
    width = max(min(shutil.get_terminal_size().columns, _WIDEST), 40)
    for heading, *texts in contents(pathogen) if is_overview else explain(name or "", pathogen):
        say(heading, style="bold")
        for text in filter(None, texts):
            say(textwrap.fill(text, width, initial_indent=_INDENT, subsequent_indent=_INDENT))
    if is_overview:
        say("\nTo see a table's keys, name it: village-sim keys testing --pathogen omicron")
