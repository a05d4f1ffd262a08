import numpy as np
import pytest
from scipy import special

from village_sim.analysis.network import CaseTypes, Measures, Network
from village_sim.analysis.network.cascade import Cascade
from village_sim.errors import InputError

UNEVEN = Network.from_histogram([0, 1, 3, 8, 30], [5, 30, 40, 20, 5])


def test_the_root_is_the_limit_of_iterating_from_zero():
    cascade = Cascade.of(UNEVEN, CaseTypes(0.9, 0.3, 0.05))
    u = np.zeros(2)
    for _ in range(500):
        g = u[:, None] ** (UNEVEN.degrees[1:] - 1) @ UNEVEN.link_shares[1:]
        u = 1 - cascade.transmission + cascade.transmission * (cascade.type_shares @ g)
    assert u.max() < 0.99
    assert cascade.outbreak(Measures()).extinction == pytest.approx(u)


@pytest.mark.parametrize("r0", [1.001, 1.5, 4])
def test_random_mixing_gives_the_classic_final_size(r0):
    size = 1 + special.lambertw(-r0 * np.exp(-r0)).real / r0
    outbreak = Cascade.of(Network.poisson(12), r0).outbreak(Measures())
    assert (outbreak.size, outbreak.probability) == pytest.approx((size, size), rel=1e-6)


@pytest.mark.parametrize("r0", [0, 0.99])
def test_below_the_threshold_nothing_is_needed(r0):
    cascade = Cascade.of(UNEVEN, r0)
    assert cascade.outbreak(Measures()).extinction.tolist() == [1]
    assert cascade.critical_cap() is None
    assert cascade.critical_contact_share() == 1


def test_certain_transmission_reaches_everyone():
    outbreak = Cascade.of(Network.from_histogram([3], [10]), 2).outbreak(Measures())
    assert (outbreak.probability, outbreak.size) == (1, 1)


@pytest.mark.parametrize("susceptible", [1, 0.6])
def test_the_critical_measures_are_the_mildest_that_work(susceptible):
    cascade = Cascade.of(Network.poisson(20), 3)
    cap, removed = cascade.critical_cap(susceptible)
    share = cascade.critical_contact_share(susceptible)
    for enough, too_little in [
        ((1, cap), (1, cap + 1)),
        ((share - 1e-4, None), (share + 1e-4, None)),
    ]:
        assert cascade.outbreak(Measures(*enough, susceptible)).probability == 0
        assert cascade.outbreak(Measures(*too_little, susceptible)).probability > 0
    assert removed == pytest.approx(special.pdtrc(cap - 1, 20))


def test_a_transmission_chance_above_one_is_refused():
    with pytest.raises(InputError, match="above 1"):
        Cascade.of(Network.poisson(5), CaseTypes())
