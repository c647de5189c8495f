"""SpringRank and Bradley-Terry, which are the score's baselines and main features, and their Laplacian solver."""

import numpy as np
from scipy.sparse import csr_array

from graphrank._util.arrays import FloatArray
from graphrank.methods.score.pairs import Pairs

_MAX_CG_STEPS = 500
_MAX_NEWTON_STEPS = 60


class Laplacian:
    """The Laplacian of the pairs under some weights, plus `ridge` times the identity."""

    def __init__(self, pairs: Pairs, weights: FloatArray, ridge: float) -> None:
        self._upper = csr_array((weights, *pairs.sparse_rows), shape=(pairs.node_count, pairs.node_count))
        self._lower = self._upper.T
        self.diagonal = self.neighbour_sums(np.ones(pairs.node_count)) + ridge

    def neighbour_sums(self, values: FloatArray) -> FloatArray:
        return np.asarray(self._upper @ values + self._lower @ values)

    def solve(self, right_side: FloatArray, tolerance: float) -> FloatArray:
        """Solve by Jacobi-preconditioned conjugate gradients, for a vector or for each column of a matrix.

        scipy's solver takes one column at a time, and its sums depend on the number of threads.
        """
        diagonal = self.diagonal if right_side.ndim == 1 else self.diagonal[:, None]
        solution, residual = np.zeros_like(right_side), right_side.copy()
        direction = residual / diagonal
        error = dot(residual, direction)
        threshold = tolerance**2 * error
        for _ in range(_MAX_CG_STEPS):
            if (error <= threshold).all():
                break
            change = diagonal * direction - self.neighbour_sums(direction)
            length = error / (dot(direction, change) + 1e-300)
            solution += length * direction
            residual -= length * change
            scaled = residual / diagonal
            error, before = dot(residual, scaled), error
            direction *= error / (before + 1e-300)
            direction += scaled
        return solution


def dot(first: FloatArray, second: FloatArray) -> FloatArray:
    """Return the dot product of each column, summed in an order that does not depend on the number of threads."""
    return np.asarray(np.einsum("i...,i...->...", first, second))


def springrank(pairs: Pairs, alpha: float, tolerance: float = 1e-4) -> FloatArray:
    """Return heights that minimise Σ weight × (height(v) − height(u) − 1)² over edges u→v, plus alpha Σ height²."""
    lead = pairs.up - pairs.down
    return Laplacian(pairs, pairs.total, alpha).solve(pairs.by_node(-lead, lead), tolerance)


def bradley_terry(
    pairs: Pairs,
    precision: float,
    start: FloatArray | None = None,
    tolerance: float = 0.01,
) -> FloatArray:
    """Return the maximum a posteriori strengths under a normal prior, by Newton's method.

    It stops once the root mean square of a step is below `tolerance`.
    """
    strength = np.zeros(pairs.node_count) if start is None else start.copy()
    gaps = pairs.gaps(strength)
    expected, variance = _expected_wins(pairs, gaps.copy())
    for _ in range(_MAX_NEWTON_STEPS):
        residual, prior_gradient = pairs.up - expected, -precision * strength
        gradient = pairs.by_node(-residual, residual) + prior_gradient
        step = Laplacian(pairs, variance, precision).solve(gradient, 0.1)
        gap_step, initial_slope, length = pairs.gaps(step), dot(gradient, step), 1.0
        # Backtracking line search. The objective is concave, so a clearly negative slope shows an overshoot.
        for _ in range(_MAX_NEWTON_STEPS):
            expected, variance = _expected_wins(pairs, gaps + length * gap_step)
            slope = dot(pairs.up - expected, gap_step) + dot(prior_gradient - precision * length * step, step)
            if slope >= -0.25 * initial_slope:
                break
            length /= 2
        strength += length * step
        gaps += length * gap_step
        if dot(step, step) <= tolerance**2 * pairs.node_count:
            break
    return strength


def _expected_wins(pairs: Pairs, gaps: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the mean and the variance of the second node's wins. For speed, this overwrites `gaps`."""
    odds_against = np.exp(np.minimum(np.negative(gaps, out=gaps), 300, out=gaps), out=gaps)
    probability = np.reciprocal(odds_against + 1)
    expected = pairs.total * probability
    probability *= odds_against
    probability *= expected
    return expected, probability
