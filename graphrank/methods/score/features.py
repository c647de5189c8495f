"""What the score is a weighted sum of: several numbers for each node, each a view of where it stands."""

from collections.abc import Callable
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.agony import solve
from graphrank.methods.score.baselines import Laplacian, bradley_terry, springrank
from graphrank.methods.score.pairs import Pairs

Inputs = dict[str, AnyArray]

STRENGTHS = ("SpringRank 2", "SpringRank 0.1", "Bradley-Terry 1", "Bradley-Terry 0.1", "a contest a pair")
"""Their weights are drawn towards an equal share, and all others towards 0. A number is the precision of a prior."""

ORDERS = (*STRENGTHS, "Bradley-Terry 0.01", "rank", "middle rank")
"""Their weights may not be negative."""

_PAIRS_FOR_DETAIL = 1_000
_PAIRS_FOR_HASTE = 1_000_000


def inputs_for(pairs: Pairs) -> Callable[[Pairs], Inputs]:
    """Return what gives the inputs, for these pairs and for their folds. Few pairs can weigh only a few inputs."""
    as_good_as = np.sqrt(pairs.total).sum() ** 2 / pairs.total.sum()  # this many pairs of equal weight
    in_detail = bool(as_good_as >= _PAIRS_FOR_DETAIL)
    return lambda some: _strengths(some) | _tiers(some) | _degrees(some, in_detail=in_detail)


def _strengths(pairs: Pairs) -> Inputs:
    springs, fit = springrank, bradley_terry
    if len(pairs) > _PAIRS_FOR_HASTE:  # the last digits take half of the time, and hardly change a forecast
        springs, fit = partial(springrank, tolerance=0.003), partial(bradley_terry, tolerance=0.1)
    inputs: Inputs = {f"SpringRank {alpha}": springs(pairs, alpha) for alpha in (2, 0.1)}
    strength = inputs["SpringRank 2"]
    for precision in (1, 0.1, 0.01):
        strength = inputs[f"Bradley-Terry {precision}"] = fit(pairs, precision, start=strength)
    cautious, ones = inputs["Bradley-Terry 1"], np.ones(len(pairs))
    links = Laplacian(pairs, ones, 1)
    return inputs | {
        "a contest a pair": fit(pairs.with_total(ones), 0.3, start=cautious),
        "opponents": links.neighbour_sums(cautious) / links.diagonal,  # where like meets like, they tell of a node
    }


def _tiers(pairs: Pairs) -> Inputs:
    tiers = solve(pairs.graph)
    assert tiers.rank_max is not None
    return {"rank": tiers.rank, "middle rank": (tiers.rank + tiers.rank_max) / 2}


def _degrees(pairs: Pairs, *, in_detail: bool) -> Inputs:
    is_up, is_down = np.sign(pairs.up), np.sign(pairs.down)
    ways = {"in": (is_down, is_up), "out": (is_up, is_down)}
    degrees = {way: pairs.by_node(*edges) for way, edges in ways.items()}
    logs = {way: np.log1p(degree) for way, degree in degrees.items()}
    inputs: Inputs = {
        **logs,
        **{f"no edge {way}": degree == 0 for way, degree in degrees.items()},
        "wins": np.log1p(pairs.by_node(pairs.down, pairs.up)),
        "losses": np.log1p(pairs.by_node(pairs.up, pairs.down)),
    }
    if in_detail:
        inputs["isolated"] = degrees["in"] + degrees["out"] == 0
        inputs["returned"] = np.log1p(pairs.by_node(is_up * is_down, is_up * is_down))
        inputs |= {f"{one} × {other}": logs[one] * logs[other] for one, other in combinations_with_replacement(logs, 2)}
        for way, (at_first, at_second) in ways.items():
            inputs[f"one edge {way}"] = degrees[way] == 1
            for kind, values in logs.items():
                sums = pairs.by_node(at_first * values[pairs.second], at_second * values[pairs.first])
                inputs[f"{kind} of the neighbours {way}"] = sums / (degrees[way] + 1)
    return inputs
