"""The report of `contacts`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from village_render.plots.run import plot_places
from village_render.report import Page, Plot, ReportTable, Section

# Crew of a cruise (Pung and others, 2022), and office workers with badges (SocioPatterns).
_ROWS = (
    ("people_met_a_day", "People met a day, median", "{:,.0f}", "120 in 37 h", "7"),
    ("close_contacts_a_day", "Met for 15 minutes in a day", "{:.1f}", "6", "0.5"),
    ("contacts_a_day", "Contacts of 15 summed minutes a day", "{:.1f}", "about 70", "–"),
    ("time_in_own_team", "Time within own team", "{:.0%}", "72%", "76%"),
    ("own_team_by_chance", "The same by chance", "{:.0%}", "15%", "14%"),
    ("time_with_other_groups", "Time with other groups", "{:.0%}", "11%", "–"),
    ("pairs_met_again", "Pairs met on more than one day", "{:.0%}", "15%", "36%"),
    ("time_with_those_met_again", "Their share of time", "{:.0%}", "68%", "56%"),
    ("brief_pairs", "Pairs under 15 minutes", "{:.0%}", "87%", "–"),
    ("time_in_brief_pairs", "Their share of time", "{:.0%}", "21%", "–"),
)


def study_table(summary: Mapping[str, Any]) -> pd.DataFrame:
    """Return the village's figures beside two studies."""
    rows = [
        (name, "–" if summary[key] is None else form.format(summary[key]), *published)
        for key, name, form, *published in _ROWS
    ]
    return pd.DataFrame(rows, columns=["", "Here", "Cruise crew", "Office"])


def contacts_page(summary: Mapping[str, Any], kinds: pd.DataFrame) -> Page:
    """Return the page."""
    shares = 100 * pd.Series(summary["time_by_place"], dtype=float)
    draw = partial(plot_places, shares, kinds, "Time beside others (%)")
    plots = [Plot("places", draw, f"Over {summary['days']} days with everyone present.")] * len(
        shares[:1]
    )
    caption = (
        "The cruise is from Pung and others (2022), and the office from SocioPatterns. Totals "
        "depend on the sensor, so compare the shares. edges.csv has every pair."
    )
    return Page(
        "Who meets whom",
        [Section("Contacts", plots=plots, tables=[ReportTable(study_table(summary), caption)])],
    )
