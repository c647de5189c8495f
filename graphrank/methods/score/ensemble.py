"""The score: a weighted sum of inputs, with the weights that best predict pairs which those inputs have not seen."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import expit

from graphrank._util.arrays import AnyArray, FloatArray
from graphrank.methods.score import logistic
from graphrank.methods.score.cross_validation import Fitted
from graphrank.methods.score.features import ORDERS, STRENGTHS
from graphrank.methods.score.pairs import Pairs

PLACES = 9
"""Rounded to these, the scores of nodes that stand alike are equal, whatever the order of the sums."""

_RIDGE = 10.0
_IMAGINED = 5
_MOST_CAUTION = 0.4
_LEAST_GAP = 0.01
_UPSET = 0.5
_CLEARLY = 2  # standard errors


class Blend(NamedTuple):
    """Each node's score, with a mean of 0, and the variance that the doubt about the weights gives it."""

    score: FloatArray
    variance: FloatArray


def blend(inputs: Fitted, pairs: Pairs) -> Blend:
    held_out = (inputs.gaps, *logistic.evened(inputs.up, inputs.down))
    gaps, up, down = map(np.concatenate, zip(held_out, _imagined(inputs, pairs), strict=True))
    size = logistic.root_mean_square(gaps, up + down)
    gaps /= size
    centre = np.isin(inputs.names, STRENGTHS).astype(np.float64)
    centre *= logistic.temperature(logistic.combined(gaps, centre), up, down)
    least = np.where(np.isin(inputs.names, ORDERS), 0, -np.inf)
    weights = centre
    for _ in range(2):  # the dispersion is known better once the weights are
        dispersion = _dispersion(logistic.combined(inputs.gaps / size, weights), *held_out[1:])
        weights = logistic.fit(gaps, up / dispersion, down / dispersion, ridge=_RIDGE, centre=centre, least=least)
    nodes = (inputs.nodes - inputs.nodes.mean(axis=0)) / size
    covariance = np.linalg.inv(logistic.curvature(gaps, (up + down) / dispersion, weights, _RIDGE))
    variance = np.einsum("ij,ij->i", np.einsum("ij,jk->ik", nodes, covariance), nodes)
    weights *= _caution(logistic.combined(inputs.gaps / size, weights), inputs.up, inputs.down, dispersion)
    score = in_order(logistic.combined(nodes, weights), pairs, inputs)
    return Blend((score - score.mean()).round(PLACES) + 0.0, np.maximum(variance, 0))


def _imagined(inputs: Fitted, pairs: Pairs) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return a few contests that go just as Bradley-Terry says. They decide where too few pairs can be held out."""
    gaps = pairs.where(slice(None, None, 1 + len(pairs) // 100)).gaps(inputs.nodes)
    chance = expit(gaps[:, inputs.names.index("Bradley-Terry 1")])
    return gaps, _IMAGINED / len(gaps) * chance, _IMAGINED / len(gaps) * (1 - chance)


def _caution(log_odds: FloatArray, up: FloatArray, down: FloatArray, dispersion: float) -> float:
    """Return how far two more wins and two more losses would narrow the odds.

    That matters where a few heavy pairs hold most of the weight, and so are all the evidence that there is.
    """
    total = up + down
    independent = total.sum() / (dispersion * np.sum(total**2))  # what one contest is worth
    up, down, tossed = independent * up, independent * down, 2 * total / total.sum()
    plain = logistic.temperature(log_odds, up, down, ridge=1e-3)
    cautious = logistic.temperature(log_odds, up + tossed, down + tossed, ridge=1e-3)
    return float(np.clip(cautious / min(plain, 1), _MOST_CAUTION, 1)) if plain > 0 else 1


def _dispersion(log_odds: FloatArray, up: FloatArray, down: FloatArray) -> float:
    """Return how widely the pairs' shares of wins miss their forecasts, against how a single contest would.

    Pairs that hold many independent contests miss by little, and so outweigh the ridge.
    """
    chance, total = expit(log_odds), up + down
    missed, expected = np.sum((up - total * chance) ** 2 / total), np.sum(chance * (1 - chance))
    return float(np.clip((missed + 1) / (expected + 1), 1e-6, 1))


def in_order(score: FloatArray, pairs: Pairs, inputs: Fitted) -> FloatArray:
    """Return the score with its sure edges pointing up.

    Should winners still stand clearly below losers, as in a ladder of mutual edges, return Bradley-Terry's order
    with gaps no wider than the score's.
    """
    score = _sure_edges_up(score, pairs, inputs)
    gaps, leads = pairs.gaps(score), (pairs.up - pairs.down) / np.sqrt(pairs.total)  # a coin's leads have variance 1
    if np.sum(leads * gaps) >= -_CLEARLY * np.sqrt(np.sum(gaps**2)):
        return score
    strength = inputs.of_nodes("Bradley-Terry 1")
    ours, theirs = (np.abs(pairs.gaps(each)).sum() for each in (score, strength))
    return _sure_edges_up(strength * ours / max(ours, theirs), pairs, inputs)


def _sure_edges_up(score: FloatArray, pairs: Pairs, inputs: Fitted) -> FloatArray:
    """Move the scores so far that each edge on no cycle points up, unless Bradley-Terry finds it a clear upset."""
    graph, rank, strength = pairs.graph, inputs.of_nodes("rank"), inputs.of_nodes("Bradley-Terry 0.01")
    component = connected_components(graph.to_scipy(), connection="strong")[1]
    between = component[graph.sources] != component[graph.targets]
    between &= strength[graph.sources] - strength[graph.targets] < _UPSET
    lower, upper = graph.sources[between], graph.targets[between]
    return (_lifted(score, lower, upper, rank) - _lifted(-score, upper, lower, -rank)) / 2


def _lifted(score: FloatArray, lower: AnyArray, upper: AnyArray, rank: AnyArray) -> FloatArray:
    """Raise each upper end above its lower end. Each edge climbs in `rank`, so one pass from the bottom will do."""
    order = np.argsort(rank[lower], kind="stable")
    lifted = score.copy()
    for edges in np.split(order, np.flatnonzero(np.diff(rank[lower[order]])) + 1):
        np.maximum.at(lifted, upper[edges], lifted[lower[edges]] + _LEAST_GAP)
    return lifted
