"""The sums that the fit keeps by class, against sums over every pair of nodes."""

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import bernoulli, binom

from graphrank import RSBM
from graphrank.methods.likelihood.links import links_of
from graphrank.methods.likelihood.models import Model, assess, direction_gain, label_score
from graphrank.methods.likelihood.moves import Tally, move_nodes, sample_nodes
from graphrank.methods.likelihood.regrouping import merge_classes, rotate_classes
from graphrank.methods.likelihood.stacking import stack_layers

GRAPH = RSBM(0.5, 0.3, 0.2, [6, 9, 5, 8, 7]).sample(seed=5)
LINKS, ADJACENCY = links_of(GRAPH), GRAPH.to_scipy().toarray()
PLANTED = (GRAPH.attributes["planted"] - 1).astype(np.int32)
DISTINCT = ~np.eye(GRAPH.node_count, dtype=bool)


def climbs(label):
    return np.clip(label[None, :] - label[:, None], -2, 2)


def edges_of_each_kind(label):
    return [ADJACENCY[climbs(label) == climb].sum() for climb in range(-2, 3)]


def log_likelihood(label, s_p_q):
    return bernoulli.logpmf(ADJACENCY, np.asarray(s_p_q)[np.maximum(climbs(label), 0)])[DISTINCT].sum()


def test_the_plain_score_is_the_likelihood_of_every_pair():
    model = RSBM.estimate(GRAPH)
    expected = log_likelihood(PLANTED, [model.s, model.p, model.q]) - np.log1p(GRAPH.edge_count)
    assert assess(LINKS, Model.PLAIN, PLANTED).score - label_score(np.bincount(PLANTED)) == pytest.approx(expected)


def test_the_gain_on_directions_is_a_binomial_likelihood_ratio():
    expected = sum(binom.logpmf(up, 50, up / 50) - binom.logpmf(up, 50, 0.5) for up in (40, 47))
    assert direction_gain(np.array([3.0, 10, 99, 40, 47])) == pytest.approx(expected)


def test_a_node_is_drawn_by_the_likelihood_of_the_whole_graph():
    partition = assess(LINKS, Model.PLAIN, PLANTED)
    tally = Tally(np.zeros(GRAPH.node_count, np.int32), np.zeros((GRAPH.node_count, 5)))
    sample_nodes(LINKS, partition, np.random.default_rng(0), tally)
    rates = 1 - np.exp(-partition.terms()[1][2:])
    labels = [np.append(first, PLANTED[1:]) for first in range(5)]
    scores = [log_likelihood(label, rates) + label_score(np.bincount(label)) for label in labels]
    assert tally.probabilities[0] == pytest.approx(softmax(scores), abs=1e-4)


@pytest.mark.parametrize("model", Model)
@pytest.mark.parametrize("classes", [2, 9, 35])
def test_moves_and_merges_keep_count_of_the_edges(model, classes):
    random = np.random.default_rng(classes)
    partition = assess(LINKS, model, random.integers(classes, size=GRAPH.node_count, dtype=np.int32))
    for change in sample_nodes, move_nodes:
        partition = change(LINKS, partition, random)
        assert partition.edges.tolist() == edges_of_each_kind(partition.label)
    partition = merge_classes(LINKS, partition, 3)
    assert partition.classes <= 3
    assert partition.edges.tolist() == edges_of_each_kind(partition.label)


@pytest.mark.parametrize("model", [Model.PLAIN, Model.DIRECTIONS])
def test_a_forced_merge_is_the_best_one(model):
    graph = RSBM(0.8, 0.6, 0.02, [20, 30, 15, 25, 35]).sample(seed=5)
    links, label = links_of(graph), (graph.attributes["planted"] - 1).astype(np.int32)
    scores = [assess(links, model, label - (label > lower).astype(np.int32)).score for lower in range(4)]
    assert merge_classes(links, assess(links, model, label), 4).score == pytest.approx(max(scores))


def test_shuffled_layers_are_stacked_in_order():
    graph = RSBM(0.5, 0, 0.03, [20] * 9).sample(seed=5)
    label = graph.attributes["planted"] - 1
    halves = np.random.default_rng(5).permutation(18)[2 * label + graph.ids % 2].astype(np.int32)
    assert np.array_equal(stack_layers(links_of(graph), halves), label)


@pytest.mark.parametrize("turn", range(5))
def test_a_rotation_is_undone(turn):
    assert np.array_equal(rotate_classes(LINKS, (PLANTED + turn) % 5), PLANTED)
