"""The keys to fit, each with its prior: a range, or a list of values."""

import math
import typing
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.scenario.fields import about, route
from village_sim.scenario.validation import check_key

REPORTED_SHARE = "reported_share"  # belongs to the data, so it is no key of the scenario
MOST_UNKNOWNS = 8
_LEVELS_OF_A_RANGE, _MOST_LEVELS = 9, 25
_MOST_VALUES = 10_000
_NOT_FITTED = ("format_version", "seed", "days", "run.replicates")
_FORMS = "Write KEY=LOW:HIGH, KEY=LOW:HIGH:log, KEY=LOW:HIGH:STEP or KEY=A,B,C."


@dataclass(frozen=True)
class Unknown:
    """A key and its prior: uniform over `levels` if there are any, or else over the range."""

    key: str
    low: float
    high: float
    whole: bool = False
    log: bool = False
    levels: tuple[float, ...] = ()

    @property
    def moves_people(self) -> bool:
        """Whether each value needs its own recording."""
        return _moves_people(self.key)

    @property
    def prior(self) -> str:
        """The kind of prior."""
        return "listed values" if self.levels else "log-uniform" if self.log else "uniform"

    def at(self, quantiles: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the values at quantiles of the prior."""
        if self.levels:
            rank = np.minimum(quantiles * len(self.levels), len(self.levels) - 1)
            return np.array(self.levels)[rank.astype(np.int64)]
        low, high = self.low, self.high + self.whole
        values = low * (high / low) ** quantiles if self.log else low + (high - low) * quantiles
        return np.clip(np.floor(values) if self.whole else values, self.low, self.high)

    def typed(self, value: float) -> float:
        """Return a value as the scenario takes it."""
        return int(value) if self.whole else float(value)


def parse_unknowns(texts: Iterable[str]) -> list[Unknown]:
    """Read texts such as "disease.beta=0.1:1"."""
    unknowns = [_parse(text) for text in texts]
    if not 1 <= len(unknowns) <= MOST_UNKNOWNS:
        raise InputError(
            f"Name 1 to {MOST_UNKNOWNS} keys to fit, each with a range, as in "
            "`fit` disease.beta=0.1:1."
        )
    keys = [unknown.key for unknown in unknowns]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"`fit` names {twice[0]} twice. Keep one.")
    return unknowns


def _parse(text: str) -> Unknown:
    key, _, prior = (part.strip().lower() for part in text.partition("="))
    source = f"`fit` {text}"
    whole = _is_whole(key, source)
    log = prior.replace(" ", "").endswith(":log")
    prior = prior.rpartition(":")[0] if log else prior
    is_range = ":" in prior
    try:
        numbers = [float(part) for part in prior.split(":" if is_range else ",")]
    except ValueError:
        numbers = []
    most_parts = (2 if log else 3) if is_range else _MOST_VALUES * (not log)
    if not 2 <= len(numbers) <= most_parts or not all(map(math.isfinite, numbers)):
        raise InputError(f"{source}: {_FORMS}")
    if whole and any(number % 1 for number in numbers):
        raise InputError(f"{source}: {key} takes whole numbers.")
    low, high = numbers[:2] if is_range else (min(numbers), max(numbers))
    if low >= high or (log and low <= 0):
        raise InputError(f"{source}: LOW must be below HIGH{', and above 0' * log}.")
    if key == REPORTED_SHARE and not 0 <= low < high <= 1:
        raise InputError(f"{source}: a share lies between 0 and 1.")

    levels: Iterable[float] = () if is_range else numbers
    moves_people = _moves_people(key)
    if is_range and len(numbers) == 3:
        levels = _steps(low, high, numbers[2], source)
    elif is_range and moves_people:
        spaced = (np.geomspace if log else np.linspace)(low, high, _LEVELS_OF_A_RANGE)
        levels = np.rint(spaced) if whole else (float(f"{level:.4g}") for level in spaced)
    distinct = tuple(sorted({float(level) for level in levels}))
    if moves_people and len(distinct) > _MOST_LEVELS:
        raise InputError(
            f"{source}: each value of {key} needs its own recording of the village. Give at most "
            f"{_MOST_LEVELS}, not {len(distinct):,}."
        )
    if distinct:
        low, high = distinct[0], distinct[-1]
    return Unknown(key, low, high, whole, log, distinct)


def _moves_people(key: str) -> bool:
    """A contact rate needs no recording of its own, but each is still calibrated and prepared."""
    return key != REPORTED_SHARE and (about(key).moves or key.endswith((".contacts", ".activity")))


def _steps(low: float, high: float, step: float, source: str) -> list[float]:
    if not (high - low) / _MOST_VALUES <= step <= high - low:
        raise InputError(f"{source}: STEP must give 2 to {_MOST_VALUES:,} values.")
    count = math.floor((high - low) / step + 1e-9) + 1
    return [float(f"{low + number * step:.12g}") for number in range(count)]


def _is_whole(key: str, source: str) -> bool:
    """Return whether a key takes whole numbers, and refuse one that cannot be fitted."""
    if key == REPORTED_SHARE:
        return False
    check_key(key, source)
    field = route(key)[-1].field if route(key) else None
    kinds = set(_kinds(field.annotation)) if field else set()
    if key in _NOT_FITTED or not kinds & {int, float}:
        raise InputError(f"{source}: {key} cannot be fitted. Give it one value.")
    return int in kinds


def _kinds(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in typing.get_args(annotation):
        if isinstance(inner, type) or typing.get_origin(inner):
            yield from _kinds(inner)
