"""A graph as paired comparisons: each linked pair of nodes once, with the contests that each of the two won."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, FloatArray, Int32Array, Int64Array
from graphrank.core.graph import Graph

_MAX_CONTESTS = 1e9


@dataclass(frozen=True)
class Pairs:
    """The pairs, in the order of (first, second), with first < second.

    Attributes:
        up: the weight of the edge from the first to the second, which puts the second above.
        down: the weight of the edge back.
    """

    node_count: int
    first: Int64Array
    second: Int64Array
    up: FloatArray
    down: FloatArray

    @classmethod
    def of(cls, graph: Graph) -> Pairs:
        """Return a graph's pairs. Self-loops and edges of weight 0 say nothing, and are left out."""
        kept = graph.sources != graph.targets
        if graph.weights is not None:
            kept &= graph.weights > 0
        sources, targets = graph.sources[kept], graph.targets[kept]
        counts = np.ones(len(sources)) if graph.weights is None else _as_counts(graph.weights[kept])
        keys = np.minimum(sources, targets).astype(np.int64) << 32 | np.maximum(sources, targets)
        keys, pair = np.unique(keys, return_inverse=True)
        ways = (sources < targets, sources > targets)
        up, down = (np.asarray(np.bincount(pair, counts * way, len(keys)), np.float64) for way in ways)
        return cls(graph.node_count, keys >> 32, keys & 0xFFFFFFFF, up, down)

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def total(self) -> FloatArray:
        return self.up + self.down

    @cached_property
    def sparse_rows(self) -> tuple[Int32Array, Int32Array]:
        """The pairs as scipy's CSR format has them: the columns, and where each row begins."""
        starts = np.searchsorted(self.first, np.arange(self.node_count + 1))
        return self.second.astype(np.int32), starts.astype(np.int32)

    def where(self, chosen: BoolArray | slice) -> Pairs:
        """Return some of the pairs, among the same nodes."""
        return Pairs(self.node_count, self.first[chosen], self.second[chosen], self.up[chosen], self.down[chosen])

    def with_total(self, total: FloatArray) -> Pairs:
        """Return the pairs with other numbers of contests, and the same shares of wins."""
        return replace(self, up=self.up / self.total * total, down=self.down / self.total * total)

    def gaps(self, values: AnyArray) -> AnyArray:
        """Return how far the second of each pair stands above the first."""
        return np.asarray(values.take(self.second, axis=0) - values.take(self.first, axis=0))

    def by_node(self, for_first: FloatArray, for_second: FloatArray) -> FloatArray:
        """Sum a value of the pairs for each node: `for_first` where it is the first, and otherwise `for_second`."""
        return np.asarray(
            np.bincount(self.first, for_first, self.node_count) + np.bincount(self.second, for_second, self.node_count),
            np.float64,
        )

    @cached_property
    def graph(self) -> Graph:
        """The pairs as edges again."""
        weights = np.concatenate((self.up, self.down))
        is_edge = weights > 0
        sources, targets = np.append(self.first, self.second)[is_edge], np.append(self.second, self.first)[is_edge]
        weights = weights[is_edge]
        return Graph.from_positions(
            np.arange(self.node_count), sources, targets, None if (weights == 1).all() else weights
        )


def _as_counts(weights: AnyArray) -> FloatArray:
    """Whole numbers and halves are counts of contests. Other weights have no unit, so their mean is taken as one."""
    values = weights.astype(np.float64)
    if not len(values) or (values.max() <= _MAX_CONTESTS and np.array_equal(2 * values, np.rint(2 * values))):
        return values
    values /= values.max()  # so that the sum cannot overflow
    return np.asarray(np.maximum(values / values.mean(), 1e-100))
