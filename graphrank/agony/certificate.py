"""The optimality certificate. It derives the costs from the graph itself, and shares no code with the solver.

An edge's cost is convex in its drop. If its flow lies between the slopes on either side of the drop, then any change
of the drop costs at least flow × change. Summed over the edges, a change of ranks costs at least Σ −excess × change
over the nodes, where excess is inflow less outflow. That is 0 or more if only nodes that cannot rise have an excess,
and only nodes that cannot fall have a deficit.

A flow found for rounded costs can miss the true slopes by a little. It then proves a lower bound, by weak duality.
"""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray, Int32Array, Int64Array
from graphrank._util.kernels import bare_kernel, int64, uint32
from graphrank.core.graph import Graph
from graphrank.core.weights import as_decimals
from graphrank.errors import GraphRankError

_FLOAT_TOLERANCE = 1e-12  # relative, for a bound that is summed in floats
_EXACT_DIGITS = 10**14  # below this, a float stands for one such decimal only, and multiplying recovers it


class Certificate:
    """A flow on each edge of a graph, in multiples of `unit`. If either is wrong, the checks fail."""

    def __init__(self, graph: Graph, exponent: float, flow: AnyArray, unit: Fraction) -> None:
        self._graph, self._exponent, self._flow, self._unit = graph, exponent, flow, unit
        self._ends = [np.require(ends, np.int32, ["C", "W"]).view(np.uint32) for ends in (graph.sources, graph.targets)]
        excess = np.zeros(graph.node_count, np.int64)
        _add_excess(self._ends[0], self._ends[1], flow, excess)
        self._unbalanced = np.flatnonzero(excess)
        self._has_excess = excess[self._unbalanced] > 0

    def optimum(self, rank: Int32Array, max_classes: int | None) -> int:
        """Return what a ranking costs in units. Raise unless the flow proves that none within the cap costs less."""
        self._check_balance(rank, max_classes)
        if not float(self._exponent).is_integer():
            raise _failure("a fractional exponent has no exact costs")
        has_unit_costs = self._exponent == 1 and not len(self._integer_weights)
        if has_unit_costs and (cost := _unit_cost(self._ends[0], self._ends[1], rank, self._flow)) >= 0:
            return cost
        by_drop = np.full((int(rank.max(initial=1)) + 2, 3), (0, INT64_MAX, 0), np.int64)
        _tally_drops(self._ends[0], self._ends[1], self._integer_weights, rank, self._flow, by_drop)
        # From exponent 64 on, every slope but the first exceeds any flow, so only drops of 1 can pass.
        units, exponent, rows = 0, min(int(self._exponent), 64), np.flatnonzero(by_drop[:, 0])
        for drop, (weight, least, most) in zip((rows - 1).tolist(), by_drop[rows].tolist(), strict=True):
            before, here, after = (max(drop + step, 0) ** exponent for step in (-1, 0, 1))
            if least < here - before or most > after - here:
                raise _failure(f"the flow on an edge with a drop of {drop} is not between the slopes of its cost")
            units += weight * here
        return units

    def check_bound(self, rankings: list[Int32Array], max_classes: int | None, units: Fraction) -> None:
        """Raise unless the flow proves, to twelve digits, that no ranking within the cap costs less than `units`."""
        for rank in rankings:
            self._check_balance(rank, max_classes)
        if self._flow.min(initial=0) < 0:
            raise _failure("a flow is negative")
        # A balanced flow gives the same sum of flow × drop for every ranking, so any one will do.
        graph, rank, edges = self._graph, rankings[0], np.flatnonzero(self._flow > 0)
        sources, targets, flow = graph.sources[edges], graph.targets[edges], self._flow[edges].astype(np.float64)
        weights = np.ones(len(edges)) if graph.weights is None else graph.weights[edges].astype(np.float64)
        shift = self._unit.denominator.bit_length() - self._unit.numerator.bit_length()  # no float may hold the unit
        with np.errstate(all="ignore"):
            weights = np.ldexp(weights * (sources != targets), shift) / float(self._unit * Fraction(2) ** shift)
            costs = np.arange((max_classes or graph.node_count) + 1.0) ** self._exponent
            # The Lagrangian bound: each edge takes the drop that minimises its cost minus flow × drop.
            slopes, flow_per_weight = np.diff(costs), flow / weights
            best = np.searchsorted(slopes[: np.searchsorted(slopes, flow_per_weight.max(initial=0))], flow_per_weight)
            bound = float(np.sum(weights * costs[best] + flow * (rank[sources] - rank[targets] + 1 - best)))
        if units > 0 and not (math.isfinite(bound) and units <= bound * (1 + _FLOAT_TOLERANCE)):
            raise _failure("the flow does not prove the lower bound")

    def _check_balance(self, rank: Int32Array, max_classes: int | None) -> None:
        if rank.min(initial=1) < 1 or (max_classes and rank.max(initial=1) > max_classes):
            raise _failure("a rank is out of range")
        violated = rank[self._unbalanced] != np.where(self._has_excess, max_classes or 0, 1)
        if violated.any():
            node = self._graph.ids[self._unbalanced[violated.argmax()]]
            raise _failure(f"the flow does not balance at the node {node}")

    @cached_property
    def _integer_weights(self) -> Int64Array:
        """The graph's weights in units, and 0 for self-loops. Empty where the graph has none."""
        graph, weights, divisor = self._graph, self._graph.weights, self._unit
        if weights is None and divisor == 1:
            return np.empty(0, np.int64)
        if weights is None or graph.loop_count:
            weights = (graph.sources != graph.targets) * (1 if weights is None else weights)
        if weights.dtype.kind == "f":
            weights, scale = _decimals(weights.astype(np.float64, copy=False), divisor.denominator)
            divisor *= scale
        if divisor != 1:
            if divisor.denominator != 1 or (weights % divisor.numerator).any():
                raise _failure("the weights are not whole numbers of the flow's unit")
            weights = weights // divisor.numerator
        return np.require(weights, np.int64, ["C", "W"])


def _decimals(weights: AnyArray, likely_scale: int) -> tuple[Int64Array, int]:
    """Return integers and a scale whose quotients, rounded to floats, are the weights."""
    if float(weights.max(initial=0)) < _EXACT_DIGITS / likely_scale and likely_scale <= 10**22:
        digits = np.rint(weights * float(likely_scale))
        if np.array_equal(digits / float(likely_scale), weights):
            return digits.astype(np.int64), likely_scale
    decimals = as_decimals(weights)  # the solver uses this too, so its answer is checked
    if decimals is None or not np.allclose(decimals[0] / 10.0 ** decimals[1], weights, rtol=2**-51, atol=0):
        raise _failure("the weights have no exact costs")
    return decimals[0], 10 ** decimals[1]


def _failure(reason: str) -> GraphRankError:
    return GraphRankError(
        f"The ranking failed its proof of optimality: {reason}. This is a fault in graphrank. "
        "Please report it, with the graph and the options."
    )


@bare_kernel
def _add_excess(sources: AnyArray, targets: AnyArray, flow: AnyArray, excess: Int64Array) -> None:
    for edge in range(len(sources)):
        excess[sources[edge]] -= flow[edge]
        excess[targets[edge]] += flow[edge]


@bare_kernel
def _unit_cost(sources: AnyArray, targets: AnyArray, rank: Int32Array, flow: AnyArray) -> int:
    """Return the unweighted cost at exponent 1, or −1 if a flow is not between its slopes, which are 0 or 1."""
    units = violations = 0
    for edge in range(len(sources)):
        source, target = sources[edge], targets[edge]
        drop = rank[source] - rank[target] + 1 - 2 * (source == target)
        violations += (flow[edge] < int64(drop > 0)) | (flow[edge] > int64(drop >= 0))
        units += max(drop, 0)
    return -1 if violations else units


@bare_kernel
def _tally_drops(
    sources: AnyArray, targets: AnyArray, weights: Int64Array, rank: Int32Array, flow: AnyArray, by_drop: Int64Array
) -> None:
    """Fill a row for each drop from −1 up: its edges' total weight, and their minimum and maximum flow / weight.

    Self-loops and edges of weight 0 are counted under the drop −1, which allows no flow.
    """
    for edge in range(len(sources)):
        source, target, amount = sources[edge], targets[edge], int64(flow[edge])
        weight, row = weights[edge] if len(weights) else 1, uint32(max(rank[source] - rank[target] + 2, 0))
        if source == target or weight == 0:
            weight, row = 1, uint32(0)
        # Dividing the flow cannot overflow, as multiplying the slopes could.
        floor, ceiling = (amount // weight, -(-amount // weight)) if len(weights) else (amount, amount)
        if floor < by_drop[row, 1] or ceiling > by_drop[row, 2]:
            by_drop[row, 1], by_drop[row, 2] = min(by_drop[row, 1], floor), max(by_drop[row, 2], ceiling)
        by_drop[row, 0] += weight
