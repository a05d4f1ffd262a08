"""An event's strength, which belongs to its pathogen, and the ℜ that results at its site."""

from village_sim.errors import InputError
from village_sim.model.course import infectious_days
from village_sim.model.dose import Strength, dilution
from village_sim.model.power_law import MOST_STEPS, NEAR, PowerLaw
from village_sim.model.run_setup import StrengthOf
from village_sim.model.site_r0 import count_site_r0
from village_sim.model.standard_day import standard_strength
from village_sim.progress import Progress
from village_sim.scenario import Scenario
from village_sim.scenario.disease import STUDY_BETA
from village_sim.scenario.reference import pathogen_reference

_MANY_CASES, _FEW_CASES = 40_000, 256
_TOUCHED_HOURS = 1.2  # a standard day's six seated hours, in rooms whose seats are used 20% of it
_MOST_FACTOR = 1_000


def event_strength(solved_on: Scenario, progress: Progress) -> StrengthOf:
    """Return a function that gives an event's strength, also with some inputs drawn anew.

    A drawn pathogen is solved on a few cases only. The same few are solved for the pathogen as it
    was given, and the ratio of the two removes nearly all of their error.
    """
    usual = _on_standard_days(solved_on, _MANY_CASES)
    if solved_on.disease.r0:
        usual = _scaled(usual, _site_factor(solved_on, usual, progress))
    rough = _on_standard_days(solved_on, _FEW_CASES)

    def strength_of(scenario: Scenario) -> Strength:
        reference = pathogen_reference(scenario, solved_on)
        if reference is solved_on:
            return usual
        own = _on_standard_days(reference, _FEW_CASES)
        parts = zip(own, usual, rough, strict=True)
        return Strength(*(part * exact / few if few else part for part, exact, few in parts))

    return strength_of


def _on_standard_days(scenario: Scenario, cases: int) -> Strength:
    """Return the strength that the pathogen's keys give, taking any `r0` as a standard ℜ₀."""
    disease, air = scenario.disease, scenario.air
    r0 = (disease.standard_r0 or 0) if disease.r0 is None else disease.r0
    alike = scenario.model_copy(update={"disease": disease.model_copy(update={"dispersion": None})})
    days = infectious_days(alike, cases)
    by_surfaces = 0 if disease.respiratory else scenario.surfaces.share * r0
    quanta = standard_strength(
        r0 - by_surfaces, days, dilution(air.share or 0), disease.dispersion, disease.respiratory
    )
    deposits = by_surfaces / (_TOUCHED_HOURS * float(days.mean())) if days.any() else 0.0
    strength = Strength(0.0, quanta, deposits)
    if disease.r0 is not None:
        return strength
    if air.quanta_per_hour is not None:
        strength = _scaled(strength, air.quanta_per_hour / quanta if quanta else 0)
        strength = strength._replace(quanta_per_hour=air.quanta_per_hour)
    return _scaled(strength, disease.beta / STUDY_BETA)


def _scaled(strength: Strength, factor: float) -> Strength:
    return Strength(*(part * factor for part in strength))


def _site_factor(scenario: Scenario, strength: Strength, progress: Progress) -> float:
    """Return the factor on a strength at which the site's ℜ is the scenario's `disease.r0`."""
    target, factor, law = scenario.disease.r0 or 0, 1.0, PowerLaw(steepest=1)
    for _ in range(MOST_STEPS):
        counted = count_site_r0(scenario, _scaled(strength, factor), progress, precise=True).value
        if not counted or (factor == _MOST_FACTOR and counted < target):
            break
        factor = min(factor * law.factor(factor, counted, target), _MOST_FACTOR)
        if abs(counted / target - 1) < NEAR:
            break
    if counted < 0.9 * target:
        raise InputError(
            f"disease.r0 = {target:g} is out of reach: on this timetable a case meets too few "
            f"people to infect more than about {counted:.3g}. Lower it, or leave it out."
        )
    return factor
