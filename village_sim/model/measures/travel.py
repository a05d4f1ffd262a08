"""Arrivals and departures by delegation, with the infections they carry and screening for them."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.states import Health, Place, Purpose
from village_sim.model.measures.testing import positives
from village_sim.model.outbreak import Measure, Outbreak
from village_sim.scenario.measures import Arrivals

EXPORTS = "went_home_infected"


def _guests(outbreak: Outbreak, delegations: NDArray[np.bool_]) -> NDArray[np.intp]:
    people = outbreak.cast.people
    return np.flatnonzero(delegations[people.delegation] & ~people.is_staff)


def _arrive(outbreak: Outbreak) -> None:
    people = outbreak.cast.people
    coming = _guests(outbreak, people.arrival_day == outbreak.day)
    outbreak.admit(coming)
    # They arrive in E: someone with symptoms would not have been let on the plane.
    infected = (
        outbreak.draw(Purpose.IMPORTED, coming) < people.prevalence[people.delegation[coming]]
    )
    outbreak.infect(coming[infected], Place.ABROAD)
    if outbreak.scenario.arrivals.entry_screening:
        outbreak.isolate(positives(outbreak, coming, Purpose.ENTRY_TEST), outbreak.now)


def _leave(outbreak: Outbreak, going: NDArray[np.intp]) -> None:
    people = outbreak.cast.people
    if outbreak.scenario.arrivals.exit_screening:
        tested = going[~outbreak.isolated(outbreak.now)[going]]
        found = positives(outbreak, tested, Purpose.EXIT_TEST)
        # Those found at closing belong to the last day, as their tests do.
        outbreak.isolate(found, min(outbreak.now, outbreak.scenario.days))
    health = outbreak.health(outbreak.now)[going]
    carriers = going[(health == Health.EXPOSED) | (health == Health.INFECTIOUS)]
    np.add.at(outbreak.kept(EXPORTS, 0, len(people.countries)), people.delegation[carriers], 1)
    outbreak.send_home(going)


def _travel(outbreak: Outbreak) -> None:
    people = outbreak.cast.people
    if (leaving := people.departure_day == outbreak.day).any():
        _leave(outbreak, _guests(outbreak, leaving))
    if (people.arrival_day == outbreak.day).any():
        _arrive(outbreak)


def _everyone_leaves(outbreak: Outbreak) -> None:
    people = outbreak.cast.people
    staying = (people.arrival_day < outbreak.day) & (people.departure_day >= outbreak.day)
    _leave(outbreak, _guests(outbreak, staying))


MEASURE = Measure(
    is_on=lambda scenario: vars(scenario.arrivals) != vars(Arrivals()),
    each_morning=_travel,
    at_closing=_everyone_leaves,
)
