import math

import pytest

import graphrank
from graphrank.views.page.document import costliest_edges
from graphrank.views.page.node_index import node_index
from tests.views.examples import office, tangle


@pytest.mark.parametrize("options", [{}, {"exponent": 2}, {"exponent": 0.5}, {"count_loops": True}])
@pytest.mark.parametrize("example", [office, tangle])
def test_the_backward_edges_add_up_to_the_agony_from_the_costliest_down(example, options):
    ranking = example(**options)
    edges, paying = costliest_edges(ranking, 10_000)
    costs = [edge.agony for edge in edges]
    assert (math.fsum(costs), len(costs)) == (pytest.approx(ranking.agony), paying)
    assert costs == sorted(costs, reverse=True)
    assert costliest_edges(ranking, 1) == (edges[:1], paying)


def test_a_short_index_keeps_some_of_every_class_and_then_the_most_linked_to():
    fans, stars, rest = range(1000), range(1000, 1100), range(2000, 3000)
    edges = [(fan, star) for star in stars for fan in range(5)] + [(node - 2000, node) for node in rest]
    index = node_index(graphrank.rank(edges), 3000)
    kept = set(map(int, index["ids"]))
    assert len(kept & set(fans)) == index["perLeaf"][0] == 20
    assert kept >= set(stars)
    assert not kept >= set(rest)
