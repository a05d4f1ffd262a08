"""How an estimate and its interval are spelled for readers."""

import math
from collections.abc import Callable
from typing import Any

from village_render.formats import format_count


def with_interval(
    row: Any, name: str, spell: Callable[[float], str] = format_count, lead: str = ""
) -> str:
    """Return "value (low to high)" from a row's `name`, `name_low` and `name_high`."""
    value, low, high = row[name], row[f"{name}_low"], row[f"{name}_high"]
    if math.isnan(value):
        return "–"
    if math.isnan(low) or math.isnan(high):
        return spell(value)
    # A narrow screen may break the line before the interval, but not inside it.
    ends = f"{spell(low)}\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}{spell(high)}"
    return f"{spell(value)} ({lead}{ends})"


def format_chance(share: float) -> str:
    """Return a probability as a percentage."""
    return f"{share:.0%}" if share in (0, 1) else f"{share:.1%}"


def format_change(share: float) -> str:
    """Return a relative difference as a percentage with its sign."""
    if abs(share) < 0.0005:
        return "0.0%"
    return f"{share:+,.{1 if abs(share) < 1 else 0}%}".replace("-", "−")
