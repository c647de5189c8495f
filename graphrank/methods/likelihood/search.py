"""Iterated local search: propose a large change to the classes, climb to a local optimum, and keep the better."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import Int32Array
from graphrank.methods.likelihood.links import Links
from graphrank.methods.likelihood.models import Model, Partition, assess, label_score
from graphrank.methods.likelihood.moves import move_nodes, sample_nodes
from graphrank.methods.likelihood.null_model import NullModel
from graphrank.methods.likelihood.regrouping import cut_circle, merge_classes, rotate_classes, split_classes
from graphrank.methods.likelihood.stacking import grow_layers, split_by_diffusion, stack_layers
from graphrank.methods.likelihood.timer import OutOfTimeError, Timer

_MAX_ROUNDS = 20
_SWEEPS_PER_MERGE = 3
_MAX_SWEEPS = 10 * _SWEEPS_PER_MERGE
_MAX_CATCH_UP = 20  # a proposal is dropped if, at its present pace, it needs more sweeps than this to catch up
_RANDOM_START_CLASSES = 4


class FitContext(NamedTuple):
    """What the searches under all models share."""

    links: Links
    null_model: NullModel
    max_classes: int
    random: np.random.Generator
    timer: Timer

    def margin_over_null_model(self, label: Int32Array) -> float:
        """Return what classes gain over the degree-preserving null model, minus half of their description length.

        Classes that only sort nodes by degree gain almost nothing. True levels gain about their description length or
        more, but the degrees, which the null model is given, account for a part of it.
        """
        return self.null_model.gain(label).total + label_score(np.bincount(label)) / 2


class Search:
    """The best classes found so far under one model. It starts with one class.

    Args:
        promising: a test of the best classes. While they fail it, a large graph gets only a shortened search.
    """

    def __init__(
        self, context: FitContext, model: Model, promising: Callable[[Partition], bool] = lambda _: True
    ) -> None:
        self._context, self._links, self._random, self._promising = context, context.links, context.random, promising
        # The model of directions has no true classes to find, so on a large graph it would never converge.
        rough = model is Model.DIRECTIONS and not context.links.is_small
        self._tolerance = 1 + (0.025 if rough else 0.005) * context.links.node_count
        self._patience, self._kick = (2, 20) if context.links.is_small else (1, 5)
        self.best = assess(context.links, model, np.zeros(context.links.node_count, np.int32))

    def restart(self) -> None:
        """Restart from spectral and random classes, which unlike a ranking by agony are not sorted by degree."""
        angles = self._context.null_model.angles(self._random, self._context.timer)
        for classes in (4, 8, 16) if self._links.is_small else (8,):
            self.propose(cut_circle(self._links, angles, classes), kick=self._kick)
        self.propose(self._random.integers(0, _RANDOM_START_CLASSES, self._links.node_count, np.int32), kick=self._kick)
        self._split_repeatedly()

    def finish(self) -> Partition:
        """Improve the classes until the score stops rising, or until they are not promising."""
        failures = 0
        for _ in range(_MAX_ROUNDS):
            failures = 0 if self.improve() else failures + 1
            if failures == self._patience or not self._promising(self.best):
                break
        return self.best

    def improve(self) -> bool:
        """Try each kind of proposal, and return whether the score rose by enough to try again."""
        links, random, timer, before = self._links, self._random, self._context.timer, self.best.score
        if not self._is_shortened():
            self._split_repeatedly()
            self.propose(split_classes(links, self.best.label, random), merge_first=True)
            self.propose(self.best.label, kick=self._kick)
        if self.best.model is not Model.DIRECTIONS:
            self.propose(split_classes(links, self.best.label, random), kick=0 if self._is_shortened() else self._kick)
            self.propose(stack_layers(links, grow_layers(links, 2 ** random.uniform(0, 3), random, timer)))
            self.propose(stack_layers(links, split_by_diffusion(links, self.best.label, random, timer)))
        if self.best.model is Model.CORRECTED:
            self.propose(rotate_classes(links, self.best.label))
        return self.best.score > before + self._tolerance

    def propose(self, label: Int32Array, *, merge_first: bool = False, kick: int = 0) -> None:
        """Climb from these classes to a local optimum, and keep it if it is better. On a timeout, use the last step.

        Args:
            merge_first: merge classes before any node moves.
            kick: begin with this many sweeps of Gibbs sampling, to escape shallow local optima.
        """
        partition = assess(self._links, self.best.model, label, self.best.activity)
        if merge_first:
            partition = merge_classes(self._links, partition, self._context.max_classes)
        try:
            for step in self._hill_climb(partition, kick):
                partition = step
        except OutOfTimeError:
            self._keep_if_better(partition)
            raise
        self._keep_if_better(partition)

    def _keep_if_better(self, new: Partition) -> None:
        if new.score <= self.best.score or new.classes > self._context.max_classes or not new.points_up():
            return
        # Classes by degree raise the Poisson score only because hubs lack the parallel edges that it expects.
        if new.model is not Model.CORRECTED or new.classes == 1 or self._context.margin_over_null_model(new.label) > 0:
            self.best = new

    def _is_shortened(self) -> bool:
        return not self._links.is_small and not self._promising(self.best)

    def _split_repeatedly(self) -> None:
        """Split all classes for as long as that leaves more of them."""
        classes = 0
        while self.best.classes > classes and not self._is_shortened():
            classes = self.best.classes
            self.propose(split_classes(self._links, self.best.label, self._random))

    def _hill_climb(self, partition: Partition, kick: int) -> Iterator[Partition]:
        """Perturb by Gibbs sampling, then move nodes and merge classes until neither helps. Yield each step."""
        links, _, max_classes, random, timer = self._context
        for _sweep in range(kick):
            timer.sweep()
            label, partition = partition.label, sample_nodes(links, partition, random)
            yield partition
            if np.array_equal(label, partition.label):
                break
        for sweep in range(1, (_SWEEPS_PER_MERGE if self._is_shortened() else _MAX_SWEEPS) + 1):
            timer.sweep()
            before, allowed = partition.score, partition.classes <= max_classes
            yield (partition := move_nodes(links, partition, random))
            if sweep % _SWEEPS_PER_MERGE and partition.score > before + self._tolerance:
                continue
            yield (partition := merge_classes(links, partition, max_classes))
            min_gain = max(self._tolerance, (self.best.score - partition.score) / _MAX_CATCH_UP)
            if allowed and partition.score < before + min_gain:
                break
