"""A graph as independent components, and the best solution so far. Flat arrays avoid a Python loop over components."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, FloatArray, Int32Array, Int64Array

_ROUNDING = 1e-10  # the relative error of a sum of floats


class Arcs(NamedTuple):
    """Each edge as seen from both ends. A node's outgoing arcs are `first[2 * node]:first[2 * node + 1]`, and its
    incoming arcs follow, up to `first[2 * node + 2]`."""

    first: Int64Array
    neighbour: Int32Array
    edge: Int32Array
    weight: FloatArray


@dataclass(frozen=True, eq=False)
class Problem:
    """Components to rank. A ranking of them is an array of levels, which count from 0 and may leave gaps.

    Attributes:
        nodes: each node's position in the whole graph.
        component: each node's component, in non-decreasing order.
        sources, targets, weights: the edges, each inside one component. Weights are above 0.
        cap: the most levels allowed, or None.
        is_integral: whether every ranking costs an integer, so that a proof must hold to the last unit.
    """

    nodes: Int64Array
    component: Int64Array
    sources: Int32Array
    targets: Int32Array
    weights: FloatArray
    exponent: float
    cap: int | None
    is_integral: bool

    @property
    def is_ordering(self) -> bool:
        """Whether this is the minimum feedback arc set, where only the order of the nodes counts."""
        return self.exponent == 0 and self.cap is None

    @cached_property
    def is_precise(self) -> bool:
        """Whether floats represent the costs precisely enough. Beyond 2^53, they cannot hold every integer."""
        return not self.is_integral or bool(self.weights.sum() < 2**53)

    @cached_property
    def sizes(self) -> Int64Array:
        return np.bincount(self.component)

    @cached_property
    def first_node(self) -> Int64Array:
        return np.concatenate(([0], np.cumsum(self.sizes)))

    @cached_property
    def representatives(self) -> Int64Array:
        """The position in the whole graph of each component's first node."""
        return self.nodes[self.first_node[:-1]]

    @cached_property
    def edge_component(self) -> Int64Array:
        return self.component[self.sources]

    @cached_property
    def edge_counts(self) -> Int64Array:
        return np.bincount(self.edge_component, minlength=len(self.sizes))

    @cached_property
    def arcs(self) -> Arcs:
        lists = np.concatenate((2 * self.sources.astype(np.int64), 2 * self.targets.astype(np.int64) + 1))
        order = np.argsort(lists, kind="stable")
        first = np.concatenate(([0], np.cumsum(np.bincount(lists, minlength=2 * len(self.nodes)))))
        edge = (order % len(self.sources)).astype(np.int32)
        return Arcs(first, np.concatenate((self.targets, self.sources))[order], edge, self.weights[edge])

    def drops(self, levels: Int64Array) -> Int64Array:
        """Return each edge's cost at exponent 1, which is 0 where it points up."""
        return np.maximum(levels[self.sources] - levels[self.targets] + 1, 0)

    def costs(self, levels: Int64Array) -> FloatArray:
        """Return each component's agony."""
        drops = self.drops(levels)
        return self.totals(self.weights * powers(int(drops.max(initial=0)), self.exponent)[drops])

    def backward_weight(self, levels: Int64Array) -> FloatArray:
        """Return each component's typical weight among the edges that do not point up: their root mean square."""
        backward = self.drops(levels) > 0
        backward |= (self.totals(backward) == 0)[self.edge_component]  # a component with none uses all its edges
        return np.sqrt(self.totals(self.weights**2 * backward) / self.totals(backward))

    def totals(self, values: AnyArray) -> FloatArray:
        """Add up a value of the edges for each component."""
        return np.bincount(self.edge_component, values, len(self.sizes)).astype(np.float64)

    def shifted_to_zero(self, levels: Int64Array) -> Int64Array:
        """Shift each component so that its lowest level is 0."""
        return levels - np.minimum.reduceat(levels, self.first_node[:-1])[self.component]

    def only(self, components: BoolArray) -> Problem:
        """Return the components where a boolean array is true."""
        if components.all():
            return self
        nodes, edges = components[self.component], components[self.edge_component]
        position = np.cumsum(nodes, dtype=np.int32) - np.int32(1)
        return replace(
            self,
            nodes=self.nodes[nodes],
            component=(np.cumsum(components) - 1)[self.component[nodes]],
            sources=position[self.sources[edges]],
            targets=position[self.targets[edges]],
            weights=self.weights[edges],
        )


def sorted_positions(keys: AnyArray) -> Int64Array:
    """Return each key's position in sorted order. Ties are broken by index."""
    places = np.empty(len(keys), np.int64)
    places[np.argsort(keys, kind="stable")] = np.arange(len(keys))
    return places


def powers(highest: int, exponent: float) -> FloatArray:
    """Return the cost of each drop from 0 to `highest`, at least. The array is shared: do not write to it."""
    return _powers(1 << max(highest.bit_length(), 6), exponent)


@lru_cache(maxsize=16)
def _powers(count: int, exponent: float) -> FloatArray:
    """Compute powers by square roots, which unlike `pow` round alike on every machine, so searches are reproducible."""
    root, result = np.arange(count, dtype=np.float64), np.ones(count)
    for _ in range(60):
        if exponent == 0:
            break
        root = np.sqrt(root)
        exponent *= 2
        if exponent >= 1:
            result *= root
            exponent -= 1
    result[0] = 0
    return result


class Incumbent:
    """Each component's best levels so far, their cost, and its best lower bound.

    The arrays are indexed by the nodes of the whole graph, with a component's cost and bound stored at its first node.
    Any subproblem can therefore read and update them.
    """

    def __init__(self, problem: Problem, levels: Int64Array) -> None:
        self.problem, self.levels = problem, levels
        self.costs, self.bounds = np.zeros(len(levels)), np.zeros(len(levels))
        self.costs[problem.representatives] = problem.costs(levels[problem.nodes])

    @property
    def is_proved(self) -> bool:
        return self.problem.is_precise and self.has_proved(self.problem)

    @property
    def bound(self) -> Fraction:
        return Fraction(math.fsum(self.bounds) * (1 if self.problem.is_precise else 1 - _ROUNDING))

    def has_proved(self, part: Problem) -> bool:
        return not np.any(self.bounds[part.representatives] < self.costs[part.representatives])

    def unproved(self, part: Problem) -> Problem:
        return part.only(self.bounds[part.representatives] < self.costs[part.representatives])

    def update_levels(self, part: Problem, levels: Int64Array) -> None:
        costs = part.costs(levels)
        better = (costs < self.costs[part.representatives])[part.component]
        self.levels[part.nodes[better]] = levels[better]
        self.costs[part.representatives] = np.minimum(self.costs[part.representatives], costs)
        self.update_bounds(part, self.bounds[part.representatives])

    def update_bounds(self, part: Problem, bounds: FloatArray) -> None:
        """Accept lower bounds, allowing for rounding errors. A bound that reaches the cost proves it optimal."""
        costs = self.costs[part.representatives]
        if part.is_integral:
            bounds = np.ceil(bounds * (1 - _ROUNDING))
        else:
            bounds = np.where(bounds * (1 + _ROUNDING) >= costs, costs, bounds)
        self.bounds[part.representatives] = np.minimum(np.maximum(self.bounds[part.representatives], bounds), costs)
