"""When the response starts, later changes, and a user's own intervention."""

import numpy as np
import pytest

from tests.measures.runs import (
    LASTING,
    NO_CASES,
    NO_SPREAD,
    PEOPLE,
    both_engines,
    daily,
    hamlet,
    one_run,
    spread,
)
from village_sim import Health, VillageModel

LOCKDOWN = {"disease.beta": 1, "response.activity": 0}


@both_engines
@pytest.mark.parametrize("cases", [3, 12])
def test_the_response_starts_at_the_midnight_after_the_nth_detection(engine, cases):
    replicate = one_run(engine, LOCKDOWN, {"response.at_detected_cases": cases})
    day = int(np.argmax(daily(replicate)["cumulative_detected"] >= cases))
    assert replicate.response_day == day > 0
    assert day - 1 < spread(replicate)["infected_at"].max() < day


@both_engines
def test_a_response_that_is_never_set_off_tests_nobody(engine):
    replicate = one_run(engine, NO_SPREAD, {"response.at_detected_cases": 21})
    assert replicate.response_day is None
    assert not daily(replicate)["tests"].any()


@both_engines
def test_changes_take_effect_on_their_dates(engine):
    changes = {
        "opening_date": "2022-01-30",
        "changes": [{"date": "2022-02-02", "activity": 0.8}, {"day": 5, "activity": 0}],
    }
    days = spread(one_run(engine, LOCKDOWN, changes))["infected_at"].astype(int)
    assert set(days) == {3, 4}


def test_an_intervention_is_called_once_each_morning():
    ticks = []
    model = VillageModel(hamlet({"days": 3}), interventions=lambda model: ticks.append(model.tick))
    while model.running:
        model.advance(7_000)
    assert ticks == [day * model.ticks_per_day for day in range(3)]


@pytest.mark.parametrize("action", ["isolate", "quarantine"])
def test_an_intervention_that_confines_every_case_stops_all_spread(action):
    def confine(model):
        cases = model.agents.select(lambda person: person.health == Health.INFECTIOUS)
        model.isolate(cases) if action == "isolate" else model.quarantine(cases, days=1)

    model = VillageModel(hamlet(LASTING, {"disease.beta": 3, "days": 3}), interventions=confine)
    model.run_model()
    assert model.cumulative_infections == 20
    column = "isolated" if action == "isolate" else "quarantined"
    assert model.daily[column].tolist() == [0, 20, 20, 20]


def test_an_intervention_can_change_the_policy():
    def test_daily(model):
        if model.day == 2:
            model.change_policy(test_cycle_days=1)

    model = VillageModel(hamlet(NO_CASES, {"days": 4}), interventions=[test_daily])
    model.run_model()
    assert model.daily["tests"].tolist() == [0, PEOPLE / 5, PEOPLE / 5, PEOPLE, PEOPLE]
