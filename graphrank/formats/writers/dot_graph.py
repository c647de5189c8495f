"""A graph as Graphviz's DOT. A ranked one has a row for each class, with the top class at the top."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import IO, Any

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.core.columns import RESERVED_NAMES
from graphrank.core.graph import Graph
from graphrank.formats.escapes import EXPORT_MARK, escaped
from graphrank.formats.readers.dot import TYPE_PREFIX, exported_name
from graphrank.formats.writers.plain import edge_rows, kind_of, plain_values

_LOST_IN_READING = re.compile("[\r\ufeff]")
_PIECE_CHARACTERS = 2000  # Graphviz refuses a string of more than 16 kB, but joins shorter ones
_HEAVIEST_WEIGHT = 10_000


def write_dot(graph: Graph, stream: IO[str], raw: bool) -> None:
    write = stream.write
    ids = [_quoted(node) for node in plain_values(graph.ids)]
    is_ranked = "fine_rank" in graph.attributes
    rows = np.unique(graph.attributes["fine_rank"], return_inverse=True)[1] if is_ranked else np.zeros(len(ids), int)
    members = defaultdict(list)
    for node, row, attributes in zip(ids, rows.tolist(), _node_attributes(graph), strict=True):
        members[row].append(f"{node} [{attributes}];\n")
    write(f'digraph {{\n  comment="{EXPORT_MARK}";\n  rankdir=BT;\n')
    for name, values in graph.attributes.items():
        if name not in RESERVED_NAMES:
            write(f"  {_quoted(TYPE_PREFIX + name)}={kind_of(plain_values(values)).__name__};\n")
    for row in sorted(members, reverse=True):
        write("  {\n    rank=same;\n" if is_ranked else "")
        stream.writelines(("    " if is_ranked else "  ") + line for line in members[row])
        write("  }\n" if is_ranked else "")
    # Graphviz pulls on an edge by its weight, and its sums of large ones overflow.
    name = "value" if graph.weights is not None and graph.weights.max(initial=0) > _HEAVIEST_WEIGHT else "weight"
    row_of = rows.tolist()
    for source, target, weight in edge_rows(graph):
        attributes = ", ".join(
            ([] if weight is None else [f"{name}={_quoted(weight)}"])
            + (["constraint=false"] if row_of[source] > row_of[target] else [])
        )
        write(f"  {ids[source]} -> {ids[target]}{attributes and f' [{attributes}]'};\n")
    stream.writelines(f"  {ids[lower]} -> {ids[upper]} [style=invis];\n" for lower, upper in _props(graph, rows))
    write("}\n")


def _props(graph: Graph, rows: AnyArray) -> Iterator[tuple[int, int]]:
    """Yield a node of each row and one of the next, where no edge holds the second above the first."""
    lower = rows[graph.sources]
    held = set(np.unique(lower[rows[graph.targets] == lower + 1]).tolist())
    firsts = np.unique(rows, return_index=True)[1].tolist()
    return (pair for row, pair in enumerate(pairwise(firsts)) if row not in held)


def _node_attributes(graph: Graph) -> Iterator[str]:
    keys = [name if name in RESERVED_NAMES else _quoted(exported_name(name)) for name in graph.attributes]
    names = [None] * graph.node_count if graph.names is None else graph.names.tolist()
    for node, name, *values in zip(
        plain_values(graph.ids), names, *map(plain_values, graph.attributes.values()), strict=True
    ):
        label = str(node if name is None else name).replace("&", "&amp;")  # Graphviz reads entities in any label
        pairs = (f"{key}={_quoted(value)}" for key, value in zip(keys, values, strict=True) if value is not None)
        yield ", ".join((f"label={_quoted(label)}", *pairs))


def _quoted(value: Any) -> str:
    """Return a value as a DOT id. A backslash is doubled, or it could escape the closing quote."""
    if type(value) is int:
        return str(value)
    text = str(value).lower() if isinstance(value, bool) else escaped(str(value))
    text = _LOST_IN_READING.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    pieces = (text[start : start + _PIECE_CHARACTERS] for start in range(0, len(text) or 1, _PIECE_CHARACTERS))
    return " + ".join('"' + piece.replace("\\", "\\\\").replace('"', '\\"') + '"' for piece in pieces)
