"""A graph with its attributes as GraphML, GEXF, node-link JSON or Graphviz's DOT."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import IO, Any
from xml.sax.saxutils import escape

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray
from graphrank.core.columns import RESERVED_NAMES
from graphrank.core.graph import Graph
from graphrank.formats.escapes import EXPORT_MARK, escaped, shown
from graphrank.formats.readers.dot import TYPE_PREFIX, exported_name
from graphrank.formats.writers.tables import finite, kind_of, node_columns, plain_values, write_array

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_TYPE_NAMES = {bool: "boolean", int: "long", float: "double", str: "string"}
_ENTITIES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_INFINITIES = {"inf": "Infinity", "-inf": "-Infinity"}
_LOST_IN_READING = re.compile("[\r\ufeff]")
_PIECE_CHARACTERS = 2000  # Graphviz refuses a string of more than 16 kB, but joins shorter ones
_MAX_DOT_WEIGHT = 10_000


def write_graphml(graph: Graph, stream: IO[str], raw: bool) -> None:
    write = stream.write
    ids, attributes = _nodes(graph)
    write(_DECLARATION)
    write(f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n  <desc>{EXPORT_MARK}</desc>\n')
    for key, (name, values) in enumerate(attributes.items()):
        write(f'  <key id="d{key}" for="node" attr.name="{_xml(name)}" attr.type="{_TYPE_NAMES[kind_of(values)]}"/>\n')
    if graph.weights is not None:
        kind = "long" if graph.weights.dtype.kind == "i" else "double"
        write(f'  <key id="weight" for="edge" attr.name="weight" attr.type="{kind}"/>\n')
    write('  <graph edgedefault="directed">\n')
    for node, *values in zip(ids, *attributes.values(), strict=True):
        data = "".join(f'<data key="d{key}">{_xml(value)}</data>' for key, value in _present(values))
        write(f'    <node id="{node}">{data}</node>\n')
    for source, target, weight in _edge_rows(graph):
        end = "/>" if weight is None else f'><data key="weight">{weight}</data></edge>'
        write(f'    <edge source="{ids[source]}" target="{ids[target]}"{end}\n')
    write("  </graph>\n</graphml>\n")


def write_gexf(graph: Graph, stream: IO[str], raw: bool) -> None:
    write = stream.write
    ids, attributes = _nodes(graph)
    labels = [_xml(label) for label in attributes.get("label", ()) if isinstance(label, str)]
    if len(labels) == len(ids) and labels != ids:
        del attributes["label"]
    else:
        names = [None] * len(ids) if graph.names is None else graph.names.tolist()
        labels = [node if name is None else _xml(name) for node, name in zip(ids, names, strict=True)]
    write(_DECLARATION)
    write('<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n')
    write(f"  <meta><creator>{EXPORT_MARK}</creator></meta>\n")
    write('  <graph defaultedgetype="directed" mode="static">\n    <attributes class="node">\n')
    for key, (name, values) in enumerate(attributes.items()):
        write(f'      <attribute id="d{key}" title="{_xml(name)}" type="{_TYPE_NAMES[kind_of(values)]}"/>\n')
    write("    </attributes>\n    <nodes>\n")
    for node, label, *values in zip(ids, labels, *attributes.values(), strict=True):
        data = "".join(f'<attvalue for="d{key}" value="{_xml(value)}"/>' for key, value in _present(values))
        write(f'      <node id="{node}" label="{label}"><attvalues>{data}</attvalues></node>\n')
    write("    </nodes>\n    <edges>\n")
    for number, (source, target, weight) in enumerate(_edge_rows(graph)):
        end = "/>" if weight is None else f' weight="{weight}"/>'
        write(f'      <edge id="{number}" source="{ids[source]}" target="{ids[target]}"{end}\n')
    write("    </edges>\n  </graph>\n</gexf>\n")


def _edge_rows(graph: Graph, batch: int = 100_000) -> Iterator[tuple[int, int, float | None]]:
    """Yield each edge's ends as positions, and its weight if the graph has any."""
    for start in range(0, len(graph.sources), batch):
        part = slice(start, start + batch)
        sources, targets = graph.sources[part].tolist(), graph.targets[part].tolist()
        weights = [None] * len(sources) if graph.weights is None else graph.weights[part].tolist()
        yield from zip(sources, targets, weights, strict=True)


def _nodes(graph: Graph) -> tuple[list[str], dict[str, list[Any]]]:
    """Return the ids as XML, and the attributes that some node has."""
    ids = plain_values(graph.ids)
    attributes = {name: plain_values(values) for name, values in graph.attributes.items()}
    texts = (value for values in (ids, *attributes.values()) if kind_of(values) is str for value in values if value)
    if (example := next((text for text in texts if escaped(text) != text), None)) is not None:
        progress.warn(
            f"XML cannot hold {shown(example)} as it is, so it was written as {shown(escaped(example))}. "
            "graphrank turns such text back when it reads the file."
        )
    present = {name: values for name, values in attributes.items() if values.count(None) < len(values)}
    return list(map(_xml, ids)), present


def _present(values: list[Any]) -> Iterator[tuple[int, Any]]:
    return ((key, value) for key, value in enumerate(values) if value is not None)


def _xml(value: object) -> str:
    if isinstance(value, str):
        return escape(escaped(value), _ENTITIES)
    return _INFINITIES.get(str(value), str(value).lower())


def write_node_link(graph: Graph, stream: IO[str], raw: bool) -> None:
    """Write the edges twice: networkx reads "edges" since 3.6, and its earlier versions and D3 read "links"."""
    stream.write(f'{{"directed": true, "multigraph": false, "graph": {{"creator": "{EXPORT_MARK}"}},\n"nodes": ')
    columns = node_columns(graph)
    rows = (zip(columns, row, strict=True) for row in zip(*columns.values(), strict=True))
    write_array(({name: finite(value) for name, value in row if value is not None} for row in rows), stream)
    ids = plain_values(graph.ids)
    for key in ("edges", "links"):
        stream.write(f',\n"{key}": ')
        edges = (
            {"source": ids[source], "target": ids[target], **({} if weight is None else {"weight": weight})}
            for source, target, weight in _edge_rows(graph)
        )
        write_array(edges, stream)
    stream.write("}\n")


def write_dot(graph: Graph, stream: IO[str], raw: bool) -> None:
    write = stream.write
    ids = [_dot_id(node) for node in plain_values(graph.ids)]
    is_ranked = "fine_rank" in graph.attributes
    rows = np.unique(graph.attributes["fine_rank"], return_inverse=True)[1] if is_ranked else np.zeros(len(ids), int)
    members = defaultdict(list)
    for node, row, attributes in zip(ids, rows.tolist(), _node_attributes(graph), strict=True):
        members[row].append(f"{node} [{attributes}];\n")
    write(f'digraph {{\n  comment="{EXPORT_MARK}";\n  rankdir=BT;\n')
    for name, values in graph.attributes.items():
        if name not in RESERVED_NAMES:
            write(f"  {_dot_id(TYPE_PREFIX + name)}={kind_of(plain_values(values)).__name__};\n")
    for row in sorted(members, reverse=True):
        write("  {\n    rank=same;\n" if is_ranked else "")
        stream.writelines(("    " if is_ranked else "  ") + line for line in members[row])
        write("  }\n" if is_ranked else "")
    # Graphviz uses "weight" for its layout, where large values overflow.
    name = "value" if graph.weights is not None and graph.weights.max(initial=0) > _MAX_DOT_WEIGHT else "weight"
    row_of = rows.tolist()
    for source, target, weight in _edge_rows(graph):
        attributes = ", ".join(
            ([] if weight is None else [f"{name}={_dot_id(weight)}"])
            + (["constraint=false"] if row_of[source] > row_of[target] else [])
        )
        write(f"  {ids[source]} -> {ids[target]}{attributes and f' [{attributes}]'};\n")
    stream.writelines(f"  {ids[lower]} -> {ids[upper]} [style=invis];\n" for lower, upper in _row_spacers(graph, rows))
    write("}\n")


def _row_spacers(graph: Graph, rows: AnyArray) -> Iterator[tuple[int, int]]:
    """Yield an invisible edge between each two adjacent rows that no real edge keeps in order."""
    lower = rows[graph.sources]
    linked = set(np.unique(lower[rows[graph.targets] == lower + 1]).tolist())
    firsts = np.unique(rows, return_index=True)[1].tolist()
    return (pair for row, pair in enumerate(pairwise(firsts)) if row not in linked)


def _node_attributes(graph: Graph) -> Iterator[str]:
    keys = [name if name in RESERVED_NAMES else _dot_id(exported_name(name)) for name in graph.attributes]
    names = [None] * graph.node_count if graph.names is None else graph.names.tolist()
    for node, name, *values in zip(
        plain_values(graph.ids), names, *map(plain_values, graph.attributes.values()), strict=True
    ):
        label = str(node if name is None else name).replace("&", "&amp;")  # Graphviz reads entities in any label
        pairs = (f"{key}={_dot_id(value)}" for key, value in zip(keys, values, strict=True) if value is not None)
        yield ", ".join((f"label={_dot_id(label)}", *pairs))


def _dot_id(value: Any) -> str:
    """Return a value as a DOT id. A backslash is doubled, or it could escape the closing quote."""
    if type(value) is int:
        return str(value)
    text = str(value).lower() if isinstance(value, bool) else escaped(str(value))
    text = _LOST_IN_READING.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    pieces = (text[start : start + _PIECE_CHARACTERS] for start in range(0, len(text) or 1, _PIECE_CHARACTERS))
    return " + ".join('"' + piece.replace("\\", "\\\\").replace('"', '\\"') + '"' for piece in pieces)
