"""Lower bounds, by packing cycles.

The drops around a cycle of L edges add up to L, so at unit weights it costs at least L^exponent. Give each cycle an
amount, such that the amounts through an edge add up to at most its weight: the sum of amount × cost bounds the agony.
The best amounts solve a linear program, approached here by the method of multipliers with cycles found as needed.
"""

from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import FloatArray, Int32Array, Int64Array
from graphrank._util.kernels import kernel
from graphrank.agony.concave.budget import Budget
from graphrank.agony.concave.cycles import Cycles, CycleSearch, shortest_cycle
from graphrank.agony.concave.problem import Arcs, Problem, powers

_PENALTY = 0.3  # how much an edge's price rises under a load equal to its weight
_OFFSET = 0.02  # added to each edge's price, so that of two cycles at one price the shorter is found
_MULTIPLIER_STEPS = 10  # steps of the method of multipliers in a pass
_MIN_SCANS = 300
_STEPS_PER_SCAN = 15  # the budget steps that the search for cycles takes to scan an edge


class _Prices(NamedTuple):
    """Dual prices on the edges. They rise with the load, and so steer new cycles to edges with spare capacity.

    Attributes:
        cycle_cost: the minimum cost of a cycle, by its number of edges.
        slope: how fast an edge's price rises with its load.
        price: an edge's price where that is above 0: its multiplier plus its violation.
        violation: slope × (load − weight).
        lengths: price plus offset.
    """

    cycle_cost: FloatArray
    slope: FloatArray
    price: FloatArray
    violation: FloatArray
    lengths: FloatArray


class Packing:
    """Cycles and their amounts. New ones are sought through the backward edges of `levels`, as each cycle has one."""

    def __init__(self, problem: Problem, levels: Int64Array) -> None:
        self.cycles, self._amounts = Cycles.none(), np.zeros(0)
        self._problem, self._search = problem, CycleSearch.of(problem)
        self._backward = np.flatnonzero(problem.drops(levels))
        idle, offsets = np.full(len(problem.weights), -_PENALTY), np.full(len(problem.weights), _OFFSET)
        self._prices = _Prices(_cycle_costs(problem), _PENALTY / problem.weights, idle, idle.copy(), offsets)

    def improved_bounds(self, budget: Budget) -> FloatArray:
        """Add the profitable cycles, adjust all amounts, and return a lower bound for each component."""
        problem = self._problem
        self._add_cycles(budget.portion(0.7))
        cycles, amounts, lengths = self.cycles, self._amounts, self.cycles.lengths
        for _ in range(_MULTIPLIER_STEPS):
            if not budget.is_over:
                _adjust_all(self._prices, cycles, amounts)
                budget.spend(4 * len(cycles.edges) + 15 * len(amounts) + len(problem.weights))
        packed = _feasible_amounts(cycles, amounts, problem.weights, np.argsort(lengths, kind="stable"))
        self.cycles, self._amounts = cycles.only(amounts > 0), amounts[amounts > 0]
        budget.spend(150_000 + 15 * len(cycles.edges) + 80 * len(amounts))
        component = problem.edge_component[cycles.edges[cycles.first[:-1]]]
        return np.bincount(component, packed * self._prices.cycle_cost[lengths], len(problem.sizes)).astype(np.float64)

    def _add_cycles(self, budget: Budget) -> None:
        pending = self._backward
        max_scans = max(int(budget.steps_left / (4 * _STEPS_PER_SCAN * len(pending))), _MIN_SCANS)
        while len(pending) and not budget.is_over:
            first, edges, amounts, tried, scans = _profitable_cycles(
                self._problem.arcs, self._search, self._prices, pending, max_scans, budget.slice // _STEPS_PER_SCAN + 1
            )
            self.cycles, self._amounts = self.cycles.joined(Cycles(first, edges)), np.append(self._amounts, amounts)
            pending = pending[tried:]
            budget.spend(_STEPS_PER_SCAN * scans)


def _cycle_costs(problem: Problem) -> FloatArray:
    """Return the minimum cost of a cycle of each length, which comes from the fewest and longest drops allowed."""
    longest = 2 * int(problem.sizes.max())
    costs = powers(longest, problem.exponent)
    if problem.cap is None or problem.cap >= longest:
        return costs
    full, rest = np.divmod(np.arange(longest + 1), problem.cap)
    return np.asarray(full * costs[problem.cap] + costs[rest])


@kernel
def _profitable_cycles(
    arcs: Arcs, search: CycleSearch, prices: _Prices, backward: Int64Array, max_scans: int, max_steps: int
) -> tuple[Int64Array, Int32Array, FloatArray, int, int]:
    """Column generation: add the cheapest cycle through each edge if its cost exceeds its price, within `max_steps`.

    Return the cycles and their amounts, the number of edges tried, and the steps taken.
    """
    longest = len(search.reached)
    first, amounts = np.zeros(len(backward) + 1, np.int64), np.empty(len(backward))
    edges = np.empty(2 * longest + 16 * len(backward), np.int32)
    count = tried = steps = 0
    while tried < len(backward) and steps < max_steps and first[count] + longest <= len(edges):
        size, taken = shortest_cycle(arcs, search, prices.lengths, backward[tried], max_scans, edges[first[count] :])
        tried, steps = tried + 1, steps + taken
        first[count + 1] = first[count] + size
        amounts[count] = _adjusted(prices, edges, first[count], first[count + 1], 0.0) if size else 0.0
        count += amounts[count] > 0
    return first[: count + 1], edges[: first[count]], amounts[:count], tried, steps


@kernel
def _adjusted(prices: _Prices, edges: Int32Array, start: int, end: int, amount: float) -> float:
    """Move a cycle's amount towards the value at which its price equals its cost, and return it."""
    price = slope = 0.0
    for place in range(start, end):
        price += max(prices.price[edges[place]], 0.0)
        slope += prices.slope[edges[place]]
    change = max((prices.cycle_cost[end - start] - price) / slope, -amount)
    for place in range(start, end):
        edge = edges[place]
        prices.price[edge] += change * prices.slope[edge]
        prices.violation[edge] += change * prices.slope[edge]
        prices.lengths[edge] = max(prices.price[edge], 0.0) + _OFFSET
    return amount + change


@kernel
def _adjust_all(prices: _Prices, cycles: Cycles, amounts: FloatArray) -> None:
    """Take one step of the method of multipliers: set the multipliers to the prices, then adjust every amount."""
    for edge in range(len(prices.price)):
        prices.price[edge] = max(prices.price[edge], 0.0) + prices.violation[edge]
        prices.lengths[edge] = max(prices.price[edge], 0.0) + _OFFSET
    for cycle in range(len(amounts)):
        amounts[cycle] = _adjusted(prices, cycles.edges, cycles.first[cycle], cycles.first[cycle + 1], amounts[cycle])


@kernel
def _feasible_amounts(cycles: Cycles, amounts: FloatArray, weights: FloatArray, order: Int64Array) -> FloatArray:
    """Return amounts that overload no edge: scale each down by its worst overload, then fill the spare capacity."""
    first, edges = cycles
    load, spare, result = np.zeros(len(weights)), weights.copy(), np.empty(len(amounts))
    for cycle in order:
        for place in range(first[cycle], first[cycle + 1]):
            load[edges[place]] += amounts[cycle]
    for cycle in order:
        share = 1.0
        for place in range(first[cycle], first[cycle + 1]):
            share = min(share, weights[edges[place]] / load[edges[place]])
        result[cycle] = amounts[cycle] * share
        for place in range(first[cycle], first[cycle + 1]):
            spare[edges[place]] -= result[cycle]
    for cycle in order:
        extra = np.inf
        for place in range(first[cycle], first[cycle + 1]):
            extra = min(extra, max(spare[edges[place]], 0.0))
        result[cycle] += extra
        for place in range(first[cycle], first[cycle + 1]):
            spare[edges[place]] -= extra
    return result
