"""The rooms' CO₂ is the same whether it is read from a recording or walked for the purpose."""

import pandas as pd
import pytest

from village_sim import load_scenario, run

EVENT = {"pathogen": "omicron", "population": 300, "days": 3}
PARTY = {"place": "Hall", "earliest": "19:00", "latest": "19:30", "minutes": 90, "on_days": [1]}
WITH_PARTY = {"routine.party": PARTY, "places": [{"name": "Hall", "kind": "hall", "seats": 400}]}


def rooms(keys, engine):
    return run(load_scenario(None, EVENT | keys), engine=engine).rooms.set_index("name")


def test_a_replay_reads_the_day_that_a_walk_would_make():
    pd.testing.assert_frame_equal(rooms({}, "replay"), rooms({}, "walk"))


def test_a_room_that_is_used_on_one_day_is_counted_on_that_day():
    assert rooms(WITH_PARTY, "replay").loc["Hall", "most_people"] == pytest.approx(300, abs=10)


def test_a_closed_room_is_empty():
    usual, closed = (rooms(keys, "replay") for keys in ({}, {"facilities.closed": ["training"]}))
    assert usual.query("place == 'training'")["most_people"].min() > 0
    assert closed.query("place == 'training'")["most_people"].max() == 0
