"""Labels that stay legible: dates, and users' names in scripts that the bundled font lacks."""

import functools

from matplotlib import dates, font_manager
from matplotlib.axes import Axes

_LONGEST_LABEL = 28


def label(text: str, fallback: str, longest: int = _LONGEST_LABEL) -> str:
    """Return `text` cut to fit, or `fallback` if any letter would be drawn as an empty box."""
    text = " ".join(text.split())
    if not _drawable_letters().issuperset(map(ord, text)):
        return fallback
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def date_axis(axes: Axes) -> None:
    """Mark the x axis with a few short dates."""
    locator = dates.AutoDateLocator(minticks=3, maxticks=7)
    axes.xaxis.set_major_locator(locator)
    corner = ["", "%Y", "%Y", *["%Y-%m-%d"] * 3]
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, offset_formats=corner))


@functools.cache
def _drawable_letters() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap())
