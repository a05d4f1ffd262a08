"""The reference values are an independent solution of the study's equations, as rounded there."""

import math

import numpy as np
import pytest

from village_sim import load_scenario, solve_ode
from village_sim.meanfield.ode import policy_table, response_day
from village_sim.meanfield.reproduction import critical_contacts, reproduction_number, response_r0
from village_sim.meanfield.scope import beyond_the_ode

DISEASE = load_scenario().disease


def study(contacts, cycle=5, day=7, days=250):
    levers = {"contacts": contacts, "test_cycle_days": cycle, "day": day}
    return load_scenario(None, {"response": levers, "days": days})


def rounds_to(value, decimals):
    return pytest.approx(value, abs=0.501 * 10**-decimals)


@pytest.mark.parametrize(
    ("contacts", "cycle", "day", "r0", "by_60", "exposed_60", "by_120", "peak"),
    [
        (4, 5, 7, 0.7250, 6.62, 0.12, 7.0, None),
        (5, 5, 7, 0.9062, 10.96, 0.55, 15.1, None),
        (6, 5, 7, 1.0875, 22.50, 2.40, 68.5, None),
        (8, 5, 7, 1.4500, 164.89, 41.06, 4805.3, (842.3, 134)),
        (12, 5, 7, 2.1750, 9245.88, 2897.79, 17593.9, (2734.0, 67)),
        (8, 3, 7, 1.2567, 71.31, 13.66, 955.4, (248.1, 172)),
        (4, 3, 15, 0.6283, 21.02, 0.25, 21.5, None),
        (8, 4, 11, 1.3533, 182.19, 40.96, 3495.7, (510.4, 139)),
    ],
)
def test_reference_runs(contacts, cycle, day, r0, by_60, exposed_60, by_120, peak):
    scenario = study(contacts, cycle, day)
    daily = solve_ode(scenario)
    assert response_r0(scenario) == rounds_to(r0, 4)
    assert daily["cumulative_infections"][60] == rounds_to(by_60, 2)
    assert 21_000 - daily["susceptible"][60] == rounds_to(by_60, 2)
    assert daily["exposed"][60] == rounds_to(exposed_60, 2)
    assert daily["cumulative_infections"][120] == rounds_to(by_120, 1)
    if peak:
        assert daily["infectious"].max() == rounds_to(peak[0], 1)
        assert daily["infectious"].idxmax() == peak[1]


@pytest.mark.parametrize(
    ("cycle", "contacts"), [(1, 7.524), (3, 6.366), (4, 5.911), (5, 5.517), (7, 4.868), (10, 4.138)]
)
def test_reference_thresholds(cycle, contacts):
    critical = critical_contacts(DISEASE, 1 / cycle)
    assert critical == rounds_to(contacts, 3)
    assert reproduction_number(DISEASE, critical, 1 / cycle) == pytest.approx(1)


def test_where_the_equations_differ_from_the_published_text():
    early, late = (solve_ode(study(4, 3, day, 60))["cumulative_infections"][60] for day in (7, 15))
    assert late / early == rounds_to(4.0, 1)
    day_40 = [solve_ode(study(contacts, days=40)).iloc[40] for contacts in (5, 8, 12)]
    ratios = [row["exposed"] / row["infectious"] for row in day_40]
    assert ratios == sorted(ratios)
    assert (ratios[0], ratios[-1]) == (rounds_to(0.9, 1), rounds_to(1.8, 1))
    assert critical_contacts(DISEASE, 0.07) == rounds_to(3.41, 2)
    assert critical_contacts(DISEASE, 1 / 7.45) < 4.75 < critical_contacts(DISEASE, 1 / 7.35)


def test_a_long_outbreak_obeys_the_final_size_equation():
    overrides = {"disease.beta": 0.5, "disease.incubation_days": 3, "disease.initial_infectious": 0}
    scenario = load_scenario(study(9, 4, 0, 1000), {**overrides, "disease.initial_exposed": 50})
    daily = solve_ode(scenario)
    first, last = daily["susceptible"].iloc[[0, -1]] / 21_000
    assert math.log(first / last) == pytest.approx(response_r0(scenario) * (1 - last), rel=1e-7)
    assert np.allclose(daily[["susceptible", "exposed", "infectious", "removed"]].sum(axis=1), 21e3)


def test_rt_follows_the_policy_and_the_susceptibles():
    daily = solve_ode(study(12))
    r0 = daily["rt"] / daily["susceptible"] * 21_000
    assert np.allclose(r0[:7], (5 + 0.5 / 0.07) * 0.29 / 12 * 11)
    assert np.allclose(r0[7:], 2.175)


def test_a_later_change_acts_from_its_day():
    change = {"opening_date": "2022-02-04", "changes": [{"date": "2022-03-06", "contacts": 0}]}
    plain, changed = solve_ode(), solve_ode(load_scenario(None, change))
    assert np.allclose(changed["susceptible"][:31], plain["susceptible"][:31], rtol=1e-9)
    assert changed["susceptible"][30:].nunique() == 1


def test_a_triggered_response_starts_once_enough_are_removed():
    scenario = load_scenario("outbreak", {"response.at_detected_cases": 200})
    day, removed = response_day(scenario), solve_ode(scenario)["removed"]
    assert removed[day - 1] < 200 <= removed[day]
    assert policy_table(scenario, day)["day"].tolist() == [0, day]


def test_the_immune_are_removed_and_never_count_as_infected():
    first = solve_ode(load_scenario("outbreak", {"immunity.prior_share": 0.5})).iloc[0]
    assert (first["removed"], first["cumulative_infections"]) == (10_450, 100)


@pytest.mark.parametrize(
    ("overrides", "infected"),
    [
        ({"disease.initial_infectious": 0}, 0),
        ({"population": 1}, 1),
        ({"baseline.contacts": 0, "response.contacts": 0}, 1),
        ({"disease.beta": 100, "disease.incubation_days": 0.01, "baseline.contacts": 768}, 21_000),
    ],
)
def test_extremes(overrides, infected):
    daily = solve_ode(load_scenario(None, overrides))
    assert (daily >= 0).all(axis=None)
    assert daily["cumulative_infections"].iloc[-1] == pytest.approx(infected)


def test_it_names_the_measures_that_it_leaves_out():
    assert beyond_the_ode(load_scenario(None, {"immunity.prior_share": 0.5})) == []
    assert beyond_the_ode(load_scenario(None, {"masks.coverage": 0.5})) == ["masks"]
