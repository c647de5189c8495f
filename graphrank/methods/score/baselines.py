"""Linear systems in a graph's weighted Laplacian, which SpringRank, Bradley-Terry and the score's spread all need."""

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

    def solve(self, right: FloatArray, tolerance: float) -> FloatArray:
        """Solve by conjugate gradients, for a vector or for each column of a matrix.

        scipy's takes one column at a time, and its sums depend on the number of threads.
        """
        diagonal = self.diagonal if right.ndim == 1 else self.diagonal[:, None]
        solution, residual = np.zeros_like(right), right.copy()
        direction = residual / diagonal
        error = dot(residual, direction)
        enough = tolerance**2 * error
        for _ in range(_MAX_CG_STEPS):
            if (error <= enough).all():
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
    """Return the sum of the products down each column, in an order that no number of threads changes."""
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
    """Return the likeliest strengths under a normal prior, by Newton's method.

    It ends with a step in which the strengths move by less than `tolerance`, as a root mean square.
    """
    strength = np.zeros(pairs.node_count) if start is None else start.copy()
    gaps = pairs.gaps(strength)
    expected, variance = _expected_wins(pairs, gaps.copy())
    for _ in range(_MAX_NEWTON_STEPS):
        surprise, pull = pairs.up - expected, -precision * strength
        gradient = pairs.by_node(-surprise, surprise) + pull
        step = Laplacian(pairs, variance, precision).solve(gradient, 0.1)
        widening, promised, length = pairs.gaps(step), dot(gradient, step), 1.0
        # Along the step the objective is concave, so a slope that has turned well down shows an overshoot.
        for _ in range(_MAX_NEWTON_STEPS):
            expected, variance = _expected_wins(pairs, gaps + length * widening)
            slope = dot(pairs.up - expected, widening) + dot(pull - precision * length * step, step)
            if slope >= -0.25 * promised:
                break
            length /= 2
        strength += length * step
        gaps += length * widening
        if dot(step, step) <= tolerance**2 * pairs.node_count:
            break
    return strength


def _expected_wins(pairs: Pairs, gaps: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the mean and the variance of the second node's wins. For speed this works in place, and uses up `gaps`."""
    odds_against = np.exp(np.minimum(np.negative(gaps, out=gaps), 300, out=gaps), out=gaps)
    chance = np.reciprocal(odds_against + 1)
    expected = pairs.total * chance
    chance *= odds_against
    chance *= expected
    return expected, chance
