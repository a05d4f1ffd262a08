"""The report of a map."""

from functools import partial

import numpy as np
import pandas as pd

from village_render.plots.site import SitePlan, plot_site
from village_render.report import Page, Plot, ReportTable, Section

_HEADINGS = {"name": "Name", "place": "Kind", "spots": "Cells", "capacity": "Capacity"}
_HEADINGS |= {"x": "x", "y": "y", "source": "In the plan"}


def site_page(plan: SitePlan, population: int, places: pd.DataFrame) -> Page:
    """Return the page of a map that has been checked, and of the people who share it."""
    symbols = plan.mapped["symbol"].to_numpy()
    cells = np.bincount(plan.symbols.ravel(), minlength=128)[[ord(s) for s in symbols]]
    kinds = pd.DataFrame(
        {
            "Symbol": symbols,
            "Meaning": plan.mapped["meaning"].str.capitalize().to_numpy(),
            "Cells": cells,
            "People for each": (population / np.where(cells, cells, np.nan)).round(1),
        }
    )
    named = places.assign(place=places["place"].map(plan.kinds["label"]))
    named = named.filter(list(_HEADINGS)).dropna(axis=1, how="all").rename(columns=_HEADINGS)
    plot = Plot("map", partial(plot_site, plan), "x and y count from 0, as in transmissions.csv.")
    return Page(
        "Village map",
        [
            Section("The map", [], [plot], [ReportTable(kinds)]),
            Section("Its places", tables=[ReportTable(named)]),
        ],
    )
