import numpy as np
import pytest

from benchmarks.planted import CURVES, sample_with_hubs
from graphrank import RSBM, Graph
from graphrank.methods.likelihood.links import links_of
from graphrank.methods.likelihood.null_model import NullModel


@pytest.mark.parametrize("curve", CURVES)
def test_classes_by_degree_gain_little_of_what_they_would_if_a_pair_could_hold_many_edges(curve):
    graph = sample_with_hubs(RSBM(0.2, 0.2, 0.2, [600]), tail=1.5, shared=False, seed=5, curve=curve)
    links = links_of(graph)
    sends_much, receives_much = links.degree > np.quantile(links.degree, 0.85)
    label = (sends_much + 2 * receives_much).astype(np.int32)
    edges = np.eye(4)[label].T @ graph.to_scipy() @ np.eye(4)[label]
    over_products = (edges * np.log(edges * edges.sum() / np.outer(edges.sum(axis=1), edges.sum(axis=0)))).sum()
    assert abs(NullModel(links).gain(label).total) < over_products / 10


def test_edges_both_ways_gain_nothing_on_directions():
    graph = RSBM(0.5, 0, 0.02, [30] * 5).sample(seed=5)
    ends = np.stack((graph.sources, graph.targets))
    mutual = Graph.from_positions(graph.ids, *np.hstack((ends, ends[::-1])))
    label = (graph.attributes["planted"] - 1).astype(np.int32)
    one_way, both_ways = (NullModel(links_of(each)).gain(label) for each in (graph, mutual))
    assert abs(both_ways.directed) < 0.001 * both_ways.total
    assert one_way.directed > 0.1 * one_way.total
