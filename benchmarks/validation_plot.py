"""The picture in docs/validation.md.

Run: python benchmarks/validation_plot.py FILE.png
"""

import sys
from pathlib import Path

import numpy as np
from validation import outbreak

from village_render.palette import SERIES
from village_render.plots.figure import blank_figure
from village_render.plots.frame import ODE_LINE
from village_sim import compare, load_scenario, threshold
from village_sim.experiments.threshold import ode_critical_contacts


def plot(path: Path) -> None:
    """Draw the curves and the threshold."""
    figure = blank_figure((10, 3.8))
    left, right = figure.subplots(1, 2)
    for level, colour in zip((12, 8, 6), SERIES, strict=False):
        table = compare(outbreak(level), replicates=300).curves
        curve = table[table["quantity"] == "infectious"]
        left.plot(curve["day"], curve["abm"], color=colour, lw=2.6, label=f"{level} contacts")
        left.fill_between(
            curve["day"], curve["abm_p5"], curve["abm_p95"], color=colour, alpha=0.18, lw=0
        )
        (ode,) = left.plot(curve["day"], curve["ode"], **ODE_LINE)
    ode.set_label("ODE")
    left.set(
        title="Infectious, from 100 cases", xlabel="Day", ylabel="People", xlim=(0, 120), ylim=0
    )
    found, cycles = threshold().thresholds, np.linspace(0.5, 10.5)
    margins = np.abs(found[["abm_low", "abm_high"]].to_numpy().T - found["abm_contacts"].to_numpy())
    right.plot(
        cycles, [ode_critical_contacts(load_scenario(), k) for k in cycles], label="ODE", **ODE_LINE
    )
    right.errorbar(
        found["test_cycle_days"], found["abm_contacts"], margins, fmt="o", label="Agents, counted"
    )
    right.set(title="Where ℜ₀ = 1", xlabel="Days between tests", ylabel="Contacts a day")
    left.legend()
    right.legend()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    plot(Path(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__))
