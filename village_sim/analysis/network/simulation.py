"""The independent cascade, simulated link by link."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from village_sim.analysis.checks import check_range
from village_sim.analysis.network.cascade import Cascade, Measures
from village_sim.analysis.network.degrees import Network
from village_sim.errors import InputError
from village_sim.progress import Progress, silent

MAX_PEOPLE = 2_000_000
MAX_REPLICATES = 1_000
MAX_LINKS = 10_000_000
_DEFAULT_PEOPLE = 50_000
_DEFAULT_LINKS = 2_000_000


def default_people(network: Network) -> int:
    """Return a size for random networks: large, since the formula is for an endless one."""
    return max(10, min(_DEFAULT_PEOPLE, int(2 * _DEFAULT_LINKS / network.mean_degree)))


def check_simulation(people: int | None, replicates: int, seed: int) -> None:
    """Refuse a simulation that is out of range."""
    check_range("`replicates`", replicates, 2, MAX_REPLICATES)
    check_range("`people`", people, 10, MAX_PEOPLE)
    check_range("`seed`", seed, 0, 2**63 - 1)


def simulate(
    cascade: Cascade,
    measures: Sequence[Measures],
    *,
    people: int | None,
    replicates: int,
    seed: int,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Simulate the cascade under each of `measures`.

    Args:
        cascade: The network and the disease.
        measures: What to try. Within a replicate, all share their random draws.
        people: The size of the configuration network drawn for each replicate. None uses the
            network's own links, with their clusters.
        replicates: How many times to draw everything afresh.
        seed: Fixes the draws.
        progress: Told after each replicate.

    Returns:
        A row for each of `measures`: the mean `probability` and `size` of a large outbreak, and
        their standard errors, `probability_error` and `size_error`.
    """
    check_simulation(people, replicates, seed)
    network = cascade.network
    if people and people * network.mean_degree > 2 * MAX_LINKS:
        raise InputError(
            f"{people:,} people with {network.mean_degree:,.0f} contacts each make more than "
            f"{MAX_LINKS:,} links. Lower `people`."
        )
    task = "Simulating on random networks" if people else "Simulating on the network's own links"
    results = []
    for replicate in range(replicates):
        progress(task, replicate, replicates)
        rng = np.random.default_rng([seed, replicate])
        links = _configuration_links(network, people, rng) if people else network.links
        if links is None:
            raise InputError("This network has no links of its own. Give a number of people.")
        results.append(_spread(cascade, links, people or network.people or 0, measures, rng))
    mean = np.mean(results, axis=0)
    error = np.std(results, axis=0, ddof=1) / math.sqrt(replicates)
    return pd.DataFrame(
        {
            "probability": mean[:, 0],
            "probability_error": error[:, 0],
            "size": mean[:, 1],
            "size_error": error[:, 1],
        }
    )


def large_outbreak(
    sources: NDArray[np.int64], targets: NDArray[np.int64], people: int
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return who would start the large outbreak, and whom it infects.

    `sources[i]` would infect `targets[i]` if infected. Every large cascade runs through the largest
    group of people who can all reach one another, so two searches from that group stand for one
    cascade from every person.
    """
    graph = sparse.csr_array((np.ones(sources.size), (sources, targets)), shape=(people, people))
    graph.sum_duplicates()  # SciPy 1.13.0 leaves them, and its search then never ends
    _, groups = csgraph.connected_components(graph, connection="strong")
    sizes = np.bincount(groups)
    if sizes.max() < 3:  # two people who would infect each other are no chain
        return np.empty(0, np.int32), np.empty(0, np.int32)
    member = int(np.argmax(groups == sizes.argmax()))
    return (
        csgraph.breadth_first_order(graph.T, member, return_predecessors=False),
        csgraph.breadth_first_order(graph, member, return_predecessors=False),
    )


def _configuration_links(
    network: Network, people: int, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Give each person link ends by degree, and join all the ends in random pairs."""
    # One draw from each slice of the distribution keeps the few hubs in proportion.
    quantiles = (np.arange(people) + rng.random(people)) / people
    degrees = network.degrees[np.searchsorted(np.cumsum(network.shares)[:-1], quantiles)]
    ends = rng.permutation(np.repeat(np.arange(people), degrees))
    return ends[: ends.size // 2 * 2].reshape(-1, 2)


def _spread(
    cascade: Cascade,
    links: NDArray[np.int64],
    people: int,
    measures: Sequence[Measures],
    rng: np.random.Generator,
) -> list[tuple[float, float]]:
    """Return the probability and size of a large outbreak, for one draw of every chance."""
    sources, targets = links.ravel(), links[:, ::-1].ravel()
    degrees = np.bincount(sources, minlength=people)
    transmission = rng.choice(cascade.transmission, size=people, p=cascade.type_shares)
    passing = np.flatnonzero(rng.random(sources.size) < transmission[sources])
    sources, targets = sources[passing], targets[passing]
    # Each of its two people decides whether to keep a link.
    reluctance = np.maximum(rng.random(len(links)), rng.random(len(links)))[passing // 2]
    immunity = rng.random(people)

    results = []
    for chosen in measures:
        susceptible = immunity < chosen.susceptible_share
        present = susceptible & (degrees < (chosen.cap or math.inf))
        live = present[sources] & present[targets] & (reluctance < chosen.contact_share)
        starters, infected = large_outbreak(sources[live], targets[live], people)
        results.append((starters.size / max(int(susceptible.sum()), 1), infected.size / people))
    return results
