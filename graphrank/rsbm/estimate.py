"""The counts from which a model is estimated, given the class of each node."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.core.graph import Graph
from graphrank.core.ranking import Ranking
from graphrank.errors import InputError, not_found


def count_edges(data: Graph | Ranking, rank: Any) -> tuple[list[int], int, int, int]:
    """Return the sizes of the classes, and the number of edges that go one class up, further up, and neither."""
    if isinstance(data, Ranking):
        graph, columns, default = data.graph, {**data.graph.attributes, **data.node_columns()}, "fine_rank"
    elif isinstance(data, Graph):
        graph, columns, default = data, dict(data.attributes), "planted"
    else:
        raise InputError(
            f"RSBM.estimate takes a Ranking or a Graph, not a {type(data).__name__}. Pass it through graphrank.rank."
        )
    ranks = _node_ranks(graph, columns, default if rank is None else rank)
    _, classes, sizes = np.unique(ranks, return_inverse=True, return_counts=True)
    classes = classes.astype(np.int32)
    rise = classes[graph.targets] - classes[graph.sources]
    near, far = int(np.count_nonzero(rise == 1)), int(np.count_nonzero(rise > 1))
    return sizes.tolist(), near, far, graph.edge_count - near - far


def _node_ranks(graph: Graph, columns: Mapping[str, Any], rank: Any) -> AnyArray:
    """Return a number for each node, in the order of `graph.ids`."""
    if isinstance(rank, str):
        if rank not in columns:
            raise not_found("node attribute", rank, columns)
        rank = columns[rank]
    elif isinstance(rank, Mapping) or hasattr(rank, "iloc"):
        rank = [rank.get(node) for node in graph.ids.tolist()]
    try:
        ranks = np.asarray(rank, np.float64)
    except (TypeError, ValueError):
        raise InputError("The ranks must be numbers, higher for the classes further up.") from None
    if ranks.shape != (graph.node_count,):
        raise InputError(
            f"The graph has {graph.node_count:,} nodes, but there are {ranks.size:,} ranks. Give one each."
        )
    if (missing := np.isnan(ranks)).any():
        raise InputError(f"The node {graph.ids[missing.argmax()]} has no rank. Give every node one.")
    return ranks
