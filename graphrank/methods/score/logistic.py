"""Logistic regression of a contest's winner on differences of features. Pairs are unordered, so it has no intercept."""

import numpy as np
from scipy.optimize import lsq_linear
from scipy.special import expit

from graphrank._util.arrays import FloatArray

_MAX_STEPS = 50


def log_losses(gaps: FloatArray, up: FloatArray, down: FloatArray) -> FloatArray:
    """Return each pair's −log likelihood, where an edge points up with probability 1 / (1 + exp(−gap))."""
    return np.asarray(up * np.logaddexp(0, -gaps) + down * np.logaddexp(0, gaps))


def predict(features: FloatArray, weights: FloatArray) -> FloatArray:
    """Return `features @ weights`, summed in an order that does not depend on the number of threads."""
    return np.asarray(np.einsum("ij,j->i", features, weights))


def fit(
    gaps: FloatArray, up: FloatArray, down: FloatArray, *, ridge: float, centre: FloatArray, lower: FloatArray
) -> FloatArray:
    """Return the weights, each `lower` or more, that minimise the log loss plus ridge / 2 × |weights − centre|²."""

    def loss(weights: FloatArray) -> float:
        return float(log_losses(predict(gaps, weights), up, down).sum() + ridge / 2 * np.sum((weights - centre) ** 2))

    weights, total = centre, up + down
    current = loss(weights)
    for _ in range(_MAX_STEPS):  # Newton's method, with each step kept within the bounds
        gradient = np.einsum("ij,i->j", gaps, up - total * expit(predict(gaps, weights))) - ridge * (weights - centre)
        root = np.linalg.cholesky(hessian(gaps, total, weights, ridge))
        step = lsq_linear(root.T, np.linalg.solve(root, gradient), (lower - weights, np.inf), method="bvls").x
        while (proposed := loss(weights + step)) > current and np.abs(step).max() > 1e-9:
            step /= 2
        weights, current = weights + step, proposed
        if np.abs(step).max() < 1e-4:
            break
    return weights


def hessian(gaps: FloatArray, total: FloatArray, weights: FloatArray, ridge: float) -> FloatArray:
    """Return the Hessian of the loss that `fit` minimises."""
    probability = expit(predict(gaps, weights))
    of_loss = np.einsum("ij,ik->jk", gaps * (total * probability * (1 - probability))[:, None], gaps)
    return np.asarray(of_loss + (ridge + 1e-12 * of_loss.max()) * np.eye(len(weights)))


def balanced_counts(up: FloatArray, down: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Weight each pair by the square root of its contests, with a mean of 1, so that heavy pairs do not dominate."""
    root = np.sqrt(up + down)
    return up / root / root.mean(), down / root / root.mean()


def temperature(gaps: FloatArray, up: FloatArray, down: FloatArray, ridge: float = 0.3) -> float:
    """Return the non-negative factor that turns gaps into log odds. The ridge keeps it finite on separable data."""
    scale = root_mean_square(gaps[:, None], up + down)
    return float(fit(gaps[:, None] / scale, up, down, ridge=ridge, centre=np.zeros(1), lower=np.zeros(1))[0] / scale[0])


def root_mean_square(gaps: FloatArray, total: FloatArray) -> FloatArray:
    """Return each column's scale. A column of mere rounding errors gets infinity, so that dividing by it gives 0."""
    scale = np.sqrt(np.einsum("ij,ij,i->j", gaps, gaps, total) / max(total.sum(), 1e-300))
    return np.where(scale > 1e-9, scale, np.inf)
