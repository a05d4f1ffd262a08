"""The report of `sweep`."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from village_render.formats import format_cell, format_count
from village_render.plots.labels import label
from village_render.plots.sweep import (
    Measure,
    key_label,
    plot_heat_map,
    plot_profile,
    plot_trade_off,
)
from village_render.report import MAX_TABLE_ROWS, Plot, Report, Section, Table

_MOST_MAPS, _MOST_NAMED, _TITLE_LETTERS = 6, 2, 28
_FAVOURITE_AXES = ("response.contacts", "response.test_cycle_days")
_PHRASES = {
    "response.contacts": "{} contacts a day",
    "response.test_cycle_days": "a {}-day test cycle",
    "response.day": "response on day {}",
}
_BURDENS = {
    "contacts_lost": "Contacts given up by each person",
    "tests": "Tests used",
    "isolation_days": "Person-days in isolation",
    "quarantine_days": "Person-days in quarantine",
}
_LEAST_RESTRICTIVE = (
    "A policy is recommended if it meets the target and no lever can be eased, among the values "
    "tried, without losing that. Where several are, each is laxer in one lever and stricter in "
    "another: choose by the burden that you can best bear."
)
_UNCERTAINTY = (
    "Brackets hold 95% intervals. A policy meets the target only if the whole interval of its "
    "chance lies under it. Each interval holds for its own policy, and the laxest to pass may have "
    "been lucky, so confirm your choice with another --seed. The intervals allow for chance in the "
    "runs, and not for error in the model or its parameters."
)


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


def sweep_report(view: SweepView, notes: Sequence[str], parameters: Mapping[str, Any]) -> Report:
    """Return the page."""
    summary, notes = view.summary, list(notes)
    uncertain = summary[summary["verdict"] == "uncertain"]
    chosen = view.recommended
    if view.is_ode:
        notes.append("The ODE gives one course and no chances. For the risk, use --engine replay.")
    if len(uncertain) and len(chosen):
        notes.append(
            f"Too close to the target to tell: {len(uncertain):,} of {len(summary):,} policies. "
            "More --replicates extend this sweep, and may allow a laxer one."
        )
    if view.circumstances and len(chosen):
        notes.append(_circumstances_note(view))
    safest = summary.sort_values([measure.column for measure in view.measures], kind="stable")
    name, rows = ("Recommended", chosen) if len(chosen) else ("The safest tried", safest.head(5))
    tables = [
        Table(risk_table(view, rows), f"{name}: the risk"),
        Table(_burden_table(view, rows), f"{name}: the burden"),
    ]
    text = [_LEAST_RESTRICTIVE] + [_UNCERTAINTY] * (not view.is_ode)
    everything = risk_table(view, summary.head(MAX_TABLE_ROWS)).assign(Target=summary["verdict"])
    shown = f"The first {MAX_TABLE_ROWS} policies. " * (len(summary) > MAX_TABLE_ROWS)
    sections = [
        Section("Recommendation", text, tables=tables),
        *_risk_sections(view),
        *_burden_sections(view),
        Section(
            "Every policy", tables=[Table(everything, f"{shown}summary.csv has every figure.")]
        ),
    ]
    return Report("Policy sweep", _answer(view, safest.iloc[0]), sections, notes, parameters)


def risk_table(view: SweepView, rows: pd.DataFrame, brief: bool = False) -> pd.DataFrame:
    """Return the outbreaks under some policies, as people read them. `brief` fits a terminal."""
    columns = {
        measure.column: f"Chance of {view.large:,}+" if measure.is_chance else measure.name
        for measure in view.measures
    }
    if brief:
        return _table(view, rows, columns)
    table = _table(view, rows, {**columns, "exposed_at_close": "Exposed at closing"})
    if not view.is_ode:
        table["ODE infections"] = rows["ode_infections"].round(1)
    return table.assign(**{"ℜ₀": rows["r0"].round(2)})


def _burden_table(view: SweepView, rows: pd.DataFrame) -> pd.DataFrame:
    borne = {key: name for key, name in _BURDENS.items() if view.summary[key].fillna(0).any()}
    return _table(view, rows, borne)


def _table(view: SweepView, rows: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    table = rows[view.varying or list(view.keys)].rename(columns=key_label)
    for column, name in columns.items():
        table[name] = [_estimate(row, column) for row in rows.to_dict("records")]
    return table


def _answer(view: SweepView, safest: pd.Series) -> str:
    def told(row: Mapping[str, Any]) -> str:
        return f"{_describe(view, row)}, at {_estimate(row, view.measures[0].column)}"

    summary, chosen, verdicts = view.summary, view.recommended, view.summary["verdict"]
    goal = f"the chance of {view.large:,} or more infections under {100 * view.risk:g}%"
    goal = f"the ODE's infections under {view.large:,}" if view.is_ode else goal
    may_keep = (verdicts == "uncertain").any()
    advice = "More --replicates may settle it." if may_keep else "Try stricter values."
    if len(summary) == 1:
        if len(chosen):
            return f"This policy keeps {goal}: {told(safest)}."
        keeps = "cannot yet be shown to keep" if may_keep else "does not keep"
        return f"This policy {keeps} {goal}: {told(safest)}. {advice}"
    tried = f"the {len(summary):,} policies tried"
    if chosen.empty:
        keeps = "can yet be shown to keep" if may_keep else "keeps"
        return f"None of {tried} {keeps} {goal}. The safest has {told(safest)}. {advice}"
    named = [told(row) for row in chosen.head(_MOST_NAMED).to_dict("records")]
    more = f"; and {len(chosen) - _MOST_NAMED:,} more" * (len(chosen) > _MOST_NAMED)
    meeting = int((verdicts == "meets").sum())
    return (
        f"{meeting:,} of {tried} {'keeps' if meeting == 1 else 'keep'} {goal}. Least restrictive: "
        f"{'; or '.join(named)}{more}."
    )


def _circumstances_note(view: SweepView) -> str:
    keys = list(view.circumstances)
    lost = [
        _describe(view, rows.iloc[0], keys)
        for _, rows in view.summary.groupby(keys, sort=False)
        if not rows["recommended"].any()
    ]
    more = f"; and {len(lost) - _MOST_NAMED:,} more" * (len(lost) > _MOST_NAMED)
    return (
        f"Policies are compared only at the same {' and '.join(keys)}, which cannot be ranked from "
        "lax to strict."
    ) + f" None is shown to meet the target with {'; or '.join(lost[:_MOST_NAMED])}{more}." * bool(
        lost
    )


def _describe(view: SweepView, row: Mapping[str, Any], keys: Sequence[str] = ()) -> str:
    keys = keys or view.varying or view.keys
    text = ", ".join(_PHRASES.get(key, f"{key} = {{}}").format(_exact(row[key])) for key in keys)
    return text.replace("a 8-day", "an 8-day")


def _exact(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else format_cell(value)


def _estimate(row: Mapping[str, Any], column: str) -> str:
    is_chance = column == "chance_large"

    def spell(value: float) -> str:
        if not is_chance:
            return format_count(value) if value >= 0 else f"−{format_count(-value)}"
        return f"{100 * value:.2g}" if value < 0.01 else f"{100 * value:.1f}"

    value, low, high = (row[column + end] for end in ("", "_low", "_high"))
    if pd.isna(value):
        return "–"
    interval = "" if pd.isna(low) or low == high else f" ({spell(low)}–{spell(high)})"
    return f"{spell(value)}{'%' * is_chance}{interval}"


def _risk_sections(view: SweepView) -> list[Section]:
    summary, keys = view.summary, view.varying
    if len(keys) < 2:
        plots = [
            Plot(measure.column, plot_profile(summary, key, measure, target), _bars(view))
            for key in keys
            for measure, target in zip(view.measures, (view.target, None), strict=False)
        ]
        return [Section("Risk", plots=plots)] if plots else []

    ranked = sorted(keys, key=lambda key: (key not in _FAVOURITE_AXES, -summary[key].nunique()))
    x, y = sorted(ranked[:2], key=lambda key: key != _FAVOURITE_AXES[0])
    others = ranked[2:]
    slices = [rows for _, rows in summary.groupby(others, sort=False)] if others else [summary]
    step = max(1, (len(slices) - 1) / (_MOST_MAPS - 1))
    drawn = [slices[round(number * step)] for number in range(min(len(slices), _MOST_MAPS))]
    sections = []
    for measure in view.measures:
        plots = []
        for number, rows in enumerate(drawn, 1):
            where = _describe(view, rows.iloc[0], others) if others else ""
            lines = textwrap.wrap(f"With {where}", _TITLE_LETTERS, max_lines=4)
            title = "\n".join(label(line, "…") for line in lines) if others else measure.name
            figure = plot_heat_map(rows, x, y, measure, title)
            caption = f"{measure.name}{f', with {where}' * bool(others)}."
            plots.append(Plot(f"{measure.column}-{number}", figure, caption))
        text = [f"{len(drawn)} of {len(slices):,} maps are drawn."] * (len(slices) > len(drawn))
        if not sections:
            text.append(_threshold_text(summary["r0"]))
        sections.append(Section(measure.name, text, plots))
    return sections


def _threshold_text(r0: pd.Series) -> str:
    if r0.min() < 1 < r0.max():
        return (
            "On the line, ℜ₀ = 1 under the response, by the ODE. On its stricter side an outbreak "
            "shrinks once the response starts, though it may be large by then."
        )
    side = "at or above" if r0.min() >= 1 else "at or below"
    return f"No ℜ₀ = 1 line crosses these maps: by the ODE, every response is {side} it."


def _burden_sections(view: SweepView) -> list[Section]:
    summary = view.summary
    plots = [
        Plot(
            f"trade-off-{column}",
            plot_trade_off(summary, column, name, view.measures[0], view.target),
            _bars(view),
        )
        for column, name in _BURDENS.items()
        # Isolation follows from the outbreak more than from the policy, and so can tests.
        if column != "isolation_days"
        and summary[column].max() - summary[column].min() > 0.05 * summary[column].abs().max()
    ]
    text = (
        "Lower is safer, and further left is lighter. The grey line follows the least risk that a "
        "burden can buy. Burdens are totals from opening to closing."
    )
    return [Section("What safety costs", [text], plots)] if plots else []


def _bars(view: SweepView) -> str:
    return "Each mark is a policy." + " Bars are 95% intervals." * (not view.is_ode)
