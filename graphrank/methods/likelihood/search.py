"""The search for the likeliest classes: propose a large change, climb to a local optimum, and keep the better."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import Int32Array
from graphrank.methods.likelihood.links import Links
from graphrank.methods.likelihood.models import Model, Partition, assess, label_score
from graphrank.methods.likelihood.moves import move_nodes, sample_nodes
from graphrank.methods.likelihood.null_model import Shuffles
from graphrank.methods.likelihood.regrouping import cut_circle, merge_classes, rotate_classes, split_classes
from graphrank.methods.likelihood.stacking import grow_layers, part_strands, stack_layers
from graphrank.methods.likelihood.timer import Effort, OutOfTimeError

_MOST_ROUNDS = 20
_SWEEPS_PER_MERGE = 3
_MOST_SWEEPS = 10 * _SWEEPS_PER_MERGE
_HOPELESS = 20  # a proposal is dropped if, at its present pace, it needs more sweeps than this to catch up
_FRESH_CLASSES = 4


class FitScope(NamedTuple):
    """What the searches under all models share."""

    links: Links
    shuffles: Shuffles
    most_classes: int
    random: np.random.Generator
    effort: Effort

    def margin_over_shuffles(self, label: Int32Array) -> float:
        """Return what classes gain over shuffles that keep the degrees, less the half of their price that is due.

        Classes that only sort nodes by degree gain next to nothing. Levels gain about their price or more, but the
        degrees, which shuffles get for free, pay a part of it.
        """
        return self.shuffles.gain(label).total + label_score(np.bincount(label)) / 2


class Search:
    """The best classes found so far under one model. It starts with one class.

    Args:
        promising: a test of the best classes. While they fail it, a large graph gets only a hasty search.
    """

    def __init__(self, scope: FitScope, model: Model, promising: Callable[[Partition], bool] = lambda _: True) -> None:
        self._scope, self._links, self._random, self._promising = scope, scope.links, scope.random, promising
        rough = model is Model.DIRECTIONS and not scope.links.small  # it has no true classes to find, and never settles
        self._tolerance = 1 + (0.025 if rough else 0.005) * scope.links.node_count
        self._patience, self._shakes = (2, 20) if scope.links.small else (1, 5)
        self.best = assess(scope.links, model, np.zeros(scope.links.node_count, np.int32))

    def start_afresh(self) -> None:
        """Grow classes from some that, unlike a ranking by agony, are not sorted by degree already."""
        angles = self._scope.shuffles.angles(self._random, self._scope.effort)
        for classes in (4, 8, 16) if self._links.small else (8,):
            self.offer(cut_circle(self._links, angles, classes), shakes=self._shakes)
        self.offer(self._random.integers(0, _FRESH_CLASSES, self._links.node_count, np.int32), shakes=self._shakes)
        self._deepen()

    def finish(self) -> Partition:
        """Improve the classes until that stops paying, or until they are not promising."""
        fruitless = 0
        for _ in range(_MOST_ROUNDS):
            fruitless = 0 if self.improve() else fruitless + 1
            if fruitless == self._patience or not self._promising(self.best):
                break
        return self.best

    def improve(self) -> bool:
        """Try each kind of proposal, and return whether the score rose by enough to try again."""
        links, random, effort, before = self._links, self._random, self._scope.effort, self.best.score
        if not self._is_hasty():
            self._deepen()
            self.offer(split_classes(links, self.best.label, random), merge_first=True)
            self.offer(self.best.label, shakes=self._shakes)
        if self.best.model is not Model.DIRECTIONS:
            self.offer(split_classes(links, self.best.label, random), shakes=0 if self._is_hasty() else self._shakes)
            self.offer(stack_layers(links, grow_layers(links, 2 ** random.uniform(0, 3), random, effort)))
            self.offer(stack_layers(links, part_strands(links, self.best.label, random, effort)))
        if self.best.model is Model.CORRECTED:
            self.offer(rotate_classes(links, self.best.label))
        return self.best.score > before + self._tolerance

    def offer(self, label: Int32Array, *, merge_first: bool = False, shakes: int = 0) -> None:
        """Keep the local optimum that these classes lead to, if it is better. When time is up, keep the last step.

        Args:
            merge_first: merge classes before any node moves.
            shakes: begin with this many sweeps of random moves, which get out of shallow optima.
        """
        partition = assess(self._links, self.best.model, label, self.best.activity)
        if merge_first:
            partition = merge_classes(self._links, partition, self._scope.most_classes)
        try:
            for step in self._climb(partition, shakes):
                partition = step
        except OutOfTimeError:
            self._keep_if_better(partition)
            raise
        self._keep_if_better(partition)

    def _keep_if_better(self, new: Partition) -> None:
        if new.score <= self.best.score or new.classes > self._scope.most_classes or not new.points_up():
            return
        # Classes by degree raise the corrected score, by making up for the edges that pairs of hubs cannot hold.
        if new.model is not Model.CORRECTED or new.classes == 1 or self._scope.margin_over_shuffles(new.label) > 0:
            self.best = new

    def _is_hasty(self) -> bool:
        return not self._links.small and not self._promising(self.best)

    def _deepen(self) -> None:
        """Split all classes for as long as that leaves more of them."""
        classes = 0
        while self.best.classes > classes and not self._is_hasty():
            classes = self.best.classes
            self.offer(split_classes(self._links, self.best.label, self._random))

    def _climb(self, partition: Partition, shakes: int) -> Iterator[Partition]:
        """Shake, then move nodes and merge classes until neither helps. Yield each step."""
        links, _, most_classes, random, effort = self._scope
        for _shake in range(shakes):
            effort.sweep()
            label, partition = partition.label, sample_nodes(links, partition, random)
            yield partition
            if np.array_equal(label, partition.label):
                break
        for sweep in range(1, (_SWEEPS_PER_MERGE if self._is_hasty() else _MOST_SWEEPS) + 1):
            effort.sweep()
            before, allowed = partition.score, partition.classes <= most_classes
            yield (partition := move_nodes(links, partition, random))
            if sweep % _SWEEPS_PER_MERGE and partition.score > before + self._tolerance:
                continue
            yield (partition := merge_classes(links, partition, most_classes))
            enough = max(self._tolerance, (self.best.score - partition.score) / _HOPELESS)
            if allowed and partition.score < before + enough:
                break
