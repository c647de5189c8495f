"""Each method's predictions for held-out pairs, and their accuracy and log loss."""

from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import FloatArray
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.errors import InputError
from graphrank.methods.drilldown import drill_down
from graphrank.methods.score import logistic
from graphrank.methods.score.cross_validation import CrossFit, cross_fit, held_out
from graphrank.methods.score.ensemble import DECIMALS, blend
from graphrank.methods.score.features import Features, feature_function
from graphrank.methods.score.pairs import Pairs
from graphrank.progress import task

_FOLDS = 5
_MIN_FACTOR = 1e-9
_BASELINES = {
    "agony": ["rank"],
    "depth 2": ["fine rank"],
    "SpringRank": ["SpringRank 2", "SpringRank 0.1"],
    "Bradley-Terry": ["Bradley-Terry 1", "Bradley-Terry 0.1", "Bradley-Terry 0.01"],
}
"""For each baseline, the features among which cross-validation chooses."""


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
    folds, tested, odds = held_out(pairs, _FOLDS, rng), [], []
    with task("Predicting held-out pairs", len(folds), "folds") as step:
        for fold in folds:
            tested.append(pairs.where(fold))
            odds.append({method: tested[-1].gaps(each) for method, each in _scores(pairs.where(~fold), rng).items()})
            step.advance()
    return Forecasts(
        np.concatenate([each.up for each in tested]),
        np.concatenate([each.down for each in tested]),
        {method: np.concatenate([each[method] for each in odds]) for method in odds[0]},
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
    """Return the mean per contest, with a standard error that is clustered by pair."""
    mean = sums.sum() / contests.sum()
    variance = np.sum((sums - mean * contests) ** 2) * len(sums) / max(len(sums) - 1, 1)
    return Mean(float(mean), float(np.sqrt(variance) / contests.sum()))


def _scores(pairs: Pairs, rng: np.random.Generator) -> dict[str, FloatArray]:
    """Return each method's values for the nodes, on the scale of log odds."""
    features_of = feature_function(pairs)

    def with_fine_rank(subset: Pairs) -> Features:
        features = features_of(subset)
        return features | {"fine rank": drill_down(subset.graph, features["rank"], Settings(depth=2))[1]}

    fitted = cross_fit(pairs, with_fine_rank, rng)
    baselines = {method: _best_calibrated(fitted.only(names)) for method, names in _BASELINES.items()}
    score = blend(fitted.only([name for name in fitted.names if name != "fine rank"]), pairs).score
    return baselines | {"score": score}


def _best_calibrated(fitted: CrossFit) -> FloatArray:
    """Return the column with the lowest loss on the inner folds, scaled by the temperature fitted on those."""
    up, down = logistic.balanced_counts(fitted.up, fitted.down)
    factors = [logistic.temperature(gaps, up, down) for gaps in fitted.gaps.T]
    best = int(np.argmin([logistic.log_losses(gaps, up, down).sum() for gaps in (fitted.gaps * factors).T]))
    # The factor stays positive, so that even a weak method's accuracy is that of its own order.
    return fitted.nodes[:, best].round(DECIMALS) * max(factors[best], _MIN_FACTOR)
