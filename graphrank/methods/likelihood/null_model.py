"""What the degrees alone explain: the edges to expect of shuffles that keep them."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from graphrank._util.arrays import AnyArray, FloatArray, Int32Array
from graphrank.methods.likelihood.links import IN, OUT, Links, adjacency, group_edges, quantile_groups
from graphrank.methods.likelihood.saturation import SHARPNESS, chance_of_edge, pair_scores
from graphrank.methods.likelihood.timer import Effort

_BANDS = 32
_SCALINGS = 100
_POWERS = 60


class Gain(NamedTuple):
    """A log-likelihood gained over the shuffles, and the part of it that is in the directions of the edges."""

    total: float
    directed: float


class Shuffles:
    """A pair expects the product of its degrees, times a rate that is lower for hubs, which share at most one edge.

    The rate is fitted for bands of nodes with like degrees, so that sums over pairs still factor.
    """

    def __init__(self, links: Links) -> None:
        self._links = links
        out_band, in_band = (quantile_groups(degree, degree, _BANDS) for degree in links.degree)
        self._sent, self._received = _members(out_band, links.degree[OUT]), _members(in_band, links.degree[IN])
        sources, targets = _members(out_band, links.degree[OUT] > 0), _members(in_band, links.degree[IN] > 0)
        edges = (sources.T @ adjacency(links) @ targets).toarray()
        expected = _expected_edges(edges, pairs=np.outer(sources.sum(axis=0), targets.sum(axis=0)))
        self._rates = expected / np.outer(edges.sum(axis=1), edges.sum(axis=0))

    def gain(self, label: Int32Array) -> Gain:
        """Return what a rate for each pair of groups gains."""
        source, target, edges = group_edges(self._links, label)
        groups = _members(label, np.ones(len(label))).T
        sent, received = (groups @ self._sent) @ self._rates, (groups @ self._received).toarray()
        forth, back = np.zeros((2, len(edges)))
        for band in range(received.shape[1]):
            forth += sent[source, band] * received[target, band]
            back += sent[target, band] * received[source, band]
        both_ways = edges + csr_array((edges, (source, target)), (len(sent),) * 2)[target, source]
        total = float((edges * np.log(edges / forth)).sum())
        return Gain(total, total - float((edges * np.log(both_ways / (forth + back))).sum()))

    def angles(self, random: np.random.Generator, effort: Effort) -> FloatArray:
        """Place the nodes on a circle, so that the edges which shuffles do not expect go round it one way.

        Without what the degrees say, a hierarchy has no top or bottom and closes into a circle. The angles are those
        of the leading eigenvector of the surplus of edges less its transpose, found by power iteration.
        """
        edges, sent, received = adjacency(self._links), self._sent, self._received
        degree = self._links.degree.sum(axis=0)
        damping = degree + degree.mean()

        def turned(values: FloatArray) -> FloatArray:
            incoming = edges.T @ values - received @ (self._rates.T @ (sent.T @ values))
            outgoing = edges @ values - sent @ (self._rates @ (received.T @ values))
            flow = (incoming - outgoing) / damping
            return np.asarray(flow / max(flow.std(), 1e-12))

        cosine = random.standard_normal(len(degree))
        for _ in range(_POWERS):
            effort.sweep()
            cosine = turned(cosine)
        return np.asarray(np.arctan2(turned(cosine), cosine))


def _members(group: Int32Array, values: AnyArray) -> csr_array:
    """Return a matrix with each node's value in the column of its group."""
    return csr_array((values.astype(np.float64), group, np.arange(len(group) + 1)))


def _expected_edges(edges: FloatArray, pairs: FloatArray) -> FloatArray:
    """Scale the activities of the bands until each expects as many edges as it has. Return the likeliest such fit."""
    sharpness = SHARPNESS[:, None, None]
    means = np.ones_like(sharpness) * np.outer(edges.sum(axis=1), edges.sum(axis=0)) / edges.sum() / pairs
    for axis in (-1, -2) * _SCALINGS:
        expected = pairs * chance_of_edge(means, sharpness)
        means *= edges.sum(axis=axis, keepdims=True) / expected.sum(axis=axis, keepdims=True)
    chances = chance_of_edge(means, sharpness)
    return np.asarray(pairs * chances[pair_scores(edges, pairs, chances).sum(axis=(1, 2)).argmax()])
