"""`village-sim cache`."""

from datetime import datetime
from enum import StrEnum
from typing import Annotated

import typer

from village_sim.cli.terminal import say, show_table, warn


class Action(StrEnum):
    """What to do with the cache."""

    LIST = "list"
    CLEAR = "clear"


def command(
    action: Annotated[Action, typer.Argument(metavar="[list|clear]")] = Action.LIST,
) -> None:
    """List or clear the stored calibrations and recordings. Whatever is needed is made again."""
    from village_sim.model.cache import clear_entries, entries_folder, list_entries, size_limit

    if action is Action.CLEAR:
        say(f"Freed {clear_entries() / 1e6:,.1f} MB in {entries_folder()}.")
        if left := len(list_entries()):
            warn(f"{left:,} could not be deleted: they are in use, or the folder is read-only.")
            raise typer.Exit(1)
        return
    limit, entries = size_limit(), list_entries()
    rows = [
        {
            "Kind": entry["kind"],
            "People": entry.get("population"),
            "Contacts": entry.get("contacts"),
            "Activity": entry.get("activity"),
            "MB": round(entry["bytes"] / 1e6, 2),
            "Last used": f"{datetime.fromtimestamp(entry['used']):%Y-%m-%d %H:%M}",
        }
        for entry in entries
    ]
    if rows:
        show_table(rows)
    say(
        f"{len(rows):,} {'entry' if len(rows) == 1 else 'entries'} in {entries_folder()}: "
        f"{sum(entry['bytes'] for entry in entries) / 1e6:,.1f} MB of at most {limit / 1e9:g} GB."
    )
