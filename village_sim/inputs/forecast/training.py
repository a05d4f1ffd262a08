"""Training one network with Adam on sliding windows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count, islice

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import optax

from village_sim.inputs.forecast.network import Network, predict, roll_batch
from village_sim.inputs.forecast.series import OUTPUT_DAYS, Series, Windows

STEPS_PER_EPOCH = 100
_BATCH = 64
_MAX_VALIDATION_WINDOWS = 2048
_SHARE_WITHOUT_POPULATION = 0.15  # so that the same weights serve a file with no populations
_POPULATION_LOG_JITTER = 0.7  # an exact population would let the network memorise countries
_SPREAD_LOSS_WEIGHT = 0.1
_OPTIMISER = optax.chain(optax.clip_by_global_norm(1.0), optax.adamw(5e-3, weight_decay=0.01))
# Errors grow with the lead; unweighted, the last days would drown the first.
_LEAD_WEIGHTS = np.maximum(np.arange(1, OUTPUT_DAYS + 1), 15) ** -0.5


@dataclass(frozen=True)
class Settings:
    """The size of a training. An epoch is 100 batches of 64 windows, whatever the file's size."""

    networks: int = 3
    hidden_units: int = 32
    max_epochs: int = 15
    patience_epochs: int = 5


def stop_early(
    network: Network,
    series: Series,
    validation_days: range,
    settings: Settings,
    rng: np.random.Generator,
    on_epoch: Callable[[int], None],
) -> tuple[Network, list[float]]:
    """Train on the days before `validation_days`, until the error on those stops falling.

    Returns:
        The best network, and the validation error after each epoch.
    """
    country, day = series.examples(
        validation_days.start, validation_days.stop, at_most=_MAX_VALIDATION_WINDOWS
    )
    windows = series.windows(country, day)
    targets = series.targets(country, day, OUTPUT_DAYS, validation_days.stop)
    best, errors = network, []
    for trained in islice(epochs(network, series, validation_days.start, rng), settings.max_epochs):
        level, _ = predict([trained], windows, OUTPUT_DAYS)
        errors.append(float(np.nanmean(np.abs(level - targets))))
        on_epoch(len(errors))
        epochs_since_best = len(errors) - 1 - np.argmin(errors)
        if epochs_since_best == 0:
            best = trained
        elif epochs_since_best >= settings.patience_epochs:
            break
    return best, errors


def epochs(
    network: Network, series: Series, stop: int, rng: np.random.Generator
) -> Iterator[Network]:
    """Train without end on the days before `stop`; yield the running mean of the weights."""
    country, day = series.examples(0, stop)
    averaged, state = network, _OPTIMISER.init(eqx.filter(network, eqx.is_array))
    for step in count(1):
        chosen = rng.integers(len(day), size=_BATCH)
        windows = _disguise(series.windows(country[chosen], day[chosen]), rng)
        targets = series.targets(country[chosen], day[chosen], OUTPUT_DAYS, stop)
        newest_share = np.float32(max(0.01, 5 / (step + 5)))
        network, averaged, state = _step(network, averaged, state, windows, targets, newest_share)
        if step % STEPS_PER_EPOCH == 0:
            yield averaged


def _disguise(windows: Windows, rng: np.random.Generator) -> Windows:
    population = windows.population * rng.lognormal(0, _POPULATION_LOG_JITTER, _BATCH)
    population[rng.random(_BATCH) < _SHARE_WITHOUT_POPULATION] = np.nan
    return windows._replace(population=population.astype(np.float32))


def _loss(network: Network, windows: Windows, targets: jax.Array) -> jax.Array:
    """Return the mean absolute error, plus a Laplace likelihood that teaches the spread."""
    level, spread = roll_batch(network, windows, 1)
    error = jnp.abs(level - jnp.nan_to_num(targets))
    surprise = jax.lax.stop_gradient(error) / spread + jnp.log(spread)
    weights = jnp.isfinite(targets) * _LEAD_WEIGHTS
    return jnp.average(error + _SPREAD_LOSS_WEIGHT * surprise, weights=weights)


@jax.jit
def _step(
    network: Network,
    averaged: Network,
    state: optax.OptState,
    windows: Windows,
    targets: jax.Array,
    newest_share: jax.Array,
) -> tuple[Network, Network, optax.OptState]:
    updates, state = _OPTIMISER.update(jax.grad(_loss)(network, windows, targets), state, network)
    network = eqx.apply_updates(network, updates)
    return network, optax.incremental_update(network, averaged, newest_share), state
