"""From recorded contacts, which differ in length, to a network and its reproduction number."""

import numpy as np
import pandas as pd

from village_sim.analysis.network.degrees import Network
from village_sim.errors import InputError


def weighted_network(
    pairs: pd.DataFrame, people: int, days: int, infections_per_contact: float
) -> tuple[Network, float]:
    """Return the network of everyone who met, and R₀ on it with each link weighted by its length.

    Args:
        pairs: `person`, `other` and their `contacts` summed over `days`, each pair once.
        people: How many people there are, numbered from 0.
        days: The days recorded. They should be about as many as a case is infectious for, since
            one busy day then counts for as much as it does in a real infection.
        infections_per_contact: What a case would cause in all its infectious time with one
            contact a day, each with someone new.
    """
    if pairs.empty:
        raise InputError("Nobody met anybody, so there is no network. Raise response.contacts.")
    network = Network.from_links(pairs["person"], pairs["other"], people)
    transmission = -np.expm1(-infections_per_contact * pairs["contacts"].to_numpy(float) / days)
    ends = pairs[["person", "other"]].to_numpy().ravel()
    strength = np.bincount(ends, weights=np.repeat(transmission, 2))
    # People are infected in proportion to their strength, and pass it on along every link but the
    # one it came by. With equal links this is φ·m, as in the unweighted cascade.
    r0 = (strength @ strength - 2 * transmission @ transmission) / (strength.sum() or 1)
    return network, max(0.0, float(r0))
