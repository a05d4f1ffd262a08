import numpy as np
import pytest
import pywt

from village_sim.inputs.forecast.denoise import denoise, shrink


def test_shrink_follows_the_formula():
    details = np.array([0.0, 1.9, -2.0, 3.0, -4.0])
    assert np.asarray(shrink(details, np.array(2.0))) == pytest.approx([0, 0, 0, 1.5, -3.2])


def test_matrices_agree_with_pywavelets():
    window = np.random.default_rng(0).normal(5, 0.1, 90)
    window[[30, 61]] += [4, -3]  # spikes, so that both levels have details over the threshold
    coarse, *details = pywt.wavedec(window / window.std(), "sym8", "antireflect", level=2)
    kept = []
    for level, x in zip((2, 1), details, strict=True):
        limit = np.sqrt(2 * np.log(90)) / level ** (1 / 3)
        kept.append(np.where(abs(x) <= limit, 0, x - x / ((abs(x) - limit) ** 2 + 1)))
        assert kept[-1].any()
    expected = pywt.waverec([coarse, *kept], "sym8", "antireflect") * window.std()
    assert np.asarray(denoise(window)) == pytest.approx(expected, abs=1e-4)


def test_a_trend_survives_to_the_last_day_and_a_flat_window_stays_flat():
    windows = np.array([np.linspace(1, 6, 90), np.zeros(90)])
    assert np.asarray(denoise(windows)) == pytest.approx(windows, abs=1e-4)
