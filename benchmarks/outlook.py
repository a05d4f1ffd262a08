"""How well `outlook`'s Expected forecasts real outbreaks, a week ahead, against a simple rival.

python benchmarks/outlook.py --data DIR [--part tuning|held-out|all] [--origins weekly|two]

DIR holds index.csv (name, setting, pathogen, population, site, count_means) and a file for each
curve, with `day`, `cases`, the `days` that the row covers, and perhaps `tests`. Sites are split in
two by a hash of their name, and the priors were chosen on the tuning half alone.

The loss is the mean quantile loss at 5%, 50% and 95%. It is averaged within each outbreak, 0.01 is
added, and the result is divided by the rival's; the table has the geometric mean of those ratios.
The rival is last week's mean with a random walk and negative binomial noise.
"""

import argparse
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from printing import show

from village_sim.experiments.infer.series import Series
from village_sim.experiments.outlook.effort import WEEK, per_day
from village_sim.experiments.outlook.expected import Stages, expected_course
from village_sim.experiments.outlook.study import DEFAULT_SIMULATIONS

LEVELS = np.array([0.05, 0.5, 0.95])
# Days latent and infectious: as the presets have them, and assumed for mumps and smallpox.
STAGES = {
    "influenza": Stages(1.6, 1),
    "norovirus": Stages(1.4, 1.8),
    "measles": Stages(8, 8),
    "mumps": Stages(15, 7),
    "smallpox": Stages(13, 8),
}
COLUMNS = (
    "Setting | Outbreaks | Loss, days | Loss, weeks | Days held | Weeks held | "
    "Rival's days held | Rival's weeks held"
)


def series_of(name: str, rows: pd.DataFrame, column: str) -> Series | None:
    """Return a column of a curve as `outlook` reads it."""
    rows = rows.dropna(subset=column) if column in rows else rows[:0]
    if rows.empty:
        return None
    days = rows["day"].to_numpy() + 1
    since = days - rows["days"].to_numpy()
    return Series(
        name, (column,), days, np.where(since > 0, since, -1), rows[column].to_numpy(float)
    )


def origins(counts: Series, kind: str) -> list[int]:
    """Return the last day of data of each forecast. It is always the day of a row."""
    totals = np.nancumsum(per_day(counts, counts.days[-1])[1:])
    if totals[-1] < 5:
        return []
    fifth, nearly_all = 1 + np.searchsorted(totals, [5 - 1e-9, 0.98 * totals[-1]])
    wanted = np.arange(max(fifth, 5), counts.days[-1], WEEK)
    if kind == "two":
        wanted = np.maximum(np.rint(fifth + np.array([0.25, 0.6]) * (nearly_all - fifth)), 5)
    found = counts.days[np.searchsorted(counts.days, wanted).clip(max=len(counts.days) - 1)]
    return sorted({int(day) for day in found if day + WEEK <= counts.days[-1]})


def rival(daily: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return 4,000 paths of the next week, shape (days, paths)."""
    level = (daily[-WEEK:].sum() + 0.5) / len(daily[-WEEK:])
    own, around = daily[1:-1], (daily[:-2] + daily[2:]) / 2
    excess = np.square(own - around).sum() / 1.5 - own.sum()
    size = np.clip(around @ own / excess, 0.2, 50) if excess > 0 else 50
    means = level * np.exp(rng.normal(0, 0.25, (WEEK + 1, 4000)).cumsum(axis=0)[1:])
    return rng.negative_binomial(size, size / (size + means))


def scored(paths: np.ndarray, actual: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the loss of each row of paths, and whether its 90% band held."""
    quantiles = np.quantile(paths, LEVELS, axis=1, method="inverted_cdf")
    loss = ((actual < quantiles) - LEVELS[:, None]) * (quantiles - actual)
    return loss.mean(axis=0), (quantiles[0] <= actual) & (actual <= quantiles[2])


def forecasts(curve: Any, rows: pd.DataFrame, kind: str, particles: int) -> Iterator[tuple]:
    """Yield (forecaster, target, loss, held) for each target of one outbreak."""
    rng = np.random.default_rng(zlib.crc32(curve.name.encode()))
    whole, stages = series_of("detected", rows, "cases"), Stages()
    assert whole is not None
    stages = STAGES.get(curve.pathogen.split()[0], stages)
    daily = np.nan_to_num(per_day(whole, whole.days[-1]))
    alone = rows["day"][rows["days"] == 1] + 1
    for today in origins(whole, kind):
        known, ahead = rows[rows["day"] < today], today + 1 + np.arange(WEEK)
        counts, tests = series_of("detected", known, "cases"), series_of("tests", known, "tests")
        assert counts is not None
        course = expected_course(
            counts, curve.population, ahead[-1], stages, rng, tests=tests, particles=particles
        )
        is_target = np.isin(ahead, alone)
        for who, paths in (
            ("outlook", course.draw_counts(0, ahead, ahead - 1)),
            ("rival", rival(daily[1 : today + 1], np.random.default_rng(today))),
        ):
            for target, scores in (
                ("day", scored(paths[is_target], daily[ahead][is_target])),
                ("week", scored(paths.sum(axis=0)[None], daily[ahead].sum()[None])),
            ):
                yield from ((who, target, *pair) for pair in zip(*scores, strict=True))


def score(folder: Path, part: str, kind: str, particles: int) -> pd.DataFrame:
    """Return each outbreak's mean loss and share held, by forecaster and target."""
    found = []
    for curve in pd.read_csv(folder / "index.csv").query("count_means != 'in bed'").itertuples():
        if part in ("all", ("tuning", "held-out")[zlib.crc32(curve.site.encode()) % 2]):
            setting = curve.setting if curve.setting in ("prison", "campus") else "other"
            each = forecasts(curve, pd.read_csv(folder / f"{curve.name}.csv"), kind, particles)
            found += [(setting, curve.name, *row) for row in each]
    table = pd.DataFrame(found, columns=["setting", "name", "who", "target", "loss", "held"])
    return table.pivot_table(["loss", "held"], ["setting", "name"], ["who", "target"])


def summary(name: str, scores: pd.DataFrame) -> list[Any]:
    """Return a row of COLUMNS."""
    ratios = (scores["loss"]["outlook"] + 0.01) / (scores["loss"]["rival"] + 0.01)
    losses = [f"{loss:.3f}" for loss in np.exp(np.log(ratios).mean())]
    return [name, len(scores), *losses, *(f"{held:.0%}" for held in scores["held"].mean())]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--part", choices=["tuning", "held-out", "all"], default="held-out")
    parser.add_argument("--origins", choices=["weekly", "two"], default="weekly")
    parser.add_argument("--particles", type=int, default=DEFAULT_SIMULATIONS)
    given = parser.parse_args()
    scores = score(given.data, given.part, given.origins, given.particles)
    rows = [summary(str(name), each) for name, each in scores.groupby("setting")]
    show(f"Real outbreaks: {given.part}", COLUMNS, [*rows, summary("all", scores)])


if __name__ == "__main__":
    main()
