"""The report of a calibration."""

from functools import partial

import pandas as pd

from village_render.plots.calibration import plot_calibration
from village_render.report import Page, Plot, ReportTable, Section

_HEADINGS = {
    "phase": "Phase",
    "target": "Contacts asked for",
    "activity": "Activity",
    "measured": "Measured",
    "low": "95% from",
    "high": "to",
    "stuck": "Not home by midnight",
}
_METHOD = (
    "Activity is the share of outings that people take, and the only thing that is fitted. A "
    "contact takes two people, so contacts grow about as its square. One contact is 15 minutes in "
    "neighbouring cells, measured in a full and healthy village."
)


def calibration_page(curve: pd.DataFrame, levels: pd.DataFrame) -> Page:
    """Return the page of curve.csv and levels.csv."""
    caption = "The curve is a quick measurement; the levels are longer ones."
    table = ReportTable(
        levels.rename(columns=_HEADINGS),
        "Measured by walking. The interval is from their day-to-day variation.",
    )
    plot = Plot("calibration", partial(plot_calibration, curve, levels), caption)
    section = Section("Contacts against activity", [_METHOD], [plot], [table])
    return Page("Calibration", [section])
