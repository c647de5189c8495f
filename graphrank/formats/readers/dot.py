"""Graphviz's DOT. The network is the one that the drawing shows: edges follow their arrowheads."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.formats import limits
from graphrank.formats.assembly.attributes import inferred
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.dot_names import DATA_PREFIX, DRAWING, TYPE_PREFIX
from graphrank.formats.escapes import EXPORT_MARK, unescaped
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.dot_grammar import Attributes, DotGraph, parse_graphs
from graphrank.formats.readers.dot_labels import plain_label
from graphrank.formats.readers.dot_logs import without_log
from graphrank.formats.readers.records import Records, one_of
from graphrank.formats.sources.text import Text

_LEGEND = re.compile(r"(cluster_?)?legend", re.IGNORECASE)
_TRUTH = {"true": True, "false": False, "": None}
_TYPES: dict[str, Callable[[str], Any]] = {"int": int, "float": float, "str": str}


def read(text: Text, options: ReadOptions) -> ParsedFile:
    graphs = parse_graphs(without_log(text))
    graph = one_of(text, graphs, [each.name for each in graphs], options.part)
    cells = sum(map(len, graph.nodes.values())) + sum(len(edge.attributes) for edge in graph.edges)
    limits.check_attribute_cells(text.name, cells, len(text.data))
    exported = graph.root.attributes.get("comment") == EXPORT_MARK
    shown_graph = _without_layout_aids(graph)
    if not exported and (len(shown_graph.nodes), len(shown_graph.edges)) != (len(graph.nodes), len(graph.edges)):
        progress.note(
            f"{text.name}: {counted(len(graph.nodes) - len(shown_graph.nodes), 'node')} and "
            f"{counted(len(graph.edges) - len(shown_graph.edges), 'edge')} were left out as invisible or as a legend."
        )
    records = Records(text)
    if exported:
        _add_exported_nodes(records, shown_graph)
        types = {_original(name): value for name, value in graph.root.attributes.items()}
    else:
        _add_nodes(records, shown_graph, options)
        types = {}
    _type_attributes(records, {TYPE_PREFIX + "label": "str"} | types)
    _add_edges(records, shown_graph, options, _original if exported else str)
    usual = {"weight": "1"} if "weight" in records.fields else None
    parsed = records.parsed("DOT", "dir=none" if graph.directed else '"graph", not "digraph"', edge_defaults=usual)
    return replace(parsed, exported=exported)


def _without_layout_aids(graph: DotGraph) -> DotGraph:
    """Drop invisible edges, invisible nodes that are left without any, and a legend that nothing outside it touches."""
    edges = [edge for edge in graph.edges if not _is_invisible(edge.attributes)]
    legend = {node for name, scope in graph.root.subgraphs.items() if _LEGEND.fullmatch(name) for node in scope.members}
    if len(legend) == len(graph.nodes) or any((edge.tail in legend) != (edge.head in legend) for edge in edges):
        legend = set()
    edges = [edge for edge in edges if edge.tail not in legend]
    hidden = {node for node, attributes in graph.nodes.items() if _is_invisible(attributes)}
    if hidden:
        hidden.difference_update(end for edge in edges for end in (edge.tail, edge.head))
    nodes = {node: attributes for node, attributes in graph.nodes.items() if node not in hidden and node not in legend}
    return replace(graph, nodes=nodes, edges=edges)


def _is_invisible(attributes: Attributes) -> bool:
    return "invis" in attributes.get("style", "")[:200]  # one long default may be every edge's


def _is_data(name: str, wanted: str | int | None) -> bool:
    """Whether an attribute is kept. One that is for drawing is, where an option names it."""
    return name[:20].lower() not in DRAWING or name.lower() == str(wanted).lower()


def _add_nodes(records: Records, graph: DotGraph, options: ReadOptions) -> None:
    characters = 0
    for node, attributes in graph.nodes.items():
        values = {name: value for name, value in attributes.items() if value and _is_data(name, options.display)}
        if (label := values.get("label", "\\N")) == "\\N":
            values.pop("label", None)
        else:
            characters += len(label) + label.count("\\N") * len(node) + label.count("\\G") * len(graph.name)
            limits.check_attribute_cells(records.text.name, characters, len(records.text.data))
            is_record = attributes.get("shape") in ("record", "Mrecord")
            values["label"] = plain_label(label, node, graph.name, is_record=is_record)
        records.nodes[node] = values


def _add_exported_nodes(records: Records, graph: DotGraph) -> None:
    """An export's labels only repeat its ids or one of its attributes."""
    for node, attributes in graph.nodes.items():
        own = {name: value for name, value in attributes.items() if name != "label" and _is_data(name, None)}
        limits.check_attribute_cells(records.text.name, sum(map(len, own.values())), len(records.text.data))
        records.nodes[_original(node)] = {
            _original(name).removeprefix(DATA_PREFIX): _original(value) for name, value in own.items()
        }


def _original(text: str) -> str:
    """Undo the escapes of an export."""
    return unescaped(text.replace("\\\\", "\\"))


def _type_attributes(records: Records, types: Attributes) -> None:
    holders: dict[str, list[dict[str, Any]]] = {}
    for attributes in records.nodes.values():
        for name in attributes:
            holders.setdefault(name, []).append(attributes)
    for name, nodes in holders.items():
        cells = list({attributes[name] for attributes in nodes})
        typed = dict(zip(cells, _typed(list(map(str, cells)), types.get(TYPE_PREFIX + name)), strict=True))
        for attributes in nodes:
            attributes[name] = typed[attributes[name]]


def _typed(cells: list[str], declared: str | None) -> list[Any]:
    """Return an attribute's values in their declared type; else as numbers or truth values, if all are such."""
    if declared is not None and declared in _TYPES:
        with suppress(ValueError):  # the export was edited
            return [_TYPES[declared](cell) if cell else None for cell in cells]
    if all(cell.lower() in _TRUTH for cell in cells):
        return [_TRUTH[cell.lower()] for cell in cells]
    return inferred(cells, decimal=".")


def _add_edges(records: Records, graph: DotGraph, options: ReadOptions, spelled: Callable[[str], str]) -> None:
    ids = {node: spelled(node) for node in graph.nodes}
    usual = "forward" if graph.directed else "none"
    turned = 0
    for line, tail, head, attributes in graph.edges:
        direction = usual if options.directed else attributes.get("dir") or usual
        source, target = (head, tail) if direction == "back" else (tail, head)
        turned += direction == "back"
        edge = records.add_edge(line, ids[source], ids[target], directed=direction != "none")
        if direction == "both":
            records.mutual.append(edge)
        for name, value in attributes.items():
            if value and name != "key" and _is_data(name, options.weight):
                records.fields[name][edge] = value
    for values in records.fields.values():
        bare = {value: value.strip() for value in set(values.values())}
        values.update({edge: bare[value] for edge, value in values.items()})
    if turned:
        progress.note(
            f"{records.text.name} has {counted(turned, 'edge')} with dir=back. Each was read as its arrow points; "
            f"use {option('directed', True)} to take them as they are written."
        )
