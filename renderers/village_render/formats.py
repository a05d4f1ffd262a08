"""How values are spelled for readers."""

import datetime
import math
from numbers import Integral, Real
from typing import Any


def format_number(value: float) -> str:
    """Return four significant digits, or the whole number with separators from 1,000 up."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def format_count(people: float) -> str:
    """Return a count, or a mean of counts, with decimals only where they matter."""
    if people >= 100 or people % 1 == 0:
        return f"{people:,.0f}"
    return f"{people:.1f}" if people >= 1 else f"{people:.2f}"


def format_people(people: float) -> str:
    """Return a count, or a mean of counts, in whole people, for a sentence."""
    return "fewer than 1" if 0 < people < 0.5 else f"{math.floor(people + 0.5):,}"


def format_hedged(chance: float) -> str:
    """Return a chance in whole percent, without claiming certainty."""
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def format_cell(value: Any) -> str:
    """Return a table cell as text."""
    if value is None or str(value) in ("NaT", "<NA>"):
        return "–"
    if type(value).__name__ == "bool":  # NumPy's too
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Real):
        return format_number(float(value))
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    return str(value)
