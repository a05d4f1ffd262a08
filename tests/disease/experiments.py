"""What viral load and air come to, counted from simulated runs. benchmarks/disease.py prints it."""

import numpy as np

from village_sim import load_scenario
from village_sim.kernels.contacts.recording import DIARY, LEVELS
from village_sim.kernels.movement.state import VISIT
from village_sim.kernels.replay import replay
from village_sim.kernels.states import Place, Reason, Route
from village_sim.model.engines import prepare
from village_sim.model.movement import recording_of
from village_sim.model.recording import record
from village_sim.model.replicate import Replicate
from village_sim.model.rooms import boxes
from village_sim.model.tables import DAILY_COLUMNS, daily_counts

UNHURRIED = {
    "days": 25,
    "response.day": 0,
    "response.test_cycle_days": "never",
    "disease.initial_infectious": 0,
    "testing.scheduled": True,
    "testing.swab": 1,
    "testing.isolation_days": 40,
}
SILENT = {"viral_load.isolating_share": 0}


def first_generation(preset, keys, runs, engine="replay"):
    """Yield runs in which 2% start infected, unless `keys` say otherwise, and only they spread."""
    people = load_scenario(preset).population
    scenario = load_scenario(preset, UNHURRIED | {"disease.initial_exposed": people // 50} | keys)
    prepared = prepare(scenario, engine, generations=1)
    return map(prepared.run, range(runs))


def infected(preset, keys, runs):
    """Return the infections, as they would be if nobody had been infected or kept home."""
    total = 0
    for run in first_generation(preset, keys, runs):
        absent = run.disease.ledger["kept_home"].sum()
        used_up = (np.flatnonzero(run.cases["source"] >= 0) + absent) / run.scenario.population
        total += (1 / (1 - used_up)).sum()
    return total


def share_removed(preset, keys, runs, curve=None):
    curve = curve or {"viral_load.preset": "reference"}
    all_of_it = infected(preset, curve | {"testing.isolation_days": 1e-6}, runs)
    return 100 * (1 - infected(preset, curve | keys, runs) / all_of_it)


def harmless(keys):
    return SILENT | {"disease.beta": 0, "disease.initial_exposed": 2000} | keys


def positive_on(day, keys, runs=5):
    once = {"days": day + 1, "changes": [{"day": day, "test_cycle_days": 1}]}
    column = DAILY_COLUMNS.index("cumulative_detected")
    found = [
        daily_counts(run)[-1, column]
        for run in first_generation("small", harmless(keys | once), runs)
    ]
    return np.mean(found) / 20


def on_release(keys, runs=5, or_later=False):
    """Return the percentage infectious on release, or also those yet to be, and the mean stay."""
    stays = []
    for run in first_generation("small", harmless({"days": 15} | keys), runs):
        stay = run.stays(Reason.ISOLATION)[run.cases["person"]]
        rows = [stay["start"], stay["end"]]
        rows += [run.cases["onset_at"], run.cases["removed_at"]]
        stays.append(np.array(rows)[:, np.isfinite(rows[0])])
    start, end, onset, clear = np.hstack(stays)
    infectious = (np.maximum(onset, end) < clear) & (or_later | (onset <= end))
    return 100 * np.mean(infectious), np.mean(end - start)


ARRIVALS = SILENT | {
    "viral_load.preset": "omicron",
    "disease.initial_exposed": 0,
    "arrivals.prevalence": 0.05,
}


def stopped_by_screening(preset, keys, runs):
    return 100 * (1 - infected(preset, ARRIVALS | keys, runs) / infected(preset, ARRIVALS, runs))


def harmless_arrivals(runs=100):
    """Return the percentage of those found on arrival who would have infected nobody."""
    runs = first_generation("small", ARRIVALS | {"arrivals.entry_screening": True}, runs)
    found = [r.cases[r.cases["found_at"] == 0] for r in runs]
    return 100 * np.mean(np.concatenate(found)["removed_at"] <= 0)


def by_air(preset, engine, air_changes, runs):
    """Return each run's infections by the air of the hall, and what the box formula gives."""
    keys = {"days": 4, "baseline.activity": 0.7, "response.activity": 0.7, "disease.beta": 0}
    keys |= {"disease.incubation_days": 1000, "disease.incubation_shape": 100}
    keys |= {"air.quanta_per_hour": 4, "air.dining.air_changes": air_changes}
    counts = []
    for run in first_generation(preset, keys | {"air.training.outdoors": True}, runs, engine):
        assert (run.cases["route"][run.cases["source"] >= 0] == Route.AIR).all()
        counts.append((run.cases["place"] == Place.DINING).sum())

    scenario, grounds = run.scenario, run.setup.grounds
    recording, box = record(scenario, 0.7).recording, boxes(scenario, grounds)[0]
    visits = recording.visits[recording.visits["spot"] < grounds.first_spot[1]]
    visits = visits[visits["left"] > visits["arrived"]]
    comings, goings = (np.bincount(visits[end], minlength=1441) for end in ("arrived", "left"))
    level = dose = 0
    kept = np.exp(-box.loss_rate / 60)
    for seated in (comings - goings).cumsum() / len(recording.diaries):
        steady = 4 * box.activity_factor * 0.02 * seated / (box.loss_rate * box.volume)
        mean = steady + (level - steady) * (1 - kept) / (box.loss_rate / 60)
        level, dose = steady + (level - steady) * kept, dose + box.breathing * mean * seated / 60
    return counts, 0.98 * scenario.population * -np.expm1(-4 * dose / scenario.population)


def seated_runs(setup, seats, hours, runs, before=lambda run: None):
    """Yield replays in which everyone takes one of some rising spots at noon on each day.

    `before` is called with each run before its first day.
    """
    people = len(seats)
    visits = np.zeros(people, VISIT)
    visits["spot"], visits["person"] = seats, range(people)
    visits["arrived"], visits["left"] = 720, 720 + 60 * hours
    first_at_spot = np.searchsorted(seats, np.arange(len(setup.grounds.spots) + 1))
    recording = recording_of(
        0,
        diaries=np.zeros((1, people), DIARY),
        visits=visits,
        first_visit=np.arange(people + 1, dtype=np.uint32)[None],
        by_spot=visits,
        first_at_spot=first_at_spot.astype(np.uint32)[None],
    )
    for number in range(runs):
        before(run := Replicate(setup, number))
        playback = run.new_playback(recording, 1)
        playback.days[:], playback.activity[:] = (0, 0, LEVELS, LEVELS), 1
        replay(run.disease, playback, 0, setup.scenario.days)
        yield run
