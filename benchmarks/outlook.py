"""How well `outlook` forecasts: simulated outbreaks with hidden parameters, and three real ones.

python benchmarks/outlook.py [--outbreaks 100] [--data DIR]

DIR holds the public files of docs/evidence.md. The score is the weighted interval score of the
median and the 90% band, a day: lower is better. Both rivals have Poisson bands.
"""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from printing import show
from scipy import integrate, optimize, stats

from village_sim import Scenario, load_scenario, outlook, run

SIMULATIONS = 2000
HIDDEN = {"disease.beta": (0.15, 0.6), "disease.initial_infectious": (5, 60)}
COLUMNS = ["Held by the band", "Outlook", "Last week's mean", "Fitted ODE"]
SHIP = {"disease.beta": "0.3:4:log", "reported_share": "0.2:1"}
CAMPUS = {"disease.beta": "0.2:3:log", "disease.initial_exposed": "1:60:log"}
CAMPUS |= {"response.contacts": "1,2,3,4,6,8"}
SCHOOL = {"disease.beta": "1:20:log", "disease.initial_infectious": "1:30:log"}
SCHOOL |= {"testing.isolation_days": "1.5:6", "disease.incubation_days": "0.5:2"}


def interval_score(bands: np.ndarray, actual: np.ndarray) -> float:
    """Return the mean score of rows (median, low, high)."""
    median, low, high = bands.T
    outside = np.maximum(low - actual, 0) + np.maximum(actual - high, 0)
    return float(np.mean(np.abs(median - actual) / 2 + 0.05 * (high - low) + outside) / 1.5)


def poisson_bands(means: np.ndarray) -> np.ndarray:
    """Return rows (median, low, high)."""
    return stats.poisson.ppf([0.5, 0.05, 0.95], np.maximum(means, 1e-6)[:, None])


def fitted_ode(seen: np.ndarray, days: int, people: int, is_head_count: bool) -> np.ndarray:
    """Fit β, the start and the share seen of an SEIR model with stages of 2 and 3 days."""

    def counts(logs: np.ndarray) -> np.ndarray:
        beta, start, share = np.exp(logs)

        def flow(state: np.ndarray, _: float) -> list[float]:
            s, e, i, _ = state
            return [-beta * s * i / people, beta * s * i / people - e / 2, e / 2 - i / 3, e / 2]

        course = integrate.odeint(flow, [people, start, start, 0], range(len(seen) + days + 1))
        return share * np.maximum(course[1:, 2] if is_head_count else np.diff(course[:, 3]), 0)

    bounds = np.log([[0.01, 0.01, 0.01], [20, people / 4, 1]])
    fits = (
        optimize.least_squares(
            lambda logs: counts(logs)[: len(seen)] ** 0.5 - seen**0.5,
            np.log([b, 2, s]),
            bounds=bounds,
        )
        for b, s in ((0.5, 0.9), (2, 0.9), (1, 0.05))
    )
    return counts(min(fits, key=lambda fit: fit.cost).x)[len(seen) :]


def scores(
    scenario: Scenario, series: str, counts: np.ndarray, today: int, days: int, fit: dict[str, Any]
) -> list[float]:
    """Forecast from the first days of some counts, and return COLUMNS."""
    seen, actual = counts[:today], counts[today : today + days]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "counts.csv")
        dates = pd.date_range(scenario.opening_date, periods=today)
        pd.DataFrame({"date": dates, series: seen}).to_csv(path, index=False)
        table = outlook(
            path, scenario, fit=fit, days=days, simulations=SIMULATIONS, span="day"
        ).outlook
    bands = table[table["series"] == series][["median", "low", "high"]].to_numpy()
    rivals = (
        np.full(days, seen[-7:].mean()),
        fitted_ode(seen, days, scenario.population, series == "isolated"),
    )
    held = np.mean((bands[:, 1] <= actual) & (actual <= bands[:, 2]))
    return [held, *(interval_score(each, actual) for each in (bands, *map(poisson_bands, rivals)))]


def simulated(number: int) -> list[float]:
    """Score one outbreak, from day 14."""
    rng, scenario = np.random.default_rng(number), load_scenario("small", {"days": 30}, seed=number)
    beta, first = (np.exp(rng.uniform(*np.log(ends))) for ends in HIDDEN.values())
    scenario = load_scenario(scenario, {"opening_date": "2030-01-01"})
    truth = load_scenario(scenario, dict(zip(HIDDEN, (float(beta), round(first)), strict=True)))
    counts = np.diff(run(truth, engine="replay", transmissions=False).daily["cumulative_detected"])
    fit = {key: f"{low}:{high}:log" for key, (low, high) in HIDDEN.items()}
    return scores(scenario, "detected", counts, 14, 10, fit)


def real(folder: Path) -> None:
    """Score each real outbreak from four days."""
    ship = pd.read_csv(folder / "diamond_princess_daily.csv").eval(
        "onsets_passengers + onsets_crew"
    )
    campus = pd.read_csv(folder / "cornell_2021_daily.csv")["student_positives"]
    school = pd.read_csv(folder / "influenza_boarding_school_1978.csv")["in_bed"]
    alert = {"opening_date": "2021-08-16", "response.day": 11, "response.test_cycle_days": 4}
    boys = {"population": 763, "opening_date": "1978-01-22", "days": 20, "disease.r0": "none"}
    boys |= {"response.contacts": 11, "response.test_cycle_days": "never"}
    rows = []
    for name, scenario, series, counts, origins, days, fit in (
        ("Ship", load_scenario("diamond-princess"), "onsets", ship, (17, 19, 22, 25), 7, SHIP),
        (
            "Cornell",
            load_scenario("baseline", alert),
            "detected",
            campus,
            (13, 17, 21, 28),
            7,
            CAMPUS,
        ),
        ("School", load_scenario("influenza", boys), "isolated", school, (4, 5, 7, 9), 5, SCHOOL),
    ):
        each = [scores(scenario, series, counts.to_numpy(), day, days, fit) for day in origins]
        rows.append([name, *np.mean(each, axis=0).round(2)])
    show("Real outbreaks", " | ".join(["Outbreak", *COLUMNS]), rows)


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outbreaks", type=int, default=100)
    parser.add_argument("--data", type=Path)
    given = parser.parse_args()
    if given.data:
        real(given.data)
    if given.outbreaks:
        means = np.mean([simulated(number) for number in range(given.outbreaks)], axis=0)
        show(f"{given.outbreaks} simulated outbreaks", " | ".join(COLUMNS), [means.round(3)])


if __name__ == "__main__":
    main()
