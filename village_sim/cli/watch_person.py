"""The person whom the live view follows, in words."""

from village_render.live.source import Cell, Followed, Frame, Stage
from village_sim.kernels.states import Behaviour, Place
from village_sim.model.view import Snapshot, stack_of
from village_sim.model.walk import Walk

_PLACES = {
    Place.PATH: "a path",
    Place.RESIDENCE: "a residence",
    Place.DINING: "the dining hall",
    Place.TRAINING: "the training ground",
    Place.PLAZA: "the plaza",
    Place.BUS: "the bus gate",
    Place.CLINIC: "the clinic",
}


def describe_person(walk: Walk, stage: Stage, people: Snapshot, person: int) -> Followed:
    """Return a person's team, whereabouts and behaviour stack."""
    movement, zones = walk.movement, walk.movement.site.map.zones
    agenda = movement.crowd.agendas[person]
    home = int(agenda["home_x"]), int(agenda["home_y"])
    here = int(people.x[person]), int(people.y[person])

    def place_of(cell: Cell) -> str:
        return "home" if cell == home else _PLACES[Place(zones[cell[1], cell[0]])]

    stack = [Frame("stay", (0, 0), None, "home")]
    for frame in stack_of(walk, person)[1:]:
        has_target = frame.behaviour in (Behaviour.CHASE, Behaviour.AVOID)
        place = "" if frame.behaviour == Behaviour.AVOID else place_of(frame.target)
        target = frame.target if has_target else None
        stack.append(Frame(frame.behaviour.name.lower(), frame.velocity, target, place))

    record = walk.replicate.persons[person]
    if not people.present[person]:
        whereabouts = "Not in the village"
    elif record["isolated_from"] <= walk.time < record["isolated_until"]:
        whereabouts = "On the way to isolation" if people.on_grid[person] else "In isolation"
    elif record["quarantined_from"] <= walk.time < record["quarantined_until"]:
        whereabouts = "In quarantine"
    elif people.in_room[person]:
        whereabouts = "In their room"
    elif not people.on_grid[person]:
        whereabouts = "At the venues"
    else:
        whereabouts = f"At {here}, {_PLACES[Place(zones[here[::-1]])]}"
    residence = next(building.name for building in stage.residences if building.door == home)
    team = movement.people.countries[movement.people.delegation[person]]
    return Followed(person, f"{team}, {residence}", whereabouts, stack)
