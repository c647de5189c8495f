"""The null model: the edges to expect of a random graph with the same degrees."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from graphrank._util.arrays import AnyArray, FloatArray, Int32Array
from graphrank.methods.likelihood.links import IN, OUT, Links, adjacency, group_edges, quantile_groups
from graphrank.methods.likelihood.saturation import SHARPNESS_GRID, edge_probability, pair_scores
from graphrank.methods.likelihood.timer import Timer

_DEGREE_BINS = 32
_SCALING_ITERATIONS = 100
_POWER_ITERATIONS = 60


class Gain(NamedTuple):
    """A log-likelihood ratio against the null model, and the part of it that comes from the directions of the edges."""

    total: float
    directed: float


class NullModel:
    """A configuration model, corrected for the fact that two hubs can share at most one edge each way.

    A pair's expected edges are the product of its degrees times a rate. The rate is fitted for bins of nodes with
    similar degrees, so that sums over pairs still factorise.
    """

    def __init__(self, links: Links) -> None:
        self._links = links
        out_bin, in_bin = (quantile_groups(degree, degree, _DEGREE_BINS) for degree in links.degree)
        self._sent, self._received = _by_group(out_bin, links.degree[OUT]), _by_group(in_bin, links.degree[IN])
        sources, targets = _by_group(out_bin, links.degree[OUT] > 0), _by_group(in_bin, links.degree[IN] > 0)
        edges = (sources.T @ adjacency(links) @ targets).toarray()
        expected = _expected_edges(edges, pairs=np.outer(sources.sum(axis=0), targets.sum(axis=0)))
        self._rates = expected / np.outer(edges.sum(axis=1), edges.sum(axis=0))

    def gain(self, label: Int32Array) -> Gain:
        """Return what a free rate for each pair of groups gains over the null model."""
        source, target, edges = group_edges(self._links, label)
        groups = _by_group(label, np.ones(len(label))).T
        sent, received = (groups @ self._sent) @ self._rates, (groups @ self._received).toarray()
        forward, backward = np.zeros((2, len(edges)))
        for degree_bin in range(received.shape[1]):
            forward += sent[source, degree_bin] * received[target, degree_bin]
            backward += sent[target, degree_bin] * received[source, degree_bin]
        both_ways = edges + csr_array((edges, (source, target)), (len(sent),) * 2)[target, source]
        total = float((edges * np.log(edges / forward)).sum())
        return Gain(total, total - float((edges * np.log(both_ways / (forward + backward))).sum()))

    def angles(self, random: np.random.Generator, timer: Timer) -> FloatArray:
        """Embed the nodes in a circle, so that the edges that the null model does not expect go around it one way.

        Once the degrees are accounted for, a hierarchy has no top or bottom and closes into a circle. The angles come
        from the leading eigenvector of the residual adjacency matrix minus its transpose, found by power iteration.
        """
        edges, sent, received = adjacency(self._links), self._sent, self._received
        degree = self._links.degree.sum(axis=0)
        damping = degree + degree.mean()

        def multiply(values: FloatArray) -> FloatArray:
            incoming = edges.T @ values - received @ (self._rates.T @ (sent.T @ values))
            outgoing = edges @ values - sent @ (self._rates @ (received.T @ values))
            flow = (incoming - outgoing) / damping
            return np.asarray(flow / max(flow.std(), 1e-12))

        cosine = random.standard_normal(len(degree))
        for _ in range(_POWER_ITERATIONS):
            timer.sweep()
            cosine = multiply(cosine)
        return np.asarray(np.arctan2(multiply(cosine), cosine))


def _by_group(group: Int32Array, values: AnyArray) -> csr_array:
    """Return a matrix with each node's value in the column of its group."""
    return csr_array((values.astype(np.float64), group, np.arange(len(group) + 1)))


def _expected_edges(edges: FloatArray, pairs: FloatArray) -> FloatArray:
    """Fit the bins' activities by iterative proportional fitting, for each sharpness. Return the likeliest fit."""
    sharpness = SHARPNESS_GRID[:, None, None]
    means = np.ones_like(sharpness) * np.outer(edges.sum(axis=1), edges.sum(axis=0)) / edges.sum() / pairs
    for axis in (-1, -2) * _SCALING_ITERATIONS:
        expected = pairs * edge_probability(means, sharpness)
        means *= edges.sum(axis=axis, keepdims=True) / expected.sum(axis=axis, keepdims=True)
    probabilities = edge_probability(means, sharpness)
    return np.asarray(pairs * probabilities[pair_scores(edges, pairs, probabilities).sum(axis=(1, 2)).argmax()])
