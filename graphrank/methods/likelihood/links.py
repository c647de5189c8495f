"""The adjacency lists that the fit works on, in both directions, and the edge counts between groups of nodes."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from graphrank._util.arrays import AnyArray, FloatArray, Int32Array, Int64Array
from graphrank._util.kernels import kernel
from graphrank.core.graph import Graph

OUT, IN = 0, 1
"""The two sides of a node, and the rows of every array that has a value for each."""


class Links(NamedTuple):
    """The neighbours of node u on a side are `neighbours[first[side, u] : first[side, u + 1]]`."""

    first: Int64Array
    neighbours: Int32Array
    degree: FloatArray

    @property
    def node_count(self) -> int:
        return int(self.degree.shape[1])

    @property
    def edge_count(self) -> int:
        return len(self.neighbours) // 2

    @property
    def is_small(self) -> bool:
        """Whether the graph is small enough for a more thorough search."""
        return self.node_count <= 10_000


class GroupEdges(NamedTuple):
    """The number of edges from one group to another. A pair of groups may be listed more than once."""

    source: Int32Array
    target: Int32Array
    edges: Int64Array


def links_of(graph: Graph) -> Links:
    """Return the links of a graph that has no self-loops."""
    degree = np.stack([np.bincount(ends, minlength=graph.node_count) for ends in (graph.sources, graph.targets)])
    first = np.zeros((2, graph.node_count + 1), np.int64)
    np.cumsum(degree, axis=1, out=first[:, 1:])
    first[IN] += len(graph.sources)
    return Links(first, np.concatenate((graph.targets, graph.reversed().targets)), degree.astype(np.float64))


def adjacency(links: Links) -> csr_array:
    edges = links.edge_count
    return csr_array((np.ones(edges), links.neighbours[:edges], links.first[OUT]), (links.node_count,) * 2)


def renumbered(label: AnyArray) -> Int32Array:
    """Return labels from 0 in the same order, with none unused."""
    return (np.cumsum(np.bincount(label) > 0, dtype=np.int32) - np.int32(1))[label]


def quantile_groups(values: FloatArray, weights: FloatArray, groups: int) -> Int32Array:
    """Group the nodes by a value, with about the same weight in each group. Equal values stay together."""
    cuts = np.quantile(values, np.arange(1, groups) / groups, weights=weights, method="inverted_cdf")
    return renumbered(np.searchsorted(cuts, values))


def side_totals(label: Int32Array, values: FloatArray) -> FloatArray:
    """Return each group's sum of a value that nodes have on both sides."""
    return np.stack([np.bincount(label, row) for row in values])


def group_edges(links: Links, label: Int32Array) -> GroupEdges:
    """Count the edges between groups. The result is sparse, since there may be very many groups."""
    groups = int(label.max()) + 1
    capacity = min(links.edge_count, groups * groups)
    found = GroupEdges(np.empty(capacity, np.int32), np.empty(capacity, np.int32), np.zeros(capacity, np.int64))
    pairs = _count_group_edges(links, label, np.argsort(label), np.full(groups, -1), found)
    return GroupEdges(found.source[:pairs], found.target[:pairs], found.edges[:pairs])


@kernel
def _count_group_edges(
    links: Links, label: Int32Array, by_group: Int64Array, last_pair: Int64Array, found: GroupEdges
) -> int:
    """Fill `found`, one source group after another, and return the number of pairs."""
    pairs = first_of_source = 0
    source = -1
    for node in by_group:
        if label[node] != source:
            source, first_of_source = label[node], pairs
        for place in range(links.first[OUT, node], links.first[OUT, node + 1]):
            target = label[links.neighbours[place]]
            if last_pair[target] < first_of_source:
                last_pair[target] = pairs
                found.source[pairs], found.target[pairs] = source, target
                pairs += 1
            found.edges[last_pair[target]] += 1
    return pairs
