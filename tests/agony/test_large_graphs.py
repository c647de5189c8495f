"""What small graphs do not reach: guessed starts, long steps, threads, slices and interruption."""

from concurrent.futures import CancelledError
from contextlib import nullcontext
from threading import Event, current_thread, main_thread

import pytest

import graphrank
from benchmarks import graphs
from graphrank.agony import least_agony, solve, state
from graphrank.agony.workspace import MANY_NODES
from graphrank.progress import displayed_by
from tests.agony.references import or_tools

KINDS = {
    "deep chain": graphs.deep_chain(1500),
    "deep component": graphs.deep_chain(1500, nodes_per_back_edge=1),
    "citations": graphs.citations(1000),
    "co-purchase": graphs.co_purchase(1000),
    "cycle with chords": graphs.cycle(2000, chords=400),
    "grid": graphs.grid(40),
    "dense": graphrank.RSBM(0.5, 0.5, 0.02, [25] * 12).sample(seed=1).to_scipy(),
    "star": graphs.star(2000),
    "two-way path": graphs.two_way_path(2000),
}


def ranks(solution):
    return solution.agony, solution.rank.tolist(), solution.rank_max.tolist()


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_graph_matches_or_tools(kind, weighted):
    graph = graphrank.read(graphs.with_weights(KINDS[kind], 1000), unweighted=not weighted)
    solution = solve(graph)
    classes = int(solution.rank.max())
    assert solution.agony == or_tools(graph, 1)
    assert ranks(solve(graph, max_classes=classes)) == ranks(solution)
    assert least_agony(graph, max_classes=classes // 2 + 1) == or_tools(graph, 1, classes // 2 + 1)


def test_the_curve_of_a_path_falls_by_one_a_class():
    assert solve(graphrank.read(graphs.path(50_000)), curve=True).curve == list(range(49_999, -1, -1))


@pytest.fixture(scope="module")
def many_components():
    return graphrank.read(graphs.deep_chain(25_000))


def test_threads_and_slices_change_nothing(monkeypatch, many_components):
    monkeypatch.setenv("GRAPHRANK_THREADS", "1")
    expected = ranks(solve(many_components))
    monkeypatch.setattr(state, "_SLICE", 1)
    for threads in "125":
        monkeypatch.setenv("GRAPHRANK_THREADS", threads)
        assert ranks(solve(many_components)) == expected


def test_a_long_solve_shows_progress_and_a_short_one_does_not(monkeypatch):
    graph, shown = graphrank.read(KINDS["co-purchase"]), []
    with displayed_by(lambda step: nullcontext(shown.append(step))):
        solve(graph)
        assert not shown
        monkeypatch.setattr(state, "_SLICE", 1)
        solve(graph)
    assert [(step.description, step.done > 1) for step in shown] == [("Solving", True)]


def test_ctrl_c_ends_the_other_threads(monkeypatch, many_components):
    working, workers = Event(), []

    def endless_but_for_ctrl_c(*arguments):
        if current_thread() is main_thread():
            working.wait(30)
            raise KeyboardInterrupt
        if not working.is_set():
            workers.append(current_thread())
            working.set()

    monkeypatch.setenv("GRAPHRANK_THREADS", "2")
    monkeypatch.setattr(state, "ascend", endless_but_for_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        solve(many_components)
    assert not workers[0].is_alive()


def test_another_thread_can_stop_a_solve(many_components):
    stop = Event()
    assert least_agony(many_components, stop=stop) == solve(many_components).agony
    stop.set()
    with pytest.raises(CancelledError):
        least_agony(many_components, stop=stop)


def test_a_component_large_enough_for_prefetching():
    # The drops around a cycle sum to its length, and ranks that climb along it can make every short chord free.
    nodes = MANY_NODES + 10_000
    assert solve(graphrank.read(graphs.cycle(nodes, chords=1000))).agony == nodes
