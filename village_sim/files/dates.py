"""Dates as people write them: 2020-03-01, 1/3/20, 1 March 2020, 2020年3月1日, 20-Jan.

Spreadsheet date numbers are read from 1954 to 2119. Times and time zones are dropped, two-digit
years start at 1969, and 01.03.2020 has the day first.
"""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

from village_sim.errors import InputError
from village_sim.files.options import (
    AUTOMATIC,
    FIRST_YEAR,
    LAST_YEAR,
    CellError,
    DateOrder,
    ReadOptions,
)

_MONTH_NAMES = (  # English, German, French and Spanish
    "january januar janvier enero",
    "february februar fevrier febrero",
    "march marz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"
}
_TIME = re.compile(
    r"(?:t|,? +(?:at )?|(?<=日))\d{1,2}(?::\d\d|时|時)(?:[\d:.,分秒]*)"
    r" ?(?:[ap]\.?m\.?)? ?(?:[a-z]{1,4})? ?(?:[+-]\d\d:?(?:\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |\(.\)|星期.|.曜日")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b")
_SHAPE = re.compile(r"(?:[a-z]+|\d{1,4})(?:[-/., ]+(?:[a-z]+|\d{1,4})){1,2}\.?", re.ASCII)
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30)
_SERIAL_DAYS = range(20_000, 80_000)  # 1954 to 2119
_NO_YEAR = 4  # a leap year, so that 29 February survives until the true year is known
_NOT_A_DATE = "is not a date. Write it like 2020-03-01."


def parse_date(text: str, option: str) -> date:
    """Return the date typed for a parameter, which messages call `option`."""
    readings = set(_readings(text).values())
    if len(readings) != 1 or min(readings).year == _NO_YEAR:
        raise InputError(f"{option} {text} is not a clear date. Write it like 2020-03-01.")
    return readings.pop()


def as_date(value: date | str | None, name: str) -> date | None:
    """Return an optional parameter as a date."""
    return None if value is None else parse_date(str(value), f"`{name}`")


def is_serial(cell: str) -> bool:
    """Return whether a cell could be a spreadsheet's serial number of a day."""
    return bool(re.fullmatch(r"\d{5}([.,]\d*)?", cell)) and int(cell[:5]) in _SERIAL_DAYS


def is_date(cell: str) -> bool:
    """Return whether a cell can be read as a date, other than a spreadsheet's serial number."""
    return not is_serial(cell) and bool(_readings(cell))


def first_of_month(cell: str) -> date | None:
    """Return the first day of a whole month, written like "April 2022", 2022-04 or 2022年4月."""
    if len(cell) > 20 or not re.search(r"(?<!\d)\d{4}(?!\d)", cell):
        return None
    parts = re.findall(r"[^\W\d_]+|\d+", re.sub("[年月년월]", " ", cell))
    if len(parts) != 2 or re.search(r"\d[.,]\d", cell):
        return None
    year, month = sorted(parts, key=lambda part: not re.fullmatch(r"\d{4}", part))
    return _readings(f"{year}-{month}-1").get(DateOrder.YMD)


def parse_dates(cells: Sequence[str], options: ReadOptions = AUTOMATIC) -> list[date]:
    """Return the dates of a column, all read in the one order that fits every cell."""
    readings = [_readings(cell) for cell in cells]
    orders = [options.date_order] if options.date_order else list(DateOrder)
    for cell, reading in zip(cells, readings, strict=True):
        if not reading:
            raise CellError(cell, _NOT_A_DATE)
        fitting = [order for order in orders if order in reading]
        if not fitting:
            raise CellError(
                cell,
                f"is not a date in the order {' or '.join(orders)}, which "
                + ("`date_order` asks for." if options.date_order else "the dates before it have."),
            )
        orders = fitting
    by_order = {order: [reading[order] for reading in readings] for order in orders}
    return _with_year(cells, _only_reading(cells, by_order), options.year) if cells else []


def _only_reading(cells: Sequence[str], by_order: dict[DateOrder, list[date]]) -> list[date]:
    spans = {order: max(days) - min(days) for order, days in by_order.items()}
    # 15/11/20 could be in 2015. That rare order counts only if it brings the dates closer together.
    year_first = spans.pop(DateOrder.YMD, None)
    if spans and year_first is not None and year_first >= min(spans.values()):
        del by_order[DateOrder.YMD]
    if DateOrder.DMY in by_order and all("." in cell for cell in cells):
        by_order.pop(DateOrder.MDY, None)  # nobody puts the month first with dots
    for cell, *days in zip(cells, *by_order.values(), strict=True):
        if len(set(days)) > 1:
            meanings = " or ".join(dict.fromkeys(f"{day.day} {day:%B}" for day in days))
            choices = " or ".join(f"`date_order` {order}" for order in by_order)
            raise CellError(cell, f"could be {meanings}, and no other date tells. Add {choices}.")
    return next(iter(by_order.values()))


def _with_year(cells: Sequence[str], days: list[date], year: int | None) -> list[date]:
    """Give a year to dates that lack one. After a gap of half a year, they ran over New Year."""
    yearless = sorted({day for day in days if day.year == _NO_YEAR})
    gaps = [later for earlier, later in pairwise(yearless) if (later - earlier).days > 183]
    dated = []
    for cell, day in zip(cells, days, strict=True):
        if day.year == _NO_YEAR:
            if year is None:
                raise CellError(cell, "has no year. Give the first date's, as in `year` 2020.")
            try:
                day = day.replace(year=year + bool(gaps and day < gaps[0]))
            except ValueError:
                raise CellError(cell, "needs a leap year. Check `year`.") from None
        dated.append(day)
    return dated


def _readings(cell: str) -> dict[DateOrder, date]:
    """Return what a cell means in each order that gives a real date."""
    if len(cell) > 60:
        return {}
    text = unicodedata.normalize("NFKC", cell).casefold().strip()
    text = _TIME.sub("", _WEEKDAY.sub("", text).strip()).strip()
    if certain := _serial_or_week(text):
        return dict.fromkeys(DateOrder, certain)
    text = re.sub(r"令和(\d\d?|元)", lambda era: str(2018 + int(era[1].replace("元", "1"))), text)
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text, flags=re.ASCII)
    has_units = bool(re.fullmatch(r"(\d+ ?[年년] ?)?\d+ ?[月월] ?\d+ ?[日号일]?", text))
    if has_units:
        text = re.sub("[年月日号년월일]", " ", text).strip()
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", _FILLER.sub("", text)))
    text = re.sub(r"(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)", " ", text)
    if not _SHAPE.fullmatch(text) or (re.fullmatch(r"\d+[., ]+\d+", text) and not has_units):
        return {}
    parts = re.findall(r"[a-z]+|\d+", text)
    readings = {}
    for order in DateOrder:
        fields = _fields(parts, DateOrder.YMD if has_units else order)
        if day := _assemble(dict(zip(fields, parts, strict=True))):
            readings[order] = day
    return readings


def _fields(parts: list[str], order: DateOrder) -> str:
    """Return which part is the year, month and day, as in "dmy"."""
    if len(parts[0]) == 4 and parts[0].isdigit():
        fields = "ymd"
    elif parts[0].isalpha():
        fields = "mdy"
    elif parts[1].isalpha():
        fields = "ymd" if order == "ymd" and len(parts) == 3 and len(parts[2]) < 4 else "dmy"
    else:
        fields = str(order)
    return fields if len(parts) == 3 else fields.replace("y", "")


def _assemble(parts: dict[str, str]) -> date | None:
    try:
        year = int(parts.get("y", _NO_YEAR))
        if "y" in parts:
            if len(parts["y"]) == 2:
                year += 2000 if year < 69 else 1900  # as POSIX does
            if not FIRST_YEAR <= year <= LAST_YEAR:
                return None
        return date(year, _MONTHS.get(parts["m"]) or int(parts["m"]), int(parts["d"]))
    except ValueError:
        return None


def _serial_or_week(text: str) -> date | None:
    """Return the day of a spreadsheet's serial number, or the Sunday that ends an ISO week."""
    if is_serial(text):
        return _SPREADSHEET_DAY_ZERO + timedelta(int(text[:5]))
    if week := re.fullmatch(r"((?:19|20)\d\d)-?w(\d\d?)", text):
        try:
            return date.fromisocalendar(int(week[1]), int(week[2]), 7)
        except ValueError:
            return None
    return None
