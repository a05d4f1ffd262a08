"""Local staff, who can be infected each night in the host region."""

import numpy as np

from village_sim.kernels.states import Place, Purpose
from village_sim.model.replicate import Measure, Replicate


def _come_to_work(replicate: Replicate) -> None:
    staff = replicate.scenario.staff
    free = replicate.free_until(replicate.day) > replicate.now
    coming = np.flatnonzero(replicate.setup.people.is_staff & free)
    risk = staff.prevalence if replicate.day == 0 else staff.prevalence / staff.infection_days
    draws = replicate.draw(Purpose.IMPORTED, coming, replicate.day)
    caught = draws < risk * replicate.persons["susceptibility"][coming]
    replicate.infect(coming[caught], Place.HOST_REGION)


MEASURE = Measure(is_on=lambda scenario: scenario.staff.prevalence, each_morning=_come_to_work)
