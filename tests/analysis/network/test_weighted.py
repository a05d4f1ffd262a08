import networkx as nx
import numpy as np
import pandas as pd
import pytest

from village_sim.analysis.network.weighted import weighted_network


def pairs_of(graph, contacts):
    return pd.DataFrame(list(graph.edges), columns=["person", "other"]).assign(contacts=contacts)


def test_equal_links_give_the_unweighted_r0():
    network, r0 = weighted_network(
        pairs_of(nx.barabasi_albert_graph(200, 3, seed=0), 5), 200, 10, 0.2
    )
    assert r0 == pytest.approx((1 - np.exp(-0.1)) * network.mean_excess_degree)


def test_brief_meetings_with_everyone_give_the_mean_field_r0():
    people, days, daily_contacts = 500, 10, 8
    pairs = pairs_of(nx.complete_graph(people), days * daily_contacts / (people - 1))
    assert weighted_network(pairs, people, days, 0.18)[1] == pytest.approx(0.18 * 8, rel=0.005)


def test_long_links_count_for_more():
    pairs = pairs_of(nx.path_graph(3), [1.0, 10.0])
    short, long = 1 - np.exp([-0.1, -1])
    # Only the middle person can pass it on, along the link that it did not come by.
    assert weighted_network(pairs, 3, 1, 0.1)[1] == pytest.approx(short * long / (short + long))
