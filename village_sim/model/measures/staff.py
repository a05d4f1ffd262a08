"""Local staff, who can be infected each night in the host region."""

import numpy as np

from village_sim.kernels.states import Place, Purpose
from village_sim.model.outbreak import Measure, Outbreak


def _come_to_work(outbreak: Outbreak) -> None:
    staff = outbreak.scenario.staff
    free = outbreak.free_until(outbreak.day) > outbreak.now
    coming = np.flatnonzero(outbreak.cast.people.is_staff & free)
    risk = staff.prevalence if outbreak.day == 0 else staff.prevalence / staff.infection_days
    draws = outbreak.draw(Purpose.IMPORTED, coming, outbreak.day)
    caught = draws < risk * outbreak.persons["susceptibility"][coming]
    outbreak.infect(coming[caught], Place.HOST_REGION)


MEASURE = Measure(is_on=lambda scenario: scenario.staff.prevalence, each_morning=_come_to_work)
