"""Edges and pairs of nodes, counted by kind: how many classes the target is above or below the source."""

import numpy as np

from graphrank._util.arrays import AnyArray, FloatArray
from graphrank.methods.likelihood.links import IN, OUT, GroupEdges

FAR_DOWN, NEAR_DOWN, LEVEL, NEAR_UP, FAR_UP = range(5)
"""The kinds: near is one class away, and far is more. They are the last axis of every array with a value for each."""

_SAME_RATE = np.array([[1, 1, 1, 0, 0]] * 3 + [[0, 0, 0, 1, 0], [0, 0, 0, 0, 1]], np.float64)


def kind_of(between: GroupEdges) -> AnyArray:
    return np.asarray(np.clip(between.target - between.source, -2, 2) + LEVEL)


def edges_by_kind(between: GroupEdges) -> FloatArray:
    return np.bincount(kind_of(between), between.edges, minlength=5).astype(np.float64)


def pairs_by_kind(mass: FloatArray) -> FloatArray:
    """Return the pairs of each kind, given each class's total out- and in-activity. Self-pairs are included."""
    return np.asarray(mass[OUT] @ targets_by_kind(mass[IN]))


def targets_by_kind(mass: FloatArray) -> FloatArray:
    """Return, for a source in each class, the total activity of its targets of each kind."""
    padded = np.concatenate(([0, 0], mass, [0, 0]))
    up_to, down_to = np.cumsum(padded), np.cumsum(padded[::-1])[::-1]
    return np.stack((up_to[:-4], padded[1:-3], mass, padded[3:-1], down_to[4:]), axis=1)


def pooled(counts: FloatArray) -> FloatArray:
    """Give each kind the total of the kinds that share its rate: all that do not go up have the rate s."""
    return counts @ _SAME_RATE


def block_rates(edges: FloatArray, pairs: FloatArray) -> FloatArray:
    """Return the rates s, s, s, p and q, shrunk towards the mean by half a pseudo-edge so that none is 0 or 1."""
    mean = edges.sum() / (pairs.sum() + 1)
    return np.asarray((pooled(edges) + 0.5) / (pooled(pairs) + 0.5 / mean))


def change_by_merging(up: list[AnyArray], down: list[AnyArray]) -> FloatArray:
    """Return how the count of each kind changes when each class merges with the next.

    Args:
        up, down: the counts between each class and the one above it, then between each and the one two above it.
    """
    change = np.empty((len(up[0]), 5))
    for (joining, skipping), near, far in (up, NEAR_UP, FAR_UP), (down, NEAR_DOWN, FAR_DOWN):
        brought_near = np.append(skipping, 0) + np.append(0, skipping)
        change[:, near], change[:, far] = brought_near - joining, -brought_near
    change[:, LEVEL] = up[0] + down[0]
    return change
