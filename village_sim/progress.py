"""How the library reports progress without printing."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, float, float | None], None]
"""Called with (task, done, total). A total of None means that the length is unknown."""


def silent(task: str, done: float, total: float | None) -> None:
    """Ignore progress."""
