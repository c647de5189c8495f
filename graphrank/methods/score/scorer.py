"""The method that adds `score` and its standard deviation `score_sd`, and leaves the ranks as they are."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from graphrank._util.arrays import FloatArray
from graphrank.methods.job import Job, Outcome
from graphrank.methods.score.baselines import Laplacian
from graphrank.methods.score.cross_validation import cross_fit
from graphrank.methods.score.ensemble import blend
from graphrank.methods.score.features import feature_function
from graphrank.methods.score.pairs import Pairs
from graphrank.progress import task

_ROUNDS = 20
_TRAINING_SHARE = 0.8  # the share of the pairs that each fit saw when the odds were calibrated
_MAX_STRETCH = 1.5  # on separable data, the stretch and the variance would otherwise diverge
_MIN_DRAWS, _MAX_DRAWS = 8, 128
_SAMPLING_BUDGET = 4_000_000  # draws times nodes and pairs


def run(job: Job) -> Outcome:
    assert job.before is not None
    pairs, rng = Pairs.of(job.graph), np.random.default_rng(job.settings.seed)
    score, variance = np.zeros(pairs.node_count), np.ones(pairs.node_count)
    if len(pairs):
        score, variance = blend(cross_fit(pairs, feature_function(pairs), rng), pairs)
        with task("Finding how sure the scores are"):
            # The weights come from the same contests, so only a part of their variance is additional.
            variance = variance / 2 + squared_error(pairs, score, rng)
    return replace(job.before, columns={**job.before.columns, "score": score, "score_sd": np.sqrt(variance)})


def squared_error(pairs: Pairs, score: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Return the expected squared difference between each node's true strength and its score, both centred.

    This is the Laplace approximation to the posterior of a Bradley-Terry model.
    """
    probability = expit(pairs.gaps(score))
    information = pairs.total * probability * (1 - probability)
    precision, stretch = _prior_and_stretch(score, pairs.by_node(information, information))
    hessian = Laplacian(pairs, information, precision)
    count = int(np.clip(_SAMPLING_BUDGET // (len(pairs) + pairs.node_count), _MIN_DRAWS, _MAX_DRAWS))
    draws = hessian.solve(_noise(pairs, information, precision, count, rng), 0.03)
    # Rao-Blackwellisation: the variance given the neighbours is exact, so only the conditional mean is sampled.
    conditional_mean = hessian.neighbour_sums(draws) / hessian.diagonal[:, None] - draws.mean(axis=0)
    variance = (1 - 2 / pairs.node_count) / hessian.diagonal + np.mean(conditional_mean**2, axis=1)
    return np.asarray(variance + ((stretch - 1) * score) ** 2)


def _prior_and_stretch(score: FloatArray, information: FloatArray) -> tuple[float, float]:
    """Return 1 / the variance of the true strengths, and how much further apart they are than their scores.

    Calibration allows for uncertainty: it divides a gap of variance v by √(1 + πv/8) (MacKay 1992).
    """
    variance = 1.0
    for _ in range(_ROUNDS):
        posterior = 1 / (information + 1 / variance)
        gap_variance = 2 * np.sum(information * posterior) / (information.sum() + 1e-300)  # weighted by information
        stretch = min(float(np.sqrt(1 + np.pi / 8 * gap_variance / _TRAINING_SHARE)), _MAX_STRETCH)
        # Two pseudo-nodes of variance 1 regularise the estimate where the contests say little.
        variance = (np.sum((stretch * score) ** 2 + posterior) + 2) / (len(score) + 2)
    return 1 / variance, stretch


def _noise(pairs: Pairs, information: FloatArray, precision: float, count: int, rng: np.random.Generator) -> FloatArray:
    """Return normal draws whose covariance is the Hessian. Solving with the Hessian turns them into posterior draws."""
    noise = np.sqrt(precision) * rng.standard_normal((pairs.node_count, count))
    deviation = np.sqrt(information)
    for column in noise.T:
        pair_noise = deviation * rng.standard_normal(len(pairs))
        column += pairs.by_node(-pair_noise, pair_noise)
    return np.asarray(noise)
