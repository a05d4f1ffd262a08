"""Timing, and printing ratios beside their targets."""

import time
from collections.abc import Callable, Sequence
from statistics import median


def timed(work: Callable[[], object]) -> float:
    """Return the seconds that some work takes."""
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def spread(values: Sequence[float], unit: str = "s", scale: float = 1) -> str:
    """Return the median, with the least and the most."""
    middle, least, most = (scale * pick(values) for pick in (median, min, max))
    return f"{middle:.3g} {unit} ({least:.3g} to {most:.3g}, {len(values)} runs)"


def at_least(what: str, ratio: float, target: float) -> None:
    """Print a ratio that should reach a target."""
    print(f"  {what}: {ratio:.3g} (at least {target:g}: {'met' if ratio >= target else 'MISSED'})")


def at_most(what: str, ratio: float, target: float) -> None:
    """Print a ratio that should stay within a target."""
    print(f"  {what}: {ratio:.3g} (at most {target:g}: {'met' if ratio <= target else 'MISSED'})")
