"""The number, weight and agony of the edges between sibling classes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import Int32Array
from graphrank.agony import total_cost
from graphrank.core.graph import Graph
from graphrank.core.ranking import Ranking
from graphrank.core.settings import Settings
from graphrank.core.tree import ROOT, child_path, path_ranks
from graphrank.core.weights import total
from graphrank.methods.class_graphs import class_graphs
from graphrank.methods.totals import as_ranked


class Flow(NamedTuple):
    """The edges from one class to a sibling or to itself, and their agony in the ranking of those siblings."""

    source: str
    target: str
    edges: int
    agony: int | float
    weight: int | float


def level_flows(graph: Graph, rank: Int32Array, settings: Settings, parent: str) -> list[Flow]:
    """Return the flows between the subclasses of `parent`, given its graph and their ranks."""
    keys = rank[graph.sources].astype(np.int64) << 32 | rank[graph.targets]
    weights = as_ranked(graph, settings).weights
    if graph.loop_count and not settings.count_loops:
        not_loop = graph.sources != graph.targets
        keys, weights = keys[not_loop], None if weights is None else weights[not_loop]
    if weights is not None:
        weights = weights[np.argsort(keys)]
    pairs, counts = np.unique(keys, return_counts=True)

    flows, start = [], 0
    for pair, count in zip(pairs.tolist(), counts.tolist(), strict=True):
        source, target = divmod(pair, 2**32)
        weight = count if weights is None else total(weights[start : start + count])
        agony: int | float = 0
        if source >= target:
            own = np.array([count]) if weights is None else weights[start : start + count]
            agony = total_cost(np.full(len(own), source - target + 1), own, settings.exponent)
        flows.append(Flow(child_path(parent, source), child_path(parent, target), count, agony, weight))
        start += count
    return flows


def class_flows(ranking: Ranking) -> list[Flow]:
    """Return the flows at every level of a ranking, parents first."""
    tree = ranking.class_tree
    leaf_paths = [path_ranks(leaf) for leaf in tree.leaves]
    levels = max(map(len, leaf_paths), default=1)
    rank_of_leaf = np.array([path + (1,) * (levels - len(path)) for path in leaf_paths], np.int32).reshape(-1, levels)

    def flows_under(parent: str, graph: Graph, leaf: Int32Array, level: int) -> Iterator[Flow]:
        rank = rank_of_leaf[leaf, level]
        yield from level_flows(graph, rank, ranking.settings, parent)
        if level + 1 < levels:
            for index, (nodes, inside) in enumerate(class_graphs(graph, rank), 1):
                path = child_path(parent, index)
                if path in tree.splits and len(tree.splits[path].sizes) > 1:
                    yield from flows_under(path, inside, leaf[nodes], level + 1)

    return list(flows_under(ROOT, ranking.graph, ranking.columns["fine_rank"] - 1, 0))
