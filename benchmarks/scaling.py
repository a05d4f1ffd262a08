"""One walked day at 21,000, 210,000 and a million people, each in its own process and thread.

Activity is held at 0.6, about 8 contacts a day, and one person in 200 is a case.
"""

import json
import sys
from statistics import median

import psutil
from printing import run_parts
from processes import python
from timing import at_most

DAYS = {21_000: 9, 210_000: 2, 1_000_000: 1}
ROUNDS = 5
LUNCH = 13 * 2400  # ticks


def walk_days(population: int, days: int) -> dict[str, float]:
    """Walk in this process. Memory is what the village adds to the loaded program."""
    from strides import straight_steps

    from village_sim import load_scenario
    from village_sim.model.run_setup import build_setup
    from village_sim.model.walk import Walk

    def opened(people: int) -> Walk:
        keys = {"population": people, "disease.initial_infectious": people // 200}
        keys |= {"baseline.activity": 0.6, "response.activity": 0.6}
        return Walk(build_setup(load_scenario(overrides=keys)))

    opened(200).advance(57_601)
    before = psutil.Process().memory_info().rss
    walk, costs = opened(population), []
    for _ in range(days):
        seconds, updates = walk.movement.seconds, walk.movement.tally("updates")
        walk.advance(LUNCH)
        moving, straight = walk.movement.tally("active"), straight_steps(walk.movement.state)
        walk.advance(walk.ticks_per_day - LUNCH)
        costs.append((walk.movement.seconds - seconds) / (walk.movement.tally("updates") - updates))
    return {
        "ns an update": 1e9 * median(costs),
        "bytes a person": (psutil.Process().memory_info().rss - before) / population,
        "updates a person-day": walk.movement.tally("updates") / population / days,
        "moving at 13:00": moving,
        "of them straight ahead": straight / moving,
        "seconds a day": walk.movement.seconds / days,
        "contacts": walk.contacts_by_day[0] / population,
        "stuck": walk.movement_figures()["stuck"],
        "detour": walk.movement_figures()["detour"],
    }


def measured(population: int) -> dict[str, float]:
    """Walk a village in a new process, and print and return what it came to."""
    usage = python(__file__, population)
    values = json.loads(usage.output.splitlines()[-1])
    listed = ", ".join(f"{value:.6g} {name}" for name, value in values.items())
    print(f"{population:,} people: {listed}, {usage.megabytes:.0f} MB at the peak", flush=True)
    return values


def tenfold() -> None:
    """Set 210,000 people against 21,000, by turns."""
    rounds = [(measured(21_000), measured(210_000)) for _ in range(ROUNDS)]
    for name, target in (("ns an update", 1.4), ("bytes a person", 1.5)):
        ratio = median(large[name] / usual[name] for usual, large in rounds)
        at_most(f"{name}, 210,000 over 21,000", ratio, target)


def million() -> None:
    """Walk a million people."""
    measured(1_000_000)


if __name__ == "__main__":
    if sys.argv[-1].isdecimal():
        print(json.dumps(walk_days(int(sys.argv[-1]), DAYS[int(sys.argv[-1])])))
    else:
        run_parts(__doc__, tenfold, million)
