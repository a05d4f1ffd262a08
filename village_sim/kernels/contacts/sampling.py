"""Moving everyone, and counting or recording who is beside whom at each sample."""

from village_sim.kernels.compiling import kernel
from village_sim.kernels.contacts.pairs import Recorder, count_pairs, has_room, record_pairs
from village_sim.kernels.movement.loop import move
from village_sim.kernels.movement.state import MovementState


@kernel
def walk(movement: MovementState, recorder: Recorder, end_tick: int, pause: bool) -> bool:
    """Run until a tick of today, or until the recorder needs more room.

    With `pause`, also stop and return True at the next sample at which anyone is out.
    """
    tally = movement.tally[0]
    ticks_per_sample = tally.ticks_per_sample
    while tally.tick < end_tick:
        is_due = tally.tick % ticks_per_sample == 0 and tally.sampled < tally.tick
        if is_due and tally.outdoors + recorder.used[1] > 0:
            if len(recorder.pairings):
                if not has_room(recorder):
                    return False
                record_pairs(
                    movement, recorder, tally.tick % len(movement.wheel) // ticks_per_sample
                )
            if len(recorder.pairs):
                count_pairs(movement.cells, movement.routes.stride, recorder.pairs)
            tally.sampled = tally.tick
            if pause and tally.outdoors > 0:
                return True
        move(movement, min(end_tick - tally.tick, ticks_per_sample - tally.tick % ticks_per_sample))
    return False
