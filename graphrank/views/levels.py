"""The data of a tier diagram, for the page and the figures: sibling classes, and the flows between them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, FloatArray
from graphrank.core.ranking import Ranking, Summary
from graphrank.core.tree import ROOT, child_path

MAX_CLASSES_WITH_ARCS = 40
"""With more classes than this, arcs would merge into a blur, so the flow that passes each level is drawn instead."""

_SKEW_RATIO = 10
_MAGNIFICATIONS = [step * 10**power for power in range(9) for step in (1, 2, 5)]


class Flows(NamedTuple):
    """Amounts between pairs of classes, which count from 0. An amount is a weight, or else a number of edges."""

    sources: AnyArray
    targets: AnyArray
    amounts: FloatArray

    def merged(self) -> Flows:
        """Return one entry for each pair that has any flow, in order of source."""
        pairs, pair = np.unique(self.sources.astype(np.int64) << 32 | self.targets, return_inverse=True)
        amounts = np.bincount(pair, self.amounts).astype(np.float64)
        return Flows(pairs >> 32, pairs & 0xFFFFFFFF, amounts).where(amounts > 0)

    def where(self, keep: AnyArray | slice) -> Flows:
        return Flows(self.sources[keep], self.targets[keep], self.amounts[keep])

    @property
    def total(self) -> float:
        return float(self.amounts.sum())

    @property
    def opacity(self) -> float:
        """The opacity of each flow. It falls as their number grows, so that overlapping flows stay visible."""
        return float(np.clip(3 / np.sqrt(len(self.amounts) + 1), 0.08, 0.8))


@dataclass(frozen=True)
class Level:
    """The subclasses of one class, or the classes of the whole graph, from rank 1 up."""

    parent: str
    sizes: AnyArray
    flows: Flows

    @cached_property
    def upward(self) -> Flows:
        return self.flows.where(self.flows.sources < self.flows.targets)

    @cached_property
    def within(self) -> Flows:
        return self.flows.where(self.flows.sources == self.flows.targets)

    @cached_property
    def backward(self) -> Flows:
        return self.flows.where(self.flows.sources > self.flows.targets)

    @property
    def has_arcs(self) -> bool:
        return len(self.sizes) <= MAX_CLASSES_WITH_ARCS

    @property
    def widths(self) -> FloatArray:
        """The width of each tier, as a share of the widest."""
        shares = self.sizes / self.sizes.max(initial=1)
        return np.asarray(np.sqrt(shares) if self._skewed else shares)

    def passing(self, flows: Flows) -> FloatArray:
        """Return the total flow that crosses the boundary above each class, except the top one."""
        count = len(self.sizes)
        starting = np.bincount(np.minimum(flows.sources, flows.targets), flows.amounts, count)
        ending = np.bincount(np.maximum(flows.sources, flows.targets), flows.amounts, count)
        return np.cumsum(starting - ending, dtype=np.float64)[:-1].clip(min=0)

    @cached_property
    def magnification(self) -> int:
        """The round factor that makes the backward flow visible beside the upward one. Arcs need none."""
        upward, backward = (self.passing(flows).max(initial=0) for flows in (self.upward, self.backward))
        if self.has_arcs or not backward:
            return 1
        return max((factor for factor in _MAGNIFICATIONS if 2 * factor * backward <= upward), default=1)

    @property
    def width_note(self) -> str:
        return f"A tier’s width shows its number of nodes{', on a square-root scale' if self._skewed else ''}."

    def caption(self, summary: Summary) -> str:
        """Say how to read the picture of the whole graph."""
        return self.legend(weighted=summary.weighted, has_subclasses=summary.leaf_classes > summary.classes)

    def legend(self, *, weighted: bool, has_subclasses: bool) -> str:
        """Return a caption that explains the picture."""
        notes, amount = [self.width_note], "weight" if weighted else "number"
        if self.has_arcs and has_subclasses:
            notes.append("White lines part its subclasses.")
        if self.upward.total or self.backward.total:
            magnified = f", the backward side magnified {self.magnification:,} times" if self.magnification > 1 else ""
            notes.append(
                f"An arc’s width shows the {amount} of edges from one class to another."
                if self.has_arcs
                else f"The sides show the {amount} of edges that pass each level{magnified}."
            )
        return " ".join(notes)

    @property
    def _skewed(self) -> bool:
        """Whether one class is so large that the others would look alike beside it."""
        return len(self.sizes) > 0 and bool(self.sizes.max() > _SKEW_RATIO * np.median(self.sizes))


def levels(ranking: Ranking) -> Iterator[Level]:
    """Yield the level of the whole graph, and then that of each class that splits."""
    tree, between_leaves = ranking.class_tree, _leaf_flows(ranking)
    leaves_in = dict.fromkeys(tree.leaves, 1)
    for row in reversed(tree.rows):
        if row.subclasses > 1:
            leaves_in[row.path] = sum(leaves_in[child_path(row.path, rank + 1)] for rank in range(row.subclasses))

    pending = [(ROOT, 0)]
    while pending:
        parent, first_leaf = pending.pop()
        sizes = np.array(tree.splits[parent].sizes, np.int64)
        paths = [child_path(parent, rank + 1) for rank in range(len(sizes))]
        bounds = np.cumsum([first_leaf, *(leaves_in[path] for path in paths)])
        flows = between_leaves.where(slice(*np.searchsorted(between_leaves.sources, bounds[[0, -1]])))
        flows = flows.where((flows.targets >= bounds[0]) & (flows.targets < bounds[-1]))
        sources, targets = (np.searchsorted(bounds, leaves, "right") - 1 for leaves in (flows.sources, flows.targets))
        yield Level(parent, sizes, Flows(sources, targets, flows.amounts).merged())
        pending += [(path, start) for path, start in zip(paths, bounds[:-1], strict=True) if leaves_in[path] > 1][::-1]


def _leaf_flows(ranking: Ranking) -> Flows:
    """Return the flows between leaf classes, of the edges and weights that the ranking counts."""
    graph, leaf = ranking.graph, ranking.columns["fine_rank"] - 1
    return Flows(leaf[graph.sources], leaf[graph.targets], edge_amounts(ranking)).merged()


def edge_amounts(ranking: Ranking) -> FloatArray:
    """Return what each edge counts for in the ranking: its weight or 1, and 0 for a self-loop that is left out."""
    graph = ranking.graph
    weights = graph.weights if ranking.weighted else None
    amounts = np.ones(len(graph.sources)) if weights is None else weights.astype(np.float64)
    if not ranking.settings.count_loops:
        amounts[graph.sources == graph.targets] = 0
    return amounts
