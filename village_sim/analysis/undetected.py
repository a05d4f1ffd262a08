"""Two types of case, detected and undetected: the model behind `track` and `network`."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from village_sim.analysis.checks import check_range

MAX_BETA = 100
MIN_GAMMA = 0.0001


@dataclass(frozen=True)
class CaseTypes:
    """Daily transmission and removal rates of detected and undetected cases.

    The defaults of the detected type are mainland China's rates on 2020-03-01.

    Attributes:
        undetected_beta: β₂.
        undetected_share: w₂, the chance that a new case is never detected.
        detected_beta: β₁.
        detected_gamma: γ₁.
        undetected_gamma: γ₂.
    """

    undetected_beta: float = 0.7
    undetected_share: float = 0.121
    detected_beta: float = 0.00383
    detected_gamma: float = 0.08493
    undetected_gamma: float = 0.08493

    def __post_init__(self) -> None:
        check_range("`undetected_share`", self.undetected_share, 0, 1)
        check_range("`detected_beta`", self.detected_beta, 0, MAX_BETA)
        check_range("`undetected_beta`", self.undetected_beta, 0, MAX_BETA)
        check_range("`detected_gamma`", self.detected_gamma, MIN_GAMMA, 1)
        check_range("`undetected_gamma`", self.undetected_gamma, MIN_GAMMA, 1)

    @classmethod
    def given(cls, **values: float | None) -> Self:
        """Return the model with defaults for what is None. γ₂ follows γ₁ unless it is given."""
        chosen = {name: value for name, value in values.items() if value is not None}
        chosen.setdefault("undetected_gamma", chosen.get("detected_gamma", cls.detected_gamma))
        return cls(**chosen)

    @property
    def shares(self) -> NDArray[np.float64]:
        """(w₁, w₂)."""
        return np.array([1 - self.undetected_share, self.undetected_share])

    @property
    def offspring(self) -> NDArray[np.float64]:
        """(β₁/γ₁, β₂/γ₂): the people whom a case of each type infects."""
        return np.array(
            [self.detected_beta / self.detected_gamma, self.undetected_beta / self.undetected_gamma]
        )

    @property
    def r0(self) -> float:
        """The basic reproduction number."""
        return float(self.shares @ self.offspring)

    @property
    def daily_matrix(self) -> NDArray[np.float64]:
        """The matrix that multiplies the active cases (X₁, X₂) each day."""
        infections = np.outer(self.shares, [self.detected_beta, self.undetected_beta])
        return infections + np.diag([1 - self.detected_gamma, 1 - self.undetected_gamma])

    @property
    def spectral_radius(self) -> float:
        """The factor by which active cases grow each day, in the long run."""
        return float(np.abs(np.linalg.eigvals(self.daily_matrix)).max())

    @property
    def herd_immunity(self) -> float:
        """The immune share that stops growth."""
        return 1 - 1 / max(self.r0, 1)

    @property
    def critical_contact_share(self) -> float:
        """The share of their contacts that everyone may keep. A contact needs both people."""
        return 1 / math.sqrt(max(self.r0, 1))

    def critical_beta(self, undetected_share: float) -> float:
        """Return the β₂ at which R₀ = 1; NaN if no β₂ gives that."""
        room = 1 - (1 - undetected_share) * float(self.offspring[0])
        if room < 0 or undetected_share == 0:
            return math.nan
        return self.undetected_gamma * room / undetected_share

    @property
    def critical_share(self) -> float:
        """The w₂ at which R₀ = 1; NaN if every share gives the same verdict."""
        detected, undetected = self.offspring
        if (detected - 1) * (undetected - 1) >= 0:
            return math.nan
        return float((1 - detected) / (undetected - detected))
