"""What a user can say about a file that does not speak for itself."""

from dataclasses import dataclass
from enum import StrEnum

from village_sim.errors import InputError

FIRST_YEAR, LAST_YEAR = 1700, 2200


class DateOrder(StrEnum):
    """The order of day, month and year in a date such as 01/02/20."""

    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"


class DecimalMark(StrEnum):
    """The mark before the decimals. The other one then separates thousands."""

    POINT = "point"
    COMMA = "comma"


@dataclass(frozen=True)
class ReadOptions:
    """Settings for reading a table. None means that the file decides.

    Attributes:
        encoding: A codec name, such as "gbk".
        date_order: Settles dates such as 01/02/2020.
        decimal: Settles numbers such as 1.234.
        sheet: The name, or the number from 1, of a workbook's sheet.
        year: The year of the earliest date, where dates have none.
    """

    encoding: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    year: int | None = None

    def __post_init__(self) -> None:
        if self.year is not None and not FIRST_YEAR <= self.year < LAST_YEAR:
            raise InputError(f"--year must be from {FIRST_YEAR} to {LAST_YEAR - 1}.")


AUTOMATIC = ReadOptions()


class CellError(ValueError):
    """A value that cannot be read. The table that holds it adds the file, line and column."""

    def __init__(self, cell: str, problem: str) -> None:
        shown = cell if len(cell) <= 40 else f"{cell[:40]}…"
        super().__init__(f"{shown!r} {problem}")
        self.cell = cell
