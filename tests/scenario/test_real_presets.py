"""The presets of real outbreaks, which were studies in release 2 and are events now."""

import shutil

import pytest

from village_sim import load_scenario, run
from village_sim.files.places import bundled_folder
from village_sim.notes import code_of
from village_sim.scenario.events import default_priors
from village_sim.scenario.fields import value_of
from village_sim.scenario.unused import input_notes

GAMES_KEYS = {
    "disease.r0": 4,
    "air.quanta_per_hour": 3,
    "viral_load.preset": "ancestral",
    "response.contacts": 6,
    "response.test_cycle_days": 3,
    "immunity.efficacy_susceptibility": 0.5,
    "teams.room_contacts": 6,
}
OLD_KEYS = {
    "tokyo-2020": GAMES_KEYS | {"groups.Staff.test_cycle_days": 1},
    "beijing-2022": GAMES_KEYS | {"groups.Local workforce.masks": 0.5},
    "diamond-princess": {"disease.beta": 0.4, "response.contacts": 6, "population": 371}
    | {"groups.Passengers.people": 267, "groups.Crew.people": 104, "groups.Crew.masks": 1},
}


@pytest.mark.parametrize("preset", OLD_KEYS)
def test_the_keys_of_release_2_can_still_be_set(preset):
    scenario = load_scenario(preset, OLD_KEYS[preset])
    assert {key: value_of(scenario, key) for key in OLD_KEYS[preset]} == OLD_KEYS[preset]


@pytest.mark.parametrize("preset", OLD_KEYS)
def test_every_input_is_used_and_the_strength_is_left_to_the_pathogen(preset, tmp_path):
    # A preset's own values are never noted, and those of a user's copy are.
    scenario = load_scenario(shutil.copy(bundled_folder() / f"{preset}.toml", tmp_path))
    assert input_notes(scenario) == []
    assert "disease.standard_r0" in default_priors(scenario)
    assert scenario.disease.beta == load_scenario().disease.beta


def test_the_ship_still_takes_a_test_cycle_of_part_of_a_day_as_a_rate():
    assert not load_scenario(
        "diamond-princess", {"response.test_cycle_days": 0.5}
    ).testing.scheduled
    assert load_scenario("diamond-princess", {"response.test_cycle_days": 2.0}).testing.scheduled


@pytest.mark.slow
def test_more_contacts_than_the_ship_gives_leave_its_timetable_as_it_is_and_it_says_so():
    small = load_scenario("diamond-princess", OLD_KEYS["diamond-princess"] | {"days": 8})
    usual = load_scenario(small, {"response.contacts": None})
    capped, free = (run(each, replicates=4) for each in (small, usual))
    assert capped.daily.equals(free.daily)
    told = ["contacts_are_a_ceiling" in map(code_of, each.notes) for each in (capped, free)]
    assert told == [True, False]
