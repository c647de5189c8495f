"""The residual graph on flat arrays: nodes in groups, with their ranks and the flow on their edges.

Ranks are the potentials of a minimum-cost flow. An edge's drop is rank(tail) − rank(head) + 1, and every step keeps
complementary slackness: weight × slope(drop) ≤ flow ≤ weight × slope(drop + 1).
"""

from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray, Int32Array, Int64Array
from graphrank._util.kernels import bare_kernel, inner_kernel, int64, item_bytes, prefetch, uint32
from graphrank.agony.components import Components, unsigned
from graphrank.agony.costs import Costs
from graphrank.core.graph import Graph


class Group(NamedTuple):
    """Nodes that are solved together: a strong component, or the whole graph. Its edges are sorted by tail.

    Attributes:
        weights, slopes: as in `Costs`.
        excess: each node's inflow less its outflow. A negative one is a deficit.
        rank: each node's rank, from 0.
    """

    tail: AnyArray
    head: AnyArray
    weights: Int64Array
    slopes: Int64Array
    flow: AnyArray
    excess: Int64Array
    rank: Int32Array


class ResidualGraph(NamedTuple):
    """All groups, concatenated, and the cross edges between them. Self-loops and edges of weight 0 are left out.

    Attributes:
        groups: the arrays of all the groups, each of which numbers its nodes from 0. The cross edges fill `tail` and
            `head` from the far end, and use the numbering of all the nodes.
        node_starts, edge_starts: where each group's nodes and edges begin.
        cross_ends: where the cross edges out of each group end.
        origin: each edge's position in the graph.
    """

    groups: Group
    node_starts: AnyArray
    edge_starts: AnyArray
    cross_ends: AnyArray
    origin: AnyArray


def residual_graph(graph: Graph, components: Components, costs: Costs) -> ResidualGraph:
    """Return the residual graph with all ranks 0, and no flow yet."""
    count, targets = graph.node_count, unsigned(graph.targets)
    tail, head, origin = np.empty((3, len(targets)), np.uint32)
    edge_starts, cross_ends = np.empty((2, len(components.starts)), np.uint32)
    position = np.empty(count, np.uint32)
    _split_edges(components, targets, costs.weights, position, edge_starts, cross_ends, tail, head, origin)
    origin = origin[: edge_starts[-1]]
    weights = costs.weights[origin] if len(costs.weights) else costs.weights
    state = np.empty(len(origin), costs.flow_type), np.zeros(count, np.int64), np.zeros(count, np.int32)
    return ResidualGraph(
        Group(tail, head, weights, costs.slopes, *state), components.starts, edge_starts, cross_ends, origin
    )


@inner_kernel
def group_at(residual: ResidualGraph, index: int) -> Group:
    nodes = slice(residual.node_starts[index], residual.node_starts[index + 1])
    edges = slice(residual.edge_starts[index], residual.edge_starts[index + 1])
    tail, head, weights, slopes, flow, excess, rank = residual.groups
    return Group(tail[edges], head[edges], weights[edges], slopes, flow[edges], excess[nodes], rank[nodes])


@inner_kernel
def _has_unit_costs(group: Group) -> bool:
    """Whether the costs are unweighted, at exponent 1. This is a compile-time constant, so the branch is removed."""
    return item_bytes(group.flow) == 1


@inner_kernel
def weight_of(group: Group, edge: int) -> int:
    return int64(1 if _has_unit_costs(group) or not len(group.weights) else group.weights[edge])


@inner_kernel
def breakpoint_count(group: Group) -> int:
    """Return the number of breakpoints of the piecewise linear cost. They are at the drops 0, 1, 2 ..."""
    return 1 if _has_unit_costs(group) else len(group.slopes) - 1


@inner_kernel
def flow_range(group: Group, edge: int, drop: int) -> tuple[int, int]:
    """Return the minimum and maximum flow that an edge may carry at a breakpoint of its cost."""
    if _has_unit_costs(group):
        return 0, 1
    weight = weight_of(group, edge)
    if drop == 0:
        return 0, weight * group.slopes[1]
    max_slope = INT64_MAX // weight if len(group.weights) else INT64_MAX
    below, above = group.slopes[drop], group.slopes[drop + 1]
    return weight * below if below <= max_slope else INT64_MAX, weight * above if above <= max_slope else INT64_MAX


@bare_kernel
def _split_edges(
    components: Components,
    targets: AnyArray,
    weights: Int64Array,
    position: AnyArray,
    edge_starts: AnyArray,
    cross_ends: AnyArray,
    tail: AnyArray,
    head: AnyArray,
    origin: AnyArray,
) -> None:
    """Separate the edges inside groups from the cross edges."""
    nodes, starts, rows = components
    for node in range(len(nodes)):
        position[nodes[node]] = node
    edges, cross, last = uint32(0), uint32(len(targets)), len(nodes) - 1
    for index in range(len(starts) - 1):
        edge_starts[index], cross_ends[index], start = edges, cross, starts[index]
        for node in range(start, starts[index + 1]):
            prefetch(rows, nodes[min(node + 12, last)])
            prefetch(targets, rows[nodes[min(node + 6, last)]])
            for edge in range(rows[nodes[node]], rows[nodes[node] + 1]):
                other = position[targets[edge]]
                if other == node or (len(weights) and not weights[edge]):
                    continue
                is_cross = other < start
                slot, offset = uint32(cross - 1) if is_cross else edges, start * (not is_cross)
                tail[slot], head[slot], origin[edges] = node - offset, other - offset, edge
                edges, cross = uint32(edges + (not is_cross)), uint32(cross - is_cross)
    edge_starts[-1], cross_ends[-1] = edges, cross
