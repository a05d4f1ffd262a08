"""The report of `sweep`."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from village_render.pages.sweep_view import (
    BURDENS,
    SweepView,
    burden_table,
    describe,
    estimate,
    risk_table,
)
from village_render.plots.labels import label
from village_render.plots.sweep import plot_heat_map, plot_profile, plot_trade_off
from village_render.report import MAX_TABLE_ROWS, Plot, Report, ReportTable, Section

_MOST_MAPS, _MOST_NAMED, _TITLE_LETTERS = 6, 2, 28
_FAVOURITE_AXES = ("response.contacts", "response.test_cycle_days")
_LEAST_RESTRICTIVE = (
    "A policy is recommended if it meets the target and no lever can be eased, among the values "
    "tried, without losing that. Where several are, each is laxer in one lever and stricter in "
    "another: choose by the burden that you can best bear."
)
_UNCERTAINTY = (
    "Brackets hold 95% intervals, left out where narrower than 1% of the value. A policy meets the "
    "target only if the whole interval of its chance lies under it. Each interval holds for its "
    "own policy, and the laxest to pass may have been lucky, so confirm your choice with another "
    "--seed. The intervals allow for chance in the runs, and not for error in the model or its "
    "parameters."
)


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
        ReportTable(risk_table(view, rows), f"{name}: the risk"),
        ReportTable(burden_table(view, rows), f"{name}: the burden"),
    ]
    text = [_LEAST_RESTRICTIVE] + [_UNCERTAINTY] * (not view.is_ode)
    everything = risk_table(view, summary.head(MAX_TABLE_ROWS)).assign(Target=summary["verdict"])
    shown = f"The first {MAX_TABLE_ROWS} policies. " * (len(summary) > MAX_TABLE_ROWS)
    sections = [
        Section("Recommendation", text, tables=tables),
        *_risk_sections(view),
        *_burden_sections(view),
        Section(
            "Every policy",
            tables=[ReportTable(everything, f"{shown}summary.csv has every figure.")],
        ),
    ]
    return Report("Policy sweep", _answer(view, safest.iloc[0]), sections, notes, parameters)


def _answer(view: SweepView, safest: pd.Series) -> str:
    def told(row: Mapping[str, Any]) -> str:
        value = estimate(row, view.measures[0].column)
        outcome = f"{value} infections" if view.is_ode else f"a chance of {value}"
        return f"{describe(view, row)}, and {outcome}"

    summary, chosen, verdicts = view.summary, view.recommended, view.summary["verdict"]
    goal = f"the chance of {view.large:,} or more infections under {100 * view.risk:g}%"
    goal = f"the ODE's infections under {view.large:,}" if view.is_ode else goal
    may_keep = (verdicts == "uncertain").any()
    advice = "More --replicates may settle it." if may_keep else "Try stricter values."
    if len(summary) == 1:
        if len(chosen):
            return f"This policy keeps {goal}. It has {told(safest)}."
        keeps = "cannot yet be shown to keep" if may_keep else "does not keep"
        return f"This policy {keeps} {goal}. It has {told(safest)}. {advice}"
    tried = f"the {len(summary):,} policies tried"
    if chosen.empty:
        keeps = "can yet be shown to keep" if may_keep else "keeps"
        return f"None of {tried} {keeps} {goal}. The safest has {told(safest)}. {advice}"
    which = "The" if len(chosen) == 1 else f"One of the {len(chosen):,}"
    meeting = int((verdicts == "meets").sum())
    return (
        f"{meeting:,} of {tried} {'keeps' if meeting == 1 else 'keep'} {goal}. "
        f"{which} least restrictive has {told(chosen.iloc[0])}."
    )


def _circumstances_note(view: SweepView) -> str:
    keys = list(view.circumstances)
    lost = [
        describe(view, rows.iloc[0], keys)
        for _, rows in view.summary.groupby(keys, sort=False)
        if not rows["recommended"].any()
    ]
    more = f"; and {len(lost) - _MOST_NAMED:,} more" * (len(lost) > _MOST_NAMED)
    note = (
        f"Policies are compared only at the same {' and '.join(keys)}, which cannot be ranked from "
        "lax to strict."
    )
    if lost:
        note += f" None is shown to meet the target with {'; or '.join(lost[:_MOST_NAMED])}{more}."
    return note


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
    sections: list[Section] = []
    for measure in view.measures:
        plots = []
        for number, rows in enumerate(drawn, 1):
            where = describe(view, rows.iloc[0], others) if others else ""
            lines = textwrap.wrap(f"With {where}", _TITLE_LETTERS, max_lines=4)
            title = "\n".join(label(line, "…") for line in lines) if others else measure.name
            figure = plot_heat_map(rows, x, y, measure, title)
            caption = f"{measure.name}{f', with {where}' * bool(others)}."
            plots.append(Plot(f"{measure.column}-{number}", figure, caption))
        text = [f"{len(drawn)} of {len(slices):,} maps are drawn."] * (len(slices) > len(drawn))
        if not sections:
            text.append(_threshold_text([rows["r0"] for rows in drawn]))
        sections.append(Section(measure.name, text, plots))
    return sections


def _threshold_text(r0_by_map: Sequence[pd.Series]) -> str:
    if any(r0.min() < 1 < r0.max() for r0 in r0_by_map):
        return (
            "On the line, ℜ₀ = 1 under the response, by the ODE. On its stricter side an outbreak "
            "shrinks once the response starts, though it may be large by then."
        )
    r0 = pd.concat(r0_by_map)
    span = " to ".join(dict.fromkeys(f"{end:.2f}" for end in (r0.min(), r0.max())))
    return f"No ℜ₀ = 1 line crosses these maps. By the ODE, ℜ₀ under the response is {span}."


def _burden_sections(view: SweepView) -> list[Section]:
    summary = view.summary
    plots = [
        Plot(
            f"trade-off-{column}",
            plot_trade_off(summary, column, name, view.measures[0], view.target),
            _bars(view),
        )
        for column, name in BURDENS.items()
        # Isolation follows from the outbreak more than from the policy, and so can tests.
        if column != "isolation_days"
        and summary[column].max() - summary[column].min() > 0.05 * summary[column].abs().max()
    ]
    text = (
        "Lower is safer, and further left is lighter. The solid line follows the least risk that a "
        "burden can buy. Burdens are totals from opening to closing."
    )
    return [Section("What safety costs", [text], plots)] if plots else []


def _bars(view: SweepView) -> str:
    return "Each mark is a policy." + " Bars are 95% intervals." * (not view.is_ode)
