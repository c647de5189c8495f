"""Draws a graph from a ranked stochastic block model, in time and memory proportional to its nodes and edges.

A seed must give the same graph in every release, which numpy does not promise of its distributions. So the random
numbers are SplitMix64's (Steele, Lea and Flood 2014), and the order in which they are used must never change.
"""

import math
from collections.abc import Sequence

import numpy as np

from graphrank._util.arrays import FloatArray, Int32Array, Int64Array
from graphrank._util.kernels import kernel
from graphrank.core.graph import Graph


def draw_graph(sizes: Sequence[int], p: float, q: float, s: float, expected_edges: float, seed: int) -> Graph:
    """Draw one graph. Ids are assigned to the classes at random, so that their order says nothing of the hierarchy."""
    nodes = sum(sizes)
    key = np.uint64(_splitmix64(np.uint64(seed)))
    node_at = _shuffled(nodes, key)
    planted = np.empty(nodes, np.int64)
    planted[node_at] = np.repeat(np.arange(1, len(sizes) + 1), sizes)

    # Class c, from 1, has the places starts[c] to starts[c + 1]; class 0 is an empty one below the bottom.
    starts = np.concatenate(([0, 0], np.cumsum(sizes)))
    probabilities = np.array([q, p, s])
    ends = np.empty(nodes, np.int64)
    sources = np.empty(_edge_capacity(expected_edges), np.int32)
    while (edges := _draw_edges(planted, node_at, starts, probabilities, key, sources, ends)) > len(sources):
        sources = np.empty(edges, np.int32)
    sources, targets = sources[:edges], np.empty(edges, np.int32)
    _order_by_source(sources, ends, targets, np.zeros(nodes + 1, np.int64))
    return Graph(np.arange(nodes, dtype=np.int64), sources, targets, None, {"planted": planted})


def _edge_capacity(mean: float) -> int:
    """Return a number of edges that about one sample in a billion exceeds."""
    return int(mean + 6 * math.sqrt(mean)) + 16


@kernel
def _splitmix64(bits: np.uint64) -> np.uint64:
    """Return SplitMix64's hash of 64 bits."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def _uniform(key: np.uint64, draw: int) -> float:
    """Return the random number at a place in a key's stream: 0 or more, and below 1."""
    bits = _splitmix64(key + np.uint64(draw) * np.uint64(0x9E3779B97F4A7C15))
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@kernel
def _shuffled(count: int, key: np.uint64) -> Int32Array:
    """Return 0 to count − 1 in random order, by a Fisher-Yates shuffle that uses the draws 1 to count."""
    order = np.empty(count, np.int32)
    for place in range(count):
        other = int(_uniform(key, place + 1) * (place + 1))
        order[place] = order[other]
        order[other] = place
    return order


@kernel
def _draw_edges(
    planted: Int64Array,
    node_at: Int32Array,
    starts: Int64Array,
    probabilities: FloatArray,
    key: np.uint64,
    sources: Int32Array,
    ends: Int64Array,
) -> int:
    """Draw the edges into each node in turn, and return their number. They are all in `sources` if they fit.

    Afterwards the sources of node v's edges end at ends[v]. In planted order they come from three segments, each with
    one probability: the classes far below, the class just below, and the rest. A geometric number of places is
    skipped between one edge and the next (Batagelj and Brandes 2005).
    """
    nodes = len(planted)
    draw, edges = nodes, 0
    for target in range(nodes):
        bounds = (0, starts[planted[target] - 1], starts[planted[target]], nodes)
        for segment in range(3):
            place, stop = bounds[segment], bounds[segment + 1]
            if probabilities[segment] == 0:
                continue
            log_miss = np.log1p(-probabilities[segment])
            while place < stop:
                draw += 1
                skipped = np.log(1.0 - _uniform(key, draw)) / log_miss
                if skipped >= stop - place:
                    break
                place += int(skipped)
                if node_at[place] != target:
                    if edges < len(sources):
                        sources[edges] = node_at[place]
                    edges += 1
                place += 1
        ends[target] = edges
    return edges


@kernel
def _order_by_source(sources: Int32Array, ends: Int64Array, targets: Int32Array, cursors: Int64Array) -> None:
    """Sort edges that are grouped by target into the order of (source, target), by counting sort."""
    for source in sources:
        cursors[source + 1] += 1
    for node in range(len(ends)):
        cursors[node + 1] += cursors[node]
    start = 0
    for target in range(len(ends)):
        for edge in range(start, ends[target]):
            targets[cursors[sources[edge]]] = target
            cursors[sources[edge]] += 1
        start = ends[target]
    start = 0
    for source in range(len(ends)):
        for edge in range(start, cursors[source]):
            sources[edge] = source
        start = cursors[source]
