"""Wavelet denoising of one window at a time, so that no later day can reach an earlier forecast."""

from functools import cache

import jax
import jax.numpy as jnp
import numpy as np
import pywt

WAVELET = "sym8"
LEVELS = 2
# Mirroring the window's end would flatten the latest trend, which a forecast needs most.
EDGE_MODE = "antireflect"


def shrink(detail: jax.Array, threshold: jax.Array | np.ndarray) -> jax.Array:
    """Return 0 up to the threshold, and beyond it a value that soon rejoins `detail`."""
    excess = jnp.maximum(jnp.abs(detail) - threshold, 0)
    return detail - detail / (excess**2 + 1)


def denoise(windows: jax.Array) -> jax.Array:
    """Return each window (the last axis) without its small, fast wiggles.

    `shrink` is not scale-free, so each window is first scaled to a standard deviation of 1.
    """
    analysis, synthesis, thresholds = _detail_transform(windows.shape[-1])
    centred = windows - windows.mean(axis=-1, keepdims=True)
    deviation = jnp.sqrt((centred**2).mean(axis=-1, keepdims=True) + 1e-8)
    details = centred / deviation @ analysis
    return windows - (details - shrink(details, thresholds)) @ synthesis * deviation


@cache
def _detail_transform(days: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the matrices from days to detail coefficients and back, and each one's threshold.

    As matrices, the transform runs inside compiled code, on forecasts that are fed back in.
    """
    bands = pywt.wavedec(np.eye(days), WAVELET, mode=EDGE_MODE, level=LEVELS)
    sizes = [band.shape[1] for band in bands]
    unit_coefficients = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1], axis=1)
    synthesis = pywt.waverec(unit_coefficients, WAVELET, mode=EDGE_MODE)[sizes[0] :, :days]
    level = np.repeat(np.arange(LEVELS, 0, -1), sizes[1:])
    return np.hstack(bands[1:]), synthesis, np.sqrt(2 * np.log(days)) / np.cbrt(level)
