"""Read-only views of a walk, for Mesa's agents and the live window."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.states import Behaviour
from village_sim.model.walk import Walk


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Copies of everyone's state, one value a person. Those indoors have their door's position."""

    x: NDArray[np.int16]
    y: NDArray[np.int16]
    vx: NDArray[np.int8]
    vy: NDArray[np.int8]
    on_grid: NDArray[np.bool_]
    in_room: NDArray[np.bool_]
    present: NDArray[np.bool_]
    behaviour: NDArray[np.int8]
    health: NDArray[np.uint8]


class Frame(NamedTuple):
    """One behaviour of a stack. The target of an AVOID is its waypoint."""

    behaviour: Behaviour
    velocity: tuple[int, int]  # under the top, the heading that will be restored
    target: tuple[int, int]


def snapshot(walk: Walk) -> Snapshot:
    """Return everyone's state now."""
    walkers, present = walk.movement.crowd.walkers, walk.replicate.persons["present"].copy()
    return Snapshot(
        x=walkers["x"].copy(),
        y=walkers["y"].copy(),
        vx=walkers["vx"].copy(),
        vy=walkers["vy"].copy(),
        on_grid=~walkers["indoors"],
        in_room=(walkers["depth"] == 0) & present,
        present=present,
        behaviour=walkers["behaviour"].copy(),
        health=walk.replicate.health(walk.time),
    )


def stack_of(walk: Walk, person: int) -> list[Frame]:
    """Return a person's behaviours, the one that acts last."""
    walker = walk.movement.crowd.walkers[person]
    return [
        Frame(
            Behaviour(row["behaviour"]),
            (int(row["vx"]), int(row["vy"])),
            (int(row["target_x"]), int(row["target_y"])),
        )
        for row in (*walk.movement.crowd.stack[person, : walker["depth"]], walker)
    ]


def contact_heat(walk: Walk) -> NDArray[np.int64]:
    """Return the pairs seen at each cell since opening, indexed [y, x]."""
    pairs = walk.movement.earlier_pairs.astype(np.int64) + walk.movement.recorder.pairs
    return pairs.reshape(walk.movement.site.map.height + 2, -1)[1:-1, 1:-1]
