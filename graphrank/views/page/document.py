"""Render the HTML report, with its tables of the costliest edges and the highest scores."""

from typing import NamedTuple

import numpy as np

from graphrank.core.ranking import Ranking
from graphrank.db.commands.selectors import cypher_selectors
from graphrank.views import wording
from graphrank.views.labels import label_texts
from graphrank.views.levels import edge_amounts, levels
from graphrank.views.page.class_data import inside_notes, level_data, planted_data
from graphrank.views.page.node_index import json_text, node_index
from graphrank.views.templates import template

MAX_DATA_BYTES = 9_000_000
"""The budget for the page's data, which keeps the page under 10 MB. The nodes get what the classes leave."""

_MIN_NODE_BYTES = 500_000
_EDGES_LISTED = 100
_LEADERS_LISTED = 15
_Z_90 = 1.645  # 90% of a normal distribution lies within this many standard deviations of the mean


def page_html(ranking: Ranking, title: str) -> str:
    every_level = list(levels(ranking))
    data = {
        "weighted": ranking.weighted,
        "nodeCount": ranking.node_count,
        "extent": f"{wording.extent(ranking)}.",
        "levels": {level.parent: level_data(level) for level in every_level},
        "leaves": ranking.class_tree.leaves,
        "inside": inside_notes(ranking),
        "curve": ranking.agony_by_max_classes and [float(agony) for agony in ranking.agony_by_max_classes],
        "planted": planted_data(ranking),
        "cypher": cypher_selectors(ranking),
    }
    nodes = node_index(ranking, max(MAX_DATA_BYTES - len(json_text(data)), _MIN_NODE_BYTES))
    edges, violating = costliest_edges(ranking, _EDGES_LISTED)
    return template(__package__, "page.html").render(
        title=title,
        ranking=ranking,
        caption=every_level[0].caption(ranking),
        data=data,
        data_json=json_text({**data, "nodes": nodes}),
        nodes_listed=len(nodes["ids"]),
        leaders=leaders(ranking, _LEADERS_LISTED),
        costliest=edges,
        violating=violating,
    )


class BackwardEdge(NamedTuple):
    source: str
    target: str
    source_rank: int
    target_rank: int
    weight: int | float
    agony: int | float


def costliest_edges(ranking: Ranking, limit: int) -> tuple[list[BackwardEdge], int]:
    """Return the edges with the most agony, and how many have any. Ties go to the larger drop in rank."""
    graph, rank, exponent = ranking.graph, ranking.columns["rank"], ranking.settings.exponent
    amounts = edge_amounts(ranking)
    drops = rank[graph.sources] - rank[graph.targets] + 1
    violating = np.flatnonzero((drops > 0) & (amounts > 0))
    costs = amounts[violating] * drops[violating].astype(np.float64) ** exponent
    chosen = violating[np.lexsort((-drops[violating], -costs))[:limit]]

    sources, targets = graph.sources[chosen], graph.targets[chosen]
    weights = graph.weights[chosen].tolist() if ranking.weighted and graph.weights is not None else [1] * len(chosen)
    agonies = [weight * drop**exponent for weight, drop in zip(weights, drops[chosen].tolist(), strict=True)]
    labels = label_texts(graph, np.concatenate((sources, targets)))
    ends = labels[: len(chosen)], labels[len(chosen) :], rank[sources].tolist(), rank[targets].tolist()
    return [BackwardEdge(*fields) for fields in zip(*ends, weights, agonies, strict=True)], len(violating)


class Leader(NamedTuple):
    """A node's score and 90% interval. `marks` has the three as percentages of the span of all the intervals."""

    node: str
    path: str
    low: float
    score: float
    high: float
    marks: list[float]


def leaders(ranking: Ranking, limit: int) -> list[Leader]:
    """Return the nodes with the highest scores, highest first. The list is empty if the ranking has no scores."""
    if "score" not in ranking.columns or not ranking.node_count:
        return []
    chosen = np.argsort(-ranking.columns["score"], kind="stable")[:limit]
    score, sd, fine_rank = (ranking.columns[name][chosen] for name in ("score", "score_sd", "fine_rank"))
    ends = score[:, None] + sd[:, None] * [-_Z_90, 0, _Z_90]
    marks = (100 * (ends - ends.min()) / (np.ptp(ends) or 1)).round(2)
    rows = zip(label_texts(ranking.graph, chosen), fine_rank.tolist(), ends.tolist(), marks.tolist(), strict=True)
    leaves = ranking.class_tree.leaves
    return [Leader(node, leaves[leaf - 1], low, mid, high, places) for node, leaf, (low, mid, high), places in rows]
