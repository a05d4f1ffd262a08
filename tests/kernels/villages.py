"""Maps and crowds for the movement tests."""

import numpy as np
from scipy import ndimage

from village_sim.kernels.compiling import kernel
from village_sim.kernels.movement.behaviours import FAR
from village_sim.kernels.movement.state import FRAME, NEVER, NOBODY, TAKEN
from village_sim.kernels.movement.strides import plan_stride
from village_sim.kernels.states import Behaviour
from village_sim.model.movement import Movement
from village_sim.scenario import load_scenario
from village_sim.village.routes import flat_cells
from village_sim.village.routine import arrange

COURTYARDS = """
.........................
.#######.....#########...
.#R....#.....#ddd.ddd#.p.
.#.###.#.....#ddd.ddd#.p.
.#.#R..#..g..#.......#...
.#.#####..g..####.####...
.#.......................
.######..b......C..####..
...................#R.#..
...................##.#..
.........................
"""

CORRIDOR = """
R.R##############ddd
..................dd
R.R######.#######ddd
#########.##########
#########p##########
"""

# Two halls, each out of reach of the other's residence.
AVENUE = "\n".join(f"{end}{'.' * 800}{end[::-1]}" for end in ("R..ddd", "...ddd"))

# Everything within the first two hours, so that a test sees a crowded day in few ticks.
RUSH = {
    f"routine.{name}": {"earliest": start, "latest": end, "minutes": minutes, "share": share}
    for name, start, end, minutes, share in (
        ("breakfast", "00:00", "00:15", 3, 1),
        ("lunch", "00:15", "00:30", 3, 1),
        ("dinner", "00:30", "00:45", 3, 1),
        ("training", "00:00", "00:40", 2, 0.5),
        ("plaza", "00:00", "00:40", 1, 0.5),
        ("bus", "00:00", "00:40", 2, 0.5),
    )
}


def planned_day(map_text, population, key=1, activity=1.0, **overrides):
    keys = {"population": population, "village.map_text": map_text, **overrides}
    scenario = load_scenario(overrides=keys)
    arrangement = arrange(scenario, activity)
    movement = Movement(scenario, arrangement, key)
    movement.start_day(arrangement)
    movement.scenario = scenario
    return movement


def random_map(seed):
    """Rubble, or a maze of one-cell corridors, with doors and seats anywhere in its open part."""
    rng = np.random.default_rng(seed)
    height, width = rng.integers(6, 14, 2) * 2 + 1
    blocked = maze(rng, height, width) if seed % 2 else rng.random((height, width)) < 0.33
    areas, _ = ndimage.label(~blocked)
    reachable = areas == np.bincount(areas[areas > 0]).argmax()
    cells = np.where(reachable, ".", "#")
    for symbol, (y, x) in zip(
        "RRRR" + "d" * 14 + "ggppbC", rng.permutation(np.argwhere(reachable)), strict=False
    ):
        cells[y, x] = symbol
    return "\n".join("".join(row) for row in cells)


def maze(rng, height, width):
    blocked = np.ones((height, width), bool)
    blocked[0, 0], path = False, [(0, 0)]
    while path:
        y, x = path[-1]
        ahead = [(y + dy, x + dx) for dy, dx in ((0, 2), (2, 0), (0, -2), (-2, 0))]
        ahead = [(b, a) for b, a in ahead if 0 <= b < height and 0 <= a < width and blocked[b, a]]
        if not ahead:
            path.pop()
            continue
        b, a = ahead[rng.integers(len(ahead))]
        blocked[b, a] = blocked[(y + b) // 2, (x + a) // 2] = False
        path.append((b, a))
    return blocked


@kernel
def _take_heading(crowd):
    tally = crowd.tally[0]
    plan_stride(crowd, crowd.active[tally.active - 1], tally.tick - 1)


class Scene:
    """A few people put on a small map by hand. They stride in the order they were added."""

    def __init__(self, rows, key=1, population=3, **overrides):
        rows = [*rows[:-1], rows[-1][:-2] + "dR"]  # every map needs a seat and a door
        self.movement = planned_day("\n".join(rows), population, key, 0.0, **overrides)
        self.crowd, self.added = self.movement.state, 0

    def chasing(self, position, velocity, target, stay_ticks=NEVER):
        self._add(position, (Behaviour.STAY, target, stay_ticks), (Behaviour.CHASE, target, NEVER))
        person = Figure(self.crowd, self.added - 1)
        person.row["vx"], person.row["vy"] = velocity
        self._activate()
        return person

    def wandering(self, position, until):
        self._add(position, (Behaviour.WANDER, position, until))
        self.crowd.wanderers[self.movement.tally("wandering")] = self.added - 1
        self.crowd.tally["wandering"] += 1
        return Figure(self.crowd, self.added - 1)

    def standing(self, position):
        self._add(position, (Behaviour.STAY, position, NEVER))

    def tick(self, ticks=1):
        self.movement.run_until(self.movement.tally("tick") + ticks)

    def follow(self, person, ticks):
        return [self.tick() or person.position for _ in range(ticks)]

    def _add(self, position, *frames):
        crowd, person = self.crowd, self.added
        walker = crowd.walkers[person]
        home = int(walker["x"]), int(walker["y"])
        for behaviour, target, until in ((Behaviour.CHASE, home, NEVER), *frames):
            for name in FRAME.names:
                crowd.stack[person, walker["depth"]][name] = walker[name]
            walker["depth"] += 1
            walker["behaviour"], walker["indoors"], walker["until"] = behaviour, False, until
            walker["target_x"], walker["target_y"] = target
        walker["x"], walker["y"] = position
        walker["nearest"], walker["nearest_wall"], walker["landmark"] = FAR, FAR, NOBODY
        cell = flat_cells(np.array(position), crowd.routes.stride)
        crowd.cells[cell], crowd.occupant[cell] = TAKEN, person
        crowd.outdoors[person] = crowd.agendas["outdoor_slot"][person] = person
        crowd.tally["outdoors"] = self.added = person + 1

    def _activate(self):
        self.crowd.active["person"][self.movement.tally("active")] = self.added - 1
        self.crowd.tally["active"] += 1
        _take_heading(self.crowd)


class Figure:
    """One person of a scene. Their stack leaves out the stay at home and the way there."""

    def __init__(self, crowd, person):
        self.row, self.frames = crowd.walkers[person], crowd.stack[person]

    position = property(lambda self: (self.row["x"], self.row["y"]))
    velocity = property(lambda self: (self.row["vx"], self.row["vy"]))
    target = property(lambda self: (self.row["target_x"], self.row["target_y"]))

    @property
    def stack(self):
        return [*self.frames["behaviour"][: self.row["depth"]], self.row["behaviour"]][2:]
