"""Many small graphs solved as one disjoint union, in which each keeps its own least ranks and its own agony."""

from __future__ import annotations

from dataclasses import dataclass
from threading import Event

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray, Int32Array, Int64Array
from graphrank.agony.objective import drops_of
from graphrank.agony.solver import solve
from graphrank.core.graph import Graph
from graphrank.core.weights import as_decimals, total

_MAX_EXPONENT = 64  # from this exponent on, no optimal ranking has a drop above 1 on an edge with a weight


@dataclass(frozen=True, eq=False)
class Parts:
    """A graph whose edges all stay within its parts, and whose costs need no rounding.

    Attributes:
        part: each edge's part, from 0 up to `count`.
        integer_weights: each edge's weight times `scale`.
        scale: a power of ten, or None where the weights are integers already.
    """

    graph: Graph
    exponent: float
    part: AnyArray
    count: int
    integer_weights: Int64Array
    scale: int | None

    @classmethod
    def of(cls, graph: Graph, exponent: float, part: AnyArray, count: int) -> Parts | None:
        """Return None where costs would be rounded, since the rounding of one part would then depend on the others."""
        if exponent < 1 or not float(exponent).is_integer():
            return None
        integer_weights: AnyArray = np.ones(len(part), np.int64) if graph.weights is None else graph.weights
        scale = None
        if integer_weights.dtype.kind == "f":
            if (decimals := as_decimals(integer_weights)) is None:
                return None
            integer_weights, scale = decimals[0], 10 ** decimals[1]
        fits = graph.weights is None or total(integer_weights) <= INT64_MAX
        return cls(graph, exponent, part, count, integer_weights, scale) if fits else None

    def solve(self, max_classes: int | None, stop: Event | None = None) -> tuple[Int32Array, list[int | float]]:
        """Return each node's least optimal rank within its part, and each part's agony. One certificate proves all."""
        rank = solve(self.graph, exponent=self.exponent, max_classes=max_classes, rank_max=False, stop=stop).rank
        # An optimal ranking costs at most the sum of the weights, so these sums cannot overflow.
        return rank, self.totals(drops_of(self.graph, rank).clip(0) ** min(int(self.exponent), _MAX_EXPONENT))

    def totals(self, multipliers: AnyArray) -> list[int | float]:
        """Return each part's sum of weight × multiplier over its edges."""
        sums = np.zeros(self.count, np.int64)
        np.add.at(sums, self.part, self.integer_weights * multipliers)
        integers: list[int | float] = [*sums.tolist()]
        return integers if self.scale is None else [each / self.scale for each in integers]
