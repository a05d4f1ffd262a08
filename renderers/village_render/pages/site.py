"""The report of a map."""

from functools import partial

import numpy as np
import pandas as pd

from village_render.plots.site import SitePlan, plot_site
from village_render.report import Plot, ReportTable, Section


def site_report(plan: SitePlan, population: int) -> Report:
    """Return the page of a map that has been checked, and of the people who share it."""
    height, width = plan.symbols.shape
    cells = {symbol: int((plan.symbols == ord(symbol)).sum()) for symbol in plan.mapped["symbol"]}
    answer = (
        f"The village is {width:,} × {height:,} cells, with {cells['R']:,} residence "
        f"door{'s' * (cells['R'] != 1)} and {cells['d']:,} dining seat{'s' * (cells['d'] != 1)} "
        f"for a population of {population:,}. Every door, seat and spot can be reached."
    )
    kinds = plan.mapped.set_index("symbol")
    missing = [
        f"no {kind['meaning']} ({symbol}), so {kind['without']}"
        for symbol, kind in kinds.iterrows()
        if not cells[symbol]
    ]
    rows = pd.DataFrame(
        {
            "Symbol": symbol,
            "Meaning": kinds["meaning"][symbol].capitalize(),
            "Cells": count,
            "People for each": round(population / count, 1) if count else np.nan,
        }
        for symbol, count in cells.items()
    )
    plot = Plot("map", partial(plot_site, plan), "x and y count from 0, as in transmissions.csv.")
    notes = [f"The map has {'; '.join(missing)}."] if missing else []
    return Report(
        "Village map", answer, [Section("The map", [], [plot], [ReportTable(rows)])], notes
    )
