"""Weights and exponent as 64-bit integer costs: exact where they fit, and otherwise rounded, with an error bound."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from operator import mul
from typing import Any

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray, Int64Array
from graphrank.core.graph import Graph
from graphrank.core.weights import as_decimals, total

_BITS = 62  # for the sum of all rounded costs; the 63rd bit is headroom for rounding up
_SLOPE_BITS = 40  # slopes computed in floats are accurate to about 50 bits
_MIN_SLOPE_BITS = 24
_FLOAT_ERROR = 2.0**-46  # relative; more than the few roundings in a float sum or power


@dataclass(frozen=True, eq=False)
class Costs:
    """An edge whose drop, rank(source) − rank(target) + 1, is y costs weight × (slopes[1] + ... + slopes[y]) units.

    The weights times slopes[1] sum to less than 2^63, and that bounds every excess and some optimal flow.

    Attributes:
        weights: each edge's weight; empty where all are 1.
        slopes: strictly increasing from 0. The last one also applies to all longer drops.
        unit: the value of one unit in the graph's own weights.
        exact: whether nothing was rounded. Costs are rounded down, except for weights that would become 0.
        rounded_up: an upper bound on what was added to those weights, in units at a drop of 1.
    """

    weights: Int64Array
    slopes: Int64Array
    unit: Fraction
    exact: bool
    rounded_up: int

    @property
    def flow_type(self) -> type[np.signedinteger[Any]]:
        """Unit costs need only flows of 0 or 1, and one byte per edge keeps more of them in the CPU cache."""
        return np.int8 if len(self.slopes) == 2 and self.slopes[1] == 1 and not len(self.weights) else np.int64

    def units(self, drops: AnyArray) -> int:
        """Return what edges with these drops cost."""
        backward = np.flatnonzero(drops > 0)
        weight_by_drop = np.zeros(drops.max(initial=0) + 1, np.int64)
        np.add.at(weight_by_drop, drops[backward], self.weights[backward] if len(self.weights) else 1)
        slopes = self.slopes[np.minimum(np.arange(len(weight_by_drop)), len(self.slopes) - 1)]
        return sum(map(mul, weight_by_drop.tolist(), accumulate(slopes.tolist())))

    def lower_bound(self, units: int, exponent: float, max_classes: int) -> Fraction:
        """Return a lower bound on the true optimum, given the optimum of the rounded costs. Both are in units."""
        if not self.rounded_up:
            return Fraction(units)
        if exponent * math.log2(max_classes) > 1000:
            return Fraction(0)
        return max(units - self.rounded_up * Fraction(float(max_classes) ** exponent), Fraction(0))

    def error_bound(self, agony: float, units: int, exponent: float, max_classes: int) -> float:
        """Bound how far above the optimum a ranking is, from its true agony and the least cost in units."""
        gap = max(Fraction(agony) - self.lower_bound(units, exponent, max_classes) * self.unit, Fraction(0))
        return min(float(agony), float(gap) + agony * _FLOAT_ERROR)


def integer_costs(graph: Graph, exponent: float) -> Costs:
    is_integer = float(exponent).is_integer()
    weights, unit, exact, rounded_up = np.empty(0, np.int64), Fraction(1), True, 0
    weight_sum = graph.edge_count
    if graph.weights is not None and graph.edge_count:
        given = np.where(graph.sources == graph.targets, 0, graph.weights) if graph.loop_count else graph.weights
        max_sum = INT64_MAX if is_integer else 2 ** (_BITS - _MIN_SLOPE_BITS)
        if scaled := _scaled_weights(given, max_sum):
            weights, unit = scaled
        else:
            exact = False
            weights, unit, rounded_up = _rounded_weights(given, _BITS if is_integer else _BITS - _MIN_SLOPE_BITS)
        weight_sum = int(weights.sum())
    # No drop in a least ranking exceeds the number of nodes. A power of two lets small graphs share a table.
    drops = 1 << (graph.node_count + 1).bit_length()
    if is_integer:
        return Costs(weights, _integer_slopes(int(exponent), drops), unit, exact, rounded_up)
    bits = min(_SLOPE_BITS, _BITS + 1 - weight_sum.bit_length())
    return Costs(weights, _rounded_slopes(exponent, drops, bits), unit / 2**bits, False, rounded_up << bits)


def _scaled_weights(weights: AnyArray, max_sum: int) -> tuple[Int64Array, Fraction] | None:
    """Scale the weights exactly to integers that sum to at most `max_sum`. Return those and their unit, or None."""
    unit = Fraction(1)
    if weights.dtype.kind == "f":
        if (decimals := as_decimals(weights.astype(np.float64, copy=False))) is None:
            return None
        weights, unit = decimals[0], unit / 10 ** decimals[1]
    weights = np.require(weights, np.int64, ["C", "W"])
    if (weight_sum := total(weights)) <= max_sum:
        return weights, unit
    divisor = int(np.gcd.reduce(weights))
    return (weights // divisor, unit * divisor) if weight_sum // divisor <= max_sum else None


def _rounded_weights(weights: AnyArray, bits: int) -> tuple[Int64Array, Fraction, int]:
    """Round the weights to integers that sum to about 2^bits. Return those, their unit, and how many went up to 1."""
    largest = math.frexp(weights.max())[1]
    shift = largest + math.frexp(np.sort(np.ldexp(weights.astype(np.float64), -largest)).sum())[1] - bits
    if weights.dtype.kind == "f":
        rounded = np.ldexp(weights.astype(np.float64), -shift).astype(np.int64)
    else:
        shift = max(shift, 0)
        rounded = weights >> shift
    underflowed = (rounded == 0) & (weights > 0)
    rounded[underflowed] = 1
    return rounded, Fraction(2) ** shift, int(np.count_nonzero(underflowed))


def _integer_slopes(exponent: int, drops: int) -> Int64Array:
    """Return y^exponent − (y − 1)^exponent for y up to `drops`. It ends at the first that 64 bits cannot hold."""
    if exponent == 1:
        return np.arange(2)
    if drops.bit_length() * exponent < 63:
        return np.diff(np.arange(drops + 1) ** exponent, prepend=0)
    return _large_slopes(min(exponent, 64), drops)


@lru_cache(maxsize=8)
def _large_slopes(exponent: int, drops: int) -> Int64Array:
    slopes = [0]
    while len(slopes) <= drops and slopes[-1] < INT64_MAX:
        slopes.append(min(len(slopes) ** exponent - (len(slopes) - 1) ** exponent, INT64_MAX))
    return np.array(slopes, np.int64)


def _rounded_slopes(exponent: float, drops: int, bits: int) -> Int64Array:
    """Return the slopes of any exponent, times 2^bits and rounded down. The table ends where they stop rising."""
    drop = np.arange(2.0, drops + 1)
    with np.errstate(over="ignore"):
        real = np.ldexp(drop**exponent * -np.expm1(exponent * np.log1p(-1 / drop)), bits)
    later = np.full(len(real), INT64_MAX)
    later[real < 2.0**63] = real[real < 2.0**63]
    slopes = np.concatenate(([0, 1 << bits], later))
    flat = np.flatnonzero(slopes[1:] <= slopes[:-1])
    return slopes[: flat[0] + 1] if len(flat) else slopes
