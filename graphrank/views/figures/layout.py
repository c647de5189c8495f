"""The layout of a layered drawing: the order of the nodes in each layer, and the curves of the edges."""

import numpy as np

from graphrank._util.arrays import AnyArray, FloatArray

_SWEEPS = 8
_GOLDEN = (5**0.5 - 1) / 2
_CURVATURES = (0.08, 0.14, -0.19, 0.25, -0.31, 0.38, -0.45)
"""Fractions of an edge's length. None is the negative of another, or an edge could hide its reverse edge."""

_MAX_PAIRS_CHECKED = 100_000


def barycentre_positions(layer: AnyArray, sources: AnyArray, targets: AnyArray, *, staggered: bool) -> FloatArray:
    """Return each node's horizontal position, between 0 and 1.

    A layer's nodes get equal slots, in the order of their neighbours' mean place: the barycentre method of Sugiyama,
    Tagawa and Toda (1981), which keeps crossings few. `staggered` shifts the short layers against each other, for
    layers so close that no edge would show between two nodes in a column.
    """
    rows = []
    for index in np.unique(layer):
        nodes = np.flatnonzero(layer == index)
        shift = ((index * _GOLDEN + 0.5) % 1 - 0.5) / 2 if staggered and len(nodes) <= 4 else 0
        rows.append((nodes, (np.arange(len(nodes)) + 0.5 + shift) / len(nodes)))
    ends, others = np.concatenate([sources, targets]), np.concatenate([targets, sources])
    neighbours = np.bincount(ends, minlength=len(layer))
    x = np.zeros(len(layer))
    for nodes, slots in rows:
        x[nodes] = slots
    for sweep in range(_SWEEPS):
        for nodes, slots in rows[:: -1 if sweep % 2 else 1]:
            barycentres = (np.bincount(ends, x[others], len(layer)) + x) / (neighbours + 1)
            x[nodes[np.argsort(barycentres[nodes], kind="stable")]] = slots
    return x


def edge_curves(
    positions: FloatArray, half_sizes: FloatArray, sources: AnyArray, targets: AnyArray, row: float
) -> FloatArray:
    """Return points along each edge, given each node's centre and the half width and half height of its box.

    An edge curves to its left, which separates it from its reverse edge. In a small graph it takes the smallest
    curvature that crosses the fewest nodes, since it would seem to end at those.
    """
    start, end = positions[sources], positions[targets]
    along = end - start
    length = np.hypot(*along.T)[:, None]

    def curves(curvature: FloatArray | float, points: int) -> FloatArray:
        offset = np.where(along[:, 1:] == 0, np.minimum(0.3 * length, 0.9 * row), curvature * length)
        control = (start + end) / 2 + along[:, ::-1] * (-1, 1) / length * offset
        t = np.linspace(0, 1, points)[None, :, None]
        return np.asarray((1 - t) ** 2 * start[:, None] + 2 * t * (1 - t) * control[:, None] + t**2 * end[:, None])

    def nodes_touched(curvature: float) -> AnyArray:
        inside: AnyArray = np.asarray((abs(curves(curvature, 30)[:, :, None] - positions) < half_sizes + 4).all(axis=3))
        return np.asarray(np.count_nonzero(inside.any(axis=1), axis=1))

    if len(sources) * len(positions) > _MAX_PAIRS_CHECKED:
        return curves(_CURVATURES[0], 200)
    best = np.argmin([nodes_touched(curvature) for curvature in _CURVATURES], axis=0)
    return curves(np.array(_CURVATURES)[best, None], 200)
