"""What every solver returns."""

from dataclasses import dataclass

from graphrank._util.arrays import Int32Array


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
        lower_bound: no ranking costs less. Given below exponent 1.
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
