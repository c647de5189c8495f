"""The method that adds `score` and `score_sd`, and leaves the ranks as they are."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from graphrank._util.arrays import FloatArray
from graphrank.methods.job import Job, Outcome
from graphrank.methods.score.baselines import Laplacian
from graphrank.methods.score.cross_validation import cross_fit
from graphrank.methods.score.ensemble import blend
from graphrank.methods.score.features import inputs_for
from graphrank.methods.score.pairs import Pairs
from graphrank.progress import task

_ROUNDS = 20
_SHOWN = 0.8  # the share of the pairs that the fits saw on which the odds were calibrated
_MOST_STRETCH = 1.5  # without upsets, stretch and variance would drive each other up without end
_FEWEST_DRAWS, _MOST_DRAWS = 8, 128
_WORK = 4_000_000  # draws times nodes and pairs


def run(job: Job) -> Outcome:
    assert job.before is not None
    pairs, rng = Pairs.of(job.graph), np.random.default_rng(job.settings.seed)
    score, variance = np.zeros(pairs.node_count), np.ones(pairs.node_count)
    if len(pairs):
        score, variance = blend(cross_fit(pairs, inputs_for(pairs), rng), pairs)
        with task("Finding how sure the scores are"):
            # The weights come from the same contests, so only a part of the doubt about them is new.
            variance = variance / 2 + squared_error(pairs, score, rng)
    return replace(job.before, columns={**job.before.columns, "score": score, "score_sd": np.sqrt(variance)})


def squared_error(pairs: Pairs, score: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Return how far each node's true strength is expected to lie from its score, squared, with both centred."""
    chance = expit(pairs.gaps(score))
    information = pairs.total * chance * (1 - chance)
    precision, stretch = _prior_and_stretch(score, pairs.by_node(information, information))
    curvature = Laplacian(pairs, information, precision)
    count = int(np.clip(_WORK // (len(pairs) + pairs.node_count), _FEWEST_DRAWS, _MOST_DRAWS))
    draws = curvature.solve(_noise(pairs, information, precision, count, rng), 0.03)
    # Given its neighbours a node's variance is known exactly, so the draws need only tell how those move it.
    moved = curvature.neighbour_sums(draws) / curvature.diagonal[:, None] - draws.mean(axis=0)
    variance = (1 - 2 / pairs.node_count) / curvature.diagonal + np.mean(moved**2, axis=1)
    return np.asarray(variance + ((stretch - 1) * score) ** 2)


def _prior_and_stretch(score: FloatArray, information: FloatArray) -> tuple[float, float]:
    """Return 1 / the variance of the true strengths, and how much further apart they are than their scores.

    Calibrated odds allow for doubt: a gap of variance v counts as if it were √(1 + πv/8) times narrower (MacKay 1992).
    """
    variance = 1.0
    for _ in range(_ROUNDS):
        unsure = 1 / (information + 1 / variance)
        gap_variance = 2 * np.sum(information * unsure) / (information.sum() + 1e-300)  # in the pairs that tell most
        stretch = min(float(np.sqrt(1 + np.pi / 8 * gap_variance / _SHOWN)), _MOST_STRETCH)
        # Two more nodes of variance 1 stand in where the contests say little.
        variance = (np.sum((stretch * score) ** 2 + unsure) + 2) / (len(score) + 2)
    return 1 / variance, stretch


def _noise(pairs: Pairs, information: FloatArray, precision: float, count: int, rng: np.random.Generator) -> FloatArray:
    """Return columns whose covariance is the curvature. Solving with that then gives draws of the scores' errors."""
    noise = np.sqrt(precision) * rng.standard_normal((pairs.node_count, count))
    size = np.sqrt(information)
    for column in noise.T:
        push = size * rng.standard_normal(len(pairs))
        column += pairs.by_node(-push, push)
    return np.asarray(noise)
