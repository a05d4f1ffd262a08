"""Who met whom, where and for how long, from the recorded days of a healthy village."""

import numpy as np
import pandas as pd

from village_sim.errors import InputError, whole_number
from village_sim.kernels.contacts.recording import Recording, unpack
from village_sim.kernels.states import Place
from village_sim.model.recording import record
from village_sim.model.run_setup import Regime, build_setup
from village_sim.notes import Note
from village_sim.progress import Progress, silent
from village_sim.results.contacts import ContactsResult
from village_sim.scenario import Scenario, ScenarioLike, load_scenario
from village_sim.scenario.kinds import KINDS
from village_sim.scenario.limits import MAX_DAYS
from village_sim.scenario.phases import CONTACT_SECONDS
from village_sim.scenario.policy import timeline
from village_sim.village.grounds import Grounds
from village_sim.village.routes import flat_cells

CLOSE_MINUTES = CONTACT_SECONDS / 60


def contacts(
    scenario: ScenarioLike = None,
    *,
    days: int = 3,
    phase: str = "baseline",
    progress: Progress = silent,
) -> ContactsResult:
    """Export who met whom, with a summary in the terms of published contact studies.

    Args:
        scenario: A preset's name, a TOML file or a `Scenario`. Default: "baseline".
        days: How many recorded days to take, with everyone present and healthy.
        phase: "baseline" for the rules at opening, or "response".
        progress: Called with (task, done, total).
    """
    scenario, days = load_scenario(scenario), whole_number("days", days)
    if phase not in ("baseline", "response"):
        raise InputError(f"`phase` must be baseline or response, not {phase!r}.")
    regime = _regime(scenario, phase, progress)
    grounds = regime.outings.arrangement.grounds
    met = pd.concat(
        [_meetings(regime, days, progress), _nights(scenario, grounds, days)], ignore_index=True
    )
    met = met.groupby(["day", "person", "other", "room", "kind"], as_index=False)["minutes"].sum()
    keys = np.array([kind.key for kind in KINDS.values()], object)
    edges = met.drop(columns=["room", "kind"]).assign(
        place=keys[met["kind"]], place_name=grounds.names[met["room"]]
    )
    people = grounds.people
    nodes = pd.DataFrame(
        {
            "person": np.arange(scenario.population),
            "group": np.array([group.name for group in scenario.all_groups], object)[people.group],
            "team": np.array(people.countries, object)[people.delegation],
            "room": people.room,
        }
    )
    facts = {"population": scenario.population, "days": days, "phase": phase}
    facts |= _summary(edges, people.delegation, people.group, days)
    notes = [Note("one_day", "With one day, nobody can be met again. Raise `days`.")] * (days == 1)
    return ContactsResult({"edges": edges, "people": nodes}, facts, notes, scenario=scenario)


def contact_pairs(scenario: Scenario, days: int, progress: Progress = silent) -> pd.DataFrame:
    """Return `person`, `other` and their `contacts` on the grid, over some days of the response."""
    met = _meetings(_regime(scenario, "response", progress), days, progress)
    pairs = met.groupby(["person", "other"], as_index=False)["minutes"].sum()
    return pairs.assign(contacts=pairs.pop("minutes") / CLOSE_MINUTES)


def _regime(scenario: Scenario, phase: str, progress: Progress) -> Regime:
    policy = timeline(
        scenario.model_copy(update={"changes": ()}), 0 if phase == "response" else None
    )[0]
    return build_setup(scenario).regime(policy, progress)


def _meetings(regime: Regime, days: int, progress: Progress) -> pd.DataFrame:
    """Return each meeting that takes place under a regime once, with `person` < `other`."""
    scenario = regime.scenario.model_copy(
        update={"days": min(max(days, regime.scenario.days), MAX_DAYS)}
    )
    recorded = record(scenario, regime.outings.activity, progress)
    recording = recorded.recording
    if not 1 <= days <= len(recording.diaries):
        raise InputError(f"The recording holds 1 to {len(recording.diaries)} days, not {days}.")
    arrangement, tables = regime.outings.arrangement, []
    for day, row in enumerate(recorded.calendar.rows()[:days]):
        diaries = recording.diaries[row]
        first = int(diaries["first"][0])
        met = unpack(recording.meetings[first : first + int(diaries["count"].sum())])
        person = np.repeat(np.arange(len(diaries)), diaries["count"])
        kept = person < met["other"]
        person, met = person[kept], {name: values[kept] for name, values in met.items()}
        go = [
            _goes(recording, row, who, met["start"], arrangement.habits)
            for who in (person, met["other"])
        ]
        room = arrangement.grounds.zones[met["cell"]]
        minutes = met["samples"] * regime.scenario.village.sample_seconds / 60
        columns = {"person": person, "other": met["other"], "room": room, "minutes": minutes}
        table = pd.DataFrame({"day": day, **columns, "kind": arrangement.grounds.kinds[room]})
        tables.append(table[go[0] & go[1]])
    return pd.concat(tables, ignore_index=True)


def _goes(
    recording: Recording, day: int, who: np.ndarray, sample: np.ndarray, habits: np.ndarray
) -> np.ndarray:
    visits = recording.visits[recording.first_visit[day, 0] : recording.first_visit[day, -1]]
    order = visits["person"].astype(np.int64) << 16 | visits["start"]
    visit = visits[np.searchsorted(order, who << 16 | sample, side="right") - 1]
    return visit["level"] < habits["activity"][visit["habit"]]


def _nights(scenario: Scenario, grounds: Grounds, days: int) -> pd.DataFrame:
    room, minutes = grounds.people.room, scenario.teams.room_contacts * CLOSE_MINUTES
    gaps = range(1, scenario.teams.room_size if minutes else 1)
    firsts = [np.flatnonzero(room[:-gap] == room[gap:]) for gap in gaps]
    person = np.concatenate([np.zeros(0, np.int64), *firsts])
    other = person + np.repeat(np.array(gaps, np.int64), [len(each) for each in firsts])
    home = grounds.zones[flat_cells(grounds.homes[person], grounds.stride)]
    night = pd.DataFrame(
        {
            "person": person,
            "other": other,
            "room": home,
            "minutes": minutes,
            "kind": int(Place.ROOM),
        }
    )
    return pd.concat([night.assign(day=day) for day in range(days)], ignore_index=True)


def _summary(
    edges: pd.DataFrame, team: np.ndarray, group: np.ndarray, days: int
) -> dict[str, object]:
    by_day = edges.groupby(["person", "other", "day"], as_index=False)["minutes"].sum()
    pairs = by_day.groupby(["person", "other"], as_index=False).agg(
        minutes=("minutes", "sum"), days=("day", "size")
    )
    total, ends = pairs["minutes"].sum() or np.nan, [pairs["person"], pairs["other"]]

    def time_share(chosen: pd.Series) -> float:
        return float(pairs["minutes"][chosen].sum() / total)

    def a_day(rows: pd.DataFrame) -> np.ndarray:
        person_days = np.concatenate(
            [rows[end] * days + rows["day"] for end in ("person", "other")]
        )
        return np.bincount(person_days.astype(np.int64), minlength=len(team) * days)

    again, brief = pairs["days"] > 1, pairs["minutes"] < CLOSE_MINUTES
    return {
        "contacts_a_day": 2 * pairs["minutes"].sum() / CLOSE_MINUTES / days / len(team),
        "people_met_a_day": np.median(a_day(by_day)),
        "close_contacts_a_day": a_day(by_day[by_day["minutes"] >= CLOSE_MINUTES]).mean(),
        "time_in_own_team": time_share(team[ends[0]] == team[ends[1]]),
        "own_team_by_chance": ((np.bincount(team) / len(team)) ** 2).sum(),
        "time_with_other_groups": time_share(group[ends[0]] != group[ends[1]]),
        "pairs_met_again": again.mean(),
        "time_with_those_met_again": time_share(again),
        "brief_pairs": brief.mean(),
        "time_in_brief_pairs": time_share(brief),
        "time_by_place": (edges.groupby("place")["minutes"].sum() / total)
        .sort_values(ascending=False)
        .to_dict(),
    }
