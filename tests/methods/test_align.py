"""`align` chooses among the optimal rankings with the fewest classes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphrank
from tests.agony.references import brute_force, small_graphs
from tests.stored import tiered

CHART = [("Counsel", "CEO"), ("CTO", "CEO"), ("Lead", "CTO"), ("Intern", "Lead")]


@given(small_graphs(nodes=5), st.sampled_from([1, 2]), st.sampled_from([None, 2, 3]))
def test_each_alignment_is_optimal_and_keeps_the_range(graph, exponent, max_classes):
    agony, least, greatest = map(np.array, brute_force(graph, exponent, max_classes))
    for align, expected in {"bottom": least, "top": greatest, "middle": (least + greatest) // 2}.items():
        ranking = graphrank.rank(graph, exponent, max_classes=max_classes, align=align)
        nodes = ranking.nodes
        assert nodes["rank"].tolist() == expected.tolist()
        assert nodes.get("rank_min", nodes["rank"]).tolist() == least.tolist()
        assert nodes["rank_max"].tolist() == greatest.tolist()
        assert (ranking.agony, ranking.exact, ranking.classes) == (agony, True, least.max())
        assert ranking.pinned == (least == greatest).sum()


@pytest.mark.parametrize(
    ("more", "options", "counsel"),
    [
        ([], {}, 3),
        ([("CEO", "CEO"), ("Clerk", "Other head")], {}, 3),
        ([], {"align": "bottom"}, 1),
        ([], {"align": "middle"}, 2),
        ([], {"exponent": 0.5}, 1),
        ([("Intern", "CTO")], {}, 1),
        ([("x", "y"), ("y", "x")], {}, 1),
    ],
)
def test_only_a_forest_is_aligned_at_the_top_by_default(more, options, counsel):
    assert graphrank.rank(CHART + more, **options).nodes.loc["Counsel", "rank"] == counsel


def test_the_inside_of_a_class_is_aligned_by_itself():
    graph = tiered()
    nodes = graphrank.rank(graph, depth=2, align="top").nodes
    for rank, members in nodes.groupby("rank"):
        alone = graphrank.rank(graph.subgraph((nodes["rank"] == rank).to_numpy()), align="top").nodes["rank"]
        assert (members["fine_rank"] - members["fine_rank"].min() + 1).tolist() == alone.tolist()


@pytest.mark.parametrize(
    "options", [{"align": "left"}, {"align": "top", "refine": True}, {"align": "top", "exponent": 0}]
)
def test_an_alignment_that_cannot_be_had_is_refused(options):
    with pytest.raises(graphrank.InputError, match="align"):
        graphrank.rank(CHART, **options)
