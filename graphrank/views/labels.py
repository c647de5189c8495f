"""The labels of nodes in pictures."""

from collections import Counter
from collections.abc import Sequence

from graphrank._util.arrays import AnyArray
from graphrank.core.graph import Graph
from graphrank.core.naming import node_labels, truncate

_MAX_LABEL_LENGTH = 60
_MAX_NAME_LENGTH = 160
_MIN_LETTERS = 3


def id_texts(graph: Graph, nodes: AnyArray) -> list[str]:
    return [str(node) for node in graph.ids[nodes].tolist()]


def name_texts(graph: Graph, nodes: AnyArray) -> list[str]:
    """Return the names to put beside the ids: "" where a node has none, or it only repeats the id."""
    if graph.names is None:
        return [""] * len(nodes)
    names = zip(graph.names[nodes].tolist(), id_texts(graph, nodes), strict=True)
    return ["" if name in (None, node) else truncate(name, _MAX_NAME_LENGTH) for name, node in names]


def label_texts(graph: Graph, nodes: AnyArray) -> list[str]:
    """Return each node's name, or its id if it has none. An ambiguous name is followed by the id."""
    if graph.names is None:
        return id_texts(graph, nodes)
    labels = node_labels(graph.ids.tolist(), graph.names.tolist(), _MAX_LABEL_LENGTH)
    return [labels[node] for node in nodes.tolist()]


def fitted_labels(graph: Graph, letters: Sequence[int]) -> list[str]:
    """Return a label for every node, truncated to its number of `letters`.

    If truncated names collide, they are shortened further to make room for the id, or replaced by the id.
    """
    ids = [str(node) for node in graph.ids.tolist()]
    names = [None] * len(ids) if graph.names is None else graph.names.tolist()
    labels = [truncate(name or node, room) for node, name, room in zip(ids, names, letters, strict=True)]
    uses = Counter(labels)
    for index, (node, name, room) in enumerate(zip(ids, names, letters, strict=True)):
        if name is not None and uses[labels[index]] > 1:
            left = room - len(f" ({node})")
            labels[index] = f"{truncate(name, left)} ({node})" if left >= _MIN_LETTERS else truncate(node, room)
    return labels
