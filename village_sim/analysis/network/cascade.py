"""The independent cascade on a configuration network, by generating functions."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import optimize, special

from village_sim.analysis.checks import check_range
from village_sim.analysis.network.degrees import MAX_DEGREE, Network
from village_sim.analysis.undetected import CaseTypes
from village_sim.errors import InputError

_NEGLIGIBLE = 1e-14


@dataclass(frozen=True)
class Measures:
    """What holds the spread back.

    Attributes:
        contact_share: Distancing: the share of their contacts that everyone keeps, a.
        cap: Gathering cap: people with this many contacts or more, k₀, are taken out.
        susceptible_share: The share of people who are not immune, h.
    """

    contact_share: float = 1.0
    cap: int | None = None
    susceptible_share: float = 1.0

    def __post_init__(self) -> None:
        check_range("`contact_share`", self.contact_share, 0, 1)
        check_range("`cap`", self.cap, 1, MAX_DEGREE + 1)
        check_range("`susceptible_share`", self.susceptible_share, 0, 1)


class Outbreak(NamedTuple):
    """The large outbreak that one case may start.

    Attributes:
        r: The reproduction number under the measures, h·s·R₀.
        extinction: For each type of case, the chance u that spread along one link dies out.
        probability: The chance that a case in a random person starts a large outbreak.
        size: The share of all people whom a large outbreak infects.
    """

    r: float
    extinction: NDArray[np.float64]
    probability: float
    size: float


@dataclass(frozen=True)
class Cascade:
    """A disease on a network: each case infects each contact independently, once.

    Attributes:
        network: Who can infect whom.
        type_shares: The chance wᵢ that a case is of each type.
        transmission: The chance φᵢ that a case of each type infects a given contact.
    """

    network: Network
    type_shares: NDArray[np.float64]
    transmission: NDArray[np.float64]

    @classmethod
    def of(cls, network: Network, disease: CaseTypes | float) -> Self:
        """Return the cascade of two types of case, or of one type whose R₀ is `disease`."""
        if isinstance(disease, CaseTypes):
            shares = disease.shares
            offspring = np.where(shares > 0, disease.offspring, 0)
        else:
            check_range("`r0`", disease, 0, MAX_DEGREE)
            shares, offspring = np.ones(1), np.array([disease], dtype=float)
        further = network.mean_excess_degree
        if offspring.max() > further * (1 + 1e-12):
            fix = "`r0`" if shares.size == 1 else "that type's beta, or give one `r0` for all cases"
            raise InputError(
                f"A case would have to infect {offspring.max():.4g} people, but on this network it "
                f"has only {further:.4g} further contacts on average: the chance of transmission "
                f"along a link would be {offspring.max() / further:.3g}, above 1. Lower {fix}."
            )
        return cls(network, shares, np.minimum(offspring / further, 1))

    @property
    def r0(self) -> float:
        """The basic reproduction number."""
        return float(self.type_shares @ self.transmission) * self.network.mean_excess_degree

    def outbreak(self, measures: Measures) -> Outbreak:
        """Solve for the chance and the size of a large outbreak."""
        degrees, link_shares = self.network.degrees, self.network.link_shares
        present = (degrees > 0) & (degrees < (measures.cap or math.inf))
        degrees, link_shares = degrees[present], link_shares[present]
        shares = self.network.shares[present]
        # An immune contact blocks a link as surely as a failed transmission does.
        passing = self.transmission * measures.contact_share**2 * measures.susceptible_share
        mean_passing = np.array([self.type_shares @ passing])

        onward = _endless(degrees - 1, link_shares, self.type_shares, passing)
        probability = self.type_shares @ _any_link(degrees, shares, passing * onward)
        # Who is infected depends on the links that lead in, and their types are independent.
        inward = _endless(degrees - 1, link_shares, np.ones(1), mean_passing)
        size = measures.susceptible_share * _any_link(degrees, shares, mean_passing * inward)[0]
        r = mean_passing[0] * ((degrees - 1) @ link_shares)
        return Outbreak(float(r), 1 - passing * onward, float(probability), float(size))

    def critical_contact_share(self, susceptible_share: float = 1) -> float:
        """Return the share of contacts, a, below which distancing alone stops the spread."""
        return 1 / math.sqrt(max(susceptible_share * self.r0, 1))

    def caps(self, susceptible_share: float = 1) -> pd.DataFrame:
        """Return what each gathering cap does.

        Returns:
            A row for each degree, and for one above the largest: `cap`, the `removed_share` of
            people, the `spread_share` s that is left, `r` = h·s·R₀, and the `contact_share` that
            would have to go with that cap to stop the spread.
        """
        network = self.network
        spread = np.append(0, np.cumsum((network.degrees - 1) * network.link_shares))
        spread = np.abs(spread) / spread[-1]
        r = susceptible_share * self.r0 * spread
        return pd.DataFrame(
            {
                "cap": np.append(network.degrees, network.degrees[-1] + 1),
                "removed_share": np.append(np.cumsum(network.shares[::-1])[::-1], 0).clip(0, 1),
                "spread_share": spread,
                "r": r,
                "contact_share": 1 / np.sqrt(np.maximum(r, 1)),
            }
        )

    def critical_cap(self, susceptible_share: float = 1) -> tuple[int, float] | None:
        """Return the largest cap that stops the spread and the share of people that it removes.

        None means that no cap is needed.
        """
        caps = self.caps(susceptible_share)
        if caps["r"].iloc[-1] < 1:
            return None
        largest = caps[caps["r"] < 1].iloc[-1]
        return int(largest["cap"]), float(largest["removed_share"])


def _any_link(
    links: NDArray[np.int64], shares: NDArray[np.float64], chance: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return 1 − Σ shares · (1 − chance)^links for each chance, without cancellation near 0."""
    return -np.expm1(special.xlog1py(links, -chance[:, None])) @ shares


def _endless(
    further: NDArray[np.int64],
    link_shares: NDArray[np.float64],
    type_shares: NDArray[np.float64],
    passing: NDArray[np.float64],
) -> float:
    """Return the chance that spread from a person reached along a link never dies out.

    This is 1 − Σ wᵢ g(uᵢ) at the limit of iterating u from zero. That iteration crawls near the
    threshold, so the same root is bracketed instead.
    """

    def surplus(chance: float) -> float:
        return float(type_shares @ _any_link(further, link_shares, passing * chance)) / chance - 1

    if surplus(_NEGLIGIBLE) <= 1e-12:
        return 0.0
    if surplus(1) >= 0:
        return 1.0
    return float(optimize.brentq(surplus, _NEGLIGIBLE, 1, xtol=_NEGLIGIBLE))
