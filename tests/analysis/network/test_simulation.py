import networkx as nx
import numpy as np
import pandas as pd
import pytest

from village_sim.analysis.network import CaseTypes, Measures, Network
from village_sim.analysis.network.cascade import Cascade
from village_sim.analysis.network.simulation import large_outbreak, simulate

HEAVY_TAILED = Network.from_histogram(np.arange(1, 101), np.arange(1, 101) ** -1.5)
MEASURES = [Measures(), Measures(0.8), Measures(cap=60), Measures(0.95, 80, 0.7), Measures(0.3)]


@pytest.mark.parametrize("network", [Network.poisson(25), HEAVY_TAILED], ids=["poisson", "heavy"])
@pytest.mark.parametrize("disease", [5.0, CaseTypes(1.3, 0.3, 0.05)], ids=["one", "two types"])
def test_simulation_agrees_with_the_formula(network, disease):
    """Standard errors here reach 0.003, so 0.01 is over three of them.

    Distancing by a instead of a², a cap off by ten, or swapping chance and size each miss by more.
    """
    cascade = Cascade.of(network, disease)
    simulated = simulate(cascade, MEASURES, people=20_000, replicates=8, seed=0)
    formula = [cascade.outbreak(each) for each in MEASURES]
    assert formula[0].size > 0.15
    assert formula[-1].size == 0
    for name in ("probability", "size"):
        expected = [getattr(each, name) for each in formula]
        assert simulated[name].tolist() == pytest.approx(expected, abs=0.01)


def test_two_searches_stand_for_a_cascade_from_every_person():
    people = 400
    sources, targets = np.random.default_rng(3).integers(people, size=(2, 800))
    graph = nx.DiGraph(zip(sources.tolist(), targets.tolist(), strict=True))
    cascades = {person: nx.descendants(graph, person) | {person} for person in graph}
    large = {person for person, infected in cascades.items() if len(infected) > people / 4}
    starters, infected = large_outbreak(sources, targets, people)
    assert set(starters) == large
    assert set(infected) == set.intersection(*(cascades[person] for person in large))


def test_own_links_keep_what_the_formula_ignores():
    households = nx.disjoint_union_all([nx.complete_graph(6)] * 200)
    cascade = Cascade.of(Network.from_links(*np.array(households.edges).T, 1200), 3)
    assert cascade.outbreak(Measures()).size > 0.9
    assert simulate(cascade, [Measures()], people=None, replicates=2, seed=0)["size"][0] == 6 / 1200


def test_the_seed_fixes_the_result():
    def run(seed):
        return simulate(Cascade.of(HEAVY_TAILED, 3), MEASURES, people=500, replicates=2, seed=seed)

    pd.testing.assert_frame_equal(run(1), run(1))
    assert not run(1).equals(run(2))
