import pytest

from tests.measures.runs import hamlet
from village_sim import load_scenario
from village_sim.model.engines import prepare, varied
from village_sim.model.tables import daily_counts


@pytest.mark.parametrize(
    ("key", "value", "shares_outings"),
    [
        ("response.test_cycle_days", 1.5, True),
        ("groups.Crew.masks", 1, True),
        ("groups.Crew.activity", 0.2, False),
    ],
)
def test_a_varied_engine_runs_as_a_new_one(key, value, shares_outings):
    usual = hamlet({"disease.beta": 0.6, "groups": [{"name": "Crew", "people": 100}]})
    other, first = load_scenario(usual, {key: value}), prepare(usual, "replay")
    quick, new = varied(first, other), prepare(other, "replay", reference=usual)
    counts = [daily_counts(engine.run(3)).tolist() for engine in (first, quick, new)]
    assert counts[0] != counts[1] == counts[2]
    outings = (e.setup.regime(e.setup.planned_policies[-1]).outings for e in (first, quick))
    assert (next(outings) is next(outings)) == shares_outings
