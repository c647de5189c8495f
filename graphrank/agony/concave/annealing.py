"""Simulated annealing with heat-bath moves: each node in turn gets a position drawn by its Boltzmann factor."""

import math
from collections.abc import Iterator

import numpy as np

from graphrank._util.arrays import FloatArray, Int32Array, Int64Array
from graphrank._util.kernels import kernel
from graphrank.agony.concave.budget import Budget
from graphrank.agony.concave.problem import Arcs, Problem, powers, sorted_positions

_INITIAL_TEMPERATURE = 0.25  # in units of the typical weight of a backward edge


def _cooling_schedule(sweep_steps: int, budget: Budget) -> Iterator[tuple[float, int]]:
    """Yield temperatures, each with a number of sweeps, until the budget is over.

    The temperature falls slowly to a third of its initial value, and then quickly to 0.
    """
    while not budget.is_over:
        sweeps = int(np.clip(min(budget.steps / 40, budget.slice) / sweep_steps, 1, 32))
        budget.spend(sweeps * sweep_steps + 30_000)
        remaining = 1 - budget.used
        yield _INITIAL_TEMPERATURE * min(0.3 + 0.7 * remaining, 3 * remaining + 1e-9), sweeps


def annealed_order(problem: Problem, levels: Int64Array, random: np.random.Generator, budget: Budget) -> Int64Array:
    """Return an order with few backward edges, whatever the exponent and the cap, after cooling over the budget."""
    unit = problem.backward_weight(levels)[problem.component]
    first, neighbour, _, weight = problem.arcs
    outgoing = np.repeat(np.arange(len(first) - 1) % 2 == 0, np.diff(first))
    first, neighbour, change = first[::2].copy(), neighbour.copy(), np.where(outgoing, weight, -weight)
    positions = levels + random.random(len(levels))
    for temperature, sweeps in _cooling_schedule(35 * len(problem.sources) + 60 * len(levels), budget):
        positions = sorted_positions(positions).astype(np.float64)  # keep the gaps within float precision
        _sweep_order(first, neighbour, change, positions, unit, temperature, sweeps, random)
    return sorted_positions(positions)


@kernel
def _sweep_order(
    first: Int64Array,
    neighbour: Int32Array,
    change: FloatArray,
    positions: FloatArray,
    unit: FloatArray,
    temperature: float,
    sweeps: int,
    random: np.random.Generator,
) -> None:
    """Move each node to one of the gaps between its neighbours. Rising past a neighbour adds `change` to the cost."""
    max_degree = 0
    for node in range(len(positions)):
        max_degree = max(max_degree, first[node + 1] - first[node])
    ends, cumulative = np.empty(max_degree + 2), np.empty(max_degree + 1)
    for _ in range(sweeps):
        for node in range(len(positions)):
            start, degree = first[node], first[node + 1] - first[node]
            for arc in range(degree):
                ends[arc + 1] = positions[np.uint32(neighbour[start + arc])]
            # Shell sort. The arcs keep their order from the last sweep, so they are nearly sorted.
            stride = 1
            while stride * 40 < degree:
                stride = 5 * stride + 2
            while stride > 0:
                for arc in range(stride, degree):
                    position = ends[arc + 1]
                    if ends[arc + 1 - stride] > position:
                        other, amount, slot = neighbour[start + arc], change[start + arc], arc
                        while slot >= stride and ends[slot + 1 - stride] > position:
                            to, source = np.uint64(start + slot), np.uint64(start + slot - stride)
                            ends[np.uint64(slot + 1)] = ends[np.uint64(slot + 1 - stride)]
                            neighbour[to], change[to] = neighbour[source], change[source]
                            slot -= stride
                        ends[slot + 1], neighbour[start + slot], change[start + slot] = position, other, amount
                stride //= 5
            ends[0], ends[degree + 1] = -1.0, len(positions)
            cost = least = cumulative[0] = 0.0
            for arc in range(degree):
                cost += change[np.uint64(start + arc)]
                cumulative[arc + 1] = cost
                least = min(least, cost)
            beta, total = 1 / (temperature * unit[node]), 0.0
            for gap in range(degree + 1):
                total += _boltzmann((cumulative[gap] - least) * beta)
                cumulative[gap] = total
            drawn, gap = random.random() * total, 0
            while gap < degree and cumulative[gap] <= drawn:
                gap += 1
            # A node near an end of its gap leaves room for a neighbour to follow it, so long chains move faster.
            positions[node] = ends[gap] + (0.9 if random.random() < 0.5 else 0.1) * (ends[gap + 1] - ends[gap])


def annealed_levels(problem: Problem, levels: Int64Array, random: np.random.Generator, budget: Budget) -> Int64Array:
    """Return the levels after cooling over the budget."""
    unit = problem.backward_weight(levels)[problem.component]
    levels = problem.shifted_to_zero(levels)
    height = int(levels.max()) + 1
    span = int(min(problem.cap or math.inf, 3 * height + 8))
    current = (levels + (span - height) // 2).astype(np.int32)
    costs = np.concatenate((np.zeros(span), powers(span + 1, problem.exponent)[: span + 2]))
    for temperature, sweeps in _cooling_schedule(3 * len(problem.sources) + 30 * len(levels), budget):
        _sweep_levels(problem.arcs, costs, span, current, unit, temperature, sweeps, random)
    return current.astype(np.int64)


@kernel
def _sweep_levels(
    arcs: Arcs,
    costs: FloatArray,
    span: int,
    levels: Int32Array,
    unit: FloatArray,
    temperature: float,
    sweeps: int,
    random: np.random.Generator,
) -> None:
    """Let each node stay, go one level down or up, or jump. A drop costs `costs[span + drop]`.

    A jump goes where one of the node's edges just points up: the cost is concave between such levels, so the least
    is at one of them.
    """
    first, neighbour, _, weight = arcs
    for _ in range(sweeps):
        for node in range(len(levels)):
            start, middle, end = first[2 * node], first[2 * node + 1], first[2 * node + 2]
            level, chosen = levels[node], start + int(random.random() * (end - start))
            jump = min(max(levels[neighbour[chosen]] + (-1 if chosen < middle else 1), 0), span - 1)
            down = stay = up = away = 0.0
            for arc in range(np.uint64(start), np.uint64(middle)):
                base = span + 1 - levels[np.uint32(neighbour[arc])]
                down += weight[arc] * costs[np.uint64(base + level - 1)]
                stay += weight[arc] * costs[np.uint64(base + level)]
                up += weight[arc] * costs[np.uint64(base + level + 1)]
                away += weight[arc] * costs[np.uint64(base + jump)]
            for arc in range(np.uint64(middle), np.uint64(end)):
                base = span + 1 + levels[np.uint32(neighbour[arc])]
                down += weight[arc] * costs[np.uint64(base - level + 1)]
                stay += weight[arc] * costs[np.uint64(base - level)]
                up += weight[arc] * costs[np.uint64(base - level - 1)]
                away += weight[arc] * costs[np.uint64(base - jump)]
            down = down if level > 0 else np.inf
            up = up if level < span - 1 else np.inf
            away = away if abs(jump - level) > 1 else np.inf
            least, beta = min(down, stay, up, away), 1 / (temperature * unit[node])
            down = _boltzmann((down - least) * beta)
            stay = down + _boltzmann((stay - least) * beta)
            up = stay + _boltzmann((up - least) * beta)
            drawn = random.random() * (up + _boltzmann((away - least) * beta))
            levels[node] = jump if drawn > up else level - (drawn < down) + (drawn > stay)


@kernel
def _boltzmann(energy: float) -> float:
    """Approximate exp(−energy), by arithmetic that rounds the same way on every machine."""
    factor = max(1 - energy / 32, 0.0)
    factor *= factor
    factor *= factor
    factor *= factor
    factor *= factor
    return factor * factor
