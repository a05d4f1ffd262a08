"""The report of `infer`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from village_render.plots.infer import plot_fitted_counts, plot_posteriors
from village_render.report import Page, Plot, ReportTable, Section

TITLES = {
    "onsets": "New onsets of symptoms",
    "detected": "New detections",
    "infections": "New infections",
    "imported": "New imported infections",
    "exposed": "Exposed people",
    "infectious": "Infectious people",
    "isolated": "People in isolation",
    "quarantined": "People in quarantine",
}
_HEADINGS = {
    "key": "Key",
    "median": "Median",
    "low": "95% from",
    "high": "to",
    "prior_low": "Prior from",
    "prior_high": "to ",
    "prior": "Prior",
}


def infer_page(
    summary: Mapping[str, Any],
    curves: pd.DataFrame,
    posterior: pd.DataFrame,
) -> Page:
    """Return the page for a fit's summary and the tables of curves.csv and posterior.csv."""
    estimates, fit, settings = summary["estimates"], summary["fit"], summary["settings"]
    plots = [
        Plot(
            f"fit-{series}",
            partial(plot_fitted_counts, TITLES[series], curves[curves["series"] == series]),
            f"'{columns}' of {settings['data']}. The best runs are the {fit['kept_runs']:,} "
            "nearest the data. New runs are those of scenario.toml that took off.",
        )
        for series, columns in settings["match"].items()
    ]
    rows = pd.DataFrame([{"key": key, **values} for key, values in estimates.items()])
    infections = summary["infections"]
    sections = [
        Section("The fit, and where it fails", _failures(fit), plots),
        Section(
            "Estimates",
            [
                f"In the best runs, {infections['value']:,.0f} people ({infections['low']:,.0f} to "
                f"{infections['high']:,.0f}) are infected by the last observed day. scenario.toml "
                "holds the medians, and posterior.csv the values of each best run."
            ],
            [
                Plot(
                    "posterior",
                    partial(plot_posteriors, estimates, posterior),
                    "The best runs' values, across the range given for each key.",
                )
            ],
            [ReportTable(rows.rename(columns=_HEADINGS))],
        ),
        Section("How to read this", _method(fit, settings)),
    ]
    return Page("Fit to observed counts", sections)


def infer_answer(summary: Mapping[str, Any], labels: Mapping[str, str]) -> str:
    """Return the verdict, and the estimates under their labels."""
    estimates, fit = summary["estimates"], summary["fit"]
    found = "; ".join(
        f"{labels[key][0].lower()}{labels[key][1:]} {_short(one['median'])} ({_short(one['low'])} "
        f"to {_short(one['high'])})"
        for key, one in estimates.items()
    )
    return f"{_verdict(fit)} With 95% intervals: {found}."


def _short(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _verdict(fit: Mapping[str, Any]) -> str:
    if fit["reproduces"]:
        return "The counts could be a run of the fitted scenario."
    if fit["typicality"] is None:
        return "The fitted scenario seldom gives an outbreak of this size, so distrust the fit."
    return "The fitted scenario does not reproduce the counts, so distrust its values."


def _failures(fit: Mapping[str, Any]) -> list[str]:
    text = [
        f"{fit['counts_missed'] or 'None'} of the {fit['counts']:,} counts "
        f"{'lies' if fit['counts_missed'] < 2 else 'lie'} outside the 95% range of the best runs. "
        "With the right model, up to one in twenty does.",
        *fit["misses"],
    ]
    if fit["typicality"] is not None:
        text.append(
            f"Of the new runs, {fit['typicality']:.1%} are as unlike every other run as the data "
            "are. Under 2.5%, the fit is rejected."
        )
        if not fit["reproduces"] and not fit["counts_missed"]:
            text.append("Each count is within reach of some run, but no run follows them all.")
    if (died_out := fit["died_out"])["value"] >= 0.01:
        text.append(
            f"{died_out['value']:.0%} of new runs ({died_out['low']:.0%} to "
            f"{died_out['high']:.0%}) reach under a tenth of the observed counts, and are left "
            "out of these checks."
        )
    return text


def _method(fit: Mapping[str, Any], settings: Mapping[str, Any]) -> list[str]:
    return [
        f"This is approximate Bayesian computation. Of {settings['simulations']:,} replayed "
        f"epidemics, the {fit['kept_runs']:,} nearest the data were kept and weighted; they count "
        f"as {fit['effective_runs']:.0f} independent ones. They lie within {fit['tolerance']:.3f} "
        "of the data, on a scale where no cases at all would be 1.",
        "The intervals allow for chance in the outbreak, and err on the wide side because no run "
        "matches exactly. They take every other key, and the model itself, to be right. A fit that "
        "is not rejected is not thereby proved.",
    ]
