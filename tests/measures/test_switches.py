"""Measures are off by default, do nothing at no strength, and are named when on."""

import pytest

from tests.measures.runs import assert_same_epidemic, both_engines, hamlet, one_run
from village_sim import load_scenario, run
from village_sim.files.places import bundled_folder
from village_sim.meanfield.scope import beyond_the_ode
from village_sim.scenario.in_force import measures_in_force

SWITCHES = {
    "scheduled tests": {"testing.scheduled": True},
    "contact tracing": {"tracing.coverage": 0.5},
    "infected arrivals": {"arrivals.prevalence": 0.01},
    "arrivals and departures over time": {"arrivals.stay_days": 5},
    "screening at entry or exit": {"arrivals.exit_screening": True},
    "infection of local staff": {"staff.prevalence": 0.01},
    "vaccination": {"immunity.vaccinated_share": 0.5},
    "masks": {"masks.coverage": 0.5},
    "asymptomatic cases": {"disease.asymptomatic_share": 0.5},
    "non-exponential stages": {"disease.infectious_shape": 3},
    "variation in infectiousness": {"disease.dispersion": 0.5},
    "roommates": {"teams.room_size": 2},
    "team tables": {"teams.table_size": 4},
    "dining capacity": {"facilities.dining_capacity": 10},
    "dining spacing": {"facilities.dining_spacing": 1},
    "meal shifts": {"facilities.meal_shifts": 2},
    "closed facilities": {"facilities.closed": "plaza"},
}
POWERLESS = {
    "masks": {"masks.coverage": 1, "masks.efficacy": 0},
    "vaccine": {
        "immunity.vaccinated_share": 1,
        "immunity.efficacy_susceptibility": 0,
        "immunity.efficacy_transmission": 0,
    },
    "tracing": {"tracing.coverage": 1, "tracing.min_minutes": 20_000},
    "screening": {
        "arrivals.entry_screening": True,
        "arrivals.exit_screening": True,
        "testing.sensitivity_exposed": 0,
        "testing.sensitivity_infectious": 0,
        "testing.isolation_days": 100,
    },
}


@pytest.mark.parametrize("preset", ["baseline", "outbreak", "small", "strict"])
def test_every_measure_is_off_by_default(preset):
    scenario = load_scenario(preset)
    assert not measures_in_force(scenario)


@pytest.mark.parametrize("name", SWITCHES)
def test_a_measure_is_named_as_in_force_and_as_beyond_the_ode(name):
    scenario = load_scenario("small", SWITCHES[name])
    assert list(measures_in_force(scenario)) == [name]
    assert [words.startswith(name) for words in beyond_the_ode(scenario)] == [True]


@both_engines
@pytest.mark.parametrize("name", POWERLESS)
def test_a_measure_of_no_strength_changes_nothing(engine, name):
    assert_same_epidemic(one_run(engine), one_run(engine, POWERLESS[name]))


def test_replay_keeps_to_a_dining_capacity_as_the_walk_does():
    scenario = hamlet(SWITCHES["dining capacity"], {"days": 4, "disease.initial_infectious": 0})
    walked, replayed = (
        run(scenario, replicates=4, engine=engine).runs["outings_lost"].mean()
        for engine in ("walk", "replay")
    )
    assert walked > 1000
    assert replayed == pytest.approx(walked, rel=0.05)


@pytest.mark.parametrize("preset", ["tokyo-2020", "beijing-2022"])
def test_each_value_of_a_games_preset_says_where_it_comes_from(preset):
    lines = (bundled_folder() / f"{preset}.toml").read_text(encoding="utf-8").splitlines()
    values = [line for line in lines if " = " in line and not line.startswith(("#", "name ="))]
    marks = ("# sourced [", "# assumed", "# fitted")
    unmarked = [line for line in values if not any(mark in line for mark in marks)]
    assert [line.split()[0] for line in unmarked] == ["format_version", "description"]
    assert "scheduled tests" in measures_in_force(load_scenario(preset))
