"""The report of a calibration."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from village_render.plots.calibration import plot_calibration
from village_render.report import Plot, Report, ReportTable, Section

_NOTABLE_MISS = 0.02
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


def calibration_report(
    curve: pd.DataFrame, levels: pd.DataFrame, parameters: Mapping[str, Any]
) -> Report:
    """Return the page of curve.csv and levels.csv."""
    first, *others = levels.itertuples()
    more = "".join(f"; {row.activity:.1%} gives {row.measured:.2f}" for row in others)
    answer = (
        f"Taking {first.activity:.1%} of the outings gives {first.measured:.2f} contacts a day"
        f"{more}. The most that this village gives is about {curve['contacts'].max():.3g}."
    )
    notes = []
    if ((levels["measured"] / levels["target"] - 1).abs() > _NOTABLE_MISS).any():
        notes.append(
            f"A measured rate is over {_NOTABLE_MISS:.0%} from its target. Team tables and "
            "facility rules do that by design, since activity is fitted without them. So does a "
            "village of very few people."
        )
    if stuck := levels["stuck"].max():
        notes.append(f"Up to {stuck:,} people were not home by midnight. Widen doors and paths.")
    caption = "The curve is a quick measurement that starts the fit; the levels are longer ones."
    table = ReportTable(
        levels.rename(columns=_HEADINGS),
        "Measured on the days of the fit. The interval is from their day-to-day variation.",
    )
    plot = Plot("calibration", plot_calibration(curve, levels), caption)
    section = Section("Contacts against activity", [_METHOD], [plot], [table])
    return Report("Calibration", answer, [section], notes, parameters)
