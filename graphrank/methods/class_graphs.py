"""Split a ranked graph into the subgraphs of its classes."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, FloatArray, Int32Array, Int64Array
from graphrank._util.kernels import kernel
from graphrank.core.graph import Graph
from graphrank.core.tree import MEMBERS_SHOWN


def sizes_and_members(graph: Graph, rank: Int32Array, score: FloatArray | None = None) -> tuple[list[int], list[Any]]:
    """Return the size of each class, and the ids of its leading nodes by score or in-degree, as a Split holds them."""
    sizes = np.bincount(rank)[1:]
    key = _in_degrees(graph.sources, graph.targets, len(rank)) if score is None else np.array(score, np.float64)
    leaders = _top_nodes(key, rank, len(sizes), MEMBERS_SHOWN).ravel()
    return sizes.tolist(), graph.ids[leaders[leaders >= 0]].tolist()


def inside_classes(graph: Graph, rank: Int32Array, chosen: BoolArray) -> Graph:
    """Return all the nodes, with only the edges inside the chosen classes. `chosen[0]` is for rank 1."""
    edges = _inside_edges(graph.sources, graph.targets, rank)
    if not chosen.all():
        edges = edges[chosen[rank[graph.sources[edges]] - 1]]
    weights = None if graph.weights is None else graph.weights[edges]
    return Graph(graph.ids, graph.sources[edges], graph.targets[edges], weights)


def class_graphs(graph: Graph, rank: Int32Array, only: Iterable[int] | None = None) -> Iterator[tuple[AnyArray, Graph]]:
    """Yield each class from rank 1 up: the positions of its nodes, and the graph of the edges inside it.

    Args:
        only: the classes wanted, counted from 0.
    """
    classes = int(rank.max(initial=0))
    nodes, node_starts = _counting_sort(rank, classes)
    position = np.empty(len(rank), np.int32)
    position[nodes] = np.arange(len(rank)) - node_starts[rank[nodes] - 1]
    inside = _inside_edges(graph.sources, graph.targets, rank)
    order, edge_starts = _counting_sort(rank[graph.sources[inside]], classes)
    edges = inside[order]
    ids, sources, targets = graph.ids[nodes], position[graph.sources[edges]], position[graph.targets[edges]]
    weights = None if graph.weights is None else graph.weights[edges]
    for index in range(classes) if only is None else only:
        own_nodes = slice(node_starts[index], node_starts[index + 1])
        own = slice(edge_starts[index], edge_starts[index + 1])
        yield (
            nodes[own_nodes],
            Graph(ids[own_nodes], sources[own], targets[own], None if weights is None else weights[own]),
        )


@kernel
def _in_degrees(sources: Int32Array, targets: Int32Array, node_count: int) -> FloatArray:
    """Return each node's in-degree, without self-loops."""
    in_degrees = np.zeros(node_count, np.float64)
    for edge in range(len(sources)):
        in_degrees[targets[edge]] += sources[edge] != targets[edge]
    return in_degrees


@kernel
def _top_nodes(key: FloatArray, rank: Int32Array, classes: int, count: int) -> Int32Array:
    """Return a row for each class: its nodes with the highest keys, earlier nodes first on ties, padded by −1."""
    leaders = np.full((classes, count), -1, np.int32)
    for node in range(len(rank)):
        row, place = rank[node] - 1, count
        while place > 0 and (leaders[row, place - 1] < 0 or key[leaders[row, place - 1]] < key[node]):
            place -= 1
            if place + 1 < count:
                leaders[row, place + 1] = leaders[row, place]
            leaders[row, place] = node
    return leaders


@kernel
def _inside_edges(sources: Int32Array, targets: Int32Array, rank: Int32Array) -> Int64Array:
    """Return the edges whose ends share a class."""
    inside = np.empty(len(sources), np.int64)
    count = 0
    for edge in range(len(sources)):
        inside[count] = edge
        count += rank[sources[edge]] == rank[targets[edge]]
    return inside[:count]


@kernel
def _counting_sort(rank: Int32Array, classes: int) -> tuple[Int64Array, Int64Array]:
    """Return the stable order of `rank`, and where each class starts in it."""
    starts = np.zeros(classes + 1, np.int64)
    for value in rank:
        starts[value] += 1
    for index in range(classes):
        starts[index + 1] += starts[index]
    order, free = np.empty(len(rank), np.int64), np.empty(classes + 1, np.int64)
    for index in range(classes + 1):
        free[index] = starts[index]
    for item in range(len(rank)):
        order[free[rank[item] - 1]] = item
        free[rank[item] - 1] += 1
    return order, starts
