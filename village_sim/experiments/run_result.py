"""What `run` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.model.tables import (
    DAILY_COLUMNS,
    daily_table,
    outcomes,
)
from village_sim.scenario import Scenario


@dataclass(frozen=True, eq=False)
class RunResult:
    """The runs of one scenario.

    Attributes:
        scenario: With the seed, engine and replicates used, so it gives these results again.
        transmissions: Who infected whom, for as many whole replicates as reach two million rows.
        delegations: Mean infections by delegation, or None if nobody travels in the scenario.
        measured: What the engine measured: `contacts` by phase, and `movement`.
        notes: Caveats for the reader.
    """

    scenario: Scenario
    transmissions: pd.DataFrame
    delegations: pd.DataFrame | None
    measured: dict[str, Any]
    notes: list[str]
    _counts: NDArray[np.int64]
    _response_days: list[int | None]

    @cached_property
    def daily(self) -> pd.DataFrame:
        """One row for each replicate and day."""
        return daily_table(self._counts)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row of outcomes for each replicate."""
        days = pd.array(self._response_days, dtype="Int64")
        return pd.DataFrame(
            {"replicate": range(len(days)), **outcomes(self._counts), "response_day": days}
        )

    def curves(self, column: str) -> NDArray[np.int64]:
        """Return a column of `daily` with shape (replicates, days + 1)."""
        return self._counts[:, :, DAILY_COLUMNS.index(column)]
