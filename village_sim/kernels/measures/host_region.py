"""Infections that commuters and local staff catch outside the village."""

from village_sim.kernels.compiling import called, whole
from village_sim.kernels.disease import admit_case, import_case, susceptibility
from village_sim.kernels.disease_state import DiseaseState, is_free
from village_sim.kernels.measures.travel import carries_infection
from village_sim.kernels.movement_state import NOBODY
from village_sim.kernels.random import skip, uniform
from village_sim.kernels.states import Place, Purpose, Route


@called
def come_to_work(epidemic: DiseaseState, day: int) -> None:
    """On the first day bring in the region's prevalence, and after that a night's risk."""
    rules, key, now = epidemic.rules.village[0], epidemic.progress[0].key, float(day)
    region, nobody = whole(Place.HOST_REGION.value), whole(NOBODY)
    for group in epidemic.rules.groups:
        if group.prevalence == 0:
            continue
        if day == 0:
            for who in range(group.first, group.end):
                unprotected = uniform(key, who, Purpose.OUTSIDE, whole(-1))
                if unprotected < susceptibility(epidemic, who) and carries_infection(
                    epidemic, who, now, group.prevalence
                ):
                    admit_case(epidemic, nobody, nobody, region, whole(Route.NEAR.value))
            continue
        risk = group.prevalence / rules.outside_days
        who = skip(key, group.first, Purpose.NEXT_OUTSIDE, day, risk)
        while who < group.end:
            unprotected = uniform(key, who, Purpose.OUTSIDE, day) < susceptibility(epidemic, who)
            if unprotected and is_free(epidemic.people[who], now):
                import_case(epidemic, who, now, 0.0, region)
            who = skip(key, who + 1, Purpose.NEXT_OUTSIDE, day, risk)
