"""Simulated epidemics with a known beta. They share no code with the fit."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from village_sim.inputs.cases import read_cases
from village_sim.inputs.growth import FitSettings, fit_growth


class Coverage(NamedTuple):
    narrow: float
    wide: float
    fitted: int


def solved_epidemic(beta, first, days=25, onset=0.2, removal=0.1):
    def change(_, state):
        exposed, infectious, _ = state
        onsets = onset * exposed
        return beta * infectious - onsets, onsets - removal * infectious, onsets

    start = [0, first, first]
    return solve_ivp(change, (0, days), start, t_eval=range(days), rtol=1e-10, atol=1e-10).y[2]


def counted_epidemics(beta, first, count, rng):
    """The equations' daily cases with Poisson noise, as running totals of shape (count, 25)."""
    daily = rng.poisson(np.diff(solved_epidemic(beta, first)), (count, 24))
    return np.column_stack([np.full(count, first), daily]).cumsum(axis=1)


def random_epidemics(beta, first, count, rng, steps_per_day=100):
    """The same where every infection, onset and removal is a matter of chance."""
    exposed, infectious, cases = np.zeros(count, int), np.full(count, first), np.full(count, first)
    totals = [cases]
    for step in range(1, 24 * steps_per_day + 1):
        onsets = rng.binomial(exposed, 0.2 / steps_per_day)
        exposed = exposed + rng.poisson(beta * infectious / steps_per_day) - onsets
        infectious = infectious + onsets - rng.binomial(infectious, 0.1 / steps_per_day)
        cases = cases + onsets
        if step % steps_per_day == 0:
            totals.append(cases)
    return np.column_stack(totals)


def write_totals(path, totals):
    table = pd.DataFrame(np.transpose(totals), pd.date_range("2020-03-01", periods=len(totals[0])))
    table = table.add_prefix("Place ").rename_axis(index="date", columns="country")
    table.stack().rename("total_cases").to_csv(path)
    return path


def coverage(path, totals, beta):
    """Fit each epidemic, and see how often each interval holds `beta` among those given one."""
    cases = read_cases(write_totals(path, totals))
    fits = fit_growth(cases, cases.places, FitSettings(repeats=1000)).dropna(subset="beta")
    narrow = ((fits["low"] <= beta) & (beta <= fits["high"])).mean()
    wide = ((fits["wide_low"] <= beta) & (beta <= fits["wide_high"])).mean()
    return Coverage(narrow, wide, len(fits))
