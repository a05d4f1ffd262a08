"""The model that holds the people, the grid and the clock."""

from collections import defaultdict, namedtuple

import mesa
import numpy as np
from mesa.discrete_space import OrthogonalVonNeumannGrid

from tests.oracle.draws import below
from tests.oracle.person import Person
from tests.oracle.ways import Ways
from village_sim.kernels.movement.state import NEVER, OUTING
from village_sim.kernels.states import Behaviour, Purpose
from village_sim.model import movement as model

Outing = namedtuple("Outing", OUTING.names)


class PlainVillage(mesa.Model):
    """Plays the day that `movement` has planned and not yet begun. One step is one tick."""

    def __init__(self, movement):
        super().__init__(rng=0)
        crowd, village = movement.state, movement.site.map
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
        self.spots = crowd.spots[crowd.choices][["x", "y", "place"]].tolist()
        self.habits, self.places = crowd.habits, crowd.places
        self.holders, self.timers = {}, defaultdict(list)
        self.active, self.wanderers = [], []
        self.people = []
        for number, (agenda, plan) in enumerate(zip(crowd.agendas, crowd.plan, strict=True)):
            outings = [Outing(*row) for row in plan[plan["start"] != NEVER].tolist()]
            home = int(agenda["home_x"]), int(agenda["home_y"])
            person = Person(self, number, home, outings)
            self.people.append(person)
            if outings:
                person.top.until = outings[0].start
                self.set_timer(person)

    def step(self):
        for person in reversed(self.timers.pop(self.tick, [])):
            person.wake()
        self.updates += len(self.active) + len(self.wanderers)
        blocked, yielding, steering = [], [], set()
        for person in self.active:
            if person.top.behaviour == Behaviour.YIELD:
                yielding.append(person)
            elif not person.has_plain_step() or person.faces_wall():
                steering.add(person)
            elif not person.try_step(person.top.velocity):
                blocked.append(person)
        for person in blocked:
            person.start_yield()
        for person in yielding:
            if person.moved_at != self.tick:
                person.give_way()
                if person.top.behaviour != Behaviour.YIELD and person.position == person.top.target:
                    steering.add(person)
        for turn, person in reversed(list(enumerate(self.active))):
            if person in steering:
                person.steer()
                if person.top.behaviour == Behaviour.WANDER:
                    self.wanderers.append(person)
                if person.top.behaviour in (Behaviour.STAY, Behaviour.WANDER):
                    self.active[turn] = self.active[-1]  # the last in line takes the free turn
                    self.active.pop()
        turn = 0
        while turn < len(self.wanderers):
            self.wanderers[turn].wander()
            if self.wanderers[turn].top.behaviour == Behaviour.WANDER:
                turn += 1
            else:
                self.active.append(self.wanderers[turn])
                self.wanderers[turn] = self.wanderers[-1]
                self.wanderers.pop()
        self.tick += 1
        if len(self.people) > model.SORTED_POPULATION and self.tick % model.SORTING_TICKS == 0:
            self.active.sort(key=Person.place_in_line)

    def set_timer(self, person):
        self.timers[person.top.until].append(person)

    def draw(self, person, purpose, counter, bound):
        return below(self.key, person, purpose, counter, bound)

    def take_spot(self, person, outing):
        """Return where the outing leads, holding a seat or training spot; None if none is free."""
        habit = self.habits[outing.habit]
        choices = range(habit["first"], habit["first"] + habit["count"])
        choice, found_party = outing.choice - choices.start, False
        for attempt in range(48):
            x, y, place = self.spots[choices[choice]]
            if not self.places[place]["exclusive"]:
                return x, y
            holder = self.holders.get(choices[choice])
            if self.is_full(place):
                found_party = False
            elif holder is None:
                person.spot, person.leader = choices[choice], outing.leader
                self.holders[person.spot] = person
                return x, y
            else:
                found_party |= holder.leader == outing.leader
            if found_party:
                choice = (choice + 1) % len(choices)
            else:
                counter = (outing.start + outing.tries) * 48 + attempt
                choice = self.choose_within_reach(self.people[outing.leader], choices, counter)
        return None

    def is_full(self, place):
        limit = self.places[place]["limit"]
        if len(self.holders) < limit:
            return False
        return sum(self.spots[spot][2] == place for spot in self.holders) >= limit

    def choose_within_reach(self, leader, choices, counter):
        for attempt in range(128):
            choice = self.draw(leader.number, Purpose.SPOT, counter + (attempt << 40), len(choices))
            x, y, _ = self.spots[choices[choice]]
            if abs(x - leader.home[0]) + abs(y - leader.home[1]) <= 700:
                break
        return choice
