"""The CO₂ of each room on a day with everyone present, which a planner can check with a meter."""

import numpy as np
import pandas as pd

from village_sim.kernels.movement.state import Rows
from village_sim.model.cache import Entry, cached
from village_sim.model.calendar import calendar_of
from village_sim.model.disease_free import disease_free_days, movement_key
from village_sim.model.movement import Movement
from village_sim.model.recording import Recorded
from village_sim.model.replay import ReplayEngine
from village_sim.model.rooms import NIGHT_HOURS, bedroom, boxes
from village_sim.model.run_setup import Regime, RunSetup
from village_sim.progress import Progress
from village_sim.scenario.kinds import KINDS
from village_sim.scenario.policy import possible_policies


def room_table(engine: RunSetup | ReplayEngine, progress: Progress) -> pd.DataFrame:
    """Return each indoor room's size, ventilation and peak CO₂, under the policy that is worst."""
    setup = engine if isinstance(engine, RunSetup) else engine.setup
    rows, grounds = [], setup.grounds
    policies = {setup.regime(policy): policy for policy in possible_policies(setup.scenario)}
    for regime, policy in policies.items():
        recorded = None if isinstance(engine, RunSetup) else engine.filtered(policy).recorded
        if recorded and not recorded.follows_rules:  # which would leave out some teams
            people = _recorded(regime, recorded)
        else:
            people = _walked(regime, progress)
        scenario = regime.scenario
        for index, box in boxes(scenario, grounds).items():
            peak = box.co2(people[index], scenario.village.sample_seconds / 3600).max()
            kind = KINDS[grounds.kinds[index]].key
            rows.append((grounds.names[index], kind, *box[:2], people[index].max(), peak))
        box, beds = bedroom(scenario), scenario.teams.room_size
        rows.append(("Bedroom", "room", *box[:2], beds, box.co2([beds], NIGHT_HOURS)[0]))
    columns = ["name", "place", "volume_m3", "air_changes", "most_people", "peak_co2_ppm"]
    table = pd.DataFrame(rows, columns=columns).round({"volume_m3": 1, "peak_co2_ppm": 0})
    worst_first = table.sort_values(columns[::-1], ascending=False, kind="stable")
    return worst_first.drop_duplicates("name").reset_index(drop=True)


def _occupancy(regime: Regime, visits: Rows) -> np.ndarray:
    """Return the people seated in each room at each sample of a day."""
    grounds, village = regime.outings.arrangement.grounds, regime.scenario.village
    visits = visits[visits["left"] > visits["arrived"]]
    samples = village.ticks_per_day // village.ticks_per_sample + 2
    changes = np.zeros((len(grounds.kinds), samples), np.int32)
    rooms = grounds.spots["place"][visits["spot"]]
    np.add.at(changes, (rooms, visits["arrived"]), np.int32(1))
    np.add.at(changes, (rooms, visits["left"]), np.int32(-1))
    return changes.cumsum(axis=1, dtype=np.int32)


def _recorded(regime: Regime, recorded: Recorded) -> np.ndarray:
    """Return the occupancy of one recorded day of each kind, with the outings that are taken."""
    recording, calendar, days = recorded.recording, recorded.calendar, []
    activity = regime.outings.arrangement.habits["activity"]
    for row in np.searchsorted(calendar.of_row, np.unique(calendar.of_day)):
        visits = recording.by_spot[slice(*recording.first_at_spot[row, [0, -1]])]
        days.append(_occupancy(regime, visits[visits["level"] < activity[visits["habit"]]]))
    return np.concatenate(days, axis=1)


def _walked(regime: Regime, progress: Progress) -> np.ndarray:
    """Return the occupancy of one day of each kind, which is walked for the purpose."""
    scenario, arrangement = regime.scenario, regime.outings.arrangement

    def seated(movement: Movement) -> np.ndarray:
        return _occupancy(regime, movement.state.visits[: movement.tally("visits")])

    calendar = calendar_of(arrangement, scenario.days, 1, follows_stays=False)
    days = [(calendar.examples[kind], ()) for kind in np.unique(calendar.of_day)]

    def build() -> Entry:
        walked = disease_free_days(
            scenario, arrangement, days, seated, progress, "Filling the rooms"
        )
        day = np.concatenate(list(walked), axis=1)
        return Entry({"population": scenario.population}, {"people": day.ravel().view(np.uint8)})

    key = {**movement_key(scenario), "activity": arrangement.habits["activity"].tolist()}
    key["days"] = [calendar.kinds[kind] for kind in np.unique(calendar.of_day)]
    people = cached("rooms", key, build, progress).arrays["people"]
    return people.view(np.int32).reshape(len(arrangement.grounds.kinds), -1)
