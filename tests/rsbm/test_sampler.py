import hashlib

import numpy as np
import pytest
from scipy import stats

from graphrank.errors import InputError
from graphrank.rsbm import RSBM, sampler


def edge_keys(graph):
    return graph.sources.astype(np.int64) << 32 | graph.targets


def test_a_seed_gives_the_same_graph_in_every_release():
    """These values are a promise to users. A change that alters them is a fault in the change."""
    small = RSBM(0.5, 0.3, 0.1, [2, 3, 2]).sample(seed=1)
    assert small.attributes["planted"].tolist() == [2, 1, 2, 3, 1, 3, 2]
    assert small.sources.tolist() == [0, 1, 1, 1, 2, 4, 4, 4, 4, 5, 5, 6, 6]
    assert small.targets.tolist() == [5, 0, 3, 6, 3, 0, 2, 3, 5, 1, 4, 3, 5]
    large = RSBM(0.5, 0.5, 0.01, [128] * 32).sample(seed=1)
    assert hashlib.sha256(edge_keys(large).astype("<i8").tobytes()).hexdigest()[:16] == "03cc211672676d6e"


def test_each_pair_is_an_edge_with_its_own_probability():
    model, samples = RSBM(0.7, 0.3, 0.1, [3, 1, 4, 2]), 6000
    hits, pairs = np.zeros((4, 4)), np.outer(model.sizes, model.sizes) - np.diag(model.sizes)
    counts = []
    for seed in range(samples):
        graph = sampler.draw_graph(model.sizes, model.p, model.q, model.s, model.expected_edges, seed)
        planted = graph.attributes["planted"] - 1
        np.add.at(hits, (planted[graph.sources], planted[graph.targets]), 1)
        counts.append(graph.edge_count)
    variance = pairs * model.affinity * (1 - model.affinity)
    assert np.all(np.abs(hits - samples * pairs * model.affinity) <= 4 * np.sqrt(samples * variance))
    assert np.mean(counts) == pytest.approx(model.expected_edges, rel=0.01)
    assert np.var(counts) == pytest.approx(variance.sum(), rel=0.15)


@pytest.mark.parametrize(
    "model", [RSBM(0.5, 0.2, 0.05, [40, 1, 70]), RSBM(0.9, 1e-5, 1e-6, [1] * 100_000), RSBM(1e-5, 0, 0, [10**5] * 2)]
)
def test_edges_are_distinct_in_order_and_never_loops(model):
    graph = model.sample(seed=2)
    assert np.all(np.diff(edge_keys(graph)) > 0)
    assert graph.loop_count == 0
    assert np.bincount(graph.attributes["planted"])[1:].tolist() == list(model.sizes)
    assert abs(graph.edge_count - model.expected_edges) < 5 * model.expected_edges**0.5


@pytest.mark.parametrize(("p", "q", "s", "edges"), [(0, 0, 0, 0), (1, 0, 0, 10), (0, 1, 0, 6), (1, 1, 1, 42)])
def test_certain_and_impossible_edges(p, q, s, edges):
    graph = RSBM(p, q, s, [3, 2, 2]).sample()
    assert (graph.node_count, graph.edge_count) == (7, edges)


def test_ids_say_nothing_of_the_planted_order():
    graph = RSBM(0, 0, 0, [500] * 8).sample(seed=5)
    assert abs(stats.spearmanr(graph.ids, graph.attributes["planted"]).statistic) < 0.06


def test_a_sample_that_outgrows_its_room_is_the_same_graph(monkeypatch):
    model = RSBM(0.5, 0.5, 0.1, [20] * 3)
    roomy = model.sample(seed=4)
    monkeypatch.setattr(sampler, "_edge_capacity", lambda mean: 10)
    assert np.array_equal(edge_keys(model.sample(seed=4)), edge_keys(roomy))


@pytest.mark.parametrize(("size", "message"), [(10**7, "GB of memory"), (10**10, "at most 2,147,483,646")])
def test_a_sample_too_large_is_refused(size, message):
    with pytest.raises(InputError, match=message):
        RSBM(0.5, 0.5, 0.1, [size] * 4).sample()


@pytest.mark.parametrize("seed", [-1, 1.5, 2**63])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(InputError, match="`seed` must be"):
        RSBM(0.5, 0.5, 0.1, [2, 2]).sample(seed=seed)
