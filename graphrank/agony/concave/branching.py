"""Branch and bound for small components, by Russian doll search (Verfaillie, Lemaître and Schiex, 1996).

Nodes are placed one by one, each in a level that exists or in a new one. A new level only lengthens drops, so three
costs add up to a lower bound: that of the edges among the placed nodes; for each other node, the least that its edges
to the placed nodes can cost; and the optimum of the other nodes alone. The search knows that optimum because it solves
the last node first, then the last two, and so on.
"""

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, FloatArray, Int64Array
from graphrank._util.kernels import kernel
from graphrank.agony.concave.budget import Budget
from graphrank.agony.concave.problem import Arcs, Problem, powers

_MAX_NODES = 40
_STEPS_PER_UNIT = 4  # budget steps for each unit of work that the kernels count
_MAX_STEPS = 1_000_000_000  # for one component, whose search cannot pause for Ctrl-C


def optimal_levels(problem: Problem, budget: Budget) -> tuple[Int64Array, BoolArray]:
    """Return levels, and the components for which they are optimal. The smallest go first."""
    levels, solved = np.zeros(len(problem.nodes), np.int64), np.zeros(len(problem.sizes), np.bool_)
    costs, cap = powers(_MAX_NODES + 1, problem.exponent), problem.cap or _MAX_NODES
    pending = np.argsort(problem.sizes, kind="stable")[: np.count_nonzero(problem.sizes <= _MAX_NODES)]
    while len(pending) and not budget.is_over:
        steps_each = int(min(budget.steps_left / len(pending), _MAX_STEPS)) // _STEPS_PER_UNIT
        done, steps = _solve_batch(
            problem.arcs, problem.first_node, pending, costs, cap, problem.is_ordering, steps_each, budget.slice,
            levels, solved,
        )  # fmt: skip
        pending = pending[done:]
        budget.spend(steps)
    return levels, solved


@kernel
def _solve_batch(
    arcs: Arcs,
    first_node: Int64Array,
    pending: Int64Array,
    costs: FloatArray,
    cap: int,
    ordering: bool,
    steps_each: int,
    max_steps: int,
    levels: Int64Array,
    solved: BoolArray,
) -> tuple[int, int]:
    """Solve components until the allowed steps are taken. Return how many were tried, and the steps."""
    done = steps = 0
    while done < len(pending) and steps < max_steps:
        component = pending[done]
        start, size = first_node[component], first_node[component + 1] - first_node[component]
        order, weights = _search_order(arcs, start, size)
        best, optimum, taken = np.zeros(size, np.int64), np.zeros(size + 1), 0
        for first in range(size - 1, -1, -1):
            taken += _solve_suffix(weights, first, costs, cap, ordering, steps_each - taken, optimum, best)
        solved[component] = taken <= steps_each
        for node in range(size):
            levels[start + order[node]] = best[node]
        done, steps = done + 1, steps + _STEPS_PER_UNIT * taken
    return done, steps


@kernel
def _search_order(arcs: Arcs, start: int, size: int) -> tuple[Int64Array, FloatArray]:
    """Order the nodes by maximum adjacency to those before them. Return the order, and the weight matrix in it."""
    weights, adjacency, order = np.zeros((size, size)), np.zeros(size), np.zeros(size, np.int64)
    for node in range(size):
        for arc in range(arcs.first[2 * (start + node)], arcs.first[2 * (start + node) + 1]):
            weights[node, arcs.neighbour[arc] - start] = arcs.weight[arc]
            adjacency[node] += arcs.weight[arc] / 16
            adjacency[arcs.neighbour[arc] - start] += arcs.weight[arc] / 16
    for place in range(size):
        for node in range(size):
            if adjacency[node] > adjacency[order[place]]:
                order[place] = node
        adjacency[order[place]] = -np.inf
        for node in range(size):
            adjacency[node] += weights[node, order[place]] + weights[order[place], node]
    ordered = np.zeros((size, size))
    for row in range(size):
        for column in range(size):
            ordered[row, column] = weights[order[row], order[column]]
    return order, ordered


@kernel
def _solve_suffix(
    weights: FloatArray,
    first: int,
    costs: FloatArray,
    cap: int,
    ordering: bool,
    max_steps: int,
    optimum: FloatArray,
    best: Int64Array,
) -> int:
    """Set `optimum[first]` and `best` for the nodes from `first` on, given them for the nodes after it.

    Return the steps taken. If they are more than allowed, the result is not proved.
    """
    size = len(best)
    # Row n of each array is the state before node n is placed.
    levels, heights = np.zeros((size + 1, size), np.int64), np.zeros(size + 1, np.int64)
    bounds, scratch = np.full((size + 1, 2 * size + 1), np.inf), np.zeros(2 * size + 1)
    optimum[first] = _insert_greedily(weights, first, costs, cap, best, scratch)
    node, steps, bounds[first, 0] = first, 100 + 4 * (size - first) ** 2, optimum[first + 1]
    while node >= first and steps <= max_steps:
        slot = 0
        for other in range(2 * heights[node] + 1):
            slot = other if bounds[node, other] < bounds[node, slot] else slot
        if bounds[node, slot] >= optimum[first]:
            node -= 1
            continue
        bounds[node, slot] = np.inf
        placed = levels[node + 1]
        for other in range(first, node):
            placed[other] = _level_after(levels[node, other], slot)
        placed[node], height = slot // 2, heights[node] + 1 - slot % 2
        cost = _cost_among(weights, first, node + 1, costs, placed)
        steps += 10 + (node + 1 - first) ** 2 // 4
        if node + 1 == size:
            if cost < optimum[first]:
                optimum[first] = cost
                for other in range(first, size):
                    best[other] = placed[other]
            continue
        for other in range(size - 1, node, -1):
            least, taken = _slot_costs(weights, other, first, node + 1, costs, placed, height, cap, ordering, scratch)
            steps += taken
            cost += least if other > node + 1 else 0.0
            if cost + optimum[node + 1] >= optimum[first]:
                break
        else:
            node += 1
            heights[node] = height
            for slot in range(2 * height + 1):
                bounds[node, slot] = cost + optimum[node] + scratch[slot]
    return steps


@kernel
def _level_after(level: int, slot: int) -> int:
    """Return a level's number once a slot is filled. Slot 2k + 1 is level k, and slot 2k is a new level below it."""
    return level + (slot % 2 == 0 and level >= slot // 2)


@kernel
def _cost_among(weights: FloatArray, start: int, end: int, costs: FloatArray, levels: AnyArray) -> float:
    cost = 0.0
    for source in range(start, end):
        for target in range(start, end):
            cost += weights[source, target] * costs[max(levels[source] - levels[target] + 1, 0)]
    return cost


@kernel
def _slot_costs(
    weights: FloatArray,
    node: int,
    start: int,
    end: int,
    costs: FloatArray,
    levels: AnyArray,
    height: int,
    cap: int,
    ordering: bool,
    result: FloatArray,
) -> tuple[float, int]:
    """Set what a node's edges to the nodes `start:end` cost in each slot. Return the least, and the steps taken."""
    steps = 4 + height + (end - start) // 2
    for level in range(height + 1):
        result[2 * level] = 0.0 if height < cap else np.inf
        result[2 * level + 1] = np.inf if ordering else 0.0
    for other in range(start, end):
        level, outgoing, incoming = levels[other], weights[node, other], weights[other, node]
        if outgoing > 0:
            for slot in range(2 * level + 1, 2 * height + 1):
                result[slot] += outgoing * costs[slot // 2 - level + 1]
            steps += 1 + height // 2
        if incoming > 0:
            for slot in range(2 * level + 2):
                result[slot] += incoming * costs[level - (slot + 1) // 2 + 2]
            steps += 1 + height // 2
    least = np.inf
    for slot in range(2 * height + 1):
        least = min(least, result[slot])
    return least, steps


@kernel
def _insert_greedily(
    weights: FloatArray, node: int, costs: FloatArray, cap: int, best: Int64Array, scratch: FloatArray
) -> float:
    """Insert a node at its cheapest slot among the nodes after it, and return their total cost: an upper bound."""
    height = 0
    for other in range(node + 1, len(best)):
        height = max(height, best[other] + 1)
    ordering = height < 0  # always false: for a literal, numba would compile the function a second time
    least, _ = _slot_costs(weights, node, node + 1, len(best), costs, best, height, cap, ordering, scratch)
    slot = 2 * height
    while scratch[slot] > least:
        slot -= 1
    for other in range(node + 1, len(best)):
        best[other] = _level_after(best[other], slot)
    best[node] = slot // 2
    return _cost_among(weights, node, len(best), costs, best)
