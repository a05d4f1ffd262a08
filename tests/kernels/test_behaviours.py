"""Each rule on a few cells. x grows to the east and y to the south."""

from collections import Counter

import numpy as np
import pytest

from tests.kernels.villages import Scene
from village_sim.kernels.states import Behaviour

STAY, WANDER, CHASE, AVOID, YIELD = Behaviour
EAST, SOUTH, WEST, NORTH, STILL = (1, 0), (0, 1), (-1, 0), (0, -1), (0, 0)
OPEN = ["." * 9] * 7
BUILDING = [*OPEN[:2], "....##...", "....##...", "....##...", "....##...", "....##..."]


@pytest.mark.parametrize(
    ("heading", "target", "velocity"),
    [
        (EAST, (5, 0), EAST),  # under 90°, however slightly
        (EAST, (4, 0), NORTH),  # exactly 90°
        (EAST, (4, 6), SOUTH),
        (SOUTH, (0, 3), WEST),
        (EAST, (3, 0), WEST),  # over 90°, however slightly
        (NORTH, (8, 6), SOUTH),
    ],
)
def test_chase_keeps_turns_or_reverses(heading, target, velocity):
    scene = Scene(OPEN)
    person = scene.chasing((4, 3), heading, target)
    scene.tick()
    assert person.velocity == velocity
    assert person.position == (4 + velocity[0], 3 + velocity[1])


def test_chase_ends_at_the_target():
    scene = Scene(OPEN)
    person = scene.chasing((0, 0), EAST, (2, 2))
    assert scene.follow(person, 5) == [(1, 0), (2, 0), (2, 1), (2, 2), (2, 2)]
    assert person.stack == [STAY]


def test_stay_stands_still_at_no_cost_until_its_time():
    scene = Scene(OPEN)
    person = scene.chasing((0, 0), EAST, (1, 0), stay_ticks=10)
    assert scene.follow(person, 10) == [(1, 0)] * 10
    assert (person.stack, person.velocity) == ([STAY], STILL)
    assert scene.movement.tally("updates") == 1
    scene.tick()
    assert person.stack == []  # on the way home


def test_wander_picks_each_direction_equally_often():
    scene, seen = Scene(OPEN), Counter()
    person = scene.wandering((4, 3), until=4000)
    for _ in range(4000):
        before = person.position
        scene.tick()
        seen[person.velocity] += 1
        ahead = tuple(np.add(before, person.velocity))
        assert person.position == (ahead if 0 <= ahead[0] < 9 and 0 <= ahead[1] < 7 else before)
    assert set(seen) == {EAST, SOUTH, WEST, NORTH}
    assert all(abs(count - 1000) < 110 for count in seen.values())  # four standard errors
    scene.tick()
    assert person.stack == []


def test_avoid_passes_a_building_by_its_open_side_and_restores_the_heading():
    scene = Scene(BUILDING)
    person = scene.chasing((3, 4), EAST, (8, 4))
    scene.tick()
    assert (person.stack, person.position) == ([STAY, CHASE, AVOID], (3, 4))
    waypoint = person.target
    assert waypoint in ((4, 1), (4, 0))
    while person.position != waypoint:
        scene.tick()
    assert (person.stack, person.velocity, person.target) == ([STAY, CHASE], EAST, (8, 4))
    assert scene.follow(person, 10)[-1] == (8, 4)


@pytest.mark.parametrize(("target", "rows"), [((8, 0), {0, 1}), ((8, 6), {5, 6})])
def test_avoid_chooses_the_side_from_the_target_and_spreads_waypoints(target, rows):
    waypoints = set()
    for key in range(30):
        scene = Scene([*BUILDING[:5], *OPEN[:2]], key)
        person = scene.chasing((3, 3), EAST, target)
        scene.tick()
        waypoints.add(person.target)
    assert waypoints == {(4, y) for y in rows}


def test_yield_waits_then_steps_in_if_the_cell_has_cleared():
    scene = Scene(OPEN)
    person = scene.chasing((3, 3), EAST, (8, 3))
    scene.chasing((4, 3), SOUTH, (4, 6))  # moves second
    scene.tick()
    assert (person.stack, person.position, person.velocity) == ([STAY, CHASE, YIELD], (3, 3), STILL)
    scene.tick()
    assert (person.stack, person.position, person.velocity) == ([STAY, CHASE], (4, 3), EAST)


def test_yield_otherwise_steps_left_or_right_and_keeps_its_heading():
    sides = Counter()
    for key in range(100):
        scene = Scene(OPEN, key)
        person = scene.chasing((3, 3), EAST, (8, 3))
        scene.standing((4, 3))
        sides[scene.follow(person, 2)[-1]] += 1
        assert person.velocity == EAST
    assert set(sides) == {(3, 2), (3, 4)}
    assert min(sides.values()) > 30  # four standard errors


def test_a_cell_just_left_is_free_at_once():
    scene = Scene(OPEN)
    first, second = scene.chasing((1, 0), EAST, (8, 0)), scene.chasing((0, 0), EAST, (7, 0))
    scene.tick()
    assert (first.position, second.position) == ((2, 0), (1, 0))


def test_two_people_pass_in_a_corridor_by_swapping():
    scene = Scene(["#" * 9, "." * 9, "#" * 8 + ".", "." * 9])
    east, west = scene.chasing((1, 1), EAST, (7, 1)), scene.chasing((6, 1), WEST, (0, 1))
    scene.tick(20)
    assert (east.position, west.position) == ((7, 1), (0, 1))


def test_a_yield_inside_a_detour_inside_a_chase():
    scene = Scene(BUILDING)
    person = scene.chasing((3, 5), EAST, (8, 5))
    scene.standing((3, 3))
    story = []
    for _ in range(4):
        scene.tick()
        story.append((person.position, person.velocity, person.stack[1:]))
    assert story == [
        ((3, 5), NORTH, [CHASE, AVOID]),
        ((3, 4), NORTH, [CHASE, AVOID]),
        ((3, 4), STILL, [CHASE, AVOID, YIELD]),
        ((2, 4), NORTH, [CHASE, AVOID]),  # the wall is on the other side
    ]
    while AVOID in person.stack:
        scene.tick()
    assert (person.velocity, person.target) == (EAST, (8, 5))
    assert scene.follow(person, 12)[-1] == (8, 5)


def test_someone_who_lets_another_pass_goes_back_to_their_seat():
    scene = Scene(["#" * 9, "." * 9, "#" * 8 + ".", "." * 9])
    sitter = scene.chasing((5, 1), WEST, (4, 1), stay_ticks=100)
    passer = scene.chasing((1, 1), EAST, (7, 1))
    path = scene.follow(sitter, 30)
    assert (3, 1) in path
    assert (path[-1], sitter.stack, passer.position) == ((4, 1), [STAY], (7, 1))
