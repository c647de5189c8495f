"""Reduce a graph to the components that must be searched, and map their levels back to a ranking."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from graphrank._util.arrays import AnyArray, FloatArray, Int32Array, Int64Array
from graphrank.agony.concave.problem import Problem, sorted_positions
from graphrank.core.graph import Graph
from graphrank.core.weights import as_decimals, total

_MAX_DECIMAL_UNITS = 10**9  # decimal weights that add up to more units than this are treated as floats
_FLOAT_SCALE_BITS = 400  # float weights are scaled into 2^-400 to 2^400, where neither sums nor quotients overflow


@dataclass(frozen=True, eq=False)
class Reduction:
    """A graph's least agony is `fixed + unit ×` that of `problem`.

    Attributes:
        graph: the graph without self-loops and edges of weight 0.
        component: each node's component, single nodes too. Edges between components go from lower to higher.
    """

    graph: Graph
    component: Int64Array
    problem: Problem
    fixed: Fraction
    unit: Fraction

    def rank(self, levels: Int64Array) -> Int32Array:
        """Return the least ranking of the whole graph in which no edge costs more than at the problem's levels."""
        rank = np.zeros(self.graph.node_count, np.int64)
        rank[self.problem.nodes] = levels
        if self.problem.cap is None:
            rank += self.component * (levels.max(initial=0) + 1)
            rank = sorted_positions(rank) if self.problem.is_ordering else np.unique(rank, return_inverse=True)[1]
        return (least_levels(self.graph.sources, self.graph.targets, rank, self.problem.exponent) + 1).astype(np.int32)


def reduced(graph: Graph, exponent: float, cap: int | None) -> Reduction:
    """Split a graph into components that can be ranked alone: strong ones, or weak ones under a cap."""
    weights = np.ones(len(graph.sources), np.int64) if graph.weights is None else graph.weights
    integers = weights.dtype.kind == "i"
    has_cost = (graph.sources != graph.targets) & (weights > 0)
    graph = Graph(graph.ids, graph.sources[has_cost], graph.targets[has_cost], weights[has_cost])
    weights, unit = _in_units(weights[has_cost])
    fixed = Fraction(0)
    if exponent == 0 and cap is None:
        # In any order one edge of a mutual pair points back, so only the difference of their weights matters.
        shared = np.minimum(weights, _reverse_weights(graph, weights))
        weights, fixed = weights - shared, unit * Fraction(total(shared)) / 2
    kept = weights > 2.0**-_FLOAT_SCALE_BITS
    component = components(graph.node_count, graph.sources[kept], graph.targets[kept], strong=cap is None)
    kept &= component[graph.sources] == component[graph.targets]
    nodes = np.flatnonzero(np.bincount(component)[component] > 1)
    nodes = nodes[np.argsort(component[nodes], kind="stable")]
    position = np.zeros(graph.node_count, np.int32)
    position[nodes] = np.arange(len(nodes))
    problem = Problem(
        nodes=nodes,
        component=np.unique(component[nodes], return_inverse=True)[1],
        sources=position[graph.sources[kept]],
        targets=position[graph.targets[kept]],
        weights=weights[kept].astype(np.float64),
        exponent=exponent,
        cap=cap,
        is_integral=exponent == 0 and weights.dtype.kind == "i" and (integers or total(weights) < _MAX_DECIMAL_UNITS),
    )
    return Reduction(graph, component, problem, fixed, unit)


def _in_units(weights: AnyArray) -> tuple[Int64Array | FloatArray, Fraction]:
    """Return the weights as the smallest integers in the same ratios, or else as floats, and the value of one unit."""
    decimals = (weights, 0) if weights.dtype.kind == "i" else as_decimals(weights)
    if decimals is None:
        shift = _FLOAT_SCALE_BITS - math.frexp(weights.max())[1]
        return np.ldexp(weights, shift), Fraction(2) ** -shift
    integers, places = decimals
    divisor = max(int(np.gcd.reduce(integers)), 1)
    return integers // divisor, Fraction(divisor, 10**places)


def _reverse_weights(graph: Graph, weights: AnyArray) -> AnyArray:
    """Return the weight of each edge's reverse edge, or 0."""
    sources, targets = graph.sources.astype(np.int64), graph.targets.astype(np.int64)
    keys, opposites = sources << 32 | targets, targets << 32 | sources
    found = np.minimum(np.searchsorted(keys, opposites), len(keys) - 1)
    return np.where(keys[found] == opposites, weights[found], 0)


def components(node_count: int, sources: Int32Array, targets: Int32Array, *, strong: bool = True) -> Int64Array:
    """Return each node's component. Edges between components go from lower to higher."""
    matrix = csr_array((np.ones(len(sources)), (sources, targets)), shape=(node_count, node_count))
    count, labels = connected_components(matrix, connection="strong" if strong else "weak")
    # scipy numbers strong components as Pearce's algorithm closes them: each after all that it points to.
    return count - 1 - labels.astype(np.int64)


def least_levels(sources: Int32Array, targets: Int32Array, levels: Int64Array, exponent: float) -> Int64Array:
    """Return the least levels under which upward edges still point up and no other edge falls further.

    At exponent 0 a fall of any length costs the same, so this is the least layering of the upward edges.
    No level is left empty. Edges come in the order of their sources.
    """
    rises = levels[targets] - levels[sources]
    if exponent == 0:
        sources, targets, rises = sources[rises > 0], targets[rises > 0], rises[rises > 0]
    # A node can descend as far as the floor, or as far as an edge's source does plus the edge's slack: a shortest path.
    floor = len(levels)
    first = np.append(np.searchsorted(sources, np.arange(floor + 1)), len(sources) + floor).astype(np.int32)
    slack = np.concatenate((np.maximum(rises - 1, 0), levels), dtype=np.float64)
    ends = np.concatenate((targets, np.arange(floor, dtype=np.int32)))
    descents = dijkstra(csr_array((slack, ends, first), shape=(floor + 1, floor + 1)), indices=[floor])[0]
    return np.asarray(levels - descents[:floor].astype(np.int64))
