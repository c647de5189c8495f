"""Strongly connected components, by Tarjan's depth-first search."""

from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank._util.kernels import bare_kernel, int64, uint32
from graphrank.core.graph import Graph

_ASSIGNED = uint32(2**32 - 1)


class Components(NamedTuple):
    """A graph's nodes in groups, in reverse topological order: edges between groups point to the earlier one.

    Attributes:
        nodes: the nodes, group by group. Those of a group are in the order of the search, which keeps neighbours near.
        starts: where each group begins in `nodes`, followed by the number of nodes.
        rows: the CSR row offsets: where each node's edges begin, followed by the number of edges.
    """

    nodes: AnyArray
    starts: AnyArray
    rows: AnyArray

    @property
    def largest(self) -> int:
        return largest_segment(self.starts)

    def merged(self) -> "Components":
        """Return all the nodes as one group."""
        return self._replace(starts=self.starts[[0, -1]])


def strong_components(graph: Graph) -> Components:
    count = graph.node_count
    nodes, starts, rows, *scratch = np.zeros((8, count + 1), np.uint32)
    row_offsets(unsigned(graph.sources), rows)
    found = _tarjan(rows, unsigned(graph.targets), nodes, starts, *scratch)
    return Components(nodes[:count].copy(), starts[: found + 1].copy(), rows.copy())


def unsigned(positions: AnyArray) -> AnyArray:
    """Return node positions as uint32, so that numba need not check them for negative indices."""
    ready = positions.dtype == np.int32 and positions.flags.carray
    return (positions if ready else np.array(positions, np.int32)).view(np.uint32)


@bare_kernel
def largest_segment(starts: AnyArray) -> int:
    longest = 0
    for index in range(len(starts) - 1):
        longest = max(longest, int64(starts[index + 1]) - int64(starts[index]))
    return longest


@bare_kernel
def row_offsets(sources: AnyArray, rows: AnyArray) -> None:
    """Fill `rows` with the CSR row offsets of edges that are sorted by source."""
    for node in range(len(rows)):
        rows[node] = 0
    ends = rows[1:]
    for edge in range(len(sources)):
        ends[sources[edge]] = edge + 1
    for node in range(len(ends)):
        ends[node] = max(ends[node], rows[node])


@bare_kernel
def _tarjan(
    rows: AnyArray,
    targets: AnyArray,
    nodes: AnyArray,
    starts: AnyArray,
    number: AnyArray,
    stack: AnyArray,
    path: AnyArray,
    path_edge: AnyArray,
    path_low: AnyArray,
) -> int:
    """Fill `nodes` and `starts`, and return the number of components.

    A node's number is 0 until it is seen, then its position on `stack` from 1, and finally _ASSIGNED.
    """
    found = assigned = 0
    for root in range(len(rows) - 1):
        if number[root]:
            continue
        node, edge, depth = uint32(root), rows[root], 0
        stack[0], number[root], low, height = root, 1, uint32(1), 1
        while depth >= 0:
            end = rows[node + 1]
            while edge < end and number[targets[edge]]:
                low = min(low, number[targets[edge]])
                edge = uint32(edge + 1)
            if edge < end:
                path[depth], path_edge[depth], path_low[depth] = node, edge + 1, low
                node = targets[edge]
                stack[height] = node
                depth, height = depth + 1, height + 1
                number[node], low, edge = height, uint32(height), rows[node]
                continue
            if low == number[node]:
                for place in range(low - 1, height):
                    nodes[assigned], number[stack[place]] = stack[place], _ASSIGNED
                    assigned += 1
                found, height = found + 1, low - 1
                starts[found] = assigned
            depth -= 1
            node, edge, low = path[depth], path_edge[depth], min(low, path_low[depth])
    return found
