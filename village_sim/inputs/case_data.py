"""Case counts by place and day, whatever file they came from."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from village_sim.errors import InputError, suggest
from village_sim.files.headers import fold
from village_sim.inputs.countries import country_code, list_names


@dataclass(frozen=True, eq=False)
class CaseData:
    """What `read_cases` returns.

    Every table has a row for each calendar day and a column for each place, and holds NaN before
    a place's first report and after its last.

    Attributes:
        source: The file, as messages name it.
        layout: "JHU", "Our World in Data", "WHO", "ECDC", "Worldometer" or "plain".
        cumulative: Running totals as reported, so they may fall. Gaps are interpolated.
        new: Each day's new cases, never negative. NaN on a first day whose total is above zero.
        recovered: Running totals as reported, if asked for and present.
        deaths: Likewise.
        iso3: Each place's ISO 3166 code, or "" if it is not a known country.
        population: Each place's population, or NaN.
        set_aside: Rows that are not countries: the world, continents, ships.
        notes: What was done to the data, for the user to see.
        forecast_range: If the file is a forecast, the low and high ends of `new`.
    """

    source: str
    layout: str
    cumulative: pd.DataFrame
    new: pd.DataFrame
    recovered: pd.DataFrame | None
    deaths: pd.DataFrame | None
    iso3: Mapping[str, str]
    population: pd.Series
    set_aside: tuple[str, ...]
    notes: tuple[str, ...]
    forecast_range: tuple[pd.DataFrame, pd.DataFrame] | None = None

    @property
    def places(self) -> list[str]:
        """The names of the places, as the file spells them, in alphabetical order."""
        return list(self.cumulative.columns)

    @property
    def unmatched(self) -> list[str]:
        """The places that are not known countries. They are kept, under their own names."""
        return [place for place in self.places if not self.iso3[place]]

    def find(self, name: str | None, option: str = "`country`") -> str:
        """Return the place that a name or code means. None means the file's only place."""
        if name is None:
            if len(self.places) == 1:
                return self.places[0]
            raise InputError(
                f"{self.source} has {len(self.places)} places. Choose one with {option}: "
                f"{list_names(self.places, 6)}."
            )
        by_name = [place for place in self.places if fold(place) == fold(name)]
        code = country_code(name)
        by_code = [p for p in self.places if code and code == (self.iso3[p] or country_code(p))]
        if (
            len(namesakes := [p for p in self.places if fold(p.partition(", ")[0]) == fold(name)])
            > 1
            and not by_name
        ):
            raise InputError(
                f"{option} {name}: there are several. Choose one: {list_names(namesakes, 6)}."
            )
        if by_name or by_code:
            return (by_name or by_code)[0]
        if fold(name) in map(fold, self.set_aside):
            raise InputError(
                f"{option} {name}: that is not a country. Put it in a file of its own."
            )
        hint = suggest(name, self.places) or f" It has {list_names(self.places, 6)}."
        raise InputError(f"{option} {name}: {self.source} has no such place.{hint}")

    def series(self, place: str) -> pd.DataFrame:
        """Return one place by date: `confirmed`, `new_cases`, and any `recovered` and `deaths`."""
        tables = {
            "confirmed": self.cumulative,
            "new_cases": self.new,
            "recovered": self.recovered,
            "deaths": self.deaths,
        }
        columns = {
            name: table[place]
            for name, table in tables.items()
            if table is not None and table[place].notna().any()
        }
        return pd.DataFrame({"confirmed": self.cumulative[place], **columns}).dropna(
            subset="confirmed"
        )

    def world(self) -> pd.Series:
        """Return each day's new cases summed over all places."""
        return self.new.sum(axis=1, min_count=1).dropna()
