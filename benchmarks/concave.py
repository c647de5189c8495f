"""Exponents below 1: python -m benchmarks.concave [feedback] [square_root] [proofs]"""

import time
from collections.abc import Iterator

import igraph
import numpy as np

import graphrank
from benchmarks.timing import data_file, print_table, run_sections
from graphrank.agony import Solution, cost, solve
from graphrank.agony.concave import solve_concave
from graphrank.core.graph import Graph

NETWORKS = ["wiki-Vote.txt.gz", "p2p-Gnutella31.txt.gz", "cit-HepTh.tsv.gz", "email-Eu-core.txt"]
SAMPLES = 10


def feedback() -> None:
    """Backward edges at exponent 0, beside the heuristic of Eades, Lin and Smyth in igraph."""

    def rows() -> Iterator[list[object]]:
        for name, graph in _networks():
            links = np.column_stack((graph.sources, graph.targets))[graph.sources != graph.targets]
            peer = igraph.Graph(graph.node_count, links.tolist(), directed=True)
            start = time.perf_counter()
            eades = len(peer.feedback_arc_set(method="eades"))
            peer_seconds = time.perf_counter() - start
            found, seconds = _timed(graph, 0)
            yield [name, *_counts(found.agony, found.lower_bound, eades), found.agony / eades, seconds, peer_seconds]

    print_table(["network", "backward edges", "lower bound", "Eades", "ratio", "seconds", "Eades, seconds"], rows())


def square_root() -> None:
    """Agony at exponent 0.5, beside what the exponent-1 ranking costs there."""

    def rows() -> Iterator[list[object]]:
        for name, graph in _networks():
            linear = cost(graph, solve(graph).rank, 0.5)
            found, seconds = _timed(graph, 0.5)
            yield [name, *_counts(found.agony, found.lower_bound, linear), found.agony / linear, seconds]

    print_table(["network", "agony", "lower bound", "exponent-1 ranking", "ratio", "seconds"], rows())


def proofs() -> None:
    """How many random graphs, which are the hard case, are proved optimal by default."""

    def rows() -> Iterator[list[object]]:
        for nodes in 10, 15, 20, 30, 60, 100:
            graphs = [_random_graph(nodes, 4 * nodes, seed) for seed in range(SAMPLES)]
            proved = [sum(solve_concave(graph, exponent=exponent).exact for graph in graphs) for exponent in (0, 0.5)]
            yield [nodes, 4 * nodes, *proved]

    print_table(["nodes", "edges", f"of {SAMPLES}, at exponent 0", "at 0.5"], rows())


def _networks() -> Iterator[tuple[str, Graph]]:
    for exponent in 0, 0.5:  # so that no timing includes loading the compiled code
        solve_concave(_random_graph(50, 300, 0), exponent=exponent)
    for file in NETWORKS:
        yield file.split(".")[0], graphrank.read(data_file(f"networks/{file}"), unweighted=True)


def _timed(graph: Graph, exponent: float) -> tuple[Solution, float]:
    start = time.perf_counter()
    return solve_concave(graph, exponent=exponent), time.perf_counter() - start


def _counts(*values: float | None) -> list[str]:
    return [f"{value:,.0f}" for value in values]


def _random_graph(nodes: int, edges: int, seed: int) -> Graph:
    sources, others = np.divmod(np.random.default_rng(seed).choice(nodes * (nodes - 1), edges, False), nodes - 1)
    return Graph.from_positions(np.arange(nodes), sources, others + (others >= sources))


if __name__ == "__main__":
    run_sections(feedback, square_root, proofs)
