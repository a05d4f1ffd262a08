"""The report of `reproduce`. The tables are those of the CSV files with the same names."""

from functools import partial

import pandas as pd

from village_render.estimates import format_change, with_interval
from village_render.formats import format_count
from village_render.plots.reproduce import plot_settings
from village_render.report import Page, Plot, ReportTable, Section

_INFECTED = "cumulative_infections"
_PLOTTED = {_INFECTED: "Infected so far", "infectious": "Infectious"}
_LEVERS = {  # the column: what it is called, and how one value reads
    "contacts": ("Isolation", "{} contacts"),
    "test_cycle_days": ("Test cycle", "{}-day cycle"),
    "response_day": ("Response day", "response on day {}"),
}


def reproduce_page(
    claims: pd.DataFrame,
    outcomes: pd.DataFrame,
    curves: pd.DataFrame,
    tolerance: float,
    replicates: int,
) -> Page:
    """Return the page. A published figure follows if the ODE comes within `tolerance` of it."""
    published = Section(
        "Published against computed",
        [
            "The study is a 2021 risk analysis of the Beijing Winter Olympics, from Hangzhou "
            "Normal University and Zhejiang University (github.com/DDMXIE/BDSC2021-Results). It "
            "starts each outbreak from one infectious person.",
            "From one case the ODE is neither the typical run nor the mean: many chains die out, "
            "and the rest take off at different times. So each experiment below is also run from "
            "many cases, where the curves can be compared. Solid lines are the agents' means, "
            "shaded with their 95% intervals.",
        ],
        tables=[
            ReportTable(
                claim_table(claims, intervals=True),
                f"A figure follows if the study's equations come within {tolerance:.0%} of it. The "
                f"agents' values are from the mean of {replicates:,} runs.",
            )
        ],
    )
    experiments = [
        _experiment(str(name), rows, outcomes[outcomes["experiment"] == name])
        for name, rows in curves.groupby("experiment", sort=False)
    ]
    lead = f"isolation-infected-{curves['initial_cases'].max()}"
    return Page("The study, reproduced", [published, *experiments], lead=lead)


def claim_table(claims: pd.DataFrame, intervals: bool) -> pd.DataFrame:
    """Return the published and computed figures as text."""
    return pd.DataFrame(
        {
            "": row["claim"],
            "Study": f"{row['published']:g}",
            "ODE": _figure(row["ode"]),
            "Agents": with_interval(row, "abm", _figure) if intervals else _figure(row["abm"]),
            "Follows": row["follows"],
        }
        for row in claims.to_dict("records")
    )


def _figure(value: float) -> str:
    return "–" if pd.isna(value) else f"{value:.2f}" if value < 10 else format_count(value)


def reproduce_answer(claims: pd.DataFrame, outcomes: pd.DataFrame) -> str:
    """Return how many figures follow, and the largest error."""
    many, follow = outcomes["initial_cases"].max(), int(claims["follows"].sum())
    sizes = outcomes[(outcomes["initial_cases"] == many) & (outcomes["quantity"] == _INFECTED)]
    return (
        f"Of {len(claims)} figures checked in the study, {follow} follow{'s' * (follow == 1)} "
        f"from its equations. From {many} initial cases, the agents' mean outbreak size is within "
        f"{sizes['error'].abs().max():.1%} of the ODE's in all {sizes['experiment'].nunique()} "
        "experiments."
    )


def _experiment(name: str, curves: pd.DataFrame, outcomes: pd.DataFrame) -> Section:
    varied = next(lever for lever in _LEVERS if curves[lever].nunique() > 1)
    title, label = _LEVERS[varied]
    fixed = [
        reads.format(curves[key].iloc[0]) for key, (_, reads) in _LEVERS.items() if key != varied
    ]
    days = curves["day"].max()
    plots = []
    for quantity, words in _PLOTTED.items():
        for cases, rows in curves[curves["quantity"] == quantity].groupby("initial_cases"):
            start = f"from {cases} case{'s' * (cases != 1)}"
            settings = {label.format(key).capitalize(): one for key, one in rows.groupby(varied)}
            figure = partial(plot_settings, f"{words}, {start}", settings)
            caption = f"{words} {start}" + (", as in the study." if cases == 1 else ".")
            plots.append(Plot(f"{name}-{words.split()[0].lower()}-{cases}", figure, caption))
    table = ReportTable(_outcome_table(outcomes, varied, title), f"On day {days}.")
    return Section(f"{title}: {', '.join(fixed)}, {days} days", (), plots, [table])


def _outcome_table(outcomes: pd.DataFrame, varied: str, title: str) -> pd.DataFrame:
    rows = []
    for (cases, value), setting in outcomes.groupby(["initial_cases", varied]):
        infected, exposed = (setting.set_index("quantity").loc[q] for q in (_INFECTED, "exposed"))
        rows.append(
            {
                "Initial cases": cases,
                "Contacts" if varied == "contacts" else title: value,
                "ℜ₀": f"{infected['r0']:.2f}",
                "Infected, ODE": format_count(infected["ode"]),
                "Infected, agents": with_interval(infected, "abm"),
                "Difference": format_change(infected["error"]),
                "Exposed, ODE": format_count(exposed["ode"]),
                "Exposed, agents": with_interval(exposed, "abm"),
            }
        )
    return pd.DataFrame(rows)
