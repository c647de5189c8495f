import json
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import graphrank

CHAIN = [(0, 1), (1, 2), (2, 3), (0, 3)]
# The heavy edge wins: 1 stands above 0, and the light edge back goes down one level, at a cost of 2 × 1.
DUEL = [(0, 1, 5), (1, 0, 1)]


def sparse(rows, layout="csr"):
    sources, targets, *weights = zip(*rows, strict=True)
    size = max(sources + targets) + 1
    cells = weights[0] if weights else [1] * len(rows)
    return scipy.sparse.coo_array((cells, (sources, targets)), shape=(size, size)).asformat(layout)


def network(rows, kind=nx.DiGraph):
    return kind([(u, v, {"weight": rest[0]} if rest else {}) for u, v, *rest in rows])


FORMS = {
    "list": list,
    "iterator": iter,
    "array": np.array,
    "csr": sparse,
    "csc": lambda rows: sparse(rows, "csc"),
    "coo": lambda rows: sparse(rows, "coo"),
    "matrix": lambda rows: scipy.sparse.lil_matrix(sparse(rows)),
    "networkx": network,
    "multigraph": lambda rows: network(rows, nx.MultiDiGraph),
    "frame": pd.DataFrame,
    "named frame": lambda rows: (
        pd.DataFrame(rows).rename(columns={0: "Source", 1: "TARGET", 2: "weight"}).iloc[:, ::-1]
    ),
}


def test_a_cycle_has_no_hierarchy():
    ranking = graphrank.rank([("a", "b"), ("b", "c"), ("c", "a")])
    assert (ranking.agony, ranking.hierarchy, ranking.sizes, ranking.exact) == (3, 0.0, [3], True)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_of_data_gives_the_same_ranks(form):
    assert graphrank.rank(form(CHAIN)).nodes["rank"].to_dict() == {0: 1, 1: 2, 2: 3, 3: 4}
    assert graphrank.rank(form(CHAIN), reverse=True).nodes["rank"].to_dict() == {0: 4, 1: 3, 2: 2, 3: 1}


@pytest.mark.parametrize("name", FORMS)
def test_weights_count_unless_their_column_has_no_name(name):
    form = FORMS[name]
    assert graphrank.rank(form(DUEL)).sizes == ([2] if name in ("list", "iterator", "array", "frame") else [1, 1])
    assert graphrank.rank(form(DUEL), unweighted=True).sizes == [2]
    ranking = graphrank.rank(form(DUEL), weight=True)
    assert (ranking.agony, ranking.hierarchy, ranking.sizes) == (2, pytest.approx(4 / 6), [1, 1])


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize(("weight", "fault"), [(-1, "negative"), (np.inf, "infinite")])
def test_a_bad_weight_is_refused_with_its_edge(form, weight, fault):
    with pytest.raises(graphrank.InputError, match=f"edge 1 → 0 is {fault}"):
        graphrank.rank(form([(0, 1, 2), (1, 0, weight)]), weight=True)


def test_a_weighted_graph_is_ranked_with_its_weights_unless_told_otherwise():
    graph = graphrank.read(DUEL, weight=3)
    assert (graphrank.rank(graph).sizes, graphrank.rank(graph, unweighted=True).sizes) == ([1, 1], [2])


def test_every_row_counts_unless_told_otherwise():
    rows = [(0, 1)] * 5 + [(1, 0)]
    assert (graphrank.rank(rows, unweighted=True).edges, graphrank.rank(rows, unweighted=True).sizes) == (2, [2])
    for data in (rows, nx.MultiDiGraph(rows), pd.DataFrame(rows), np.array(rows)):
        assert graphrank.read(data).to_pandas().to_numpy().tolist() == [list(row) for row in DUEL]


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_a_missing_weight_is_1_and_a_weight_of_0_is_no_edge(form):
    graph = graphrank.read(form([(0, 1, 2), (1, 0, np.nan), (1, 2, 0), (2, 0, 0)]), weight=True)
    assert (graph.node_count, graph.to_pandas().to_numpy().tolist()) == (3, [[0, 1, 2], [1, 0, 1]])


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_a_plain_network_has_no_weights(form):
    assert graphrank.read(form(CHAIN)).weights is None


def test_parallel_edges_are_summed_with_or_without_a_weight():
    data = nx.MultiDiGraph([(0, 1, {"count": 2.5, "value": "x"}), (0, 1), (1, 0, {"count": 0})])
    assert graphrank.read(data).to_pandas().to_numpy().tolist() == [[0, 1, 3.5]]
    assert graphrank.read(data, unweighted=True).to_pandas().to_numpy().tolist() == [[0, 1]]


def test_loops_are_counted_only_when_asked_for():
    rows = [("a", "b", 0.1), ("b", "a", 0.1), ("a", "a", 0.1)]
    plain, counted = (graphrank.rank(rows, weight=True, count_loops=flag, curve=True) for flag in (False, True))
    assert (plain.edges, plain.self_loops, plain.agony, plain.agony_by_max_classes) == (2, 1, 0.2, [0.2])
    assert (counted.edges, counted.self_loops, counted.agony, counted.agony_by_max_classes) == (3, 1, 0.3, [0.3])


def test_a_stored_zero_is_no_edge():
    matrix = sparse([(0, 1, 0), (1, 2, 3)])
    assert (graphrank.read(matrix).edge_count, graphrank.read(matrix, weight=True).edge_count) == (1, 1)
    assert matrix.nnz == 2


def test_networkx_keeps_its_nodes_and_attributes_and_gains_ranks():
    data = nx.DiGraph([((0, 0), "top")])
    data.add_node(7, team="red")
    found = dict(graphrank.rank(data, align="bottom").to_networkx().nodes(data=True))
    assert found[7] == {"team": "red", "rank": 1, "rank_max": 2, "class": "1", "fine_rank": 1}
    assert (found[0, 0]["rank"], found["top"]["rank"]) == (1, 2)


def test_a_graph_goes_out_to_scipy_and_networkx():
    graph = graphrank.read([("b", "a", 2), ("a", "c", 0.5)], weight=True)
    assert (graph.ids.tolist(), graph.to_scipy().toarray().tolist()) == (
        ["a", "b", "c"],
        [[0, 0, 0.5], [2, 0, 0], [0, 0, 0]],
    )
    assert set(graph.to_networkx().edges(data="weight")) == {("b", "a", 2), ("a", "c", 0.5)}


@pytest.mark.parametrize("options", [{}, {"depth": "auto"}, {"exponent": 0}, {"refine": True}, {"curve": True}])
@pytest.mark.parametrize(("data", "sizes"), [([], []), (scipy.sparse.csr_array((3, 3)), [3]), ([(1, 1)], [1])])
def test_a_graph_without_edges_has_no_hierarchy(data, sizes, options):
    ranking = graphrank.rank(data, **options)
    assert (ranking.agony, ranking.hierarchy, ranking.sizes, len(ranking.nodes)) == (0, None, sizes, sum(sizes))
    assert json.loads(json.dumps(ranking.to_dict(), allow_nan=False))["sizes"] == sizes


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (nx.path_graph(3), {}, "undirected"),
        (nx.DiGraph([(1, 2)]), {"weight": "votes"}, 'no attribute "votes"'),
        (scipy.sparse.csr_array((2, 3)), {}, "must be square"),
        (np.eye(4), {}, "adjacency matrix or a list of edges"),
        ([[0, 1, 0], [0, 0, 1], [1, 0, 0]], {}, "adjacency matrix or a list of edges"),
        (pd.DataFrame([[0, 3], [1, 0]], index=["a", "b"], columns=["a", "b"]), {}, "adjacency matrix"),
        (pd.DataFrame({"a": [1, None], "b": [2, 3]}), {}, "Edge 2 lacks"),
        (pd.DataFrame({"a": [1], "b": [2]}), {"weight": "w"}, 'no column "w". Choose from: a, b'),
        ([(1, 2), (3,)], {}, r"Edge 2 is \(3,\)"),
        (["ab", "cd"], {}, "Edge 1 is 'ab'"),
        ([(1, 2, "x")], {"weight": True}, 'row 1: the weight "x" is not a number'),
        ({"a": "b"}, {}, "not a graph"),
        (CHAIN, {"sheet": 2}, "for files"),
        (CHAIN, {"max_clases": 2}, 'no option "max_clases"'),
        (CHAIN, {"exponent": -1}, "`exponent` must be a number, 0 or more"),
        (CHAIN, {"exponent": float("nan")}, "`exponent` must be"),
        (CHAIN, {"max_classes": 0}, "`max_classes` must be a whole number, 1 or more"),
        (CHAIN, {"depth": "deep"}, '`depth` must be a whole number, 1 or more, or "auto"'),
    ],
)
def test_bad_input_is_refused_with_its_cause(data, options, message):
    with pytest.raises(graphrank.GraphRankError, match=message):
        graphrank.rank(data, **options)


def test_a_ranking_survives_pickling():
    ranking = graphrank.rank(CHAIN, depth=2)
    assert pickle.loads(pickle.dumps(ranking)).to_dict() == ranking.to_dict()


def test_jupyter_shows_a_table_in_which_names_stay_text():
    from dataclasses import replace

    page = replace(graphrank.rank(CHAIN), dataset="<b>")._repr_html_()
    assert "<th>classes</th><td>4</td>" in page
    assert "<b>" not in page


def test_every_public_name_resolves_and_importing_loads_none_of_them():
    assert all(
        not (getattr(graphrank, name).__doc__ or name + "(").startswith(name + "(") for name in graphrank.__all__
    )
    code = "import sys, graphrank; print([name for name in sys.modules if name.startswith(('graphrank.', 'numpy'))])"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert loaded.strip() == "['graphrank._util', 'graphrank._util.lazy', 'graphrank.version']"


@pytest.mark.parametrize(("sources", "targets"), [([0], [2]), ([-1], [0]), ([0.5], [1]), ([0, 1], [1])])
def test_positions_outside_the_ids_are_refused(sources, targets):
    with pytest.raises(graphrank.InputError):
        graphrank.Graph.from_positions([7, 8], sources, targets)


def test_a_graph_can_be_built_from_lists():
    graph = graphrank.Graph.from_positions(["low", "high"], [0, 0], [1, 1], [2, 3])
    assert graph.to_pandas().to_numpy().tolist() == [["low", "high", 5]]


def test_only_a_ranking_can_be_exported(tmp_path):
    with pytest.raises(graphrank.InputError, match="needs a Ranking, not a Graph"):
        graphrank.export(graphrank.read([(1, 2)]), tmp_path / "ranks.csv")


def test_the_solvers_error_bound_is_not_claimed_for_refined_classes():
    graph = graphrank.RSBM(0.5, 0.5, 0.05, [20] * 6).sample(seed=1)
    assert graphrank.rank(graph, exponent=1.5).error_bound is not None
    assert graphrank.rank(graph, exponent=1.5, refine=True).error_bound is None
