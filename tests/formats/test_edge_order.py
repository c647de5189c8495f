"""Long lists of edges, which are sorted in pieces and in two threads."""

from collections import Counter

import numpy as np
import pytest

from graphrank.core import graph


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize("weighted", [False, True])
def test_edges_come_in_order_with_their_own_weights(monkeypatch, cores, weighted):
    monkeypatch.setattr(graph, "_CHUNK", 64)
    monkeypatch.setattr(graph, "_TWO_THREADS_FROM", 0)
    monkeypatch.setattr(graph, "core_count", lambda: cores)
    sources, targets, quarters = np.random.default_rng(0).integers(40, size=(3, 1001))
    totals = Counter()
    for source, target, weight in zip(sources, targets, quarters / 4, strict=True):
        totals[source, target] += weight
    built = graph.Graph.from_positions(np.arange(40), sources, targets, quarters / 4 if weighted else None)
    assert list(zip(built.sources, built.targets, strict=True)) == sorted(totals)
    if weighted:
        assert built.weights.tolist() == [totals[edge] for edge in sorted(totals)]
