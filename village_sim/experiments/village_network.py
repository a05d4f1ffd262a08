"""Joins the village model to the network analysis, which never imports it."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from village_sim.analysis.network import Network
from village_sim.analysis.network.weighted import weighted_network
from village_sim.errors import InputError
from village_sim.experiments.contacts import contact_pairs
from village_sim.experiments.threshold import FOUND, agents_threshold
from village_sim.meanfield.reproduction import (
    mean_course_days,
    ode_critical_contacts,
    ode_r0,
    removal_rate_at,
    reproduction_number,
)
from village_sim.meanfield.scope import beyond_the_ode
from village_sim.notes import Note
from village_sim.progress import Progress
from village_sim.scenario import Scenario
from village_sim.scenario.facilities import Facilities
from village_sim.scenario.teams import Teams

_MOST_DAYS = 14  # a case is seldom infectious for longer


@dataclass(frozen=True)
class VillageNetwork:
    """The village's contacts as a network, and its threshold beside those of the other methods."""

    network: Network
    r0: float
    thresholds: pd.DataFrame
    summary: dict[str, Any]
    notes: list[str]


def village_network(scenario: Scenario, agents: bool, progress: Progress) -> VillageNetwork:
    """Record the response phase's contacts, and find the critical contacts a day by each method."""
    cycle_days = scenario.response_cycle
    infectious_days = mean_course_days(scenario)
    days = max(1, round(min(infectious_days, _MOST_DAYS)))
    rate = removal_rate_at(scenario, cycle_days)
    if not rate:
        raise InputError("Nobody is ever removed, so there is no threshold. Set a test cycle.")
    per_contact = reproduction_number(scenario.disease, 1.0, rate)
    if per_contact == 0:
        raise InputError("disease.beta is 0, so nothing spreads and there is no threshold.")
    pairs = contact_pairs(scenario, days, progress)
    network, r0 = weighted_network(pairs, scenario.population, days, per_contact)
    contacts = 2 * float(pairs["contacts"].sum()) / days / scenario.population

    notes: list[str] = []
    if immune := scenario.immunity.prior_share:
        r0 *= 1 - immune
        notes.append(
            Note(
                "immune_allowed_for",
                f"Every R₀ here allows for the {immune:.0%} who are immune from the start.",
            )
        )

    level = contacts
    reshaped = scenario.teams != Teams() or scenario.facilities != Facilities()
    if reshaped and scenario.response.activity is None:
        # The agents' threshold is a setting, and calibration leaves these measures out of it.
        level = scenario.response.contacts
        notes.append(
            Note(
                "contacts_are_nominal",
                f"The thresholds are values of response.contacts, here {level:g}. With its teams "
                f"and facility rules, this village measures {contacts:.2f} contacts a day on the "
                "grid.",
            )
        )

    rows = [("network", level / r0 if r0 else math.nan, math.nan, math.nan)]
    agents_r0 = None
    if agents:
        counted = agents_threshold(scenario, progress=progress)
        rows.append(("agents", *counted.critical_contacts))
        agents_r0 = counted.r0.value
        if counted.status != FOUND:
            notes.append(
                Note("no_threshold", f"The agents have no threshold: their R₀ is {counted.status}.")
            )
    rows.append(("ODE", ode_critical_contacts(scenario, cycle_days), math.nan, math.nan))
    if left_out := beyond_the_ode(scenario):
        notes.append(
            Note(
                "beyond_the_ode",
                f"The ODE leaves out: {'; '.join(left_out)}. The network sees these only where "
                "they change who is beside whom outside the residences.",
            )
        )
    thresholds = pd.DataFrame(rows, columns=["method", "critical_contacts", "low", "high"])
    summary = {
        "days": days,
        "infectious_days": infectious_days,
        "contacts": level,
        "measured_contacts": contacts,
        "ode_r0": ode_r0(scenario, level, cycle_days),
        "agents_r0": agents_r0,
        "critical_contacts": {method.lower(): value for method, value, _, _ in rows},
    }
    return VillageNetwork(network, r0, thresholds, summary, notes)
