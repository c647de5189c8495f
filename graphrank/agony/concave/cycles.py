"""Short cycles through given edges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import BoolArray, FloatArray, Int32Array, Int64Array
from graphrank._util.kernels import kernel
from graphrank.agony.concave.problem import Arcs, Problem


class Cycles(NamedTuple):
    """Cycle i is the edges `edges[first[i]:first[i + 1]]`."""

    first: Int64Array
    edges: Int32Array

    @classmethod
    def none(cls) -> Cycles:
        return cls(np.zeros(1, np.int64), np.zeros(0, np.int32))

    @property
    def lengths(self) -> Int64Array:
        return np.diff(self.first)

    def only(self, keep: BoolArray) -> Cycles:
        return Cycles(np.concatenate(([0], np.cumsum(self.lengths[keep]))), self.edges[np.repeat(keep, self.lengths)])

    def joined(self, other: Cycles) -> Cycles:
        first = np.concatenate((self.first, other.first[1:] + self.first[-1]))
        return Cycles(first, np.concatenate((self.edges, other.edges)))


class CycleSearch(NamedTuple):
    """Working memory for a bidirectional search. Row 0 is the forward search, and row 1 the backward one."""

    distance: FloatArray
    predecessor: Int32Array
    reached: Int32Array
    keys: FloatArray
    heap: Int32Array
    sources: Int32Array
    targets: Int32Array

    @classmethod
    def of(cls, problem: Problem) -> CycleSearch:
        nodes, heap = (2, len(problem.nodes)), (2, len(problem.sources) + 1)
        return cls(
            distance=np.full(nodes, np.inf),
            predecessor=np.empty(nodes, np.int32),
            reached=np.empty(2 * len(problem.nodes), np.int32),
            keys=np.empty(heap),
            heap=np.empty(heap, np.int32),
            sources=problem.sources,
            targets=problem.targets,
        )


@kernel
def shortest_cycle(
    arcs: Arcs, search: CycleSearch, lengths: FloatArray, edge: int, max_scans: int, cycle: Int32Array
) -> tuple[int, int]:
    """Write to `cycle` the shortest cycle through an edge, or the shortest found within `max_scans` edge scans.

    This is bidirectional Dijkstra, so lengths must be positive. Return the number of edges, which is 0 if there is no
    cycle, and the steps taken.
    """
    distance, predecessor, reached, keys, heap, sources, targets = search
    ends = targets[edge], sources[edge]
    for side in range(2):
        distance[side, ends[side]], keys[side, 0], heap[side, 0], reached[side] = 0.0, 0.0, ends[side], ends[side]
    sizes, scans, count = np.ones(2, np.int64), np.zeros(2, np.int64), 2
    shortest, meeting = np.inf, -1
    while min(sizes[0], sizes[1]) > 0 and keys[0, 0] + keys[1, 0] < shortest and scans[0] + scans[1] < max_scans:
        ahead = scans[0] + arcs.first[2 * heap[0, 0] + 1] - arcs.first[2 * heap[0, 0]]
        behind = scans[1] + arcs.first[2 * heap[1, 0] + 2] - arcs.first[2 * heap[1, 0] + 1]
        side = int(behind < ahead)
        own, other, own_keys, own_heap, size = distance[side], distance[1 - side], keys[side], heap[side], sizes[side]
        key, node = own_keys[0], own_heap[0]
        _heap_pop(own_keys, own_heap, size)
        size -= 1
        if key == own[node]:
            scans[side] = behind if side else ahead
            for arc in range(arcs.first[2 * node + side], arcs.first[2 * node + side + 1]):
                neighbour, length = int(arcs.neighbour[arc]), key + lengths[arcs.edge[arc]]
                if length >= own[neighbour] or length >= shortest:
                    continue
                if own[neighbour] == np.inf:
                    reached[count] = neighbour
                    count += 1
                own[neighbour], predecessor[side, neighbour] = length, arcs.edge[arc]
                _heap_push(own_keys, own_heap, size, length, neighbour)
                size += 1
                if length + other[neighbour] < shortest:
                    shortest, meeting = length + other[neighbour], neighbour
        sizes[side] = size
    for place in range(count):
        distance[0, reached[place]] = distance[1, reached[place]] = np.inf
    return _trace_cycle(search, edge, meeting, cycle) if meeting >= 0 else 0, 40 + scans[0] + scans[1] + 4 * count


@kernel
def _trace_cycle(search: CycleSearch, edge: int, meeting: int, cycle: Int32Array) -> int:
    """Write an edge, and the two paths from its ends to the node where they meet. Return the number of edges."""
    cycle[0], size = edge, 1
    for side in range(2):
        node, end = meeting, search.sources[edge] if side else search.targets[edge]
        while node != end:
            cycle[size] = search.predecessor[side, node]
            node = search.targets[cycle[size]] if side else search.sources[cycle[size]]
            size += 1
    return size


@kernel
def _heap_push(keys: FloatArray, nodes: Int32Array, size: int, key: float, node: int) -> None:
    """Add a node to a binary heap that holds `size` nodes."""
    while size > 0 and keys[(size - 1) >> 1] > key:
        parent = (size - 1) >> 1
        keys[size], nodes[size] = keys[parent], nodes[parent]
        size = parent
    keys[size], nodes[size] = key, node


@kernel
def _heap_pop(keys: FloatArray, nodes: Int32Array, size: int) -> None:
    """Remove the first node, which has the least key, from a binary heap that holds `size` nodes."""
    size -= 1
    place, child = 0, 1
    while child < size:
        child += child + 1 < size and keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[place], nodes[place] = keys[child], nodes[child]
        place, child = child, 2 * child + 1
    keys[place], nodes[place] = keys[size], nodes[size]
