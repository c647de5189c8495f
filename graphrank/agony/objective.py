"""The agony of a given ranking, in the graph's own weights."""

import math

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.weights import as_decimals, total
from graphrank.errors import InputError

_MAX_DIGITS = 300  # hierarchy divides agony as a float, and floats end near 1e308


def cost(graph: Graph, rank: AnyArray, exponent: float) -> int | float:
    """Return the agony of a ranking, self-loops left out."""
    return total_cost(drops_of(graph, rank), graph.weights, exponent)


def drops_of(graph: Graph, rank: AnyArray) -> AnyArray:
    """Return each edge's drop, rank(source) − rank(target) + 1, and 0 for a self-loop."""
    drops: AnyArray = rank[graph.sources].astype(np.int64) - rank[graph.targets] + 1
    if graph.loop_count:
        drops[graph.sources == graph.targets] = 0
    return drops


def total_cost(drops: AnyArray, weights: AnyArray | None, exponent: float) -> int | float:
    """Return the sum of weight × drop^exponent over the positive drops.

    With a whole exponent the sum is exact: an int of any size for whole weights, and rounded once for decimal ones.
    """
    backward = drops > 0 if weights is None else (drops > 0) & (weights > 0)
    drops = drops[backward]
    is_integer = float(exponent).is_integer()
    if exponent * math.log10(drops.max(initial=1)) > _MAX_DIGITS:
        raise overflow_error(exponent)
    if weights is None:
        counts = np.bincount(drops)
        drops = np.flatnonzero(counts)
        weights = counts[drops]
    else:
        weights = weights[backward]
    if is_integer and weights.dtype.kind != "f":
        return _integer_cost(drops, weights.astype(np.int64, copy=False), int(exponent))
    try:
        if is_integer and (decimals := as_decimals(weights.astype(np.float64))) is not None:
            return float(_integer_cost(drops, decimals[0], int(exponent)) / 10 ** decimals[1])
        with np.errstate(over="raise"):
            return float(np.sort(weights * drops.astype(np.float64) ** exponent).sum())
    except (OverflowError, FloatingPointError) as error:
        raise overflow_error(exponent) from error


def overflow_error(exponent: float) -> InputError:
    """Return the error for an agony that overflows a float."""
    return InputError(
        f"With exponent {exponent:g}, the agony is too large to compute. "
        f"Lower {option('exponent')}, or scale the weights down."
    )


def _integer_cost(drops: AnyArray, weights: AnyArray, exponent: int) -> int:
    if not len(drops):
        return 0
    if drops.max() == 1:  # then the exponent may be too large for numpy
        return int(total(weights))
    if int(drops.max()) ** exponent * int(weights.max()) <= INT64_MAX:
        return int(total(weights * drops.astype(np.int64) ** exponent))
    order = np.argsort(drops)
    distinct, starts = np.unique(drops[order], return_index=True)
    groups = np.split(weights[order], starts[1:])
    return sum(int(total(group)) * drop**exponent for drop, group in zip(distinct.tolist(), groups, strict=True))
