"""Maps and crowds for the movement tests."""

import numpy as np
from scipy import ndimage

from village_sim.model.traffic import Traffic
from village_sim.scenario import load_scenario
from village_sim.village.people import build_people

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


def planned_day(map_text, population, key=1, activity=1.0, record=False, **overrides):
    keys = {"population": population, "village.map_text": map_text, **overrides}
    scenario = load_scenario(overrides=keys)
    traffic = Traffic(scenario, build_people(scenario), key, record)
    traffic.start_day(activity, scenario.facilities)
    return traffic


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
