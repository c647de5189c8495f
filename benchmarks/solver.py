"""The exact solver beside OR-Tools. Sections: networks, stages, models, cliffs, options, scaling.

Ours is the whole call `graphrank.rank(matrix)`: both extreme rankings and their proof. OR-Tools finds the agony alone.
The floor is one pass of scipy for the strong components, which both sides need first.
"""

import statistics
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

import graphrank
from benchmarks import graphs
from benchmarks.timing import data_file, medians, peak_bytes, print_table, run_sections
from graphrank.agony.components import strong_components
from graphrank.agony.costs import integer_costs
from graphrank.agony.state import State
from graphrank.progress import timed

NETWORKS = [
    "wiki-Vote.txt",
    "p2p-Gnutella31.txt",
    "cit-HepTh.tsv",
    "amazonCD.tsv",
    "soc-Slashdot0902.txt",
    "cnr-2000.tsv",
]


def or_tools(matrix: csr_array) -> int:
    """Return the least agony: minus the cheapest circulation on the edges inside strong components, at −1 a unit."""
    component, edges = connected_components(matrix, connection="strong")[1], matrix.tocoo()
    inside = (component[edges.row] == component[edges.col]) & (edges.row != edges.col)
    ones, flow = np.ones(np.count_nonzero(inside), np.int64), SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(edges.row[inside], edges.col[inside], ones, -ones)
    flow.solve()
    return int(-flow.optimal_cost())


def compare(matrices: Iterable[tuple[str, csr_array]], repeats: int = 3) -> list[float]:
    """Print both times for each graph, and return the ratios."""
    ratios = []

    def row(name: str, matrix: csr_array) -> list[object]:
        ranking, found = graphrank.rank(matrix), []
        ours, theirs, floor = medians(
            lambda: graphrank.rank(matrix),
            lambda: found.append(or_tools(matrix)),
            partial(connected_components, matrix.astype(np.float64), connection="strong"),  # scipy works on floats
            repeats=repeats,
        )
        if found[0] != ranking.agony:
            raise SystemExit(f"{name}: graphrank finds an agony of {ranking.agony}, and OR-Tools {found[0]}.")
        ratios.append(theirs / ours)
        return [name, f"{ranking.edges:,}", f"{ranking.classes:,}", ours, theirs, ratios[-1], floor]

    header = ["graph", "edges", "classes", "graphrank, s", "OR-Tools, s", "times faster", "floor, s"]
    print_table(header, (row(*each) for each in matrices))
    return ratios


def alone(name: str, matrix: csr_array, **options: Any) -> list[object]:
    ranking = graphrank.rank(matrix, **options)
    return [name, f"{ranking.edges:,}", f"{ranking.classes:,}", *medians(lambda: graphrank.rank(matrix, **options))]


def real_networks() -> Iterator[tuple[str, csr_array]]:
    for name in NETWORKS:
        yield name.split(".")[0], graphrank.read(data_file(f"networks/{name}.gz"), unweighted=True).to_scipy()


def planted(classes: int, size: int, s: float) -> tuple[str, csr_array]:
    matrix = graphrank.RSBM(p=0.5, q=0.5, s=s, sizes=[size] * classes).sample(seed=1).to_scipy()
    return f"RSBM(0.5, 0.5, {s}, {classes} × {size})", matrix


def seconds_by_stage(matrix: csr_array) -> dict[str, float]:
    """Take the steps of `solve` one by one. The flow includes the guess that it starts from."""
    seconds: dict[str, float] = {}
    with timed(seconds, "preparation"):
        graph = graphrank.read(matrix)
        state = State(graph, strong_components(graph), 1, integer_costs(graph, 1))
    with timed(seconds, "flow"):
        state.balance(None)
    with timed(seconds, "extreme ranks"):
        rankings = state.extremes(None)
    with timed(seconds, "proof"):
        state.certified_cost(rankings, None)
    return seconds


def stages() -> None:
    names = ["preparation", "flow", "extreme ranks", "proof"]

    def row(name: str, matrix: csr_array) -> list[object]:
        runs = [seconds_by_stage(matrix) for _ in range(5)]
        return [name, *(statistics.median(run[stage] for run in runs) for stage in names)]

    matrices = chain(real_networks(), [planted(30, 130, 0.012)])
    print_table(["graph", *(f"{name}, s" for name in names)], (row(*each) for each in matrices))


def networks() -> None:
    ratios = compare(real_networks(), repeats=5)
    print(f"Geometric mean: {statistics.geometric_mean(ratios):.3g} times faster.\n")


def models() -> None:
    matrices = {
        "deep chain": graphs.deep_chain(20_000),
        "deep chain, three times the back edges": graphs.deep_chain(20_000, nodes_per_back_edge=1),
        "citation model": graphs.citations(30_000),
        **dict([planted(32, 128, 0.01), planted(30, 130, 0.012)]),
    }
    compare(matrices.items())
    compare([("co-purchase model", graphs.co_purchase(400_000))], repeats=1)  # OR-Tools takes over a minute


def cliffs() -> None:
    matrices = {
        "path": graphs.path(1_000_000),
        "two-way path": graphs.two_way_path(1_000_000),
        "cycle": graphs.cycle(1_000_000),
        "cycle with chords": graphs.cycle(1_000_000, chords=200_000),
        "star": graphs.star(1_000_000),
        "grid": graphs.grid(1000),
        "100,000 small components": graphs.small_components(100_000),
    }
    print_table(["graph", "edges", "classes", "seconds"], (alone(*each) for each in matrices.items()))


def options() -> None:
    matrix = graphs.with_weights(graphs.deep_chain(20_000), 1000)
    choices: dict[str, dict[str, Any]] = {
        "defaults": {},
        "exponent 2": {"exponent": 2},
        "exponent 1.5": {"exponent": 1.5},
        "weights from 1 to 1,000": {"weight": True},
        "at most 10 classes": {"max_classes": 10},
        "at most 1,000 classes": {"max_classes": 1000},
        "exponent 2, weights, at most 1,000 classes": {"exponent": 2, "weight": True, "max_classes": 1000},
        "curve": {"curve": True},
    }
    rows = (alone(name, matrix, unweighted="weight" not in choice, **choice) for name, choice in choices.items())
    print_table(["deep chain with", "edges", "classes", "seconds"], rows)


def scaling() -> None:
    matrices = graphs.co_purchase(400_000), graphs.co_purchase(4_000_000)
    graphrank.rank(graphs.co_purchase(100))
    peaks = [peak_bytes(partial(graphrank.rank, matrix)) / matrix.nnz for matrix in matrices]
    times = medians(lambda: graphrank.rank(matrices[0]), lambda: graphrank.rank(matrices[1]))
    rows = zip((f"{matrix.nnz:,}" for matrix in matrices), times, peaks, strict=True)
    print_table(["co-purchase model, edges", "seconds", "bytes an edge at peak"], rows)
    print(f"Ten times the edges take {times[1] / times[0]:.3g} times as long.\n")


if __name__ == "__main__":
    run_sections(networks, stages, models, cliffs, options, scaling)
