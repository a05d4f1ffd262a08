"""Finding the activity level at which people have the scenario's contacts.

Activity is the share of outings taken. It is fitted without squads, shared rooms and restrictions,
whose effect calibration would otherwise undo. It is read off a recording where one serves.
"""

import math

import numpy as np
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.kernels.compiling import source_digest
from village_sim.model.cache import Entry, cached
from village_sim.model.disease_free import measuring_days, movement_key
from village_sim.model.recording import measure, recorded_days, trial, usable_rungs
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.policy import Policy
from village_sim.scenario.reference import without_restrictions
from village_sim.scenario.teams import Teams

CURVE_ACTIVITIES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
_NEAR = 0.015  # from this near, one Newton step leaves less error than the measurement has
_MOST_STEPS = 8
_MOST_PEOPLE_FOR_CURVE = 100_000  # with more, its busy days would take most of a first run


def contact_curve(scenario: Scenario, progress: Progress = silent) -> NDArray[np.float64]:
    """Return a quick measurement of the contacts a day at each of CURVE_ACTIVITIES."""
    plain = _without_measures(scenario)

    def build() -> Entry:
        days, task = max(1, measuring_days(plain) // 7), "Measuring contacts against activity"
        contacts = [0.0]
        for activity in CURVE_ACTIVITIES[1:]:
            progress(task, len(contacts), len(CURVE_ACTIVITIES))
            contacts.append(measure_contacts(plain, activity, days, silent, task))
        return Entry({"population": plain.population, "curve": contacts})

    return np.array(cached("curve", _key(plain), build, progress).values["curve"])


def calibrate(
    scenario: Scenario, contacts: float, progress: Progress = silent, name: str = "contacts"
) -> float:
    """Return the activity level that gives so many contacts a day.

    Nobody in an event does more than its timetable says, so there the contacts are a ceiling.

    Raises:
        InputError: With the reachable range, if a study's village cannot produce them. `name` is
            the key that the message blames.
    """
    if contacts == 0:
        return 0.0
    plain = _without_measures(scenario)
    if all(group.essential for group in plain.all_groups):
        return 1.0  # it would scale nobody's outings
    if (read_off := _read_off(scenario, contacts, progress)) is not None:
        return read_off

    def build() -> Entry:
        activity = None
        if plain.population > _MOST_PEOPLE_FOR_CURVE:
            activity = _solve(plain, contacts, _square_law(plain, progress), progress)
        elif contacts < 1.05 * (curve := contact_curve(plain, progress)).max():
            activity = _solve(plain, contacts, curve, progress)
        if activity is None and scenario.is_event:
            activity = 1.0
        if activity is None:
            # The curve is the rougher measurement, so it may reach a little too far.
            most = min(contact_curve(plain, progress).max(), 0.99 * contacts)
            raise InputError(
                f"{name} = {contacts:g} is out of reach: at a population of {plain.population:,}, "
                f"this map and routine give 0 to {most:.3g} contacts a day. Lower it, or make "
                "meals longer (routine.lunch.minutes) or seats closer."
            )
        return Entry({"population": plain.population, "contacts": contacts, "activity": activity})

    key = _key(plain) | {"contacts": float(contacts), "is_ceiling": scenario.is_event}
    return float(cached("level", key, build, progress).values["activity"])


def activity_of(scenario: Scenario, policy: Policy, progress: Progress = silent) -> float:
    """Return a policy's activity level: the one it fixes, or else the calibrated one."""
    if policy.activity is not None:
        return policy.activity
    changed = any(change.contacts == policy.contacts for change in scenario.changes)
    name = f"{'changes' if changed else policy.phase}.contacts"
    return calibrate(scenario, policy.contacts, progress, name)


def measure_contacts(
    scenario: Scenario, activity: float, days: int, progress: Progress, task: str
) -> float:
    """Return the mean contacts a person has a day at an activity level."""
    return measure(scenario, activity, days, progress, task).contacts


def _read_off(scenario: Scenario, contacts: float, progress: Progress) -> float | None:
    """Return the activity for some contacts from the lowest recording that reaches them, if any."""
    plain, task = _without_measures(scenario), "Measuring contacts against activity"
    if plain.population > _MOST_PEOPLE_FOR_CURVE:
        return None
    will_be_played = movement_key(plain) == movement_key(scenario)
    for rung in usable_rungs(plain, progress):
        if contacts <= 1.05 * trial(plain, rung, progress).contacts:
            measured = measure(plain, rung, recorded_days(plain), progress, task, will_be_played)
            if contacts <= measured.contacts:
                return measured.activity_for(contacts)
    return None


def _square_law(plain: Scenario, progress: Progress) -> NDArray[np.float64]:
    """Guess the contact curve from one quiet day, since contacts grow as activity squared."""
    quiet = CURVE_ACTIVITIES[1]
    contacts = measure_contacts(plain, quiet, 1, progress, "Measuring contacts on a quiet day")
    return contacts * (np.array(CURVE_ACTIVITIES) / quiet) ** 2


def _solve(
    plain: Scenario, target: float, curve: NDArray[np.float64], progress: Progress
) -> float | None:
    """Search by walking for the activity that gives `target` contacts. None means out of reach."""
    # A contact takes two people, so the square root of the contacts is nearly linear in activity.
    roots, goal = np.sqrt(np.maximum.accumulate(curve)), math.sqrt(target)
    slopes = np.gradient(roots, CURVE_ACTIVITIES)
    activity = float(np.interp(goal, roots, CURVE_ACTIVITIES))
    low, high, task = 0.0, 1.0, f"Calibrating to {target:g} contacts a day"
    tried = {}
    for _ in range(_MOST_STEPS):
        measured = measure_contacts(plain, activity, measuring_days(plain), progress, task)
        error = tried[activity] = abs(measured / target - 1)
        if activity == 1 and measured < target:
            return 1.0 if error < _NEAR / 2 else None
        low, high = (activity, high) if measured < target else (low, activity)
        slope = max(float(np.interp(activity, CURVE_ACTIVITIES, slopes)), 1e-9)
        activity = min(1.0, activity + (goal - math.sqrt(measured)) / slope)
        if not low <= activity <= high:
            activity = (low + high) / 2
        elif error < _NEAR:
            return round(activity, 6)
    # With a handful of people, contacts rise in jumps.
    return round(min(tried, key=tried.__getitem__), 6)


def _without_measures(scenario: Scenario) -> Scenario:
    return without_restrictions(scenario).model_copy(update={"teams": Teams()})


def _key(plain: Scenario) -> dict[str, object]:
    return {**movement_key(plain), "method": source_digest("model/calibration")}
