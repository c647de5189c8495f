"""Degree correction: each node's activity as a source and as a target, beyond what its class explains.

Activities have a gamma prior with mean 1, and are integrated out by variational Bayes. As free parameters they would
absorb all that a node's degree says about its class; with the prior, the degree counts as far as its variance inside
classes allows. Outliers have a second, nearly flat gamma prior, without which large hubs would get their own classes.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from graphrank._util.arrays import AnyArray, BoolArray, FloatArray, Int32Array
from graphrank.methods.likelihood.kinds import block_rates, pairs_by_kind, targets_by_kind
from graphrank.methods.likelihood.links import IN, OUT, Links, side_totals

_OUTLIER_SHAPE = 0.02
_SHAPES = np.geomspace(1.25 * _OUTLIER_SHAPE, 2e4, 60)[:, None]
_ROUNDS = 3


class Activity(NamedTuple):
    """Each node's activity and the shape of its gamma prior, on each side, and their contribution to the score."""

    values: FloatArray
    shape: FloatArray
    score: float


def uniform_activity(nodes: int) -> Activity:
    return Activity(np.ones((2, nodes)), np.full((2, nodes), np.inf), 0.0)


def fit_activity(links: Links, label: Int32Array, edges: FloatArray, guess: Activity) -> Activity:
    """Fit the activities from an initial guess, given the classes and the number of edges of each kind."""
    sides = [_Side(links.degree[side], label, guess.shape[side] == _OUTLIER_SHAPE) for side in (OUT, IN)]
    mass = side_totals(label, guess.values)
    for _ in range(_ROUNDS):
        mass[OUT] = sides[OUT].fit(targets_by_kind(mass[IN]) @ block_rates(edges, pairs_by_kind(mass)))
        mass[IN] = sides[IN].fit(targets_by_kind(mass[OUT])[:, ::-1] @ block_rates(edges, pairs_by_kind(mass)))
    values, shapes, scores = zip(*(side.by_node() for side in sides), strict=True)
    return Activity(np.stack(values), np.stack(shapes), sum(scores))


class _Side:
    """The out- or in-activities. The fit needs only totals by class, and just `by_node` looks at single nodes."""

    def __init__(self, degree: FloatArray, label: Int32Array, outlier: BoolArray) -> None:
        self._degree, self._label = degree.astype(np.int64), label
        self._outlier_share = (np.count_nonzero(outlier) + 0.5) / (len(label) + 1)
        group, groups = 2 * label + outlier, 2 * (int(label.max()) + 1)
        self._sizes, self._degrees = (np.bincount(group, by, groups).reshape(-1, 2).T for by in (None, degree))
        histogram = np.bincount(self._degree[~outlier])
        self._offset = _degree_term(_SHAPES, np.flatnonzero(histogram)) @ histogram[histogram > 0]
        self._shape, self._expected = np.inf, np.empty(0)

    def fit(self, expected: FloatArray) -> FloatArray:
        """Choose the shape, given each class's expected degree at activity 1. Return each class's total activity."""
        scores = self._offset - ((_SHAPES * self._sizes[0] + self._degrees[0]) * np.log(_SHAPES + expected)).sum(axis=1)
        self._shape = float(_SHAPES[np.argmax(scores), 0])
        shapes = np.array([[self._shape], [_OUTLIER_SHAPE]])
        mass = (shapes * self._sizes + self._degrees) / (shapes + expected)
        # Activities and rates share a scale factor, in which the iteration converges slowly, so it is solved for.
        scale = (shapes * self._sizes).sum() / (shapes * mass).sum()
        self._expected = expected / scale
        return np.asarray(scale * mass.sum(axis=0))

    def by_node(self) -> tuple[FloatArray, FloatArray, float]:
        """Reassign the outliers. Return each node's activity and shape, and the score."""
        degree, label, share = self._degree, self._label, self._outlier_share
        regular, flat = (
            _degree_term(np.array(shape), np.arange(degree.max() + 1))[degree]
            - (shape + degree) * np.log(shape + self._expected)[label]
            for shape in (self._shape, _OUTLIER_SHAPE)
        )
        outlier = flat + np.log(share) > regular + np.log1p(-share)
        shape, expected = np.where(outlier, _OUTLIER_SHAPE, self._shape), self._expected[label]
        values = (shape + degree) / (shape + expected)
        counts = np.bincount(outlier)
        log_prior = xlogy(counts, counts / len(label)).sum() - np.log(len(label))
        return values, shape, float((np.where(outlier, flat, regular) + values * expected).sum() + log_prior)


def _degree_term(shape: FloatArray, degree: AnyArray) -> FloatArray:
    """Return the part of a degree's negative binomial log-likelihood that does not depend on the class."""
    return np.asarray(gammaln(shape + degree) - gammaln(shape) + shape * np.log(shape))
