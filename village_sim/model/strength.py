"""The β that gives a scenario's ℜ₀, found by counting transmissions with no measures.

A formula would be too low: people meet the same neighbours again, and can infect them only once.
"""

import math
from functools import partial
from itertools import groupby
from typing import NamedTuple

from village_sim.errors import InputError
from village_sim.kernels.compiling import source_digest
from village_sim.model.cache import Entry, cached
from village_sim.model.chains import Count, closed_village, count_chains
from village_sim.model.course import course_of
from village_sim.model.disease_free import movement_key
from village_sim.model.event_strength import event_strength
from village_sim.model.power_law import MOST_STEPS, NEAR, PowerLaw
from village_sim.model.replay import ReplayEngine
from village_sim.model.rules import Strength
from village_sim.model.run_setup import StrengthOf, as_given, build_setup
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.disease import MAX_HAZARD
from village_sim.scenario.limits import MAX_REPLAY_POPULATION
from village_sim.scenario.reference import pathogen_reference, without_measures

_INFECTIONS = 60_000  # behind each count
_FIRST_QUANTA, _TRIAL_INFECTIONS = 10, 1_000
_SEED = 2**62  # not one that a user will check the result with


class _Solution(NamedTuple):
    """The hazard that gives a scenario its ℜ₀, and how ℜ₀ varies around there."""

    per_contact: float
    by_air: float  # the part of ℜ₀ that the air gives
    power: float  # the rest grows as this power of the hazard


def solve_strength(variant: Scenario, base: Scenario, progress: Progress) -> StrengthOf:
    """Solve a variant's rates of spread. Return a function that gives them, and those of others.

    The others are the variant with some inputs drawn anew. Counting for each would be far too
    slow, so where a key of the pathogen is drawn, the rates are scaled from the solved ones.
    """
    solved_on = pathogen_reference(variant, base)
    if solved_on.is_event:
        return event_strength(solved_on, progress)
    solution = _solved(solved_on, progress) if solved_on.disease.r0 else None

    def strength_of(scenario: Scenario) -> Strength:
        reference = pathogen_reference(scenario, solved_on)
        if reference.disease.r0 is None:
            return as_given(reference)
        if not reference.disease.r0:
            return Strength(0.0, 0.0)
        if solution is None:
            return _scaled(_solved(reference, silent), reference, reference)
        return _scaled(solution, solved_on, reference)

    return strength_of


def _scaled(solution: _Solution, solved_on: Scenario, scenario: Scenario) -> Strength:
    """Return the rates that give a scenario its ℜ₀, from those of one with another pathogen."""
    r0, quanta = scenario.disease.r0 or 0, as_given(scenario).quanta_per_hour
    own, usual = course_of(scenario), course_of(solved_on)
    usual_quanta = as_given(solved_on).quanta_per_hour * usual.air_days
    by_air = solution.by_air * quanta * own.air_days / usual_quanta if usual_quanta else 0
    if by_air >= r0 or not own.near_days:
        return Strength(0.0, quanta * r0 / by_air if by_air else 0.0)
    wanted = (r0 - by_air) / ((solved_on.disease.r0 or 0) - solution.by_air)
    per_contact = solution.per_contact * wanted ** (1 / solution.power)
    beta = per_contact * scenario.disease.reference_contacts
    return Strength(beta * usual.near_days / own.near_days, quanta)


def _solved(reference: Scenario, progress: Progress) -> _Solution:
    if reference.population > MAX_REPLAY_POPULATION:
        raise InputError(
            f"disease.r0 is counted in replays, which hold at most {MAX_REPLAY_POPULATION:,} "
            "people. Set disease.beta instead."
        )
    plain = closed_village(without_measures(reference)).model_copy(update={"seed": _SEED})
    key = plain.model_dump(
        mode="json", include={"disease", "viral_load", "air", "baseline", "teams"}
    )
    key["disease"] |= {"initial_infectious": 0, "initial_exposed": 0, "beta": 0}
    key |= {"rooms": [place.air.given for place in plain.places], **movement_key(plain)}
    key["method"] = source_digest() + source_digest(
        "model/strength", "model/chains", "model/power_law", "model/rules", "model/course"
    )
    values = cached("strength", key, lambda: Entry(_solve(plain, progress)), progress).values
    return _Solution(*(values[name] for name in _Solution._fields))


def _solve(plain: Scenario, progress: Progress) -> dict[str, float]:
    disease, course = plain.disease, course_of(plain)
    target = disease.r0 or 0
    if not 0 < course.near_days < math.inf:
        raise InputError("disease.r0 needs cases that are infectious, and stop being so.")
    _check_air_alone(plain, progress)
    beta = target * disease.reference_contacts / course.near_days / max(plain.baseline.contacts, 1)
    law = PowerLaw(steepest=1.1)  # of the near field
    counts: list[Count] = []
    for _ in range(MOST_STEPS):
        strength = as_given(plain)._replace(beta=beta)
        counts.append(count := _count(plain, strength, _INFECTIONS, progress, _kept(counts)))
        near = count.r0.value - count.by_air
        if count.by_air > 1.5 * target:
            break
        beta *= min(law.factor(beta, near, max(target - count.by_air, 1e-4 * target)), 20)
        beta = min(beta, MAX_HAZARD * disease.reference_contacts / course.near)
        if abs(count.r0.value / target - 1) < NEAR:
            break
    if count.by_air >= target:
        raise _too_much_air(target, f"{count.by_air:.3g}")
    if (most := max(count.r0.value for count in counts)) < 0.9 * target:
        raise InputError(
            f"disease.r0 = {target:g} is out of reach: cases here meet too few people to infect "
            f"more than about {most:.3g}. Lower it, or raise baseline.contacts."
        )
    per_contact = beta / disease.reference_contacts
    values = {"per_contact": per_contact, "by_air": count.by_air, "power": law.power}
    return {"population": plain.population, **values}


def _kept(counts: list[Count]) -> range | None:
    """Return the generations to go on counting, if the search has swung away from them and back.

    In a small village, long and short chains give different counts. A search that alternated
    between them would never settle.
    """
    runs = [generations for generations, _ in groupby(count.generations for count in counts)]
    return runs[-1] if runs and runs[-1] in runs[:-1] else None


def _check_air_alone(plain: Scenario, progress: Progress) -> None:
    """Refuse a quanta rate that is far too high by trying lower ones, whose chains stay short."""
    target, quanta = plain.disease.r0 or 0, float(_FIRST_QUANTA)
    while quanta < as_given(plain).quanta_per_hour:
        by_air = _count(plain, Strength(0.0, quanta), _TRIAL_INFECTIONS, progress).by_air
        if by_air > 1.5 * target:
            raise _too_much_air(target, f"{by_air:.3g} at only {quanta:g} quanta an hour")
        quanta *= 4


def _too_much_air(target: float, by_air: str) -> InputError:
    return InputError(
        f"disease.r0 is {target:g}, and the air alone gives {by_air}. Lower air.quanta_per_hour, "
        "or raise disease.r0."
    )


def _count(
    plain: Scenario,
    strength: Strength,
    infections: int,
    progress: Progress,
    counted: range | None = None,
) -> Count:
    def engine(scenario: Scenario, generations: int) -> ReplayEngine:
        return ReplayEngine(build_setup(scenario, generations, plain, lambda _: strength), progress)

    told = partial(_as_task, progress)
    return count_chains(plain, engine, None, told, infections=infections, generations=counted)


def _as_task(progress: Progress, task: str, done: float, total: float | None) -> None:
    progress("Finding the β that gives ℜ₀", done, total)
