"""The report of `village-sim network`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from village_render.plots import network as plots
from village_render.report import Page, Plot, ReportTable, Section

_Summary = Mapping[str, Any]
_Tables = Mapping[str, pd.DataFrame]
_PERCENT_HEADINGS = {
    "probability": "Chance, formula, %",
    "simulated_probability": "Chance, simulated, %",
    "own_links_probability": "Chance, own links, %",
    "size": "Size, formula, %",
    "simulated_size": "Size, simulated, %",
    "own_links_size": "Size, own links, %",
}


def network_page(source: str, summary: _Summary, tables: _Tables) -> Page:
    """Return the page.

    Args:
        source: What the network is.
        summary: The content of summary.json.
        tables: The CSV tables, by file name without its suffix.
    """
    sections = [
        _stopping_section(summary, tables),
        _simulation_section(summary, tables["cascade"]),
        _network_section(summary, tables["degrees"]),
    ]
    if "village" in summary:
        sections[0] = replace(sections[0], text=[_answer(summary), *sections[0].text])
        sections.insert(0, _village_section(summary["village"], tables["thresholds"]))
    return Page(f"Network thresholds: {source}", sections, summary["settings"])


def network_answer(summary: _Summary, tables: _Tables) -> str:
    """Return what stops spread."""
    if "village" in summary:
        return _village_answer(summary["village"], tables["thresholds"], summary["r0"])
    return _answer(summary)


def _answer(summary: _Summary) -> str:
    measures, outbreak = summary["measures"], summary["outbreak"]
    setting = f"With R₀ = {summary['r0']:.4g}"
    if measures["susceptible_share"] < 1:
        setting += f" and {_percent(measures['susceptible_share'])} of people susceptible"
    if summary["critical_cap"] is None:
        return f"{setting}, there is no large outbreak: no distancing or gathering cap is needed."
    answer = (
        f"{setting}, spread stops if everyone keeps under "
        f"{summary['critical_contact_share']:.1%} of their contacts, or with a gathering cap of "
        f"{summary['critical_cap']:,}, which takes out the {_percent(summary['removed_share'])} "
        "of people who have that many contacts or more."
    )
    if measures["contact_share"] < 1 or measures["cap"]:
        verdict = "enough" if outbreak["r"] < 1 else "not enough"
        answer += f" The measures given leave R = {outbreak['r']:.3g}, which is {verdict}."
    return answer


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else f"{100 * share:.2g}%"


def _stopping_section(summary: _Summary, tables: _Tables) -> Section:
    outbreak, trials = summary["outbreak"], tables["cascade"]
    text = [
        "Distancing: a link survives only if both people keep it, so keeping a share a of contacts "
        "leaves a² of the links, and of R. Gathering cap: people with as many contacts as the cap, "
        "or more, neither catch nor pass on the infection; the largest that is enough is given."
    ]
    if outbreak["probability"] > 0:
        text.append(
            f"As given, one case starts a large outbreak with a chance of "
            f"{_percent(outbreak['probability'])}, and it infects {_percent(outbreak['size'])} of "
            f"people. Herd immunity alone needs {_percent(summary['herd_immunity'])} immune."
        )
    distancing = partial(
        plots.distancing_plot,
        tables["distancing"],
        trials[trials["cap"].isna()],
        summary["critical_contact_share"],
    )
    return Section(
        "What stops the spread",
        text,
        [
            Plot(
                "distancing", distancing, "Lines: formula. Dots: simulation, ± 2 standard errors."
            ),
            Plot(
                "caps",
                partial(plots.cap_plot, tables["caps"], summary["critical_cap"]),
                "caps.csv also gives the distancing that a looser cap would need beside it.",
            ),
        ],
    )


def _simulation_section(summary: _Summary, trials: pd.DataFrame) -> Section:
    percents = {
        head: 100 * trials[name] for name, head in _PERCENT_HEADINGS.items() if name in trials
    }
    rows = pd.DataFrame(
        {
            "Measure": trials["measure"],
            "Contacts kept, %": 100 * trials["contact_share"],
            "Cap": trials["cap"],
            "R": trials["r"],
            **{head: values.round(2) for head, values in percents.items()},
        }
    )
    table = ReportTable(rows, "The chance that one case starts a large outbreak, and its size.")
    if not summary["simulated_people"]:
        return Section("Outbreaks by formula", tables=[table])
    text = [
        f"The cascade was simulated on {summary['settings']['replicates']} random networks of "
        f"{summary['simulated_people']:,} people with these degrees. It differs from the formula "
        f"by at most {_largest_gap(trials, 'simulated')} percentage points. The formula is for an "
        "endless network, so the two part most where R is near 1. Below 1, the simulation's "
        "largest outbreak is a small cluster, where the formula has none."
    ]
    if "own_links_size" in trials:
        text.append(
            "On the network's own links the largest difference is "
            f"{_largest_gap(trials, 'own_links')} points. Those keep what the formula ignores: "
            "clusters, and well-connected people who know one another. Where the two disagree, "
            "believe the network's own links."
        )
    plot = Plot(
        "agreement", partial(plots.agreement_plot, trials), "Points on the line agree exactly."
    )
    return Section("Formula and simulation", text, [plot], [table])


def _largest_gap(trials: pd.DataFrame, kind: str) -> str:
    gaps = [trials[f"{kind}_{name}"] - trials[name] for name in ("probability", "size")]
    return f"{100 * np.abs(gaps).max():.2f}"


def _network_section(summary: _Summary, degrees: pd.DataFrame) -> Section:
    network = summary["network"]
    who = f"The {network['people']:,} people" if network["people"] else "People"
    text = (
        f"{who} have {network['mean_degree']:.4g} contacts on average. Someone reached along a "
        f"link has {network['mean_excess_degree']:.4g} further ones, since links lead "
        "mostly to the well-connected."
    )
    types = pd.DataFrame(
        {
            "Type of case": ["Detected", "Undetected"]
            if len(summary["transmission"]) > 1
            else "All",
            "Transmission along a link, φ": [f"{each:.4g}" for each in summary["transmission"]],
            "Spread along it dies out, u": [f"{u:.6f}" for u in summary["outbreak"]["extinction"]],
        }
    )
    figure = partial(plots.degree_plot, degrees, summary["critical_cap"])
    plot = Plot("degrees", figure, "The cap takes out everyone from the dotted line on.")
    return Section("The network", [text], [plot], [ReportTable(types)])


def _village_answer(village: _Summary, thresholds: pd.DataFrame, r0: float) -> str:
    found = thresholds.dropna(subset="critical_contacts").itertuples()
    by_method = ", ".join(f"{row.critical_contacts:.2f} ({row.method})" for row in found)
    return (
        f"The critical contacts a day are {by_method or 'not defined'}. This village has "
        f"{village['contacts']:.2f}, and R₀ on its network is {r0:.3g}."
    )


def _village_section(village: _Summary, thresholds: pd.DataFrame) -> Section:
    text = [
        "All three thresholds are in the same unit: contacts a day under the response measures, "
        "where a contact is 15 minutes beside someone. The ODE has everyone meet strangers at the "
        "same rate. The agents' threshold is counted from who infected whom.",
        f"The network links everyone who met in {village['days']} recorded days. Villagers meet "
        "new people every day, so a single day's network would be too sparse and uneven, and a "
        f"whole stay's too even. A case is infectious for {village['infectious_days']:.3g} days "
        "on average, and the window is as near to that as the recording allows.",
        "A link may be a minute in passing or several shared meals, so each has its own chance of "
        "transmission, from its length. The network's R₀ follows infection along those weighted "
        "links. People with more contact are likelier both to catch and to spread it, which raises "
        "R₀ above the ODE's; time spent again with the same person lowers it. Its threshold is the "
        "village's contacts divided by that R₀, as if links were dropped at random.",
        "The sections below give every link the same chance, chosen to match that R₀, and count "
        f"the different people met in {village['days']} days, however briefly, as contacts. They "
        "also give every case the same infectious period, so they overstate the chance that one "
        "case starts an outbreak.",
    ]
    figure = partial(plots.threshold_plot, thresholds, village["contacts"])
    rows = thresholds.set_axis(["Method", "Critical contacts a day", "95% low", "95% high"], axis=1)
    return Section(
        "Network, agents and ODE",
        text,
        [Plot("thresholds", figure, "Spread stops to the left of each point.")],
        [ReportTable(rows.dropna(axis=1, how="all"))],
    )
