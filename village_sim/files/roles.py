"""What each column of a table is for, judged by the words of its header and by its cells."""

import re
from collections.abc import Callable, Collection, Mapping

from village_sim.errors import InputError
from village_sim.files.dates import is_date
from village_sim.files.headers import fold
from village_sim.files.numbers import is_missing, is_number
from village_sim.files.periods import split_range
from village_sim.files.table import Table

EACH_ROW = "rows"  # in place of a column of counts or sizes: every row is one case or person
_SAMPLE = 200
_SERIAL = re.compile(r"[2-6]\d{4}(\.\d+)?")  # a spreadsheet's date


def _set(text: str) -> frozenset[str]:
    return frozenset(map(fold, text.split()))


DATE_WORDS = _set("date day datum data fecha week time onset meldedatum 日期 日付")
CASE_WORDS = _set(
    "case cases confirmed confirm positive positives infections infected incidence onsets count "
    "fälle faelle fall fallzahl casos casi cas positivi positivos confirmados confirmes"
)
TOTAL_WORDS = _set("cumulative cum total totale totals kumuliert gesamt acumulados cumul")
NEW_WORDS = _set("new daily weekly day week incidence onsets nuovi neue nuevos novos nouveaux")
# A column with one of these is derived from the cases, or counts something else.
OTHER_WORDS = _set(
    "rate per percent pct share ratio change previously smoothed avg average mean rolling active "
    "low high lower upper variazione deaths death dead deceased recovered tests tested hospital "
    "hospitalised hospitalized icu probable suspected id no number age year million"
)
PERSON_WORDS = _set(
    "id no number age year zip postcode fips class room ward block lat long latitude longitude"
)
_BARE_COUNTS = _set("n value anzahl freq frequency")


def words(name: str) -> frozenset[str]:
    """Return the words of a header, also those joined as in newCasesByDate."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    spaced = re.sub(
        r"(?i)\bper[ _]+(?=day|week)|(?<=_)per_(?=day|week)|\b(number|no\.?)[ _]+of\b", " ", spaced
    )
    return frozenset(filter(None, map(fold, re.split(r"[\W_]+", spaced))))


def told(table: Table, role: str) -> str | None:
    """Return the column that the user gave a role, if any."""
    name = table.options.roles.get(role)
    if name is None or (name == EACH_ROW and not table.find(name)):
        return name
    return table.find(name) if table.options.is_shared and role == "place" else table.require(name)


def _share(table: Table, column: str, is_wanted: Callable[[str], object]) -> float:
    position = table.columns.index(column)
    cells = table.cells[:: max(1, len(table) // _SAMPLE), position]
    given = [cell for cell in cells if not is_missing(cell)]
    return sum(1 for cell in given if is_wanted(cell)) / len(given) if given else 0


def holds_numbers(table: Table, column: str) -> bool:
    """Return whether most of a column's values are numbers."""
    return _share(table, column, is_number) > 0.5


def holds_dates(table: Table, column: str) -> bool:
    """Return whether most of a column's values are dates, or ranges of them."""
    return _share(table, column, lambda cell: is_date(split_range(cell)[1])) > 0.5


def date_column(table: Table, usual: Collection[str]) -> str:
    """Return the column that dates the rows: the one named, a usual one, or the only candidate."""
    if column := told(table, "date") or table.find(*usual):
        return column
    dated = [name for name in table.columns if holds_dates(table, name)]
    ends = [name for name in dated if words(name) & {"end", "ending", "to", "onset"}]
    weeks = [name for name in table.columns if words(name) >= {"year", "week"}]
    timed = (name for name in table.columns if words(name) & DATE_WORDS)
    serials = [name for name in timed if _share(table, name, _SERIAL.fullmatch) == 1]
    for candidates in (dated, ends, weeks, serials):
        if len(candidates) == 1:
            return candidates[0]
    raise unclear(table, "date", "which column holds the date or the day", dated)


def case_columns(table: Table, besides: Collection[str] = ()) -> dict[str, list[str]]:
    """Return the columns that look like cases, under "total", "count", or "" if they do not say."""
    found: dict[str, list[str]] = {"total": [], "count": [], "": []}
    for name in table.columns:
        said = words(name)
        is_cases = said & CASE_WORDS or (said and said <= _BARE_COUNTS)
        if (
            is_cases
            and not said & OTHER_WORDS
            and name not in besides
            and holds_numbers(table, name)
        ):
            found["total" if said & TOTAL_WORDS else "count" if said & NEW_WORDS else ""].append(
                name
            )
    return found


def unclear(table: Table, role: str, question: str, candidates: Collection[str] = ()) -> InputError:
    """Return the refusal that lists the columns and shows how to say which is which."""
    example = next(iter(candidates), "NAME")
    example = example if re.fullmatch(r"\w+", example) else f'"{example}"'
    return InputError(
        f"{table.name}: it is not clear {question}. Say so, as in `columns` {role}={example}. The "
        f"roles are date, place, count (new cases), total (a running total) and size. It has: "
        f"{table.listed_columns()}"
    )


def reading_note(table: Table, taken: Mapping[str, str | None], *more: str) -> str:
    """Return the line that says what was taken for what. `taken` maps a meaning to its column."""
    parts = [
        f"each row as one {meaning}" if column == EACH_ROW else f"'{column}' as the {meaning}"
        for meaning, column in taken.items()
        if column
    ]
    return (
        f"{table.short_name}: read {', '.join([*parts, *more])}. `columns` ROLE=NAME overrules "
        "this."
    )
