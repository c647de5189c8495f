"""The exact solver, for exponents of 1 or more. docs/method.md says how it works, and why it is exact."""

from dataclasses import dataclass
from threading import Event

from graphrank._util.arrays import Int32Array
from graphrank._util.kernels import expect
from graphrank.agony.components import Components, strong_components
from graphrank.agony.costs import Costs, integer_costs
from graphrank.agony.objective import cost, overflow_error
from graphrank.agony.state import State, cost_by_cap
from graphrank.core.graph import Graph
from graphrank.core.settings import Align
from graphrank.errors import InputError

_MAX_NODES = 2**28  # ranks and their limits must add up within 31 bits
_MAX_EDGES = 2**31 - 1  # each edge has two arcs, which are numbered in 32 bits


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """A ranking of a graph's nodes. Self-loops play no part in it, nor in its agony.

    Attributes:
        rank: each node's rank, from 1, with no empty class.
        rank_max: each node's highest rank among the optimal rankings; None below exponent 1, or if not asked for.
        rank_min: its lowest, where `rank` is not that.
        agony: the cost of `rank` in the graph's own weights. An int where weights and exponent are whole.
        exact: whether `rank` is proved optimal.
        largest_component: the number of nodes in the largest strong component.
        curve: the least agony with at most 1, 2, 3 ... classes, where it was asked for.
        lower_bound: a lower bound on the minimum agony. Given below exponent 1.
        error_bound: `agony` is at most this far above the optimum. Given where costs were rounded to integers.
    """

    rank: Int32Array
    rank_max: Int32Array | None
    agony: int | float
    exact: bool
    largest_component: int
    rank_min: Int32Array | None = None
    curve: list[int | float] | None = None
    lower_bound: int | float | None = None
    error_bound: float | None = None


def solve(
    graph: Graph,
    *,
    exponent: float = 1,
    max_classes: int | None = None,
    align: Align | None = None,
    curve: bool = False,
    rank_max: bool = True,
    stop: Event | None = None,
) -> Solution:
    """Return an optimal ranking with the fewest classes.

    Args:
        align: which optimal ranking to return: the least by default, the greatest, or their mean rounded down.
        rank_max: whether to find the greatest ranking whatever `align` is.
        stop: when another thread sets this event, the solve raises CancelledError.
    """
    cap = max_classes if max_classes is not None and max_classes < graph.node_count else None
    components, costs = _components(graph), integer_costs(graph, exponent)
    state = State(graph, components.merged() if cap or curve else components, exponent, costs, stop)
    units_by_cap = cost_by_cap(state, cap) if curve else []
    state.balance(cap)
    is_aligned_upward = align in ("top", "middle")
    rankings = state.extremes(cap) if rank_max or is_aligned_upward else [state.by_node(state.least())]
    if align == "middle":
        rankings.append((rankings[0] + rankings[1]) // 2)
    rank, units = rankings[-1 if is_aligned_upward else 0], state.certified_cost(rankings, cap)
    agony = _from_units(units, graph, costs, exponent) if costs.exact else cost(graph, rank, exponent)
    fewer_classes = [_from_units(each, graph, costs, exponent) for each in units_by_cap[:-1]]
    return Solution(
        rank=rank,
        rank_min=rankings[0] if is_aligned_upward else None,
        rank_max=rankings[1] if rank_max else None,
        agony=agony,
        exact=costs.exact,
        largest_component=components.largest,
        curve=[*fewer_classes, agony] if curve else None,
        error_bound=None if costs.exact else costs.error_bound(agony, units, exponent, cap or graph.node_count),
    )


def least_agony(
    graph: Graph, *, exponent: float = 1, max_classes: int | None = None, stop: Event | None = None
) -> int | float:
    """Return only the minimum agony."""
    return solve(graph, exponent=exponent, max_classes=max_classes, rank_max=False, stop=stop).agony


def largest_component(graph: Graph) -> int:
    """Return the number of nodes in the largest strong component."""
    return _components(graph).largest


def _components(graph: Graph) -> Components:
    if graph.node_count > _MAX_NODES or len(graph.sources) > _MAX_EDGES:
        raise InputError(f"The solver takes at most {_MAX_NODES:,} nodes and {_MAX_EDGES:,} edges. Rank a part.")
    expect(len(graph.sources))
    return strong_components(graph)


def _from_units(units: int, graph: Graph, costs: Costs, exponent: float) -> int | float:
    """Return a cost in the graph's own weights: an int where these and the exponent are whole."""
    if float(exponent).is_integer() and (graph.weights is None or graph.weights.dtype.kind != "f"):
        return units * costs.unit.numerator
    try:
        return float(units * costs.unit)
    except OverflowError as error:
        raise overflow_error(exponent) from error
