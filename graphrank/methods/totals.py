"""Agony and hierarchy as users see them: with or without weights and self-loops, as the settings say."""

import math
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.agony import total_cost
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.core.weights import total


class Totals(NamedTuple):
    agony: int | float
    hierarchy: float | None


def as_ranked(graph: Graph, settings: Settings) -> Graph:
    """Return the graph with the weights that the settings use."""
    return graph.unweighted() if settings.unweighted else graph


def totals(drops: AnyArray, weights: AnyArray | None, settings: Settings) -> Totals:
    """Add up edges, or groups of edges, by their drop: rank(source) − rank(target) + 1."""
    total_weight = len(drops) if weights is None else total(weights)
    return _totals(total_cost(drops, weights, settings.exponent), total_weight)


def solved_totals(graph: Graph, agony: int | float, settings: Settings) -> Totals:
    """Return the totals of a ranking from its agony without self-loops, which is what the solvers give."""
    if graph.weights is None:
        total_weight: int | float = len(graph.sources) if settings.count_loops else graph.edge_count
    else:
        total_weight = total(graph.weights if settings.count_loops else graph.weights[graph.sources != graph.targets])
    return _totals(plus(agony, loop_cost(graph, settings)), total_weight)


def loop_cost(graph: Graph, settings: Settings) -> int | float:
    """Return what the self-loops add to the agony of any ranking."""
    if not settings.count_loops:
        return 0
    return graph.loop_count if graph.weights is None else total(graph.weights[graph.sources == graph.targets])


def plus(first: int | float, second: int | float) -> int | float:
    """Add two costs. Decimals add as decimals: 0.1 and 0.2 give 0.3."""
    if not second or (isinstance(first, int) and isinstance(second, int)):
        return first + second
    return total(np.array([first, second], np.float64))


def _totals(agony: int | float, total_weight: int | float) -> Totals:
    try:
        return Totals(agony, 1 - agony / total_weight if total_weight else None)
    except OverflowError:  # only a ranking that is not optimal, at a huge exponent
        return Totals(agony, -math.inf)
