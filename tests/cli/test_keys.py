import re

import pytest

from village_sim import load_scenario
from village_sim.scenario.explaining import explain
from village_sim.scenario.fields import scenario_fields, table_of, value_of
from village_sim.scenario.keys import parse_value
from village_sim.scenario.pathogens import PATHOGENS
from village_sim.scenario.routine import Outing


def shown(cli, *arguments):
    outcome = cli("keys", *arguments)
    assert outcome.status == 0, outcome.err
    return " ".join(outcome.out.split())


def test_with_no_name_the_tables_are_listed_without_their_keys(cli):
    text = shown(cli)
    assert all(part in text for part in ("population = 21000", "[testing]", "[[groups]]"))
    assert "testing.swab" not in text


def test_every_key_is_explained_in_whole_sentences(cli):
    text = shown(cli, "--all")
    for key, field in scenario_fields():
        if not table_of(field):
            assert re.search(rf"(?<![\w.]){re.escape(key)} [=(]", text), key
            assert re.fullmatch(r"(?s).{15,}\.", field.description), key
            assert not re.search(r"Likewise|\.\.\.", field.description), key


def test_a_key_of_a_list_is_not_taken_for_the_name_of_an_item():
    assert [entry.heading for entry in explain("groups.people")] == ["groups.people (required)"]


def test_a_key_has_its_default_unit_and_range(cli):
    text = shown(cli, "Tracing.Quarantine_Days")
    assert text.startswith("tracing.quarantine_days = 7 How long")
    assert text.endswith("Unit: days. Values: above 0 and at most 3,650.")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["[testing]"], 'Values: "pcr", "antigen".'),
        (["groups.Cooks.people"], "groups.people (required)"),
        (["routine.ceremony"], "routine.ceremony.place (required)"),
        (["routine.lunch"], 'routine.lunch.earliest = "11:30"'),
        (["routine"], "routine.NAME.on_days (not set)"),
        (["routine", "--pathogen", "delta"], 'routine.evening = { place = "lounge",'),
        (["air.dining"], "air.dining.air_changes = 2.16"),
        (["ceiling"], "air.lounge.height_m = 2.7"),
        (["teams.room_size"], "In an event, the default is 2."),
        (["disease.standard_r0"], "depends on the pathogen"),
        (["viral_load", "--pathogen", "delta"], "viral_load.peak = 8.3"),
        (["disease.standard_r0", "--pathogen", "Omicron"], "from 6 to 15, on a log scale."),
        (["disease.standard_r0", "--pathogen", "omicron"], "Source: Liu and Rocklöv 2022"),
    ],
)
def test_what_is_asked_for_is_found(cli, arguments, expected):
    assert expected in shown(cli, *arguments)


@pytest.mark.parametrize("pathogen", [None, *PATHOGENS])
def test_the_defaults_shown_are_those_that_a_scenario_gets(pathogen, tmp_path):
    (tmp_path / "s.toml").write_text(f'pathogen = "{pathogen}"' if pathogen else "days = 60")
    scenario = load_scenario(tmp_path / "s.toml")
    lists = ("changes.", "arrivals.delegations.", "places.", "groups.", "options.")
    compared = 0
    for heading, *_ in explain("", pathogen):
        key, is_set, value = heading.partition(" = ")
        actual = None if key.startswith(lists) or not is_set else value_of(scenario, key)
        if actual is not None and not isinstance(actual, Outing):
            assert parse_value(value) == (list(actual) if type(actual) is tuple else actual), key
            compared += 1
    assert compared > 100


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["masks.covrage"], "Did you mean 'masks.coverage'?"),
        (["zzzz"], "lists the tables"),
        (["masks", "--pathogen", "plague"], "--pathogen must be one of ancestral"),
    ],
)
def test_what_is_unknown_is_refused_with_advice(cli, arguments, advice):
    outcome = cli("keys", *arguments)
    assert outcome.status == 2
    assert advice in outcome.err
