"""The solver for exponents below 1: it starts from the exponent-1 ranking, searches, and gives a lower bound."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from graphrank._util.arrays import FloatArray, Int64Array
from graphrank.agony.concave.budget import Budget, clock
from graphrank.agony.concave.problem import Incumbent, Problem, powers
from graphrank.agony.concave.reduction import reduced
from graphrank.agony.concave.search import default_steps, search
from graphrank.agony.objective import cost
from graphrank.agony.solver import Solution, solve
from graphrank.core.graph import Graph
from graphrank.progress import task


def solve_concave(
    graph: Graph, *, exponent: float, max_classes: int | None = None, seed: int = 0, time_limit: float | None = None
) -> Solution:
    """Return a ranking that costs no more than the exponent-1 ranking does, with a lower bound.

    Without a time limit the work is counted in steps, so that a seed gives one result on every machine. With one, the
    search goes on until the ranking is proved optimal or the time is up.
    """
    deadline = math.inf if time_limit is None else clock() + time_limit
    linear = solve(graph, max_classes=max_classes, rank_max=False)
    if max_classes is None or linear.rank.max(initial=0) == max_classes:
        return _search(graph, linear, exponent, max_classes, seed, deadline)
    # The cap does not bind at exponent 1 and may not here. Without it, the graph falls into smaller components.
    uncapped = _search(graph, linear, exponent, None, seed, (clock() + deadline) / 2)
    if uncapped.rank.max(initial=0) <= max_classes:
        return uncapped
    capped = _search(graph, linear, exponent, max_classes, seed, deadline)
    bound = min(max(uncapped.lower_bound or 0, capped.lower_bound or 0), capped.agony)
    return replace(capped, lower_bound=bound, exact=capped.exact or (uncapped.exact and bound == capped.agony))


def _search(graph: Graph, linear: Solution, exponent: float, cap: int | None, seed: int, deadline: float) -> Solution:
    """Search from `linear`, the exponent-1 solution."""
    reduction = reduced(graph, exponent, cap)
    problem = reduction.problem
    best = Incumbent(problem, linear.rank.astype(np.int64) - 1)
    if not problem.is_ordering:
        error = 0 if cap == 1 else Fraction(linear.error_bound or 0) / reduction.unit
        best.update_bounds(problem, _linear_bounds(problem, best.levels[problem.nodes], float(error)))
    budget = Budget(default_steps(problem) if deadline == math.inf else math.inf, deadline)
    with task(f"Searching at exponent {exponent:g}", 100) as step:
        budget.report = lambda _: setattr(step, "done", round(100 * budget.used))
        search(best, budget, np.random.default_rng(seed))

    rank = reduction.rank(best.levels[problem.nodes])
    agony = cost(graph, rank, exponent)
    if agony > cost(graph, linear.rank, exponent):  # the search compares rounded sums, so this can happen
        rank = reduction.rank(linear.rank[problem.nodes].astype(np.int64) - 1)
        agony = cost(graph, rank, exponent)
    exact = best.is_proved
    bound = agony if exact else min(type(agony)(reduction.fixed + reduction.unit * best.bound), agony)
    return Solution(
        rank=rank,
        rank_max=None,
        agony=agony,
        exact=exact,
        largest_component=linear.largest_component,
        lower_bound=bound,
    )


def _linear_bounds(problem: Problem, levels: Int64Array, error: float) -> FloatArray:
    """Bound each component by its optimum at exponent 1: where no drop exceeds K, drop^d ≥ drop × K^d / K.

    The levels are optimal at exponent 1, or at most `error` above it.
    """
    longest = np.minimum(problem.sizes, problem.cap or len(levels))
    rate = powers(int(longest.max(initial=0)), problem.exponent)[longest] / longest
    return np.asarray((problem.totals(problem.weights * problem.drops(levels)) - error) * rate)
