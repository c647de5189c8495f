"""Majorisation-minimisation: bound the concave cost from above by its tangents, and minimise that exactly.

A backward edge gets the slope of its cost at the current drop, and an upward edge gets slope 1. The result is agony at
exponent 1 with other weights. It moves long chains at once, which local moves can only shift a node at a time.
"""

import numpy as np

from graphrank._util.arrays import Int64Array
from graphrank.agony.concave.problem import Problem, powers
from graphrank.agony.solver import solve
from graphrank.core.graph import Graph

_RESOLUTION = 256  # the integer that a typical weight becomes
_MIN_SLOPE = 0.05  # at exponent 0 the tangents are flat, and would give no edge a reason to turn upward


def tangent_steps(problem: Problem) -> float:
    """Return about how many steps `tangent_levels` takes."""
    return 1e6 + 3000 * len(problem.sources)


def tangent_levels(problem: Problem, levels: Int64Array) -> Int64Array:
    """Return the levels that are optimal under the tangents at the given ones, which may exceed the cap."""
    drops = problem.drops(levels)
    slopes = powers(int(drops.max()), problem.exponent)[drops] / np.maximum(drops, 1)
    slopes = np.where(drops > 0, max(problem.exponent, _MIN_SLOPE) * slopes, 1)
    weights = _RESOLUTION * slopes * problem.weights / problem.backward_weight(levels)[problem.edge_component]
    rounded = np.clip(np.rint(weights), 1, 2**30).astype(np.int64)
    graph = Graph.from_positions(np.arange(len(levels)), problem.sources, problem.targets, rounded)
    return solve(graph, max_classes=problem.cap, rank_max=False).rank.astype(np.int64) - 1
