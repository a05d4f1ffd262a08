import numpy as np
import pytest

from village_sim import load_scenario
from village_sim.scenario.groups import STAFF
from village_sim.village.people import build_people


@pytest.mark.parametrize("population", [1, 7, 199, 21_000])
def test_everyone_has_a_delegation(population):
    assert len(build_people(load_scenario(None, {"population": population})).room) == population


def test_delegations_are_scaled_to_the_population_and_share_no_room():
    teams = [{"country": "A", "people": 10, "arrival_day": 2}, {"country": "B", "people": 20}]
    overrides = {"population": 10, "arrivals.delegations": teams, "arrivals.stay_days": 5}
    people = build_people(
        load_scenario(None, {**overrides, "staff.prevalence": 0.1, "teams.room_size": 2})
    )
    assert people.countries == ("A", "B", STAFF)
    assert np.bincount(people.delegation).tolist() == [3, 6, 1]
    assert people.room.tolist() == [0, 0, 2, 3, 3, 5, 5, 7, 7, 9]
    assert people.departure_day.tolist() == [7, 5, 60]
