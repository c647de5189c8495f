"""The nodes that the page can list and find: all of them, or as many as fit."""

from typing import Any

import numpy as np
from jinja2.utils import htmlsafe_json_dumps

from graphrank._util.arrays import AnyArray
from graphrank.core.columns import given_columns
from graphrank.core.ranking import Ranking
from graphrank.views.labels import id_texts, name_texts

_MIN_NODES_PER_CLASS = 20
_MIN_BYTES_PER_NODE = 6
_DERIVED_COLUMNS = ("rank", "rank_max", "rank_min", "class", "fine_rank")
"""The page derives these columns from a node's class and rank range. All others are embedded."""


def json_text(data: dict[str, Any]) -> str:
    return htmlsafe_json_dumps(data, separators=(",", ":"), allow_nan=False)


def node_index(ranking: Ranking, max_bytes: int) -> dict[str, Any]:
    """Return the nodes as columns, sorted by leaf class and then by score or in-degree, highest first.

    If not all fit, every class keeps its first few, and the remaining space goes to the highest of the others.
    """
    graph, leaf = ranking.graph, ranking.columns["fine_rank"] - 1
    incoming = np.bincount(graph.targets[graph.sources != graph.targets], minlength=graph.node_count)
    importance = ranking.columns.get("score", incoming)
    listed = np.lexsort((-importance, leaf))
    place_in_class = np.arange(len(listed)) - np.searchsorted(leaf[listed], leaf[listed])
    by_priority = np.lexsort((-importance[listed], np.minimum(place_in_class, _MIN_NODES_PER_CLASS)))

    count = min(len(listed), max_bytes // _MIN_BYTES_PER_NODE)
    while True:
        columns = _columns(ranking, listed[np.sort(by_priority[:count])], incoming)
        size = len(json_text(columns))
        if size <= max_bytes or not count:
            return columns
        count = int(count * 0.98 * max_bytes / size)


def _columns(ranking: Ranking, nodes: AnyArray, incoming: AnyArray) -> dict[str, Any]:
    names, columns = name_texts(ranking.graph, nodes), ranking.columns
    return {
        "perLeaf": np.bincount(ranking.columns["fine_rank"][nodes] - 1, minlength=ranking.leaf_classes).tolist(),
        # Text, since JavaScript's numbers would round an id beyond 2^53.
        "ids": id_texts(ranking.graph, nodes),
        "names": names if any(names) else None,
        "incoming": incoming[nodes].tolist(),
        "places": _places(columns["score"], nodes) if "score" in columns else None,
        "headroom": (columns["rank_max"] - columns["rank"])[nodes].tolist() if "rank_max" in columns else None,
        "lift": (columns["rank"] - columns["rank_min"])[nodes].tolist() if "rank_min" in columns else None,
        "columns": [
            {"name": each.name, "help": each.help, "texts": list(map(_cell_text, columns[each.name][nodes].tolist()))}
            for each in given_columns(ranking.settings)
            if each.name in columns and each.name not in _DERIVED_COLUMNS
        ],
    }


def _places(score: AnyArray, nodes: AnyArray) -> list[int]:
    """Return each node's place by score among these, from 0 at the top. It is shorter in JSON than the score."""
    return list(np.argsort(np.lexsort((nodes, -score[nodes]))).tolist())


def _cell_text(value: object) -> str:
    if value is None or value != value:  # NaN differs from itself
        return ""
    if isinstance(value, float):
        return f"{value:.2g}" if 0 < abs(value) < 0.1 else f"{value:,.2f}"
    return str(value)
