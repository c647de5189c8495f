"""The search: rounds of growing effort, each spent on the components that are not yet proved optimal."""

import itertools
import math
from functools import partial

import numpy as np

from graphrank._util.arrays import Int64Array
from graphrank.agony.concave.annealing import annealed_levels, annealed_order
from graphrank.agony.concave.branching import optimal_levels
from graphrank.agony.concave.budget import Budget
from graphrank.agony.concave.covering import coverable, solve_cover
from graphrank.agony.concave.cycle_packing import Packing
from graphrank.agony.concave.majorization import tangent_levels, tangent_steps
from graphrank.agony.concave.problem import Incumbent, Problem

_MAX_STEPS = 4e9  # by default, on all but huge graphs
_GROWTH = 8  # each round has this many times the steps of the one before, and the third uses up the default effort
_PROOF_STEPS = 2e9  # extra steps for solving small components exactly
_MAX_EASY_NODES = 15  # branch and bound seldom fails on a component of this size
_MAX_MAJORIZATIONS = 3  # more consecutive majorisation steps gain little


def default_steps(problem: Problem) -> float:
    """Return the budget without a time limit: linear in the edges up to a cap, and more for tiny and huge graphs."""
    edges = len(problem.sources)
    return max(min(1e5 * edges, _MAX_STEPS), 5e6 * math.sqrt(edges))


def search(best: Incumbent, budget: Budget, random: np.random.Generator) -> None:
    """Improve the levels and the bounds until they meet, or the budget is over."""
    part = best.unproved(best.problem)
    first_steps = default_steps(part) / _GROWTH**2
    for number in itertools.count():
        if not len(part.nodes) or budget.is_over:
            return
        round_budget = budget.portion(1, first_steps * _GROWTH**number)
        for method, share in (_branch, 0.1 if number else 0.5), (partial(_improve, random=random), 0.8), (_pack, 1):
            if len(part.nodes) and not round_budget.is_over:
                method(best, part, round_budget.portion(share))
                part = best.unproved(part)
        if number == 1:
            _solve_small_exactly(best, part, Budget(_PROOF_STEPS, budget.portion(0.5).deadline))
            part = best.unproved(part)
        if number == 2 and budget.steps < math.inf:
            return


def _branch(best: Incumbent, part: Problem, budget: Budget) -> None:
    levels, solved = optimal_levels(part, budget)
    best.update_levels(part, np.where(solved[part.component], levels, best.levels[part.nodes]))
    best.update_bounds(part, np.where(solved, np.inf, 0))


def _improve(best: Incumbent, part: Problem, budget: Budget, random: np.random.Generator) -> None:
    levels = best.levels[part.nodes]
    if part.is_ordering:
        best.update_levels(part, annealed_order(part, levels, random, budget))
        return
    solves = min(int(budget.steps_left / (6 * tangent_steps(part))), _MAX_MAJORIZATIONS)
    if solves:
        # In an order a node can pass others freely, so annealing an order chooses the backward edges better.
        levels = _majorize(best, part, annealed_order(part, levels, random, budget.portion(0.4)), solves, budget)
    levels = annealed_levels(part, levels, random, budget.portion(0.6 if solves else 1))
    best.update_levels(part, levels)
    if not budget.is_over:
        _majorize(best, part, levels, solves, budget)


def _majorize(best: Incumbent, part: Problem, levels: Int64Array, solves: int, budget: Budget) -> Int64Array:
    for _ in range(solves):
        levels = tangent_levels(part, levels)
        best.update_levels(part, levels)
        budget.spend(tangent_steps(part))
        if budget.steps_left < tangent_steps(part):
            break
    return levels


def _pack(best: Incumbent, part: Problem, budget: Budget) -> Packing:
    packing = Packing(part, best.levels[part.nodes])
    while not (budget.is_over or best.has_proved(part)):
        best.update_bounds(part, packing.improved_bounds(budget))
        if not len(packing.cycles.edges):
            break
    return packing


def _solve_small_exactly(best: Incumbent, part: Problem, budget: Budget) -> None:
    """Solve the components that the exact methods can be expected to finish, on a budget of their own."""
    _branch(best, part.only(part.sizes <= _MAX_EASY_NODES), budget)
    part = best.unproved(part)
    chosen = np.flatnonzero(coverable(part))
    for component in chosen[np.argsort(part.edge_counts[chosen], kind="stable")]:
        if not budget.is_over:
            _cover_cycles(best, part.only(np.arange(len(part.sizes)) == component), budget)


def _cover_cycles(best: Incumbent, component: Problem, budget: Budget) -> None:
    cycles = _pack(best, component, budget.portion(1, default_steps(component) / 4)).cycles
    answers = solve_cover(component, cycles, budget)
    while not best.has_proved(component) and (answer := next(answers, None)):
        bound, order = answer
        best.update_levels(component, order)
        best.update_bounds(component, np.array([bound]))
