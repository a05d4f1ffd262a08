"""All that `village-sim network` works out about one disease on one network."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from village_sim.analysis.network.cascade import Cascade, Measures, Outbreak
from village_sim.analysis.network.degrees import Network
from village_sim.analysis.network.simulation import default_people, simulate
from village_sim.analysis.undetected import CaseTypes
from village_sim.progress import Progress, silent

# Trials reach down to this reproduction number, to show both sides of the threshold.
_LOWEST_R = 0.5
_TRIALS = 6


@dataclass(frozen=True)
class NetworkStudy:
    """The result of `analyse_network`.

    Attributes:
        cascade: The network and the transmission chances.
        measures: The measures that were asked about.
        outbreak: The formula's answer under those measures.
        caps: See `Cascade.caps`.
        distancing: The formula's `r`, `probability` and `size` by `contact_share`.
        trials: Formula beside simulation, for `measures` and a range of each measure alone.
        simulated_people: The size of the random networks.
    """

    cascade: Cascade
    measures: Measures
    outbreak: Outbreak
    caps: pd.DataFrame
    distancing: pd.DataFrame
    trials: pd.DataFrame
    simulated_people: int

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return every table, under the name of the file that the command writes it to."""
        network = self.cascade.network
        return {
            "cascade": self.trials,
            "distancing": self.distancing,
            "caps": self.caps,
            "degrees": pd.DataFrame({"degree": network.degrees, "share": network.shares}),
        }

    def summary(self) -> dict[str, Any]:
        """Return the headline results."""
        cascade, network = self.cascade, self.cascade.network
        susceptible_share = self.measures.susceptible_share
        cap, removed_share = cascade.critical_cap(susceptible_share) or (None, 0.0)
        return {
            "network": {
                "people": network.people,
                "mean_degree": network.mean_degree,
                "mean_excess_degree": network.mean_excess_degree,
                "largest_degree": int(network.degrees[-1]),
            },
            "r0": cascade.r0,
            "transmission": cascade.transmission.tolist(),
            "herd_immunity": 1 - 1 / max(cascade.r0, 1),
            "critical_contact_share": cascade.critical_contact_share(susceptible_share),
            "critical_cap": cap,
            "removed_share": removed_share,
            "measures": vars(self.measures),
            "outbreak": {
                **self.outbreak._asdict(),
                "extinction": self.outbreak.extinction.tolist(),
            },
            "simulated_people": self.simulated_people,
        }


def analyse_network(
    network: Network,
    disease: CaseTypes | float,
    measures: Measures | None = None,
    *,
    people: int | None = None,
    replicates: int = 10,
    seed: int = 0,
    progress: Progress = silent,
) -> NetworkStudy:
    """Find what stops a disease on a network, by formula and by simulation.

    Args:
        network: The degree distribution, perhaps with its links.
        disease: Two types of case, or one R₀ for all.
        measures: Distancing, a gathering cap and immunity to try. The measures that are needed are
            found with this immunity and nothing else.
        people: The size of the simulated random networks.
        replicates: How many networks to simulate; 0 for the formula alone.
        seed: Fixes the simulation.
        progress: Told as the simulation goes.
    """
    measures = measures or Measures()
    cascade = Cascade.of(network, disease)
    unchecked = Measures(susceptible_share=measures.susceptible_share)
    caps = cascade.caps(measures.susceptible_share)
    others = [trial for trial in _trial_measures(caps, unchecked) if trial[1] != measures]
    tried = [("as given", measures), *others]
    chosen = [each for _, each in tried]
    trials = _formula_table(cascade, chosen)
    trials.insert(0, "measure", [name for name, _ in tried])

    people = default_people(network) if people is None else people
    sizes: dict[str, int | None] = {"simulated_": people} if replicates else {}
    if replicates and network.links is not None:
        sizes["own_links_"] = None
    for prefix, size in sizes.items():
        simulated = simulate(
            cascade, chosen, people=size, replicates=replicates, seed=seed, progress=progress
        )
        trials = trials.join(simulated.add_prefix(prefix))

    curve = [replace(unchecked, contact_share=step / 100) for step in range(101)]
    distancing = _formula_table(cascade, curve).drop(columns="cap")
    outbreak = cascade.outbreak(measures)
    return NetworkStudy(
        cascade, measures, outbreak, caps, distancing, trials, people if replicates else 0
    )


def _trial_measures(caps: pd.DataFrame, unchecked: Measures) -> list[tuple[str, Measures]]:
    """Return levels of each measure whose reproduction numbers fall in equal ratios."""
    top = float(caps["r"].iloc[-1])
    if top <= _LOWEST_R:
        return []
    levels = np.geomspace(top, _LOWEST_R, _TRIALS)
    shares = np.sqrt(levels / top).round(3)
    positions = np.searchsorted(caps["r"], levels[1:]).clip(max=len(caps) - 1)
    return [
        *(("distancing", replace(unchecked, contact_share=float(share))) for share in shares),
        *(
            ("cap", replace(unchecked, cap=int(cap)))
            for cap in caps["cap"].iloc[positions].unique()
        ),
    ]


def _formula_table(cascade: Cascade, measures: list[Measures]) -> pd.DataFrame:
    outbreaks = [cascade.outbreak(each) for each in measures]
    return pd.DataFrame(
        {
            "contact_share": [float(each.contact_share) for each in measures],
            "cap": pd.array([each.cap for each in measures], dtype="Int64"),
            "r": [each.r for each in outbreaks],
            "probability": [each.probability for each in outbreaks],
            "size": [each.size for each in outbreaks],
        }
    )
