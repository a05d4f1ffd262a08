import math

import pytest

from tests.disease import experiments
from tests.measures.runs import assert_mean, hamlet
from village_sim import run
from village_sim.model.rooms import Box


@pytest.mark.parametrize(
    ("volume", "changes", "hours", "breathing", "quanta", "expected"),
    [
        (810, 0.7, 2.5, 1.0, 970, 76.08),
        (45, 0.67, 1, 1.38, 61, 44.85),
        (60.42, 4.8, 10 / 3, 0.51, 37, 15.96),
        (45, 1.25, 5 / 3, 0.51, 45, 25.29),
    ],
    ids=["choir", "restaurant", "coach", "bus"],
)
def test_published_outbreaks(volume, changes, hours, breathing, quanta, expected):
    dose = Box(volume, changes, changes + 0.87, breathing, 1).dose(hours)
    assert -100 * math.expm1(-quanta * dose) == pytest.approx(expected, abs=0.1)


def test_co2_builds_up():
    levels = Box(200, 0.25, 1, 0.51, 1).co2([5] * 4, 1) + 0.44
    assert levels == pytest.approx([914.2487, 1283.2513, 1570.6308, 1794.4422], abs=1e-3)


@pytest.mark.parametrize(("engine", "runs"), [("walk", 25), ("replay", 400)])
@pytest.mark.parametrize("air_changes", [1, 4])
def test_infections_by_air_follow_the_box(engine, runs, air_changes):
    assert_mean(*experiments.by_air("small", engine, air_changes, runs), sharp=0.25)


def test_ventilation_lowers_co2_and_a_filter_does_not():
    def peak(**dining):
        rooms = run(
            hamlet({"air": {"quanta_per_hour": 2, "dining": dining}}), engine="replay"
        ).rooms
        return rooms.set_index("name").loc["Dining hall"].filter(like="co2").iloc[0]

    assert peak(air_changes=8) < peak(height_m=6) == peak(filter_m3_per_hour=5000)
