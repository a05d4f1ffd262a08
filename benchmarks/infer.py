"""How well `infer` recovers known parameters from outbreaks of the walk engine.

python benchmarks/infer.py [--outbreaks 30] [--simulations 3000]

Each outbreak has its own true values, drawn from the priors. The fit sees only the daily onsets and
the number of infectious people.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from village_sim import infer, load_scenario, run
from village_sim.experiments.infer.unknowns import parse_unknowns

PRIORS = ("disease.beta=0.2:0.8", "disease.incubation_days=2:8", "response.test_cycle_days=1:10")
SERIES = ("cumulative_onsets", "infectious")


def recover(number: int, simulations: int, path: Path) -> pd.DataFrame:
    """Simulate one outbreak, fit it, and return the estimates beside the truth."""
    unknowns, rng = parse_unknowns(PRIORS), np.random.default_rng(number)
    truth = {one.key: float(one.at(rng.random(1))[0]) for one in unknowns}
    scenario = load_scenario("small", {"days": 25}, seed=number)
    run(load_scenario(scenario, truth), engine="walk").daily.to_csv(path, index=False)
    result = infer(path, scenario, match=SERIES, fit=PRIORS, simulations=simulations)
    return result.estimates.assign(truth=truth.values(), rejected=not result.fit["reproduces"])


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outbreaks", type=int, default=30)
    parser.add_argument("--simulations", type=int, default=3_000)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "daily.csv"
        fits = pd.concat(recover(n, given.simulations, path) for n in range(given.outbreaks))
    for key, rows in fits.groupby("key", sort=False):
        held = rows["truth"].between(rows["low"], rows["high"]).sum()
        error = (rows["median"] / rows["truth"] - 1).abs().median()
        width = rows.eval("(high - low) / (prior_high - prior_low)").median()
        print(
            f"{key}: {held} of {len(rows)} intervals hold the truth; median error {error:.1%}; "
            f"median width {width:.0%} of the prior"
        )
    print(f"The right model was rejected in {fits['rejected'].mean():.1%} of fits.")


if __name__ == "__main__":
    main()
