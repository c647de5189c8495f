"""Exact feedback arc sets, by integer programming: choose the lightest set of edges that covers every cycle.

There are too many cycles to list, so constraints are generated lazily: the cycles that a solution misses are added.
"""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from graphrank._util.arrays import BoolArray, Int64Array
from graphrank.agony.concave.budget import Budget
from graphrank.agony.concave.cycles import Cycles, CycleSearch, shortest_cycle
from graphrank.agony.concave.problem import Problem
from graphrank.agony.concave.reduction import components

_MAX_EDGES = 400  # beyond this, one program can take many seconds, in which Ctrl-C is not seen
_MAX_WEIGHT = 1e6  # beyond this, the solver's tolerances could hide a whole unit
_MAX_BRANCHES = 30
_STEPS_PER_NONZERO = 100_000  # the budget steps that each nonzero of the constraint matrix costs


def coverable(problem: Problem) -> BoolArray:
    """Return the components that `solve_cover` can solve."""
    small = (problem.edge_counts <= _MAX_EDGES) & (problem.totals(problem.weights) <= _MAX_WEIGHT)
    return np.asarray(small & problem.is_ordering & problem.is_integral)


def solve_cover(problem: Problem, cycles: Cycles, budget: Budget) -> Iterator[tuple[float, Int64Array]]:
    """Yield a lower bound and an order for one component. The order's cost equals the bound once no cycle is missed."""
    while len(cycles.edges) and not budget.is_over:
        shape = len(cycles.lengths), len(problem.weights)
        result = milp(
            problem.weights,
            integrality=np.ones(shape[1], np.int64),
            bounds=Bounds(0, 1),
            constraints=LinearConstraint(csr_array((np.ones(len(cycles.edges)), cycles.edges, cycles.first), shape), 1),
            options={
                "mip_rel_gap": 0,
                "node_limit": _MAX_BRANCHES,
                "presolve": False,  # with it, HiGHS can print to standard output
                "time_limit": max(budget.seconds_left, 0),
            },
        )
        budget.spend(_STEPS_PER_NONZERO * len(cycles.edges))
        if result.x is None or result.mip_dual_bound is None:
            return
        kept = result.x < 0.5
        yield result.mip_dual_bound - 0.1, components(len(problem.nodes), problem.sources[kept], problem.targets[kept])
        missed = _cycles_among(problem, kept)
        if not missed.edges.size or not result.success:
            return
        cycles = cycles.joined(missed)


def _cycles_among(problem: Problem, kept: BoolArray) -> Cycles:
    """Return the shortest cycle of kept edges through each kept edge that has one."""
    search, lengths, edges = CycleSearch.of(problem), np.where(kept, 1.0, np.inf), np.empty(len(kept), np.int32)
    found = set()
    for edge in np.flatnonzero(kept).tolist():
        size, _ = shortest_cycle(problem.arcs, search, lengths, edge, 2 * len(kept) + 1, edges)
        found.add(tuple(sorted(edges[:size].tolist())))
    listed = sorted(found - {()})
    return Cycles(np.cumsum([0, *map(len, listed)]), np.array([edge for each in listed for edge in each], np.int32))
