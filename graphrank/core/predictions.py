"""From the scores of two nodes to the probability that the first stands above the second."""

from typing import Any, NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, FloatArray
from graphrank._util.spelling import option
from graphrank.core.settings import DEFAULT_RUN
from graphrank.errors import InputError

KEYS = ("a", "b", "probability", "a_name", "b_name", "a_score", "b_score")


class Predictions(NamedTuple):
    """Some nodes, and `pairs`: a row for each pair, with the positions of its two nodes among them."""

    ids: AnyArray
    names: AnyArray
    scores: FloatArray
    pairs: AnyArray

    def rows(self) -> list[list[Any]]:
        """Return the values of `KEYS` for each pair."""
        ids, names, scores = (values[self.pairs].T for values in (self.ids, self.names, self.scores))
        columns = (*ids, probabilities(self.scores, self.pairs), *names, *scores)
        return list(map(list, zip(*(column.tolist() for column in columns), strict=True)))


def probabilities(scores: FloatArray, pairs: AnyArray) -> FloatArray:
    """Return 1 / (1 + exp(score(b) − score(a))) for each row (a, b) of positions. It cannot overflow."""
    gaps = scores[pairs[:, 0]] - scores[pairs[:, 1]]
    odds = np.exp(-np.abs(gaps))
    return np.asarray(np.where(gaps >= 0, 1, odds) / (1 + odds))


def no_scores_error(dataset: str | None, run: str) -> InputError:
    subject = "This ranking" if dataset is None else f'The run "{run}" of "{dataset}"'
    options = option("score", True)
    if run != DEFAULT_RUN:
        options += f" and {option('run', run)}"
    return InputError(f"{subject} has no scores to predict from. Rank it again with {options}.")
