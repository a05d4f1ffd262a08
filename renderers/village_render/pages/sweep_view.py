"""A sweep's summary as people read it: what is measured, and policies in words and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from village_render.estimates import format_chance, with_interval
from village_render.formats import format_cell, format_count
from village_render.plots.sweep import Measure, key_label

_PHRASES = {
    "response.contacts": "{} contacts a day",
    "response.test_cycle_days": "a {}-day test cycle",
    "response.day": "response on day {}",
}
BURDENS = {
    "contacts_lost": "Contacts given up by each person",
    "tests": "Tests used",
    "isolation_days": "Person-days in isolation",
    "quarantine_days": "Person-days in quarantine",
}
_NEGLIGIBLE = 0.01  # the width, relative to its value, of an interval not worth printing


@dataclass(frozen=True, eq=False)
class SweepView:
    """summary.csv, the keys that lead it, those of them that are not levers, and the target."""

    summary: pd.DataFrame
    keys: Sequence[str]
    circumstances: Sequence[str]
    engine: str
    large: int
    risk: float

    @property
    def is_ode(self) -> bool:
        """Whether the results have no chance in them."""
        return self.engine == "ode"

    @property
    def varying(self) -> list[str]:
        """The keys with more than one value."""
        return [key for key in self.keys if self.summary[key].nunique() > 1]

    @property
    def measures(self) -> list[Measure]:
        """What is drawn. The first is what the target is about."""
        means = self.summary["mean_infections"]
        least = max(float(means.min()), 0.1)
        name = "Infections" if self.is_ode else "Mean infections"
        infections = Measure("mean_infections", name, False, (least, max(means.max(), 1.1 * least)))
        if self.is_ode:
            return [infections]
        limits = (0, max(self.summary["chance_large"].max(), 2 * self.risk))
        name = f"Chance of {self.large:,} or more infections"
        return [Measure("chance_large", name, True, limits), infections]

    @property
    def recommended(self) -> pd.DataFrame:
        """The recommended policies, those that cost the fewest contacts first."""
        rows = self.summary[self.summary["recommended"]]
        return rows.sort_values(["contacts_lost", "tests"], kind="stable")

    @property
    def target(self) -> float:
        """The value that the first measure must stay under."""
        return self.large if self.is_ode else self.risk


def risk_table(view: SweepView, rows: pd.DataFrame, brief: bool = False) -> pd.DataFrame:
    """Return the outbreaks under some policies, as people read them. `brief` fits a terminal."""
    columns = {
        measure.column: f"Chance of {view.large:,}+" if measure.is_chance else measure.name
        for measure in view.measures
    }
    if brief:
        return _table(view, rows, dict(list(columns.items())[:1]))
    table = _table(view, rows, {**columns, "exposed_at_close": "Exposed at closing"})
    if not view.is_ode:
        table["ODE infections"] = rows["ode_infections"].round(1)
    return table.assign(**{"ℜ₀": rows["r0"].round(2)})


def burden_table(view: SweepView, rows: pd.DataFrame) -> pd.DataFrame:
    """Return what some policies cost, leaving out the burdens that no policy has."""
    borne = {key: name for key, name in BURDENS.items() if view.summary[key].fillna(0).any()}
    return _table(view, rows, borne)


def _table(view: SweepView, rows: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    table = rows[view.varying or list(view.keys)].rename(columns=key_label)
    for column, name in columns.items():
        table[name] = [estimate(row, column) for row in rows.to_dict("records")]
    return table


def describe(view: SweepView, row: Mapping[str, Any], keys: Sequence[str] = ()) -> str:
    """Return a policy in words: the values of `keys`, or else of those that vary."""
    keys = keys or view.varying or view.keys
    text = ", ".join(_PHRASES.get(key, f"{key} = {{}}").format(_exact(row[key])) for key in keys)
    return text.replace("a 8-day", "an 8-day").replace("a 11-day", "an 11-day")


def _exact(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else format_cell(value)


def estimate(row: Mapping[str, Any], column: str) -> str:
    """Return a policy's value in a column, with its interval."""
    if column == "chance_large":
        return with_interval(row, column, _chance)
    if row[f"{column}_high"] - row[f"{column}_low"] <= _NEGLIGIBLE * abs(row[column]):
        return _count(row[column])
    return with_interval(row, column, _count)


def _chance(share: float) -> str:
    return f"{100 * share:.1g}%" if 0 < share < 0.001 else format_chance(share)


def _count(value: float) -> str:
    return format_count(value) if value >= 0 else f"−{format_count(-value)}"
