"""The edges that do not point up, summed by pair of leaf classes.

A run stores them, so that a drill can compute the agony of the new fine ranking without reading the other classes.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.core.weights import group_totals, total
from graphrank.db.store.results.runs import BACK_EDGES

Weights = dict[tuple[int, int], int | float]


class BackEdges(NamedTuple):
    """Three columns: the fine rank of the source, that of the target, and the weight of the edges between them."""

    sources: AnyArray
    targets: AnyArray
    weights: AnyArray

    @classmethod
    def of(cls, graph: Graph, fine_rank: AnyArray, settings: Settings) -> BackEdges:
        sources, targets = fine_rank[graph.sources], fine_rank[graph.targets]
        back = np.flatnonzero((sources >= targets) & _is_counted(graph, settings))
        keys = sources[back].astype(np.int64) << 32 | targets[back]
        if graph.weights is None or settings.unweighted:
            keys, weights = np.unique(keys, return_counts=True)
        else:
            order = np.argsort(keys, kind="stable")
            keys, weights = keys[order], graph.weights[back[order]]
            if len(keys) and total(weights) <= INT64_MAX:  # otherwise a sum could overflow, so pairs stay unmerged
                keys, starts = np.unique(keys, return_index=True)
                weights = group_totals(weights, starts)
        return cls(keys >> 32, keys & 0xFFFFFFFF, weights)

    @classmethod
    def from_lists(cls, lists: list[list[Any]]) -> BackEdges:
        return cls(*(np.array(values, None if values else np.int64) for values in lists))

    def touching(self, leaf: int) -> Weights:
        """Return the weight of each pair of fine ranks that has a leaf at either end."""
        chosen = (self.sources == leaf) | (self.targets == leaf)
        weights: Weights = {}
        for source, target, weight in zip(*(column[chosen].tolist() for column in self), strict=True):
            weights[source, target] = weights.get((source, target), 0) + weight
        return weights

    def after_split(self, leaf: int, parts: int, new: BackEdges) -> BackEdges:
        """Return the table once a leaf has become `parts` leaves, given the new back edges that touch them."""
        kept = (self.sources != leaf) & (self.targets != leaf)
        sources, targets = (ends[kept] + (parts - 1) * (ends[kept] > leaf) for ends in (self.sources, self.targets))
        columns = [np.concatenate(pair) for pair in zip((sources, targets, self.weights[kept]), new, strict=True)]
        order = np.lexsort((columns[1], columns[0]))
        return BackEdges(*(column[order] for column in columns))

    def properties(self) -> dict[str, list[Any]]:
        return {name: column.tolist() for name, column in zip(BACK_EDGES, self, strict=True)}


def total_weight(graph: Graph, settings: Settings) -> int | float:
    """Return the weight of all the edges that count under the settings."""
    counted = _is_counted(graph, settings)
    return int(counted.sum()) if graph.weights is None or settings.unweighted else total(graph.weights[counted])


def _is_counted(graph: Graph, settings: Settings) -> AnyArray:
    return np.asarray((graph.sources != graph.targets) | settings.count_loops)
