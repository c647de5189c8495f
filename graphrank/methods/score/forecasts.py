"""What each method says of held-out pairs, and how often that is right."""

from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import FloatArray
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.errors import InputError
from graphrank.methods.drilldown import drill_down
from graphrank.methods.score import logistic
from graphrank.methods.score.cross_validation import Fitted, cross_fit, held_out
from graphrank.methods.score.ensemble import PLACES, blend
from graphrank.methods.score.features import Inputs, inputs_for
from graphrank.methods.score.pairs import Pairs
from graphrank.progress import task

_FOLDS = 5
_LEAST_FACTOR = 1e-9
_CHOICES = {
    "agony": ["rank"],
    "depth 2": ["fine rank"],
    "SpringRank": ["SpringRank 2", "SpringRank 0.1"],
    "Bradley-Terry": ["Bradley-Terry 1", "Bradley-Terry 0.1", "Bradley-Terry 0.01"],
}
"""For each of the score's rivals, the inputs of which it gets the best."""


class Forecasts(NamedTuple):
    """For each held-out pair: its edges' weights, and by method the log odds that its second node is above."""

    up: FloatArray
    down: FloatArray
    log_odds: dict[str, FloatArray]


class Mean(NamedTuple):
    value: float
    standard_error: float


def forecasts(graph: Graph, seed: int) -> Forecasts:
    """Hold out each fifth of the linked pairs in turn, or of a large graph as many fifths as it needs."""
    pairs, rng = Pairs.of(graph), np.random.default_rng(seed)
    if len(pairs) < _FOLDS:
        raise InputError(f"To hold out a fifth of the linked pairs takes {_FOLDS} of them, and there are {len(pairs)}.")
    folds, tested, said = held_out(pairs, _FOLDS, rng), [], []
    with task("Predicting held-out pairs", len(folds), "folds") as step:
        for fold in folds:
            tested.append(pairs.where(fold))
            said.append({method: tested[-1].gaps(each) for method, each in _scores(pairs.where(~fold), rng).items()})
            step.advance()
    return Forecasts(
        np.concatenate([each.up for each in tested]),
        np.concatenate([each.down for each in tested]),
        {method: np.concatenate([each[method] for each in said]) for method in said[0]},
    )


def accuracy(log_odds: FloatArray, up: FloatArray, down: FloatArray) -> Mean:
    """Return the share of the contests that the favourite won."""
    return _mean(favourites_wins(log_odds, up, down), up + down)


def favourites_wins(log_odds: FloatArray, up: FloatArray, down: FloatArray) -> FloatArray:
    """Return how many of each pair's contests its favourite won. With no favourite, half count."""
    return np.select([log_odds > 0, log_odds < 0], [up, down], (up + down) / 2)


def log_loss(log_odds: FloatArray, up: FloatArray, down: FloatArray) -> Mean:
    return _mean(logistic.log_losses(log_odds, up, down), up + down)


def _mean(sums: FloatArray, contests: FloatArray) -> Mean:
    """Return the mean for a contest. Its error takes the pairs as independent, and not the contests of one pair."""
    mean = sums.sum() / contests.sum()
    spread = np.sum((sums - mean * contests) ** 2) * len(sums) / max(len(sums) - 1, 1)
    return Mean(float(mean), float(np.sqrt(spread) / contests.sum()))


def _scores(pairs: Pairs, rng: np.random.Generator) -> dict[str, FloatArray]:
    """Return each method's values for the nodes, on the scale of log odds."""
    inputs_of = inputs_for(pairs)

    def with_fine_rank(some: Pairs) -> Inputs:
        inputs = inputs_of(some)
        return inputs | {"fine rank": drill_down(some.graph, inputs["rank"], Settings(depth=2))[1]}

    fitted = cross_fit(pairs, with_fine_rank, rng)
    rivals = {method: _best(fitted.only(names)) for method, names in _CHOICES.items()}
    score = blend(fitted.only([name for name in fitted.names if name != "fine rank"]), pairs).score
    return rivals | {"score": score}


def _best(fitted: Fitted) -> FloatArray:
    """Return the column with the least loss on the inner folds, at the temperature that those give it."""
    up, down = logistic.evened(fitted.up, fitted.down)
    factors = [logistic.temperature(gaps, up, down) for gaps in fitted.gaps.T]
    best = int(np.argmin([logistic.log_losses(gaps, up, down).sum() for gaps in (fitted.gaps * factors).T]))
    # However weak a method proves, its order is kept, so that its accuracy is its own.
    return fitted.nodes[:, best].round(PLACES) * max(factors[best], _LEAST_FACTOR)
