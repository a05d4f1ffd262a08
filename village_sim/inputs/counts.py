"""The two ways in which cases are counted."""

from enum import StrEnum


class CountKind(StrEnum):
    """Whether a column holds each period's new cases or the running total."""

    NEW = "new"
    CUMULATIVE = "cumulative"
