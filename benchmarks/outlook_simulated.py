"""How well `outlook` does on simulated outbreaks, whose future under every plan is known.

python benchmarks/outlook_simulated.py [--outbreaks 20] [--first-seed 0] [--village WORD] [PART ...]

The parts are `growth` and `imports`. Each outbreak has its own hidden rate of spread, which the
outlook's scenario does not know, and nobody responds to it. The outlook is made for a week, by
turns early and late, which is two or nine days after the tenth detection. A plan's true effect is
that of the same run with the plan begun then.
"""

import argparse
import tempfile
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from printing import show

from village_sim import Scenario, load_scenario, outlook, run

DAYS, LAST_ORIGIN = 7, 35
COMMON = {"population": 2000, "days": LAST_ORIGIN + DAYS + 1, "response.day": 0}
STUDY = COMMON | {"response.contacts": 11, "disease.initial_infectious": 3}
CATERERS = {"name": "Caterers", "people": 60, "commutes": True, "essential": True}
CATERERS["routine"] = {
    "shift": {"place": "dining", "earliest": "06:00", "latest": "13:00", "minutes": 480}
}
# Each has its keys, and the key that is hidden, with the range that it is drawn from.
VILLAGES = {
    "The study's model": (STUDY, "disease.beta", (0.25, 0.6)),
    "Viral load, groups and tracing": (
        STUDY
        | {"viral_load.preset": "omicron", "disease.asymptomatic_share": 0.3, "disease.beta": 0.5}
        | {"testing.scheduled": True, "testing.kind": "antigen", "tracing.coverage": 0.5}
        | {"teams.room_size": 2, "staff.prevalence": 0.005, "groups": [CATERERS]},
        "disease.beta",
        (0.4, 1.0),
    ),
    "An Omicron event": (
        COMMON | {"pathogen": "omicron", "arrivals.prevalence": 0.003},
        "disease.standard_r0",
        (3, 10),
    ),
    "500 people, half of contacts traced": (
        STUDY
        | {"population": 500, "disease.initial_infectious": 10, "disease.beta": 0.5}
        | {"viral_load.preset": "omicron", "testing.scheduled": True, "tracing.coverage": 0.5},
        "disease.beta",
        (0.4, 1.2),
    ),
    "A norovirus event": (
        COMMON | {"pathogen": "norovirus", "population": 1000, "disease.initial_infectious": 3},
        "disease.standard_r0",
        (1.5, 5),
    ),
}
PLANS = {
    "Masks": {"masks.coverage": 0.9, "masks.efficacy": 0.5},
    "Daily tests": {"response.test_cycle_days": 1},
}


def new(scenario: Scenario, name: str) -> np.ndarray:
    """Return one run's new cases by row of daily.csv."""
    daily = run(scenario, engine="replay", transmissions=False).daily
    return np.diff(daily[f"cumulative_{name}"], prepend=0)


def forecast(detected: np.ndarray, today: int, scenario: Scenario, **options: Any) -> Any:
    """Return the outlook from the detections up to a day."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "counts.csv")
        rows = {"day": range(1, today + 1), "detected": detected[1 : today + 1]}
        pd.DataFrame(rows).to_csv(path, index=False)
        return outlook(path, scenario, days=DAYS, span="day", **options)


def holds(band: Any, actual: Any) -> float:
    """Return the share of some values that lie in their bands."""
    return float(np.mean((band["low"] <= actual) & (actual <= band["high"])))


def outbreaks(
    keys: dict[str, Any], hidden: str, ends: tuple[float, float], first_seed: int
) -> Iterator[list[float]]:
    """Yield whether each outbreak that reaches ten detections was met late, and its scores."""
    for seed in count(first_seed):
        scenario = load_scenario(None, keys, seed=seed)
        value = np.exp(np.random.default_rng(seed).uniform(*np.log(ends)))
        truth = load_scenario(scenario, {hidden: round(float(value), 2)})
        detected = new(truth, "detected")
        today = max(int(np.searchsorted(detected.cumsum(), 10)) + 2, 5) + DAYS * (seed % 2)
        if today > LAST_ORIGIN:
            continue
        plans = {name: load_scenario(scenario, plan) for name, plan in PLANS.items()}
        result, ahead = forecast(detected, today, scenario, plan=plans), slice(today + 1, today + 8)
        bands = result.outlook.query("series == 'detected'").groupby("plan")
        scores = [
            holds(bands.get_group(name), detected[ahead]) for name in ("Expected", "No change")
        ]
        infections = new(truth, "infections")[ahead].sum()
        scores.append(holds(result.by_plan["No change"]["infections"], infections))
        for name, plan in PLANS.items():
            planned = load_scenario(truth, {"changes": [{"day": today, "set": plan}]})
            prevented = infections - new(planned, "infections")[ahead].sum()
            scores.append(holds(result.by_plan[name]["prevented"], prevented))
        median = result.by_plan["No change"]["infections"]["median"]
        yield [seed % 2, *scores, np.log((median + 1) / (infections + 1))]


def growth(given: argparse.Namespace) -> None:
    """Print how often the 90% bands held."""

    def rows() -> Iterator[list[object]]:
        for name in (name for name in VILLAGES if given.village in name):
            scores = outbreaks(*VILLAGES[name], given.first_seed)
            found = np.array(list(islice(scores, given.outbreaks)))
            is_late = found[:, 0] == 1
            for start, part in ("early", found[~is_late]), ("late", found[is_late]), ("all", found):
                _, *held, bias = part.mean(axis=0)
                shares = (f"{share:.0%}" for share in held)
                yield [name, start, len(part), *shares, f"{np.exp(bias):.2f}"]

    header = ["Village", "Start", "Outbreaks", "Expected, days", "No change, days"]
    header += ["No change, infections", *(f"Effect of {name.lower()}" for name in PLANS)]
    show("Held by the 90% band", " | ".join([*header, "Infections, forecast over true"]), rows())


def imports(given: argparse.Namespace) -> None:
    """Print the ℜ₀ that is fitted where it is 2, and more come infected than the scenario says."""
    keys = STUDY | {
        "disease.r0": 2,
        "disease.initial_infectious": 0,
        "viral_load.preset": "omicron",
    }
    keys |= {"testing.scheduled": True, "testing.kind": "antigen", "response.test_cycle_days": 3}
    keys |= {"arrivals.prevalence": 0.005, "arrivals.last_day": 8}

    def row(factor: int) -> list[object]:
        found = []
        for seed in range(given.first_seed, given.first_seed + given.outbreaks):
            scenario = load_scenario(None, keys, seed=seed)
            truth = load_scenario(scenario, {"arrivals.prevalence_factor": factor})
            result = forecast(new(truth, "detected"), 8, scenario)
            r0, share = result.facts["estimates"]["disease.r0"], result.imported_share["median"]
            true_share = new(truth, "imported")[:9].sum() / new(truth, "infections")[:9].sum()
            found.append([r0["median"], holds(r0, 2), share, true_share])
        medians, held, share, true_share = np.array(found).T
        fitted = f"{np.median(medians):.1f} ({medians.min():.1f} to {medians.max():.1f})"
        return [factor, fitted, *(f"{each.mean():.0%}" for each in (held, share, true_share))]

    header = "Imports over the scenario's | Fitted ℜ₀ | Holds 2 | Share imported | True share"
    show(f"ℜ₀ = 2, on day 8 of {given.outbreaks} outbreaks each", header, map(row, (1, 4, 10)))


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--outbreaks", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--village", default="", help="a part of its name")
    given = parser.parse_args()
    for part in (growth, imports):
        if part.__name__ in given.parts or not given.parts:
            part(given)


if __name__ == "__main__":
    main()
