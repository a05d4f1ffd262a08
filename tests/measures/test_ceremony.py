"""An outing on one day, in both engines."""

import numpy as np
import pytest

from tests.measures.runs import LASTING, NO_SPREAD, both_engines, daily, hamlet, outbreaks, spread
from village_sim import load_scenario, plans
from village_sim.scenario.kinds import KINDS_BY_KEY

SHOW = {"place": "Arena", "earliest": "15:00", "latest": "15:30", "minutes": 90, "on_days": [2]}
CEREMONY = {"routine.show": SHOW, "places": [{"name": "Arena", "kind": "hall", "seats": 500}]}
# The initial cases stay as infectious throughout, and nobody else passes it on.
STEADY = LASTING | {"days": 4, "disease.beta": 0.15}
HALL = KINDS_BY_KEY["hall"].place


def by_day(scenario, engine, count):
    cases = [spread(one) for one in outbreaks(scenario, engine, count, generations=1)]
    days = np.array([np.bincount(one["infected_at"].astype(int), minlength=4) for one in cases])
    return days, np.concatenate([one["infected_at"][one["place"] == HALL] for one in cases])


@pytest.mark.parametrize(
    ("engine", "count"), [("replay", 600), pytest.param("walk", 150, marks=pytest.mark.slow)]
)
def test_a_ceremony_adds_infections_on_its_day_alone(engine, count):
    usual, _ = by_day(hamlet(STEADY), engine, count)
    held, in_the_hall = by_day(hamlet(STEADY, CEREMONY), engine, count)
    assert len(in_the_hall) > 20 and set(in_the_hall.astype(int)) == {2}
    added = (held - usual).mean(axis=0)
    margin = 4 * np.sqrt((held.var(axis=0) + usual.var(axis=0)) / count)
    assert added[2] > margin[2]
    assert (abs(added) < margin)[[0, 1, 3]].all()


@both_engines
@pytest.mark.parametrize(("first_day", "lost"), [(0, 400), (2, 400), (3, 0)])
def test_closing_its_hall_costs_the_ceremony_only_if_it_is_on_that_day(engine, first_day, lost):
    closure = [{"day": first_day, "for_days": 3, "set": {"facilities.closed": "hall"}}]
    scenario = hamlet(STEADY, NO_SPREAD, CEREMONY, {"changes": closure})
    (replicate,) = outbreaks(scenario, engine, 1)
    assert daily(replicate)["outings_lost"].sum() == pytest.approx(lost, abs=5)  # 80% of 500


@both_engines
def test_what_a_plan_takes_out_of_the_first_plan_s_timetable_is_lost(engine):
    usual = hamlet(STEADY, NO_SPREAD, CEREMONY, {"baseline.activity": 1, "response.activity": 1})
    changes = {
        "Usual": {},
        "Cancelled": {"routine.show.share": 0},
        "Moved": {"routine.show.on_days": [1]},
        "No training": {"routine.training.share": 0},
    }
    variants = {name: load_scenario(usual, keys) for name, keys in changes.items()}
    result = plans(variants, engine=engine, replicates=1, workers=1)
    assert not [n for n in result.notes if "Arena" in n]  # some plans use it
    # A few more or fewer give up for want of a seat.
    expected = [0, 500, 0, 500 * 0.4 * 4]
    assert result.plans["outings_lost_difference"].tolist() == pytest.approx(expected, abs=10)
