"""The score: a stacked ensemble, whose features are weighted by logistic regression on out-of-fold pairs."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import expit

from graphrank._util.arrays import AnyArray, FloatArray
from graphrank.methods.score import logistic
from graphrank.methods.score.cross_validation import CrossFit
from graphrank.methods.score.features import MONOTONE_FEATURES, STRENGTH_FEATURES
from graphrank.methods.score.pairs import Pairs

DECIMALS = 9
"""Scores are rounded to this many decimals, so that equivalent nodes tie whatever the order of summation."""

_RIDGE = 10.0
_PSEUDO_COUNT = 5
_MIN_SHRINKAGE_FACTOR = 0.4
_MIN_GAP = 0.01
_UPSET_GAP = 0.5
_Z_THRESHOLD = 2  # standard errors


class Blend(NamedTuple):
    """Each node's score, with a mean of 0, and its variance from the uncertainty of the weights."""

    score: FloatArray
    variance: FloatArray


def blend(features: CrossFit, pairs: Pairs) -> Blend:
    held_out = (features.gaps, *logistic.balanced_counts(features.up, features.down))
    gaps, up, down = map(np.concatenate, zip(held_out, _pseudo_observations(features, pairs), strict=True))
    scale = logistic.root_mean_square(gaps, up + down)
    gaps /= scale
    centre = np.isin(features.names, STRENGTH_FEATURES).astype(np.float64)
    centre *= logistic.temperature(logistic.predict(gaps, centre), up, down)
    lower = np.where(np.isin(features.names, MONOTONE_FEATURES), 0, -np.inf)
    weights = centre
    for _ in range(2):  # the second pass estimates the dispersion from the fitted weights
        dispersion = _dispersion(logistic.predict(features.gaps / scale, weights), *held_out[1:])
        weights = logistic.fit(gaps, up / dispersion, down / dispersion, ridge=_RIDGE, centre=centre, lower=lower)
    nodes = (features.nodes - features.nodes.mean(axis=0)) / scale
    covariance = np.linalg.inv(logistic.hessian(gaps, (up + down) / dispersion, weights, _RIDGE))
    variance = np.einsum("ij,ij->i", np.einsum("ij,jk->ik", nodes, covariance), nodes)
    weights *= _shrinkage(logistic.predict(features.gaps / scale, weights), features.up, features.down, dispersion)
    score = _enforce_order(logistic.predict(nodes, weights), pairs, features)
    return Blend((score - score.mean()).round(DECIMALS) + 0.0, np.maximum(variance, 0))


def _pseudo_observations(features: CrossFit, pairs: Pairs) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return a few contests with the outcomes that Bradley-Terry expects. They decide if few pairs can be held out."""
    gaps = pairs.where(slice(None, None, 1 + len(pairs) // 100)).gaps(features.nodes)
    probability = expit(gaps[:, features.names.index("Bradley-Terry 1")])
    return gaps, _PSEUDO_COUNT / len(gaps) * probability, _PSEUDO_COUNT / len(gaps) * (1 - probability)


def _shrinkage(log_odds: FloatArray, up: FloatArray, down: FloatArray, dispersion: float) -> float:
    """Return the factor by which two more wins and two more losses would shrink the log odds.

    That matters where a few heavy pairs hold most of the weight, so that the effective sample size is small.
    """
    total = up + down
    contest_weight = total.sum() / (dispersion * np.sum(total**2))  # the effective weight of one contest
    up, down, pseudo_counts = contest_weight * up, contest_weight * down, 2 * total / total.sum()
    unshrunk = logistic.temperature(log_odds, up, down, ridge=1e-3)
    shrunk = logistic.temperature(log_odds, up + pseudo_counts, down + pseudo_counts, ridge=1e-3)
    return float(np.clip(shrunk / min(unshrunk, 1), _MIN_SHRINKAGE_FACTOR, 1)) if unshrunk > 0 else 1


def _dispersion(log_odds: FloatArray, up: FloatArray, down: FloatArray) -> float:
    """Return the quasi-binomial dispersion: the squared Pearson residuals relative to those of single contests.

    Pairs that hold many independent contests have small residuals, and so outweigh the ridge penalty.
    """
    probability, total = expit(log_odds), up + down
    residuals, expected = np.sum((up - total * probability) ** 2 / total), np.sum(probability * (1 - probability))
    return float(np.clip((residuals + 1) / (expected + 1), 1e-6, 1))


def _enforce_order(score: FloatArray, pairs: Pairs, features: CrossFit) -> FloatArray:
    """Return the score, adjusted so that the edges which nothing contradicts point up.

    Held-out pairs alone can teach the opposite. In a tree, a node without an outgoing edge is nearly always one whose
    edge was held out, so they would put the root at the bottom.

    If winners are still significantly below losers, as in a ladder of mutual edges, return Bradley-Terry's order with
    gaps no wider than the score's.
    """
    score = _orient_acyclic_edges(score, pairs, features)
    gaps, leads = pairs.gaps(score), (pairs.up - pairs.down) / np.sqrt(pairs.total)  # by chance, leads have variance 1
    if np.sum(leads * gaps) >= -_Z_THRESHOLD * np.sqrt(np.sum(gaps**2)):
        return score
    strength = features.of_nodes("Bradley-Terry 1")
    score_spread, strength_spread = (np.abs(pairs.gaps(each)).sum() for each in (score, strength))
    return _orient_acyclic_edges(strength * score_spread / max(score_spread, strength_spread), pairs, features)


def _orient_acyclic_edges(score: FloatArray, pairs: Pairs, features: CrossFit) -> FloatArray:
    """Move the scores until each edge that is on no cycle points up, unless Bradley-Terry finds it a clear upset."""
    graph, rank, strength = pairs.graph, features.of_nodes("rank"), features.of_nodes("Bradley-Terry 0.01")
    component = connected_components(graph.to_scipy(), connection="strong")[1]
    between = component[graph.sources] != component[graph.targets]
    between &= strength[graph.sources] - strength[graph.targets] < _UPSET_GAP
    lower, upper = graph.sources[between], graph.targets[between]
    return (_raise_upper_ends(score, lower, upper, rank) - _raise_upper_ends(-score, upper, lower, -rank)) / 2


def _raise_upper_ends(score: FloatArray, lower: AnyArray, upper: AnyArray, rank: AnyArray) -> FloatArray:
    """Raise each upper end above its lower end. `rank` is a topological order, so one pass from the bottom suffices."""
    order = np.argsort(rank[lower], kind="stable")
    lifted = score.copy()
    for edges in np.split(order, np.flatnonzero(np.diff(rank[lower[order]])) + 1):
        np.maximum.at(lifted, upper[edges], lifted[lower[edges]] + _MIN_GAP)
    return lifted
