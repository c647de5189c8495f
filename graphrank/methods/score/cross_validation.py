"""Cross-validation over pairs of nodes, so that both edges of a pair are held out together."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, FloatArray
from graphrank._util.machine import core_count
from graphrank._util.threads import in_threads
from graphrank.methods.score.pairs import Pairs
from graphrank.progress import task

_FEW_PAIRS = 3_000
_ENOUGH_HELD_OUT = 20_000
_MAX_HELD_OUT = 100_000
_MIN_PAIRS_FOR_THREADS = 50_000


class CrossFit(NamedTuple):
    """Named features of the nodes, and their out-of-fold differences on held-out pairs.

    Attributes:
        nodes: a row for each node and a column for each name, from all pairs.
        gaps: a row for each held-out pair, from a fit without it.
        up, down: the weights of those pairs' edges.
    """

    names: list[str]
    nodes: FloatArray
    gaps: FloatArray
    up: FloatArray
    down: FloatArray

    def of_nodes(self, name: str) -> FloatArray:
        return self.nodes[:, self.names.index(name)]

    def only(self, names: Sequence[str]) -> "CrossFit":
        columns = list(map(self.names.index, names))
        return CrossFit(list(names), self.nodes[:, columns], self.gaps[:, columns], self.up, self.down)


def held_out(pairs: Pairs, folds: int, rng: np.random.Generator) -> list[BoolArray]:
    """Split the pairs at random into equal folds. Return them all, or for a large graph only as many as it needs."""
    folds = min(folds, len(pairs))
    fold = rng.permutation(len(pairs)) % folds
    return [fold == each for each in range(min(folds, -(-_ENOUGH_HELD_OUT * folds // len(pairs))))]


def cross_fit(pairs: Pairs, fit: Callable[[Pairs], Mapping[str, AnyArray]], rng: np.random.Generator) -> CrossFit:
    """Fit values to all pairs, and again without each fold."""
    folds = held_out(pairs, 10 if len(pairs) < _FEW_PAIRS else 5, rng)
    with task("Scoring", len(folds) + 1, "fits") as step:

        def fit_without(fold: BoolArray | None) -> tuple[list[str], FloatArray]:
            values = fit(pairs if fold is None else pairs.where(~fold))
            step.advance()
            return list(values), np.stack(list(values.values()), axis=1, dtype=np.float64)

        threads = 1 if len(pairs) < _MIN_PAIRS_FOR_THREADS else core_count()
        (names, nodes), *fits = in_threads(fit_without, [None, *folds], threads)
    samples = [pairs.where(fold).where(slice(None, None, 1 + int(fold.sum()) // _MAX_HELD_OUT)) for fold in folds]
    parts = [(each.gaps(values), each.up, each.down) for each, (_, values) in zip(samples, fits, strict=True)]
    return CrossFit(names, nodes, *map(np.concatenate, zip(*parts, strict=True)))
