"""The village's recorded contacts, as a network."""

import numpy as np
import pandas as pd

from village_sim.errors import InputError
from village_sim.model.calibration import activity_of
from village_sim.model.recording import record
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.policy import timeline
from village_sim.scenario.schema import CONTACT_SECONDS


def contact_pairs(scenario: Scenario, days: int, progress: Progress = silent) -> pd.DataFrame:
    """Return `person`, `other` and their `contacts` over the first recorded days of the response.

    Each pair appears once, with `person` < `other`. Nights with roommates are not on the grid, so
    they are not here.
    """
    policy = timeline(scenario.model_copy(update={"changes": ()}), 0)[0]
    activity = activity_of(scenario, policy, progress)
    diaries, meetings = record(scenario, activity, scenario.facilities, progress).recording
    if not 1 <= days <= len(diaries):
        raise InputError(f"The recording holds 1 to {len(diaries)} days, not {days}.")
    people = np.repeat(
        np.tile(np.arange(scenario.population), days), diaries[:days]["count"].ravel()
    )
    meetings = meetings[: len(people)]
    once = people < meetings["other"]
    pairs, which = np.unique(
        people[once] * scenario.population + meetings["other"][once], return_inverse=True
    )
    samples = np.bincount(which, meetings["samples"][once], minlength=len(pairs))
    person, other = np.divmod(pairs, scenario.population)
    contacts = samples * scenario.village.sample_seconds / CONTACT_SECONDS
    return pd.DataFrame({"person": person, "other": other, "contacts": contacts})
