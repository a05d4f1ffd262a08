"""One person and their stack of behaviours."""

import math
from dataclasses import dataclass

from mesa.discrete_space import CellAgent

from tests.oracle.ways import DIRECTIONS, distance, dot, minus, plus, sign, turned
from village_sim.kernels.states import Behaviour, Place, Purpose

STILL = (0, 0)
SPREAD = 3


@dataclass
class Frame:
    behaviour: Behaviour
    target: tuple
    velocity: tuple = STILL
    until: float = math.inf  # its length, until it starts
    indoors: bool = False


class Person(CellAgent):
    def __init__(self, model, number, home, outings):
        super().__init__(model)
        self.number, self.home, self.outings = number, home, outings
        self.position, self.spot, self.moved_at = home, None, -1
        self.stack = [Frame(Behaviour.STAY, home, indoors=True)]

    @property
    def top(self):
        return self.stack[-1]

    def has_plain_step(self):
        """Whether they have a heading, and the next step is neither a turn nor the last."""
        if not self.has_heading or self.top.behaviour == Behaviour.YIELD:
            return False
        to_target = minus(self.top.target, self.position)
        return dot(self.top.velocity, to_target) > 0 and to_target != self.top.velocity

    def place_in_line(self):
        in_stride = self.has_heading and self.top.behaviour != Behaviour.YIELD
        return self.position[::-1] if in_stride else (-1, -1)

    def faces_wall(self):
        return plus(self.position, self.top.velocity) not in self.model.ways.open

    def steer(self):
        self.has_heading = True
        if self.moved_at == self.model.tick or self.chase():
            if self.position == self.top.target:
                self.arrive()
        elif self.faces_wall():
            self.avoid()
        else:
            self.start_yield()

    def wander(self):
        if self.model.tick >= self.top.until:
            self.stack.pop()
            self.start_trip()
        elif self.moved_at != self.model.tick:
            self.top.velocity = DIRECTIONS[self.draw(Purpose.WANDER, 4)]
            self.try_step(self.top.velocity)

    def chase(self):
        frame = self.top
        to_target = minus(frame.target, self.position)
        if to_target == STILL:
            return True
        if dot(frame.velocity, to_target) < 0:
            frame.velocity = minus(STILL, frame.velocity)
        elif dot(frame.velocity, to_target) == 0:
            frame.velocity = sign(to_target[0]), sign(to_target[1])
        return self.try_step(frame.velocity)

    def start_yield(self):
        trip = self.stack[-2] if self.top.behaviour == Behaviour.AVOID else self.top
        remaining = distance(self.position, trip.target)
        self.stalls = 0 if remaining < self.nearest else self.stalls + 1
        self.nearest = min(self.nearest, remaining)
        self.stack.append(Frame(Behaviour.YIELD, self.top.target))

    def avoid(self):
        heading, ways, here = self.top.velocity, self.model.ways, self.position
        if self.top.behaviour == Behaviour.AVOID:
            self.stack.pop()
        target = self.top.target
        down, across = divmod(self.draw(Purpose.WAYPOINT, (2 * SPREAD + 1) ** 2), 2 * SPREAD + 1)
        if self.field is None:
            remaining = distance(here, target)
            self.setbacks = 0 if remaining < self.nearest_wall else self.setbacks + 1
            self.nearest_wall = min(self.nearest_wall, remaining)
            waypoint = ways.beside_obstacle(here, heading, target, across)
            if waypoint is None or self.setbacks > 2:
                self.field = ways.best_field(here, target)
        if self.field is not None:
            waypoint = ways.along_field(self.field, here, target, (across - SPREAD, down - SPREAD))
        dx, dy = minus(waypoint, here)
        heading = (sign(dx), 0) if dx and ways.clear_row_first(here, waypoint) else (0, sign(dy))
        self.stack.append(Frame(Behaviour.AVOID, waypoint, heading))

    def stay(self):
        self.top.velocity = STILL
        if self.top.indoors:
            self.cell = None
        self.model.set_timer(self)

    def give_way(self):
        self.stack.pop()
        heading = self.top.velocity
        if self.try_step(heading) or (self.stalls >= 3 and self.swap(heading)):
            return
        side = 1 - 2 * self.draw(Purpose.SIDESTEP, 2)
        if not self.try_step(turned(heading, side)):
            self.try_step(turned(heading, -side))
        boxed_in = self.stalls >= 3 and self.moved_at != self.model.tick
        if boxed_in and side > 0 and self.position != self.top.target:
            self.stack.append(Frame(Behaviour.YIELD, self.top.target))

    def swap(self, heading):
        mine, theirs = self.cell, self.cell.connections.get(heading)
        if theirs is None or theirs.is_empty:  # having been swapped, one may face a wall
            return False
        (other,) = theirs.agents
        if other.top.behaviour in (Behaviour.CHASE, Behaviour.AVOID):
            return False
        queueing = other.top.behaviour == Behaviour.YIELD and other.stack[-2].velocity == heading
        if queueing or other.moved_at == self.model.tick:
            return False
        self.cell = None
        other.enter(mine)
        self.enter(theirs)
        if other.top.behaviour == Behaviour.STAY:
            other.return_to_spot()
        return True

    def return_to_spot(self):
        self.model.timers[self.top.until].remove(self)
        self.top.until -= self.model.tick
        self.stack.append(Frame(Behaviour.CHASE, self.top.target))
        self.start_trip()
        self.model.active.append(self)

    def arrive(self):
        if self.top.behaviour == Behaviour.AVOID:
            at_end = self.position == self.stack[-2].target
            if self.field is not None and not at_end:
                self.avoid()
                return
            self.stack.pop()
            if not at_end:
                return
        self.stack.pop()
        if len(self.stack) == 1:
            self.top.until = self.next_start()
        else:
            self.top.until += self.model.tick
        if self.top.behaviour == Behaviour.STAY:
            self.stay()

    def wake(self):
        model, door = self.model, self.model.grid[self.position] if self.top.indoors else None
        if door is not None and not door.is_empty:
            self.top.until = model.tick + 2
        elif len(self.stack) > 1 or self.set_out():
            if self.top.behaviour == Behaviour.STAY:
                model.holders.pop(self.spot, None)
                self.spot = None
                self.stack.pop()
            if door is not None:
                self.enter(door)
            self.start_trip()
            model.active.append(self)
            return
        model.set_timer(self)

    def set_out(self):
        model, outing = self.model, self.outings[0]
        if model.tick > outing.deadline:
            self.outings.pop(0)
            self.top.until = self.next_start()
            return False
        target = model.take_spot(self, outing)
        if target is None:
            self.outings[0] = outing._replace(tries=outing.tries + 1)
            self.top.until = model.tick + model.ticks_per_day // 720
            return False
        self.outings.pop(0)
        visit = Behaviour.WANDER if outing.place == Place.PLAZA else Behaviour.STAY
        self.stack += [
            Frame(Behaviour.CHASE, self.home),
            Frame(visit, target, until=outing.ticks, indoors=outing.place == Place.BUS),
            Frame(Behaviour.CHASE, target),
        ]
        return True

    def start_trip(self):
        dx, dy = minus(self.top.target, self.position)
        vertical = self.draw(Purpose.HEADING, 2)
        self.top.velocity = (0, sign(dy) or 1) if vertical else (sign(dx) or 1, 0)
        self.nearest = self.nearest_wall = math.inf
        self.stalls, self.setbacks, self.field, self.has_heading = 0, 0, None, False

    def next_start(self):
        return max(self.outings[0].start, self.model.tick + 1) if self.outings else math.inf

    def try_step(self, direction):
        cell = self.cell.connections.get(direction)
        if cell is None or cell.coordinate not in self.model.ways.open or not cell.is_empty:
            return False
        self.enter(cell)
        return True

    def enter(self, cell):
        self.cell, self.position, self.moved_at = cell, cell.coordinate, self.model.tick

    def draw(self, purpose, bound):
        return self.model.draw(self.number, purpose, self.model.tick, bound)
