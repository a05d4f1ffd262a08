"""The error that means "the input is wrong", as opposed to "the program is wrong"."""

import difflib
import importlib
from collections.abc import Iterable
from numbers import Real
from types import ModuleType
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the file or field, and the fix.

    A message, like a result's note, names a parameter in backticks as Python spells it:
    `replicates`, `engine="walk"`, `force=True`. The command line shows its own spelling.
    """


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return " Did you mean ...?" with the choice nearest to `word`, or "" if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""


def require_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install the extra that holds it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f'This needs the {extra} extra. In the village-sim folder: pip install ".[{extra}]"'
        ) from error


def whole_number(name: str, value: Any, least: int | None = 1) -> int:
    """Return a parameter as an integer. 1e3 is one, and True is not."""
    is_whole = isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer()
    if not is_whole or (least is not None and value < least):
        bound = "" if least is None else f" from {least} up"
        raise InputError(f"`{name}` must be a whole number{bound}, not {value!r}.")
    return int(value)
