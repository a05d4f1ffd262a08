"""Arrivals, departures, screening and local staff."""

import numpy as np
import pytest

from tests.measures.runs import (
    LASTING,
    NO_CASES,
    NO_SPREAD,
    PERFECT_TEST,
    assert_mean,
    both_engines,
    daily,
    hamlet,
    one_run,
    outbreaks,
    spread,
)
from village_sim import InputError, run
from village_sim.kernels.states import Place


def teams(host=(0, None), guest=(2, 6)):
    """Return 400 healthy hosts and 100 infected guests, with their days of coming and going."""
    rows = (("Host", 400, 0, *host), ("Guest", 100, 1, *guest))
    keys = ("country", "people", "prevalence", "arrival_day", "departure_day")
    return NO_CASES | {"arrivals.delegations": [dict(zip(keys, row, strict=True)) for row in rows]}


def by_country(engine, *layers):
    return run(hamlet(*layers), engine=engine).delegations.set_index("country")


@both_engines
def test_guests_infect_only_while_they_are_there(engine):
    replicate = one_run(engine, LASTING, teams())
    assert daily(replicate)["present"].tolist() == [400] * 3 + [500] * 4 + [400] * 4
    times = spread(replicate)["infected_at"][spread(replicate)["source"] >= 400]
    assert 2 < times.min() < 3
    assert 5 < times.max() < 6


@both_engines
def test_teams_that_never_overlap_do_not_infect_each_other(engine):
    table = by_country(engine, teams(host=(4, None), guest=(0, 4)), {"disease.beta": 5})
    assert table["brought_in"].tolist() == [0, 100]
    assert not table["infected_in_village"].any()


@both_engines
@pytest.mark.parametrize("incubation_days", [1000, 0.1])  # leaving in E, or in I
def test_every_undetected_case_goes_home_infected(engine, incubation_days):
    table = by_country(engine, LASTING, teams(), {"disease.incubation_days": incubation_days})
    assert table["went_home_infected"]["Guest"] == 100
    assert table["went_home_infected"]["Host"] == table["infected_in_village"]["Host"] > 0


@both_engines
def test_perfect_entry_screening_lets_nobody_in(engine):
    screened = one_run(engine, teams(), PERFECT_TEST, {"arrivals.entry_screening": True})
    assert len(spread(screened)) == 0
    assert daily(screened)["cumulative_detected"].tolist() == [0] * 3 + [100] * 8


@both_engines
def test_perfect_exit_screening_lets_nobody_out(engine):
    scenario = hamlet(LASTING, teams(), PERFECT_TEST, {"arrivals.exit_screening": True})
    result = run(scenario, engine=engine)
    assert not result.delegations["went_home_infected"].any()
    totals = result.runs.iloc[0]
    assert totals["detected"] == totals["cumulative_infections"] > 100
    assert totals["tests"] == 500


def test_each_screening_misses_its_share():
    both = {
        "arrivals.prevalence": 0.4,
        "arrivals.entry_screening": True,
        "arrivals.exit_screening": True,
        "testing.sensitivity_exposed": 0.3,
    }
    runs = outbreaks(hamlet(LASTING, NO_CASES, NO_SPREAD, both), "replay", 100)
    assert_mean([len(one.cases) for one in runs], 500 * 0.4, sharp=0.03)
    exported = [daily(one)["went_home_infected"].sum() for one in runs]
    assert_mean(exported, 500 * 0.4 * 0.7**2, sharp=0.05)


def test_delegations_arrive_evenly_and_stay_their_time():
    days = {"arrivals.first_day": 1, "arrivals.last_day": 4, "arrivals.stay_days": 3}
    table = by_country("replay", NO_CASES, days)
    assert table["arrival_day"].value_counts().sort_index().to_dict() == pytest.approx(
        dict.fromkeys([1, 2, 3, 4], 50), abs=2
    )
    assert (table["departure_day"] - table["arrival_day"] == 3).all()


def test_initial_cases_need_people_to_be_present():
    with pytest.raises(InputError, match="0 people are in the village on day 0"):
        one_run("replay", {"arrivals.first_day": 1, "arrivals.last_day": 1})


@pytest.mark.parametrize(("engine", "replicates"), [("walk", 20), ("replay", 200)])
def test_staff_bring_in_the_infections_of_their_region(engine, replicates):
    staff = {"days": 5, "staff.prevalence": 0.2, "staff.share": 0.4, "staff.infection_days": 4}
    runs = outbreaks(hamlet(NO_CASES, NO_SPREAD, staff), engine, replicates)
    cases = np.concatenate([one.cases for one in runs])
    assert (cases["person"] >= 300).all()
    assert (cases["place"] == Place.HOST_REGION).all()
    assert_mean([len(one.cases) for one in runs], 200 * (1 - 0.8 * 0.95**4), sharp=0.12)


def test_vaccination_protects_staff_at_home_too():
    vaccinated = {"immunity.vaccinated_share": 1, "immunity.efficacy_susceptibility": 1}
    assert len(one_run("replay", NO_CASES, {"staff.prevalence": 1}, vaccinated).cases) == 0
