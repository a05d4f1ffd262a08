"""How many updates take the movement kernel's short path."""

import numpy as np

from village_sim.kernels.movement.state import FREE, MovementState


def straight_steps(crowd: MovementState) -> int:
    """Return how many people have a plain step onto a free cell ahead of them."""
    active = crowd.active[: crowd.tally["active"][0]]
    free = crowd.cells[active["cell"].astype(np.int64) + active["step"]] == FREE
    return np.count_nonzero(free & (active["until"] > crowd.tally["tick"][0]))
