"""The choices of a rate-tracking run."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias, get_args

from village_sim.analysis.checks import check_range
from village_sim.analysis.tracking.filters import Intercept
from village_sim.errors import InputError

Day: TypeAlias = datetime.date | str

MAX_PEOPLE = 10_000_000_000
MAX_HORIZON_DAYS = 1_000
MAX_ORDER = 60
DEFAULT_RECOVERY_DAYS = 30


@dataclass(frozen=True)
class TrackSettings:
    """How rates are measured and forecast. Each field is the `track` option of the same name.

    Attributes:
        start: The first day trained on. Default: a week after the count reaches 100.
        until: The last day of data to use. Default: the last there is.
        mask: Days whose reported change is an artefact, such as a new case definition.
        horizon: The most days to forecast.
        intercept: The filters' constant term: `none`, `penalised` or `scaled`.
        beta_order: Lags of the filter for β.
        gamma_order: Lags of the filter for γ.
        beta_ridge: Ridge penalty for β.
        gamma_ridge: Ridge penalty for γ.
        recovery_days: Fix γ at one over this, for sparse recovery data.
        population: Correct β for the people who are no longer susceptible.
    """

    start: Day | None = None
    until: Day | None = None
    mask: Sequence[Day] = ()
    horizon: int = 90
    intercept: Intercept = "none"
    beta_order: int = 3
    gamma_order: int = 3
    beta_ridge: float = 0.03
    gamma_ridge: float = 1e-6
    recovery_days: float | None = None
    population: float | None = None

    def __post_init__(self) -> None:
        check_range("`horizon`", self.horizon, 1, MAX_HORIZON_DAYS)
        check_range("`beta_order`", self.beta_order, 1, MAX_ORDER)
        check_range("`gamma_order`", self.gamma_order, 1, MAX_ORDER)
        check_range("`beta_ridge`", self.beta_ridge, 0, 1_000_000)
        check_range("`gamma_ridge`", self.gamma_ridge, 0, 1_000_000)
        check_range("`recovery_days`", self.recovery_days, 1, 1_000)
        check_range("`population`", self.population, 1, MAX_PEOPLE)
        if self.intercept not in get_args(Intercept):
            raise InputError(
                f"`intercept` must be none, penalised or scaled, not '{self.intercept}'."
            )

    @property
    def order(self) -> int:
        """The most lags that a fitted filter has."""
        return self.beta_order if self.recovery_days else max(self.beta_order, self.gamma_order)
