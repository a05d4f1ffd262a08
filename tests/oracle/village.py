"""The model that holds the people, the grid and the clock."""

from collections import defaultdict, namedtuple

import mesa
import numpy as np
from mesa.discrete_space import OrthogonalVonNeumannGrid

from tests.oracle.draws import below
from tests.oracle.person import Person
from tests.oracle.ways import Ways
from village_sim.kernels.movement_state import NEVER, OUTING
from village_sim.kernels.states import Behaviour, Place, Purpose

Outing = namedtuple("Outing", OUTING.names)


class PlainVillage(mesa.Model):
    """Plays the day that `traffic` has planned and not yet begun. One step is one tick."""

    def __init__(self, movement):
        super().__init__(rng=0)
        crowd, village = movement.crowd, movement.site.map
        self.key, self.tick, self.updates = movement.tally("key"), movement.tally("tick"), 0
        self.ticks_per_day = len(crowd.wheel)
        self.grid = OrthogonalVonNeumannGrid(
            (village.width, village.height), capacity=1, random=self.random
        )
        landmarks = movement.site.coordinates((crowd.routes.distance == 0).argmax(axis=1))
        self.ways = Ways(
            {(x, y) for y, x in np.argwhere(village.walkable).tolist()},
            list(zip(*(axis.tolist() for axis in landmarks), strict=True)),
        )
        self.spots = [tuple(spot) for spot in crowd.spots.tolist()]
        self.choices = {
            Place.DINING: range(movement.tally("seats")),
            Place.TRAINING: range(*crowd.first_spot[Place.TRAINING : Place.TRAINING + 2].tolist()),
        }
        self.seat_limit = movement.tally("seat_limit")
        self.holders, self.timers, self.active = {}, defaultdict(list), []
        self.people = []
        for number, (agenda, plan) in enumerate(zip(crowd.agendas, crowd.plan, strict=True)):
            outings = [Outing(*row) for row in plan[plan["start"] != NEVER].tolist()]
            home = int(agenda["home_x"]), int(agenda["home_y"])
            person = Person(self, number, home, int(agenda["party"]), outings)
            self.people.append(person)
            if outings:
                person.top.until = outings[0].start
                self.set_timer(person)

    def step(self):
        for person in reversed(self.timers.pop(self.tick, [])):
            person.wake()
        self.updates += len(self.active)
        turn = 0
        while turn < len(self.active):
            self.active[turn].step()
            if self.active[turn].top.behaviour == Behaviour.STAY:
                self.active[turn] = self.active[-1]  # the last in line takes the free turn
                self.active.pop()
            else:
                turn += 1
        self.tick += 1

    def set_timer(self, person):
        self.timers[person.top.until].append(person)

    def draw(self, person, purpose, counter, bound):
        return below(self.key, person, purpose, counter, bound)

    def take_spot(self, person, outing):
        """Return where the outing leads, holding a seat or training spot; None if none is free."""
        if outing.place not in self.choices:
            return self.spots[outing.spot]
        choices, dining = self.choices[outing.place], outing.place == Place.DINING
        limited = dining and len(self.holders) >= self.seat_limit
        if limited and sum(spot in choices for spot in self.holders) >= self.seat_limit:
            return None
        choice, found_party = choices.index(outing.spot), False
        for attempt in range(48):
            holder = self.holders.get(choices[choice])
            if holder is None:
                person.spot = choices[choice]
                self.holders[person.spot] = person
                return self.spots[person.spot]
            found_party |= dining and holder.party == person.party
            if found_party:
                choice = (choice + 1) % len(choices)
            else:
                counter = outing.start * 48 + attempt
                choice = self.choose_within_reach(self.people[person.party], choices, counter)
        return None

    def choose_within_reach(self, leader, choices, counter):
        for attempt in range(128):
            choice = self.draw(leader.number, Purpose.SPOT, counter + (attempt << 40), len(choices))
            x, y = self.spots[choices[choice]]
            if abs(x - leader.home[0]) + abs(y - leader.home[1]) <= 700:
                break
        return choice
