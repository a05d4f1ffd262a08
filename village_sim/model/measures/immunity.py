"""Prior immunity, which is complete, and vaccination, which lowers the hazard of each contact."""

import numpy as np

from village_sim.kernels.disease_state import IMMUNE, SUSCEPTIBLE
from village_sim.kernels.states import Purpose
from village_sim.model.replicate import Measure, Replicate


def _protect(replicate: Replicate) -> None:
    immunity, persons = replicate.scenario.immunity, replicate.persons
    uninfected = np.flatnonzero(persons["case"] == SUSCEPTIBLE)
    in_turn = uninfected[np.argsort(replicate.draw(Purpose.IMMUNE, uninfected))]
    persons["case"][in_turn[: round(len(uninfected) * immunity.prior_share)]] = IMMUNE

    draws = replicate.draw(Purpose.VACCINATED, np.arange(len(persons)))
    vaccinated = draws < immunity.vaccinated_share
    persons["susceptibility"][vaccinated] = 1 - immunity.efficacy_susceptibility
    persons["transmissibility"][vaccinated] = 1 - immunity.efficacy_transmission
    # The initial cases drew their infectiousness before this.
    cases = replicate.cases
    with np.errstate(divide="ignore"):
        for field in ("mean_exposure", "exposure_left"):
            cases[field] /= persons["transmissibility"][cases["person"]]


MEASURE = Measure(
    is_on=lambda scenario: scenario.immunity.prior_share or scenario.immunity.vaccinated_share,
    at_opening=_protect,
)
