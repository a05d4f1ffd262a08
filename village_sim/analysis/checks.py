"""Range checks for the numbers that an analysis is given."""

from village_sim.errors import InputError


def check_range(option: str, value: float | None, low: float, high: float) -> None:
    """Refuse a value outside [low, high], NaN included. None means "not given" and passes."""
    if value is not None and not low <= value <= high:
        raise InputError(f"{option} must be between {low:,} and {high:,}, not {value}.")
