"""Scenario fragments: the few values that an analysis hands to a village run."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import tomli_w

FRAGMENT_FILE = "fragment.toml"
FRAGMENT_FORMAT_VERSION = 1


def fragment_text(values: Mapping[str, float], comment: str) -> str:
    """Return a partial scenario as TOML.

    Args:
        values: Finite numbers by dotted scenario key, such as `disease.beta`.
        comment: Where the values come from. Whatever it holds, it stays a comment.
    """
    document: dict[str, Any] = {"format_version": FRAGMENT_FORMAT_VERSION}
    for key, value in values.items():
        if not math.isfinite(value):
            raise ValueError(f"{key} is {value}, which no scenario accepts.")
        *tables, name = key.split(".")
        table = document
        for part in tables:
            table = table.setdefault(part, {})
        table[name] = int(value) if isinstance(value, Integral) else float(f"{value:.6g}")
    lines = [*comment.splitlines(), f'Use: include = ["{FRAGMENT_FILE}"] in a scenario']
    return "".join(map(_comment_line, lines)) + "\n" + tomli_w.dumps(document)


def _comment_line(text: str) -> str:
    # TOML forbids control characters even in comments.
    printable = "".join(character if character.isprintable() else " " for character in text)
    return f"# {printable}".rstrip() + "\n"
