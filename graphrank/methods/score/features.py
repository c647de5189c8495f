"""The features of each node that the score is a weighted sum of: strengths, ranks by agony, and degrees."""

from collections.abc import Callable
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.agony import solve
from graphrank.methods.score.baselines import Laplacian, bradley_terry, springrank
from graphrank.methods.score.pairs import Pairs

Features = dict[str, AnyArray]

STRENGTH_FEATURES = ("SpringRank 2", "SpringRank 0.1", "Bradley-Terry 1", "Bradley-Terry 0.1", "unweighted")
"""The ridge shrinks these weights towards equal shares, and the others to 0. A name's number is a prior's precision."""

MONOTONE_FEATURES = (*STRENGTH_FEATURES, "Bradley-Terry 0.01", "rank", "middle rank")
"""The features whose weights may not be negative."""

_MIN_PAIRS_FOR_DETAIL = 1_000
_MAX_PAIRS_FOR_PRECISION = 1_000_000


def feature_function(pairs: Pairs) -> Callable[[Pairs], Features]:
    """Return a function that computes the features of these pairs or of a fold. Few pairs get fewer features."""
    effective_pairs = np.sqrt(pairs.total).sum() ** 2 / pairs.total.sum()  # Kish's effective sample size
    in_detail = bool(effective_pairs >= _MIN_PAIRS_FOR_DETAIL)
    return lambda subset: _strengths(subset) | _agony_ranks(subset) | _degrees(subset, in_detail=in_detail)


def _strengths(pairs: Pairs) -> Features:
    springs, fit = springrank, bradley_terry
    if len(pairs) > _MAX_PAIRS_FOR_PRECISION:  # the last digits take half of the time, and hardly change a forecast
        springs, fit = partial(springrank, tolerance=0.003), partial(bradley_terry, tolerance=0.1)
    features: Features = {f"SpringRank {alpha}": springs(pairs, alpha) for alpha in (2, 0.1)}
    strength = features["SpringRank 2"]
    for precision in (1, 0.1, 0.01):
        strength = features[f"Bradley-Terry {precision}"] = fit(pairs, precision, start=strength)
    regularised, ones = features["Bradley-Terry 1"], np.ones(len(pairs))
    laplacian = Laplacian(pairs, ones, 1)
    return features | {
        "unweighted": fit(pairs.with_total(ones), 0.3, start=regularised),
        "opponents": laplacian.neighbour_sums(regularised) / laplacian.diagonal,  # similar nodes tend to meet
    }


def _agony_ranks(pairs: Pairs) -> Features:
    solution = solve(pairs.graph)
    assert solution.rank_max is not None
    return {"rank": solution.rank, "middle rank": (solution.rank + solution.rank_max) / 2}


def _degrees(pairs: Pairs, *, in_detail: bool) -> Features:
    is_up, is_down = np.sign(pairs.up), np.sign(pairs.down)
    directions = {"in": (is_down, is_up), "out": (is_up, is_down)}
    degrees = {direction: pairs.by_node(*edges) for direction, edges in directions.items()}
    logs = {direction: np.log1p(degree) for direction, degree in degrees.items()}
    features: Features = {
        **logs,
        **{f"no edge {direction}": degree == 0 for direction, degree in degrees.items()},
        "wins": np.log1p(pairs.by_node(pairs.down, pairs.up)),
        "losses": np.log1p(pairs.by_node(pairs.up, pairs.down)),
    }
    if in_detail:
        features["isolated"] = degrees["in"] + degrees["out"] == 0
        features["reciprocal"] = np.log1p(pairs.by_node(is_up * is_down, is_up * is_down))
        features |= {f"{a} × {b}": logs[a] * logs[b] for a, b in combinations_with_replacement(logs, 2)}
        for direction, (at_first, at_second) in directions.items():
            features[f"one edge {direction}"] = degrees[direction] == 1
            for kind, values in logs.items():
                sums = pairs.by_node(at_first * values[pairs.second], at_second * values[pairs.first])
                features[f"{kind} of the neighbours {direction}"] = sums / (degrees[direction] + 1)
    return features
