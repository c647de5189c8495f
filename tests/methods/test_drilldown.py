from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphrank
from graphrank.core.tree import ClassTree
from graphrank.methods import significance
from graphrank.methods.drilldown import split_class
from graphrank.methods.flows import class_flows
from tests.shared_data import EXPECTED, data_file, files_with

pairs = st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), min_size=1, max_size=60)


def top_classes(ranking):
    return [row for row in ranking.to_dict()["tree"] if row["depth"] == 1]


@pytest.mark.parametrize("name", files_with("depth2"))
def test_real_networks_have_their_known_subclasses(name):
    ranking = graphrank.rank(data_file(name), depth=2, unweighted=True)
    expected = EXPECTED[name]
    assert [row["subclasses"] for row in top_classes(ranking)] == expected["depth2"]["subclasses"]
    assert ranking.leaf_classes == expected["depth2"]["leaf_classes"] == ranking.nodes["fine_rank"].nunique()
    assert (ranking.node_count, ranking.edges, ranking.self_loops) == (
        expected["nodes"],
        expected["edges"],
        expected["self_loops"],
    )
    assert (ranking.agony, ranking.sizes, ranking.pinned) == tuple(
        expected["d1"][key] for key in ("agony", "sizes", "pinned")
    )
    assert ranking.hierarchy == pytest.approx(expected["d1"]["hierarchy"], abs=1e-6)


def test_wiki_vote_gives_the_cells_of_the_papers_last_table():
    ranking = graphrank.rank(data_file("networks/wiki-Vote.txt.gz"), depth=2)
    rows = top_classes(ranking)
    assert [round(row["share"], 2) for row in rows] == [0.67, 0.01, 0, 0.01, 0.02, 0.04, 0.06, 0.09, 0.08, 0.04, 0, 0]
    hierarchies = [None if row["hierarchy"] is None else round(row["hierarchy"], 2) for row in rows]
    assert hierarchies == [None, 0, 0.24, 0.38, 0.26, 0.23, 0.20, 0.32, 0.72, 1, 0, None]
    assert round(ranking.largest_component_share, 2) == 0.18


@given(pairs, st.integers(2, 4), st.sampled_from([1, 2]), st.booleans())
def test_depth_is_ranking_each_class_by_itself(edges, depth, exponent, count_loops):
    def paths(graph, levels):
        ranks = graphrank.rank(graph, exponent=exponent, align="bottom").nodes["rank"]
        found = {}
        for rank in set(ranks):
            inside = graph.subgraph(ranks.to_numpy() == rank)
            below = paths(inside, levels - 1) if levels > 1 else {}
            split = len(set(below.values())) > 1
            found |= {node: (rank, *below[node]) if split else (rank,) for node in inside.ids}
        return found

    expected = paths(graphrank.read(edges), depth)
    fine = {node: sorted(set(expected.values())).index(path) + 1 for node, path in expected.items()}
    ranking = graphrank.rank(edges, exponent=exponent, depth=depth, count_loops=count_loops, align="bottom")
    assert ranking.nodes["class"].to_dict() == {node: ".".join(map(str, path)) for node, path in expected.items()}
    assert ranking.nodes["fine_rank"].to_dict() == fine
    counted = [(u, v) for u, v in edges if count_loops or u != v]
    assert ranking.fine_agony == sum(max(0, fine[u] - fine[v] + 1) ** exponent for u, v in counted)
    assert ClassTree.from_rows(reversed(ranking.class_tree.rows)).rows == ranking.class_tree.rows


@given(st.dictionaries(st.tuples(st.integers(0, 9), st.integers(0, 9)), st.integers(0, 9), min_size=1, max_size=50))
def test_flows_count_the_edges_between_siblings(weights):
    ranking = graphrank.rank([(*edge, weight) for edge, weight in weights.items()], weight=3, exponent=2, depth=3)
    path = {node: [int(part) for part in name.split(".")] for node, name in ranking.nodes["class"].items()}
    edges, agony = Counter(), Counter()
    for (u, v), weight in weights.items():
        for level in range(min(len(path[u]), len(path[v])) if u != v and weight else 0):
            if path[u][:level] == path[v][:level]:
                key = tuple(".".join(map(str, path[end][: level + 1])) for end in (u, v))
                edges[key] += 1
                agony[key] += weight * max(0, path[u][level] - path[v][level] + 1) ** 2
    found = {(flow.source, flow.target): (flow.edges, flow.agony) for flow in class_flows(ranking)}
    assert found == {key: (edges[key], agony[key]) for key in edges}


def test_drilling_one_class_gives_what_depth_two_gives():
    graph = graphrank.RSBM(0.5, 0.5, 0.1, [12] * 8).sample(seed=3)
    ranking = graphrank.rank(graph, depth=2, significance=True, seed=5)
    inside = graph.subgraph(ranking.nodes["rank"].to_numpy() == 2)
    split, _ = split_class(inside, ranking.settings, "2")
    assert split.z is not None
    assert split == ranking.class_tree.splits["2"]


WEIGHTS = {
    "none": lambda random, count: None,
    "whole": lambda random, count: random.integers(0, 9, count),
    "decimal": lambda random, count: random.integers(0, 900, count) / 100,
    "rounded": lambda random, count: random.random(count) / 3,
    "beyond 64 bits in all": lambda random, count: random.integers(0, 2**59, count),
}


@pytest.mark.parametrize(
    "options",
    [{}, {"exponent": 2, "count_loops": True}, {"exponent": 1.5}, {"exponent": 70, "max_classes": 2}],
    ids=str,
)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_a_whole_level_gives_what_each_class_gives_alone(monkeypatch, weights, options):
    random = np.random.default_rng(0)
    sources = random.integers(40, size=200)
    targets = (sources + random.integers(-3, 12, 200)).clip(0, 39)
    graph = graphrank.Graph.from_positions(np.arange(40), sources, targets, WEIGHTS[weights](random, 200))
    ranking = graphrank.rank(graph, depth=2, significance=True, flips=4, **options)
    assert ranking.leaf_classes > ranking.classes
    monkeypatch.setattr(significance, "_MAX_IN_ONE_SOLVE", 0)
    for rank in range(1, ranking.classes + 1):
        inside = ranking.graph.subgraph(ranking.columns["rank"] == rank)
        assert ranking.class_tree.splits[str(rank)] == split_class(inside, ranking.settings, str(rank))[0]


def test_members_are_the_most_linked_to_nodes():
    votes = {"a": 1, "b": 3, "c": 2, "d": 5, "e": 3}
    ranking = graphrank.rank([(f"voter{number}", name) for name, count in votes.items() for number in range(count)])
    assert ranking.tree["members"].tolist() == [["voter0", "voter1", "voter2"], ["d", "b", "e"]]


def test_an_unknown_class_lists_the_valid_ones():
    with pytest.raises(graphrank.NotFoundError, match=r'no class "7"\. Choose from: 1, 2\.'):
        graphrank.rank(np.array([[1, 2]])).class_tree.row("7")
