"""Speed of the growth fit, its agreement with published values, and its intervals' coverage.

python benchmarks/fit.py [--data DATA_DIR] [--coverage 1000]

Without DATA_DIR, the 219 countries are simulated and the published values are skipped.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from village_sim.inputs.cases import read_cases
from village_sim.inputs.growth import FitSettings, fit_growth
from village_sim.inputs.growth_estimate import Estimator

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.inputs.epidemics import counted_epidemics, coverage, random_epidemics, write_totals

TARGET_SECONDS = 60
COUNTRIES = 219
EPIDEMICS = ((0.15, 200), (0.29, 53), (0.29, 5), (0.6, 10), (0.6, 1), (1.2, 3))  # (β, first count)


def speed(path: Path, repeats: int) -> pd.DataFrame:
    """Time reading a file and fitting all its countries."""
    started = time.perf_counter()
    cases = read_cases(path)
    fits = fit_growth(cases, cases.places, FitSettings(repeats=repeats))
    share = (time.perf_counter() - started) / TARGET_SECONDS
    print(
        f"{len(fits)} countries, {repeats:,} refits each: {share:.2f} of the target of "
        f"{TARGET_SECONDS} s ({'met' if share < 1 else 'missed'})"
    )
    return fits


def agreement(path: Path, published_path: Path, fits: pd.DataFrame) -> None:
    """Compare with the study, which bounds β at 1 and gives every country a number."""
    published = pd.read_csv(published_path).drop_duplicates("country").set_index("country")
    totals = read_cases(path).cumulative
    windows = np.array([totals[name][totals[name] >= 1].iloc[:25] for name in totals])
    everyone = pd.Series(Estimator(FitSettings().model, 1).best_beta(windows), totals.columns)
    reported = fits.set_index("country")["beta"].clip(upper=1).dropna()
    for label, betas in (("all countries", everyone), ("those given a beta", reported)):
        gap = (betas - published["middle"]).abs()
        print(
            f"Against the study, {label} ({len(betas)}): {(gap < 0.005).sum()} within 0.005, "
            f"{(gap < 0.02).sum()} within 0.02"
        )


def interval_coverage(simulated: Path, epidemics: int) -> None:
    """Fit simulated epidemics of both kinds, written to the file `simulated`."""
    rng = np.random.default_rng(0)
    print("Share of 95% intervals that hold the true beta; target 0.92 to 0.98")
    print("beta  first  counting noise: low-high  random epidemic: wide (low-high, fitted)")
    for beta, first in EPIDEMICS:
        counted, random = (
            coverage(simulated, simulate(beta, first, epidemics, rng), beta)
            for simulate in (counted_epidemics, random_epidemics)
        )
        met = all(0.92 <= share <= 0.98 for share in (counted.narrow, random.wide))
        print(
            f"{beta:4}  {first:5}  {counted.narrow:24.3f}  {random.wide:21.3f} "
            f"({random.narrow:.3f}, {random.fitted}) {'met' if met else 'missed'}"
        )


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="holds cases/ and study/")
    parser.add_argument("--repeats", type=int, default=10_000)
    parser.add_argument(
        "--coverage", type=int, metavar="N", help="epidemics a figure; 1000 is slow"
    )
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        simulated = Path(scratch) / "cases.csv"
        if given.data:
            path = given.data / "cases" / "worldometer_coronavirus_daily_data.csv"
            agreement(path, given.data / "study" / "estimate.csv", speed(path, given.repeats))
        else:
            write_totals(simulated, random_epidemics(0.4, 20, COUNTRIES, np.random.default_rng(0)))
            speed(simulated, given.repeats)

        if given.coverage:
            interval_coverage(simulated, given.coverage)


if __name__ == "__main__":
    main()
