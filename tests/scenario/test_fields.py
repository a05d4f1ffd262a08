import pytest

from village_sim import InputError, load_scenario, solve_ode
from village_sim.scenario.about import About
from village_sim.scenario.fields import about, scenario_fields, spelled, table_of, value_of

TEAMS = {
    "arrivals.delegations": [
        {"country": "Norway", "people": 30},
        {"country": "St. Kitts and Nevis", "people": 10},
    ]
}


def test_every_parameter_has_a_label_of_its_own():
    unlabelled = [
        key
        for key, field in scenario_fields()
        if not table_of(field) and not any(isinstance(part, About) for part in field.metadata)
    ]
    assert set(unlabelled) <= {"format_version", "description", "seed", "sweep"}


def test_a_key_takes_the_flags_and_the_name_of_what_holds_it():
    lunch = about("routine.lunch.minutes")
    assert (lunch.heading, lunch.moves, lunch.layout) == ("Lunch length (minutes)", True, True)
    assert about("arrivals.delegations.Norway.prevalence").label == "Norway infected on arrival"
    cycle = about("response.test_cycle_days")
    told = [cycle.tell(value) for value in (1, 3, "never")]
    assert told == ["a test every day", "a test every 3 days", "no tests"]


@pytest.mark.parametrize("name", ["St. Kitts and Nevis", "st. kitts AND nevis", "2"])
def test_an_item_is_changed_by_its_name_or_number(name):
    key = f"arrivals.delegations.{name}.people"
    changed = load_scenario(load_scenario(None, TEAMS), {key: 12})
    assert [team.people for team in changed.arrivals.delegations] == [30, 12]
    assert value_of(changed, key) == 12
    assert spelled(changed, key) == "arrivals.delegations.St. Kitts and Nevis.people"


def test_an_unknown_item_is_refused_with_the_nearest():
    with pytest.raises(InputError, match=r"has no 'norwy'.*Norway"):
        load_scenario(None, TEAMS | {"arrivals.delegations.Norwy.people": 1})


@pytest.mark.parametrize("cycle", ["never", " Never", 30])
def test_rare_tests_leave_removal_to_symptoms(cycle):
    rare = load_scenario("small", {"response.contacts": 11, "response.test_cycle_days": cycle})
    no_response = load_scenario("small", {"response.day": 1_000})
    assert solve_ode(rare).to_numpy() == pytest.approx(solve_ode(no_response).to_numpy(), rel=1e-6)


def test_a_large_outbreak_follows_the_initial_cases_unless_it_is_set():
    sizes = [
        load_scenario(None, values).large_outbreak_size
        for values in ({}, {"disease.initial_exposed": 99}, {"population": 61}, {"sweep.large": 7})
    ]
    assert sizes == [100, 500, 30, 7]
