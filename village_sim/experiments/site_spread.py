"""How readily an event's site spreads its pathogen, as facts and a note for any report."""

from typing import Any

from village_sim.model.dose import Strength
from village_sim.model.engines import set_up
from village_sim.model.site_r0 import count_site_r0
from village_sim.notes import Note
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.disease import STUDY_BETA
from village_sim.scenario.events import has_own_strength
from village_sim.scenario.limits import MAX_REPLAY_POPULATION

_FAR = 0.5  # of the standard ℜ₀


def site_spread(
    scenario: Scenario, progress: Progress = silent, strength: Strength | None = None
) -> tuple[dict[str, Any], list[str]]:
    """Return the pathogen's strength and the site's ℜ, with notes on them. A study has neither.

    A caller that has solved the `strength` already may pass it in.
    """
    if not scenario.is_event:
        return {}, []
    strength = strength or set_up(scenario, progress).strength
    facts: dict[str, Any] = {
        "pathogen": scenario.pathogen,
        "quanta_per_hour": strength.quanta_per_hour,
        "standard_r0": scenario.disease.standard_r0,
        "site_r0": None,
    }
    if scenario.population > MAX_REPLAY_POPULATION:
        text = f"The site's ℜ is counted only for up to {MAX_REPLAY_POPULATION:,} people."
        return facts, [Note("site_r0", text), *_immunity_notes(scenario)]
    site = count_site_r0(scenario, strength, progress, precise=scenario.disease.r0 is not None)
    facts |= {"site_r0": site.value, "site_r0_interval": [site.low, site.high]}
    return facts, [_note(scenario, site.value), *_immunity_notes(scenario)]


def _note(scenario: Scenario, site: float) -> Note:
    disease, standard = scenario.disease, scenario.disease.standard_r0 or 0
    text = (
        f"On this site and timetable, one case infects {site:.1f} people if nobody is immune or "
        f"isolates. On the standard day, {scenario.pathogen} has an ℜ₀ of {standard:g}"
    )
    if has_own_strength(scenario) or disease.beta != STUDY_BETA:  # β is a factor on it
        return Note("site_r0", f"{text}, but this scenario sets a strength of its own.")
    if site < (1 - _FAR) * standard:
        return Note(
            "site_r0_far",
            f"{text}, which is over twice as high. A thin timetable flatters every plan, so check "
            "that it has all the meals, evenings, journeys and shared rooms that people will have.",
        )
    if site > (1 + _FAR) * standard:
        return Note(
            "site_r0_far",
            f"{text}, so this event spreads it over half as much again. Check the hours, seats and "
            "air of the places where most infections happen.",
        )
    return Note("site_r0", f"{text}.")


def _immunity_notes(scenario: Scenario) -> list[str]:
    """Say so if an event of COVID-19 has nobody protected, which is seldom true today."""
    immunity = scenario.immunity
    shares = [immunity.prior_share, immunity.vaccinated_share, immunity.infected_before_share]
    if not scenario.viral_load.preset or any([*shares, *(g.vaccinated for g in scenario.groups)]):
        return []
    text = (
        "Nobody here has any immunity, which is a worst case. Give immunity.vaccinated_share and "
        "immunity.infected_before_share if you know them."
    )
    return [Note("no_immunity", text)]
