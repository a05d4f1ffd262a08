"""The LSTM encoder–decoder: 90 days in, 30 days out, and again on its own output."""

import math
from collections.abc import Sequence

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np

from village_sim.inputs.forecast.denoise import denoise
from village_sim.inputs.forecast.series import INPUT_DAYS, OUTPUT_DAYS, Windows

# Reading several days in each LSTM step shortens the recurrence, and so the training, that much.
STEP_DAYS = 6
_FEATURES = 2 * STEP_DAYS + 4
_MAX_DAILY_SHARE = 0.02
_MAX_POPULATION = 1e10
_MIN_SPREAD = 0.03
_CHUNK = 256

_State = tuple[jax.Array, jax.Array]


class Network(eqx.Module):
    """Maps one window to the next 30 levels. Untrained, it holds the last level constant."""

    encoder: eqx.nn.LSTMCell
    decoder: eqx.nn.LSTMCell
    growth: eqx.nn.Linear
    spread: eqx.nn.Linear

    def __init__(self, hidden_units: int, key: jax.Array) -> None:
        keys = jax.random.split(key, 4)
        self.encoder = eqx.nn.LSTMCell(_FEATURES, hidden_units, key=keys[0])
        self.decoder = eqx.nn.LSTMCell(STEP_DAYS, hidden_units, key=keys[1])
        self.growth, self.spread = jax.tree.map(
            jnp.zeros_like,
            (
                eqx.nn.Linear(hidden_units, STEP_DAYS, key=keys[2]),
                eqx.nn.Linear(hidden_units, 2, key=keys[3]),
            ),
        )

    def __call__(self, window: Windows) -> tuple[jax.Array, jax.Array]:
        """Return the next 30 levels, and the intercept and slope of the expected log error."""

        def read(state: _State, features: jax.Array) -> tuple[_State, None]:
            return self.encoder(features, state), None

        def write(
            carried: tuple[_State, jax.Array], _: None
        ) -> tuple[tuple[_State, jax.Array], jax.Array]:
            state, change = carried
            state = self.decoder(change, state)
            change = change[-1] + 0.1 * jnp.cumsum(self.growth(state[0]))
            return (state, change), change

        blank = jnp.zeros(self.encoder.hidden_size)
        state, _ = jax.lax.scan(read, (blank, blank), _features(window))
        _, changes = jax.lax.scan(
            write, (state, jnp.zeros(STEP_DAYS)), length=OUTPUT_DAYS // STEP_DAYS
        )
        return window.level[-1] + changes.ravel(), self.spread(state[0])


def _features(window: Windows) -> jax.Array:
    """Return one row for each LSTM step. Fixed constants scale it, so no statistic can leak."""
    smooth = denoise(window.level)
    latest = window.level[-1]
    by_step = smooth.reshape(-1, STEP_DAYS)
    level = by_step.mean(axis=1)
    has_population = jnp.isfinite(window.population)
    millions = jnp.where(has_population, window.population, 1e6) / 1e6
    # The total only ever grows, out of the range trained on. Its daily mean does not.
    usual_level = jnp.log1p(window.total_cases / jnp.maximum(window.outbreak_days, 1))
    return jnp.column_stack(
        [
            by_step - latest,
            3 * (window.level - smooth).reshape(-1, STEP_DAYS),
            (level - 5) / 3,
            has_population * (level - jnp.log(millions) - 3) / 2,
            usual_level - level,
            jnp.full(INPUT_DAYS // STEP_DAYS, 1.0 - has_population),
        ]
    )


def ceiling(windows: Windows) -> jax.Array:
    """Return the highest credible level: 2% of the people a day, unless more were reported."""
    people = jnp.nan_to_num(windows.population, nan=_MAX_POPULATION)
    return jnp.maximum(jnp.log1p(_MAX_DAILY_SHARE * people), windows.level.max(axis=-1))


def roll(network: Network, window: Windows, rounds: int) -> tuple[jax.Array, jax.Array]:
    """Return `rounds` × 30 levels after one window, and the expected absolute error of each."""
    highest = ceiling(window)

    def advance(window: Windows, _: None) -> tuple[Windows, tuple[jax.Array, jax.Array]]:
        level, spread = network(window)
        level = jnp.minimum(level, highest)
        possible = jnp.maximum(level, 0)
        following = Windows(
            jnp.concatenate([window.level[OUTPUT_DAYS:], possible]),
            window.total_cases + jnp.expm1(possible).sum(),
            window.outbreak_days + OUTPUT_DAYS,
            window.population,
        )
        return following, (level, spread)

    _, (levels, spreads) = jax.lax.scan(advance, window, length=rounds)
    # Only the first round reads real data, so it alone says how hard this country is.
    intercept, slope = spreads[0]
    months_ahead = jnp.arange(1, rounds * OUTPUT_DAYS + 1) / OUTPUT_DAYS
    spread = _MIN_SPREAD + jnp.exp(intercept) * months_ahead ** jax.nn.sigmoid(slope)
    return levels.ravel(), spread


@eqx.filter_jit
def roll_batch(network: Network, windows: Windows, rounds: int) -> tuple[jax.Array, jax.Array]:
    """Apply `roll` to every window."""
    return jax.vmap(lambda window: roll(network, window, rounds))(windows)


def predict(
    networks: Sequence[Network], windows: Windows, days: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the networks' mean level, never negative, and expected error: each (windows, days)."""
    count, rounds = len(windows.level), math.ceil(days / OUTPUT_DAYS)
    # Chunks of one size are compiled once.
    chunks = np.resize(np.arange(count), (math.ceil(count / _CHUNK), _CHUNK))
    batches = [Windows(*(part[chunk] for part in windows)) for chunk in chunks]
    by_network = [
        np.concatenate([np.array(roll_batch(network, batch, rounds)) for batch in batches], axis=1)
        for network in networks
    ]
    level, spread = np.maximum(by_network, 0).mean(axis=0, dtype=float)[:, :count, :days]
    return level, spread
