"""How well ordered classes explain a graph, under each of three models.

A score is the log of the joint probability of the data and the classes. The prior penalises the description length of
the classes, so those that only fit noise lower the score. Scores of different models cannot be compared.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from graphrank._util.arrays import AnyArray, FloatArray, Int32Array
from graphrank.methods.likelihood.activity import Activity, fit_activity, uniform_activity
from graphrank.methods.likelihood.kinds import (
    LEVEL,
    NEAR_DOWN,
    NEAR_UP,
    block_rates,
    edges_by_kind,
    pairs_by_kind,
    pooled,
)
from graphrank.methods.likelihood.links import Links, group_edges, renumbered, side_totals


class Model(Enum):
    PLAIN = auto()
    """The ranked stochastic block model: a pair has an edge with the probability p, q or s."""

    CORRECTED = auto()
    """A pair's edges are Poisson, with the mean p, q or s times the activities of its source and its target."""

    DIRECTIONS = auto()
    """Which pairs are linked is taken as given. An edge points up with one probability if near, and another if far."""


@dataclass(frozen=True, eq=False)
class Partition:
    """Ordered classes, with their fitted parameters.

    Attributes:
        label: each node's class, from 0 at the bottom, with no class empty.
        edges, pairs: the number of each kind. A pair counts as the product of its activities.
    """

    model: Model
    label: Int32Array
    classes: int
    edges: FloatArray
    pairs: FloatArray
    activity: Activity
    score: float

    def points_up(self) -> bool:
        """Return whether edges between neighbouring classes favour going up. The mirror image can be as likely."""
        per_edge = self.terms()[0]
        return self.classes == 1 or bool(per_edge[NEAR_UP] > per_edge[NEAR_DOWN])

    def terms(self) -> tuple[FloatArray, FloatArray]:
        """Return the log-likelihood's coefficients by kind: what each edge adds, and what each pair subtracts."""
        if self.model is Model.DIRECTIONS:
            return np.log((self.edges + 0.5) / (self.edges + self.edges[::-1] + 1)), np.zeros(5)
        rates = block_rates(self.edges, self.pairs)
        if self.model is Model.CORRECTED:
            return np.log(rates), rates
        return np.log(rates) - np.log1p(-rates), -np.log1p(-rates)


def assess(
    links: Links, model: Model, label: Int32Array, activity: Activity | None = None, edges: FloatArray | None = None
) -> Partition:
    """Fit a model's parameters to classes, and score them. Empty classes are dropped.

    Args:
        activity: a first guess, where there is one.
        edges: the number of each kind, where the caller knows it.
    """
    sizes = np.bincount(label)
    if not sizes.all():
        label, sizes, edges = renumbered(label), sizes[sizes > 0], None
    if edges is None:
        edges = edges_by_kind(group_edges(links, label))
    activity = activity or uniform_activity(links.node_count)
    if model is Model.CORRECTED:
        activity = fit_activity(links, label, edges, activity)
    pairs = model_pairs(model, side_totals(label, activity.values))
    score = float(edge_score(model, edges, pairs)) + activity.score + label_score(sizes)
    return Partition(model, label, len(sizes), edges, pairs, activity, score)


def model_pairs(model: Model, mass: FloatArray) -> FloatArray:
    """Return the pairs of each kind. The Poisson model keeps each node's pair with itself, so that its sums factor."""
    pairs = pairs_by_kind(mass)
    if model is Model.PLAIN:
        pairs[LEVEL] -= mass[0].sum()
    return pairs


def edge_score(model: Model, edges: FloatArray, pairs: FloatArray) -> FloatArray:
    """Return the maximised log-likelihood of the edges, minus a BIC penalty for each parameter that is in use."""
    parameters = np.count_nonzero(pairs[..., LEVEL + 1 :] > 1e-6, axis=-1)
    penalty = 0.5 * parameters * np.log1p(edges.sum(axis=-1))
    if model is Model.DIRECTIONS:
        return np.asarray(direction_gain(edges) - penalty)
    edges, pairs = pooled(edges)[..., LEVEL:], pooled(pairs)[..., LEVEL:]
    rates = edges / np.maximum(pairs, 1e-9)
    absent = -edges if model is Model.CORRECTED else xlog1py(pairs - edges, -rates)
    return np.asarray((xlogy(edges, rates) + absent).sum(axis=-1) - penalty)


def direction_gain(edges: FloatArray) -> FloatArray:
    """Return how much better classes predict the directions of edges than a coin does, in log-likelihood."""
    return np.asarray(xlogy(edges, 2 * edges / np.maximum(edges + edges[..., ::-1], 1)).sum(axis=-1))


def label_score(sizes: AnyArray) -> float:
    """Return the log-prior of classes: a BIC penalty for each, and uniform priors on their sizes and their members."""
    return float(gammaln(sizes + 1).sum()) + class_count_score(len(sizes), int(sizes.sum()))


def class_count_score(classes: int, nodes: int) -> float:
    """Return the part of `label_score` that depends on the number of classes alone."""
    size_lists = gammaln(nodes) - gammaln(classes) - gammaln(nodes - classes + 1)
    return float(-size_lists - gammaln(nodes + 1) - 0.5 * (classes - 1) * np.log(nodes))
