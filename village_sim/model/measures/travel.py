"""Arrivals and departures by delegation, with the infections they carry and screening for them."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.states import Health, Place, Purpose
from village_sim.model.measures.testing import positives
from village_sim.model.replicate import Measure, Replicate
from village_sim.scenario.measures import Arrivals

EXPORTS = "went_home_infected"


def _guests(replicate: Replicate, delegations: NDArray[np.bool_]) -> NDArray[np.intp]:
    people = replicate.setup.people
    return np.flatnonzero(delegations[people.delegation] & ~people.is_staff)


def _arrive(replicate: Replicate) -> None:
    people = replicate.setup.people
    coming = _guests(replicate, people.arrival_day == replicate.day)
    replicate.admit(coming)
    # They arrive in E: someone with symptoms would not have been let on the plane.
    infected = (
        replicate.draw(Purpose.IMPORTED, coming) < people.prevalence[people.delegation[coming]]
    )
    replicate.infect(coming[infected], Place.ABROAD)
    if replicate.scenario.arrivals.entry_screening:
        replicate.isolate(positives(replicate, coming, Purpose.ENTRY_TEST), replicate.now)


def _leave(replicate: Replicate, going: NDArray[np.intp]) -> None:
    people = replicate.setup.people
    if replicate.scenario.arrivals.exit_screening:
        tested = going[~replicate.isolated(replicate.now)[going]]
        found = positives(replicate, tested, Purpose.EXIT_TEST)
        # Those found at closing belong to the last day, as their tests do.
        replicate.isolate(found, min(replicate.now, replicate.scenario.days))
    health = replicate.health(replicate.now)[going]
    carriers = going[(health == Health.EXPOSED) | (health == Health.INFECTIOUS)]
    np.add.at(replicate.kept(EXPORTS, 0, len(people.countries)), people.delegation[carriers], 1)
    replicate.send_home(going)


def _travel(replicate: Replicate) -> None:
    people = replicate.setup.people
    if (leaving := people.departure_day == replicate.day).any():
        _leave(replicate, _guests(replicate, leaving))
    if (people.arrival_day == replicate.day).any():
        _arrive(replicate)


def _everyone_leaves(replicate: Replicate) -> None:
    people = replicate.setup.people
    staying = (people.arrival_day < replicate.day) & (people.departure_day >= replicate.day)
    _leave(replicate, _guests(replicate, staying))


MEASURE = Measure(
    is_on=lambda scenario: vars(scenario.arrivals) != vars(Arrivals()),
    each_morning=_travel,
    at_closing=_everyone_leaves,
)
