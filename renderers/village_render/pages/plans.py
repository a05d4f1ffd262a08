"""The report of `plans`."""

import re
import textwrap
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from village_render.estimates import format_chance, with_interval
from village_render.formats import format_count, format_hedged
from village_render.plots.plans import plot_cost_against_infections, plot_plan_infections
from village_render.report import Page, Plot, ReportTable, Section

_LONGEST_CHANGES, _PLANS_ACROSS = 300, 4


def headline_table(
    plans: pd.DataFrame, summary: Mapping[str, Any], numbered: bool = False
) -> pd.DataFrame:
    """Return what decides the choice, for a phone. If `numbered`, verdicts name plans by number."""
    table = pd.DataFrame(
        {
            "Plan": plans["plan"],
            "Infected here": plans["infections"].map(format_count),
            f"Chance of {summary['large_outbreak']:,}+": plans["chance_large"].map(format_chance),
        }
    )
    if plans["cost"].notna().any():
        table["Cost"] = plans["cost"].map(format_count)
    rows, short = plans.to_dict("records"), {}
    if numbered:
        short = {name: f"plan\N{NO-BREAK SPACE}{n}" for n, name in enumerate(plans["plan"], 1)}
        table.insert(0, "", range(1, len(plans) + 1))
    verdicts = [_verdict(row, summary.get("chance", 0), short) for row in rows]
    return table.assign(Verdict=verdicts) if any(verdicts) else table


def _verdict(row: Mapping[Any, Any], allowed: float, short: Mapping[str, str]) -> str:
    said = []
    if row.get("recommended") or row.get("fits"):
        said.append("Recommended" if row["recommended"] else "Fits")
    elif "fits" in row:
        lows = (v for k, v in row.items() if re.fullmatch(r"chance_(?!.*difference).*_low", k))
        said.append("Does not fit" if any(low >= allowed for low in lows) else "May not fit")
    if row["beaten_by"] and "role" not in row:
        said.append(f"Beaten by {short.get(row['beaten_by'], row['beaten_by'])}")
    elif row.get("tied_with") and "role" not in row:
        said.append(f"Cannot be told apart from {row['tied_with']}")
    return ". ".join(said)


def changes_table(plans: pd.DataFrame) -> pd.DataFrame:
    """Return what each plan after the first changes, in words."""
    rest = plans.iloc[1:]
    changes = rest["changes"].fillna("").replace("", "nothing")
    changes = changes.map(lambda text: textwrap.shorten(text, _LONGEST_CHANGES, placeholder=" …"))
    return pd.DataFrame({"Plan": rest["plan"], "What it changes": changes})


def plans_page(
    plans: pd.DataFrame,
    labels: Mapping[str, str],
    tables: Mapping[str, pd.DataFrame | None],
    summary: Mapping[str, Any],
) -> Page:
    """Return the page. `tables` has the limits, costs, parts, influence and differences."""
    runs = f"Means of up to {summary['replicates']:,} runs, with 95% intervals."
    plots = [Plot("infections", partial(plot_plan_infections, plans), runs)]
    if plans["cost"].notna().any():
        caption = (
            f"{runs} Lower and further left is better. A cross marks a plan that another beats."
        )
        plots.insert(0, Plot("cost", partial(plot_cost_against_infections, plans), caption))
    best = "the lowest cost" if summary["best_by"] == "cost" else "the fewest infections"
    headline = headline_table(plans, summary, numbered=True)
    if "safest" in summary:
        headline["Chance of being best"] = plans["share_best"].map(format_hedged)
        over = ", over the range of the uncertain inputs" if summary["uncertain"] else ""
        among = ", of those that fit," if summary["lightest"] else ""
        meaning = (
            f"The best plan{among} is the one with {best} on average{over}. A plan fits if the "
            "whole interval of each chance of breaking a limit lies under "
            f"{100 * summary['chance']:g}%."
        )
    else:  # release 2 counted single runs
        headline["Best in"] = plans["share_best"].map("{:.0%} of runs".format)
        meaning = f"The best plan of a run is the one with {best}."
    text = []
    if search := summary.get("search"):
        text.append(
            f"The search spent {search['search_runs']:,} runs on {search['tried']:,} of "
            f"{search['combinations']:,} combinations. The figures here come from fresh runs of "
            "its choice, of runners-up that differ in kind, and of its choice less each part."
        )
    shown = {name: label for name, label in labels.items() if plans[name].fillna(0).any()}
    paired = f'The difference from "{plans["plan"][0]}", run by run on the same random numbers.'
    lead = ReportTable(headline, f"Those who came infected are not counted. {meaning}")
    sections = [
        Section("The plans", text, plots, [lead]),
        *_part_section(tables["parts"], summary),
        *_limit_section(tables["limits"]),
        *_cost_section(tables["costs"]),
        *influence_section(tables["influence"]),
        Section(
            "Every figure",
            tables=[
                *_in_columns(_side_by_side(plans, shown, ""), runs),
                *_in_columns(_side_by_side(plans.iloc[1:], shown, "_difference"), paired),
            ],
        ),
        _difference_section(plans, tables["differences"]),
    ]
    return Page("Plans", sections)


def _in_columns(table: pd.DataFrame, caption: str = "") -> list[ReportTable]:
    """Return a table with a column for each plan as several, each narrow enough for a page."""
    starts = range(1, table.shape[1], _PLANS_ACROSS)
    parts = (table.iloc[:, [0, *range(at, table.shape[1])[:_PLANS_ACROSS]]] for at in starts)
    return [ReportTable(part, "" if number else caption) for number, part in enumerate(parts)]


def _by_plan(table: pd.DataFrame, rows: str, values: str) -> pd.DataFrame:
    wide = table.pivot(index=rows, columns="plan", values=values)
    wide = wide.loc[table[rows].unique(), table["plan"].unique()]
    return wide.fillna("–").rename_axis(index="", columns=None).reset_index()


def _part_section(parts: pd.DataFrame | None, summary: Mapping[str, Any]) -> list[Section]:
    if parts is None:
        return []
    table = pd.DataFrame(
        {
            "Part": parts["part"],
            "Infections prevented": parts["infections_prevented"].round(1),
            "Net cost": parts["net_cost"].round(),
            "At risk without it": parts["at_risk_without"].replace("", "Nothing"),
        }
    )
    caption = f'"{summary["nearest"]}" against the same plan without each part.'
    return [Section("What each part buys", tables=[ReportTable(table.dropna(axis=1), caption)])]


def _limit_section(limits: pd.DataFrame | None) -> list[Section]:
    if limits is None or limits["limit"].nunique() < 2:
        return []
    told = [
        f"{format_chance(row.chance)} over {row.most:,.0f}"
        + (f", from day {row.first_day:.0f}" if row.first_day >= 0 else "")
        + f"; needs {row.needed:,.0f}"
        for row in limits.itertuples()
    ]
    caption = (
        "The chance of going over each limit, the likely first day if it happens, and the level "
        "that would keep that chance to half of what is allowed."
    )
    table = _by_plan(limits.assign(told=told), "limit", "told")
    return [Section("The limits", tables=_in_columns(table, caption))]


def _cost_section(costs: pd.DataFrame | None) -> list[Section]:
    if costs is None:
        return []
    table = _by_plan(costs.assign(cost=costs["cost"].map("{:,.0f}".format)), "item", "cost")
    return [Section("The costs", tables=_in_columns(table, "Means, at your prices."))]


def _difference_section(plans: pd.DataFrame, differences: pd.DataFrame | None) -> Section:
    if differences is None or differences.empty:
        return Section("How they differ", ["The plans are the same."])
    wide = _by_plan(differences, "key", "value")
    wide[""] = wide[""].map(dict(zip(differences["key"], differences["label"], strict=True)))
    tables = _in_columns(wide)
    if "changes" in plans:
        tables.insert(0, ReportTable(changes_table(plans), f'Against "{plans["plan"][0]}".'))
    return Section("How they differ", tables=tables)


def _side_by_side(plans: pd.DataFrame, labels: Mapping[str, str], suffix: str) -> pd.DataFrame:
    def spell(name: str, value: float) -> str:
        text = (format_chance if name.startswith("chance_") else format_count)(abs(value))
        return f"−{text}" if value < 0 else f"+{text}" if value > 0 and suffix else text

    columns = {
        row["plan"]: [with_interval(row, name + suffix, partial(spell, name)) for name in labels]
        for row in plans.to_dict("records")
    }
    return pd.DataFrame({"": list(labels.values()), **columns})


def influence_section(influence: pd.DataFrame | None) -> list[Section]:
    """Return which choice is best when each uncertain input is low or high, if any is uncertain."""
    if influence is None or influence.empty:
        return []
    if not influence["changes_choice"].any():
        text = f"No drawn input clearly changes it. They are: {'; '.join(influence['key'])}."
        return [Section("What would change the choice", [text])]
    influence = influence[influence["changes_choice"]]
    headings = {
        "key": "Input",
        "best_when_low": "Best when low",
        "best_when_high": "Best when high",
        "low": "From",
        "high": "To",
    }
    caption = (
        "Low and high are the outer thirds of each range. The input that matters most is first."
    )
    table = ReportTable(influence[list(headings)].rename(columns=headings), caption)
    return [Section("What would change the choice", tables=[table])]
