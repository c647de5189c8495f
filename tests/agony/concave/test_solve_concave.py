"""Exponents below 1, against brute force, CP-SAT, igraph and closed forms."""

import _thread
import itertools
import math
import threading
from contextlib import contextmanager

import igraph
import networkx as nx
import numpy as np
import pytest
from ortools.sat.python import cp_model

import graphrank
from graphrank.agony import solve
from graphrank.agony.concave import branching, budget, search, solve_concave
from graphrank.core.graph import Graph
from graphrank.progress import displayed_by
from tests.shared_data import data_file

WEIGHTS = {
    "none": lambda random, count: None,
    "whole": lambda random, count: random.integers(0, 9, count),
    "decimal": lambda random, count: random.integers(1, 500, count) / 100,
    "float": lambda random, count: np.exp(random.normal(0, 4, count)),
}


def random_graph(nodes, edges, seed, weights="none"):
    """Self-loops, mutual pairs and isolated nodes all occur."""
    random = np.random.default_rng(seed)
    cells = random.choice(nodes * nodes, edges, replace=False)
    return Graph.from_positions(np.arange(nodes), cells // nodes, cells % nodes, WEIGHTS[weights](random, edges))


def graph_of(edges, weights=None):
    sources, targets = np.array(edges).T
    nodes = np.arange(np.max(edges) + 1)
    return Graph.from_positions(nodes, sources, targets, None if weights is None else np.array(weights))


def agony_of(graph, ranks, exponent):
    """The definition, for one ranking or for a row of ranks each."""
    drops = ranks[..., graph.sources] - ranks[..., graph.targets] + 1
    costs = np.where((drops > 0) & (graph.sources != graph.targets), np.maximum(drops, 1.0) ** exponent, 0)
    return costs.sum(-1) if graph.weights is None else costs @ graph.weights


def brute_force(graph, exponent, cap):
    levels = min(cap or graph.node_count, graph.node_count)
    return agony_of(graph, np.indices([levels] * graph.node_count).reshape(graph.node_count, -1).T, exponent).min()


def least_feedback(graph):
    """The weight of the minimum feedback arc set, by igraph's integer program."""
    links = graph.sources != graph.targets
    weights = np.ones(links.sum()) if graph.weights is None else graph.weights[links]
    peer = igraph.Graph(np.column_stack((graph.sources, graph.targets))[links].tolist(), directed=True)
    return weights[peer.feedback_arc_set(weights.tolist(), method="ip")].sum()


def check(graph, found, exponent, cap=None):
    """What holds for every result, proved or not."""
    assert found.agony == pytest.approx(agony_of(graph, found.rank, exponent), rel=1e-12)
    assert found.agony <= agony_of(graph, solve(graph, max_classes=cap).rank, exponent) * (1 + 1e-12)
    assert np.unique(found.rank).tolist() == list(range(1, found.rank.max() + 1))
    assert found.rank.max() <= (cap or graph.node_count)
    assert 0 <= found.lower_bound <= found.agony
    assert not found.exact or found.lower_bound == found.agony


@pytest.fixture
def no_branching(monkeypatch):
    """Treat every component as a large one, so that small graphs test annealing and the bounds."""
    monkeypatch.setattr(branching, "_MAX_NODES", 1)


def small_cases(weights):
    for seed, (exponent, cap) in enumerate(itertools.product([0, 0, 0.1, 0.5, 0.93], [None, None, 1, 2, 3, 5])):
        nodes = 6 - seed % 7 // 5
        yield random_graph(nodes, 6 + 5 * seed % 19, seed, weights), exponent, cap


@pytest.mark.parametrize("weights", WEIGHTS)
def test_small_graphs_match_brute_force(weights):
    for graph, exponent, cap in small_cases(weights):
        found = solve_concave(graph, exponent=exponent, max_classes=cap)
        check(graph, found, exponent, cap)
        assert found.exact
        assert found.agony == pytest.approx(brute_force(graph, exponent, cap), rel=1e-9)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.usefixtures("no_branching")
def test_bounds_and_proofs_hold_without_branching(weights):
    for graph, exponent, cap in small_cases(weights):
        found = solve_concave(graph, exponent=exponent, max_classes=cap)
        check(graph, found, exponent, cap)
        assert found.lower_bound <= brute_force(graph, exponent, cap) * (1 + 1e-9)


@pytest.mark.parametrize(("nodes", "edges"), [(14, 80), (20, 150), (30, 110), (60, 170)])
@pytest.mark.parametrize("weights", ["none", "whole", "decimal"])
def test_feedback_arc_sets_match_igraph(nodes, edges, weights):
    graph = random_graph(nodes, edges, 1, weights)
    found = solve_concave(graph, exponent=0)
    assert (found.agony, found.exact) == (pytest.approx(least_feedback(graph)), True)


@pytest.mark.usefixtures("no_branching")
def test_the_integer_program_finds_the_optimum_without_annealing(monkeypatch):
    monkeypatch.setattr(search, "_improve", lambda *_, **__: None)
    for seed in range(3):
        graph = random_graph(25, 100, seed, "whole")
        found = solve_concave(graph, exponent=0)
        assert (found.agony, found.exact) == (least_feedback(graph), True)


@pytest.mark.parametrize(("exponent", "cap"), [(0.5, None), (0.25, 4), (0, 3)])
def test_ten_nodes_match_cp_sat(exponent, cap):
    graph, levels = random_graph(10, 30, 2, "whole"), cap or 10
    model, costs = cp_model.CpModel(), []
    rank = [model.new_int_var(0, levels - 1, "") for _ in range(10)]
    table = [0] * (levels - 1) + [round(10**6 * drop**exponent) for drop in range(1, levels + 1)]
    for source, target, weight in zip(graph.sources, graph.targets, graph.weights.tolist(), strict=True):
        if source != target:
            cost = model.new_int_var(0, table[-1], "")
            model.add_element(rank[source] - rank[target] + levels - 1, table, cost)
            costs.append(weight * cost)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    assert solver.solve(model) == cp_model.OPTIMAL
    found = solve_concave(graph, exponent=exponent, max_classes=cap)
    assert found.exact
    assert found.agony == pytest.approx(solver.objective_value / 10**6, rel=1e-5)


@pytest.mark.parametrize("length", [2, 3, 30, 300])
@pytest.mark.parametrize("exponent", [0, 0.5, 0.9])
def test_a_cycle_is_cut_once_at_its_lightest_edge(length, exponent):
    weights = [2] + [3] * (length - 1)
    found = solve_concave(graph_of([(node, (node + 1) % length) for node in range(length)], weights), exponent=exponent)
    assert found.agony == pytest.approx(2 * length**exponent)
    assert found.rank.tolist() == [length, *range(1, length)]


def test_at_exponent_0_the_ranking_is_the_least_layering_of_the_remaining_edges():
    graph = random_graph(150, 500, 3)
    rank = solve_concave(graph, exponent=0).rank
    remaining = nx.empty_graph(150, nx.DiGraph)
    remaining.add_edges_from((u, v) for u, v in zip(graph.sources, graph.targets, strict=True) if rank[u] < rank[v])
    layers = {node: layer for layer, nodes in enumerate(nx.topological_generations(remaining), 1) for node in nodes}
    assert rank.tolist() == [layers[node] for node in range(150)]


def test_thousands_of_small_components_are_all_proved():
    triangles = [(3 * i + j, 3 * i + (j + 1) % 3) for i in range(3000) for j in range(3)]
    found = solve_concave(graph_of(triangles + [(3 * i, 3 * i + 3) for i in range(0, 2999, 2)]), exponent=0.5)
    assert (found.agony, found.exact) == (pytest.approx(3000 * math.sqrt(3)), True)


@pytest.mark.parametrize("exponent", [0, 0.5])
@pytest.mark.parametrize("nodes", [0, 3])
def test_a_graph_without_edges_has_one_class(nodes, exponent):
    none = np.zeros(0, np.int32)
    found = solve_concave(Graph.from_positions(np.arange(nodes), none, none), exponent=exponent)
    assert (found.rank.tolist(), found.agony, found.lower_bound, found.exact) == ([1] * nodes, 0, 0, True)


def test_a_cap_that_does_not_bind_changes_nothing():
    graph = random_graph(80, 300, 4)
    assert (
        solve_concave(graph, exponent=0, max_classes=2**62).rank.tolist()
        == solve_concave(graph, exponent=0).rank.tolist()
    )


def test_a_capped_path_has_a_lower_bound_though_it_has_no_cycle():
    found = solve_concave(graph_of([(node, node + 1) for node in range(100)]), exponent=0, max_classes=2)
    assert (found.agony, found.rank.max()) == (50, 2)
    assert 0 < found.lower_bound <= 50


def test_a_cap_holds_for_a_tangle_beside_a_path():
    tangle = random_graph(60, 300, 9)
    path = [(node, node + 1) for node in range(60, 120)]
    graph = graph_of([*zip(tangle.sources, tangle.targets, strict=True), *path])
    check(graph, solve_concave(graph, exponent=0.3, max_classes=4), 0.3, 4)


def test_whole_weights_that_floats_cannot_tell_apart_are_not_called_proved():
    found = solve_concave(graph_of([(0, 1), (1, 2), (2, 0)], [2**55 + 1, 2**55, 2**55 + 2]), exponent=0)
    assert found.lower_bound <= 2**55 <= found.agony
    assert not found.exact


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_size_of_the_weights_does_not_matter(scale):
    found = solve_concave(graph_of([(0, 1), (1, 2), (2, 0)], [3 * scale, scale, 2 * scale]), exponent=0.5)
    assert (found.agony / scale, found.exact) == (pytest.approx(math.sqrt(3)), True)


@pytest.mark.parametrize("exponent", [0, 0.5])
def test_a_seed_gives_one_result_however_slow_the_machine(exponent, monkeypatch):
    graph = random_graph(200, 900, 5)
    first, other = solve_concave(graph, exponent=exponent, seed=1), solve_concave(graph, exponent=exponent, seed=2)
    monkeypatch.setattr(budget.time, "monotonic", itertools.count(0, 1000).__next__)
    again = solve_concave(graph, exponent=exponent, seed=1)
    assert (again.rank.tolist(), again.lower_bound) == (first.rank.tolist(), first.lower_bound)
    assert other.rank.tolist() != first.rank.tolist()


@pytest.mark.parametrize(("exponent", "cap"), [(0, None), (0.5, None), (0, 20)])
@pytest.mark.parametrize("limit", [0, 2])
def test_the_search_runs_until_its_time_limit(exponent, cap, limit, monkeypatch):
    graph, ticks = random_graph(300, 2000, 6), itertools.count()
    monkeypatch.setattr(budget.time, "monotonic", lambda: next(ticks) / 1000)
    found = solve_concave(graph, exponent=exponent, max_classes=cap, time_limit=limit)
    assert limit <= next(ticks) / 1000 < limit + 0.1
    assert not found.exact
    check(graph, found, exponent, cap)


def test_a_proof_ends_the_search_before_its_time_limit():
    assert solve_concave(random_graph(12, 40, 7), exponent=0.5, time_limit=1e9).exact


def test_the_search_shows_progress_and_stops_on_ctrl_c():
    finished = threading.Event()

    @contextmanager
    def interrupt_once_it_moves(task):
        def watch():
            while not finished.wait(0.01):
                if task.description.startswith("Searching") and 0 < task.done < task.total / 2:
                    return _thread.interrupt_main()
            return None

        threading.Thread(target=watch).start()
        yield

    try:
        with displayed_by(interrupt_once_it_moves), pytest.raises(KeyboardInterrupt):
            solve_concave(random_graph(3000, 30000, 8), exponent=0)
    finally:
        finished.set()


def test_a_negative_exponent_is_refused():
    with pytest.raises(graphrank.InputError, match="exponent"):
        graphrank.rank([(0, 1)], exponent=-0.5)


def test_drill_down_splits_what_the_cap_joined():
    ranking = graphrank.rank([(0, 1), (1, 2), (2, 3), (0, 2), (0, 3), (1, 3)], exponent=0.5, max_classes=2, depth=2)
    assert (ranking.agony, ranking.exact, ranking.nodes["fine_rank"].tolist()) == (2, True, [1, 2, 3, 4])


@pytest.mark.parametrize(
    ("name", "exponent", "target"),
    [
        ("wiki-Vote.txt.gz", 0, 6350),
        ("p2p-Gnutella31.txt.gz", 0, 3300),
        ("cit-HepTh.tsv.gz", 0, 550),
        ("email-Eu-core.txt", 0, 9500),
        ("wiki-Vote.txt.gz", 0.5, 14000),
        ("p2p-Gnutella31.txt.gz", 0.5, 10550),
    ],
)
def test_real_networks_meet_their_targets_on_a_quarter_of_the_effort(name, exponent, target, monkeypatch):
    monkeypatch.setattr(search, "_MAX_STEPS", search._MAX_STEPS / 4)
    graph = graphrank.read(data_file(f"networks/{name}"), unweighted=True)
    found = solve_concave(graph, exponent=exponent)
    check(graph, found, exponent)
    assert found.agony <= target
