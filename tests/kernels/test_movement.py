import numpy as np
import pytest

from tests.kernels.villages import AVENUE, CORRIDOR, COURTYARDS, RUSH, planned_day, random_map
from tests.oracle.village import PlainVillage
from village_sim.kernels.movement.state import STACK_DEPTH, TAKEN
from village_sim.kernels.states import Behaviour

MAPS = {"courtyards": COURTYARDS, "corridor": CORRIDOR, "avenue": AVENUE, "generated": None}
MAPS |= {f"random-{seed}": random_map(seed) for seed in range(12)}


def kernel_state(movement):
    crowd, state = movement.state, []
    fields = ["behaviour", "vx", "vy", "target_x", "target_y"]
    tops, stacks = crowd.walkers[fields].tolist(), crowd.stack[fields].tolist()
    places = crowd.walkers[["x", "y", "indoors", "depth"]].tolist()
    for top, stack, (x, y, indoors, depth) in zip(tops, stacks, places, strict=True):
        frames = [*stack[:depth], top]
        # A frame that has yet to start has no velocity of its own.
        first_trip = max((n for n, f in enumerate(frames) if f[0] == Behaviour.CHASE), default=0)
        started = first_trip if top[0] >= Behaviour.CHASE else depth
        state.append(
            (
                None if indoors else (x, y),
                [(f[0], f[3:]) for f in frames],
                [f[1:3] for f in frames[started:]],
            )
        )
    return state


def oracle_state(village):
    state = []
    for person in village.people:
        frames = person.stack
        first_trip = max(
            (n for n, f in enumerate(frames) if f.behaviour == Behaviour.CHASE), default=0
        )
        started = first_trip if person.top.behaviour >= Behaviour.CHASE else len(frames) - 1
        position = None if person.cell is None else person.cell.coordinate
        state.append(
            (
                position,
                [(f.behaviour, f.target) for f in frames],
                [f.velocity for f in frames[started:]],
            )
        )
    return state


@pytest.mark.parametrize("ticks_per_call", [1, 37])  # longer calls leave people in stride
@pytest.mark.parametrize("name", list(MAPS)[:8])
def test_kernel_and_oracle_agree_tick_for_tick(name, ticks_per_call):
    tables = (
        {"teams.table_size": 3, "facilities.dining_capacity": 8} if name == "courtyards" else {}
    )
    movement = planned_day(MAPS[name], 40, **RUSH, **tables)
    village = PlainVillage(movement)
    while village.tick < 2000:
        for _ in range(ticks_per_call):
            village.step()
        movement.run_until(village.tick)
        assert kernel_state(movement) == oracle_state(village), f"tick {village.tick}"
    assert movement.tally("updates") == village.updates > 1000


def test_kernel_and_oracle_agree_in_a_crowd_that_is_sorted_by_place(monkeypatch):
    def after_a_rush():
        movement = planned_day(COURTYARDS, 40, **RUSH)
        village = PlainVillage(movement)
        while village.tick < 1000:
            village.step()
        movement.run_until(village.tick)
        assert kernel_state(movement) == oracle_state(village)
        return village.updates

    unsorted = after_a_rush()
    monkeypatch.setattr("village_sim.model.movement.SORTED_POPULATION", 0)
    assert after_a_rush() != unsorted


def test_kernel_and_oracle_agree_through_an_ordinary_day():
    movement = planned_day(None, 600, activity=0.7)
    village = PlainVillage(movement)
    for hour in range(1, 25):
        while village.tick < hour * 2400:
            village.step()
        movement.run_until(village.tick)
        assert kernel_state(movement) == oracle_state(village), f"hour {hour}"


@pytest.mark.parametrize("name", MAPS)
def test_nobody_shares_a_cell_enters_a_wall_jumps_or_overflows(name):
    movement = planned_day(MAPS[name], 60, **RUSH)
    walkers, walkable = movement.state.walkers, movement.site.map.walkable
    for tick in range(1, 1500):
        before = walkers.copy()
        movement.run_until(tick)
        out = walkers[~walkers["indoors"]]
        cells = (out["y"] + 1) * movement.state.routes.stride + out["x"] + 1
        assert sorted(cells) == np.flatnonzero(movement.state.cells == TAKEN).tolist()
        assert walkable[walkers["y"], walkers["x"]].all()
        assert (abs(walkers["x"] - before["x"]) + abs(walkers["y"] - before["y"]) <= 1).all()
        assert (abs(walkers["vx"]) + abs(walkers["vy"]) <= 1).all()
        assert 0 <= walkers["depth"].min() <= walkers["depth"].max() < STACK_DEPTH


@pytest.mark.parametrize("seed", range(60))
def test_everyone_gets_home_on_any_connected_map(seed):
    brief = {"routine.bus.minutes": 10, "routine.training.minutes": 10}  # so no meal is missed
    movement = planned_day(random_map(seed), 60, key=seed, **brief)
    movement.run_until(57_600)
    assert movement.tally("outings") >= 180
    assert movement.tally("outings_lost") == 0
    assert (movement.state.walkers["depth"] == 0).all()


@pytest.mark.parametrize("key", range(25))  # a ring of people can lock in one rush of several
@pytest.mark.parametrize("name", ["courtyards", "corridor"])
def test_a_rush_clears_through_one_cell_corridors(name, key):
    movement = planned_day(MAPS[name], 150, key=key, **RUSH)
    movement.run_until(57_600)
    assert movement.tally("outings") > 150
    assert (movement.state.walkers["depth"] == 0).all()


def test_people_keep_to_the_halls_within_reach():
    movement = planned_day(AVENUE, 40)
    movement.run_until(57_600)
    assert movement.tally("outings") == 120
    assert movement.tally("cells_direct") / 240 < 7


def test_a_hall_out_of_reach_is_used_if_it_is_the_only_one():
    movement = planned_day(f"R{'.' * 800}dddd\n{'.' * 801}dddd", 6)
    movement.run_until(57_600)
    assert movement.tally("outings") == 18


def test_an_ordinary_day_at_full_size_has_all_five_behaviours_and_short_trips():
    movement, seen = planned_day(None, 21_000, activity=0.7), set()
    for tick in range(0, 57_601, 2400):
        movement.run_until(tick)
        seen |= set(
            movement.state.walkers["behaviour"][~movement.state.walkers["indoors"]].tolist()
        )
    assert seen == set(Behaviour)
    assert movement.tally("outdoors") == 0
    assert 1 < movement.tally("cells_walked") / movement.tally("cells_direct") < 1.5
