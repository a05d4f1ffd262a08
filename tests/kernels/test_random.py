import numpy as np
import pytest
from scipy import stats

from village_sim.kernels.compiling import kernel
from village_sim.kernels.random import gamma, stream_key, uniforms
from village_sim.kernels.states import Purpose

KEY, COUNT = stream_key(0, 0), 50_000
EACH, SAME = np.arange(COUNT), np.zeros(COUNT, np.int64)


@pytest.mark.parametrize(("people", "counters"), [(EACH, SAME), (SAME, EACH)])
def test_draws_are_uniform_and_unrelated_to_their_neighbours(people, counters):
    draws = uniforms(KEY, people, Purpose.TEST, counters)
    assert stats.kstest(draws, "uniform").pvalue > 0.001
    for others in (
        np.roll(draws, 1),
        uniforms(KEY, people, Purpose.ENTRY_TEST, counters),
        uniforms(stream_key(0, 1), people, Purpose.TEST, counters),
    ):
        assert abs(np.corrcoef(draws, others)[0, 1]) < 4 / COUNT**0.5


def test_a_draw_does_not_depend_on_the_others_made():
    everyone = uniforms(KEY, EACH, Purpose.TEST, SAME)
    assert uniforms(KEY, np.array([70, 3]), Purpose.TEST, SAME[:2]).tolist() == [*everyone[[70, 3]]]


@kernel
def draw_gamma(key, person, shape):
    return gamma(key, person, Purpose.INCUBATION, shape)


@pytest.mark.parametrize("shape", [0.2, 1.0, 4.0])
def test_gamma_has_its_shape_and_a_mean_of_one(shape):
    draws = [draw_gamma(KEY, person, shape) for person in range(5000)]
    assert stats.kstest(draws, stats.gamma(shape, scale=1 / shape).cdf).pvalue > 0.001
