"""JSON that lists nodes and edges: node-link data and its many dialects, Cytoscape's elements and APOC's export."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from graphrank import progress
from graphrank._util.arrays import INT64_MAX
from graphrank.errors import InputError
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import EXPORT_MARK, shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.json_values import Items, are_all, array_items, as_cell, is_scalar, own_and_held
from graphrank.formats.readers.records import Records
from graphrank.formats.sources.text import Text

_NODE_KEYS = ("nodes", "vertices")
_EDGE_KEYS = ("edges", "links", "relationships", "rels", "arcs", "dependencies")
_ID_KEYS = ("id", "key", "_id", "node", "nodeid", "node_id")
_NAME_KEYS = ("name", "label", "title")
_OTHER_END_KEYS = (("start", "end"), ("startNode", "endNode"), ("u", "v"), ("v", "w"))
_NOT_EDGE_FIELDS = frozenset({"id", "key", "index", "SUID", "directed", "undirected"})


class _Edge(NamedTuple):
    number: int
    source: Any
    target: Any
    fields: dict[str, Any]


@dataclass(frozen=True)
class JsonGraph:
    """A network's nodes and edges as the file has them, and the object that says more about it."""

    kind: str
    nodes: Items
    edges: Items
    about: dict[str, Any]

    @property
    def name(self) -> str:
        places = (self.about, self.about.get("graph"), own_and_held(self.about)[1])
        names = (place.get(key) for place in places if isinstance(place, dict) for key in (*_NAME_KEYS, "id"))
        return next((name for name in names if isinstance(name, str)), "")


def graph_in(text: Text, document: dict[str, Any]) -> JsonGraph | None:
    """Return the network that an object is, if it is one."""
    if "_subgraph_cnt" in document:
        raise InputError(f"{text.name} is a drawing that Graphviz wrote as JSON. Give the DOT file that it came from.")
    elements = document.get("elements")
    if isinstance(elements, list) and (graph := graph_of_elements(array_items(text, elements, "element"))):
        return replace(graph, about=document)
    is_cytoscape = isinstance(elements, dict)
    lists = {key.lower(): value for key, value in (elements if isinstance(elements, dict) else document).items()}
    nodes, edges = (_listed(lists, keys) for keys in (_NODE_KEYS, _EDGE_KEYS))
    if nodes is not None and edges is None and isinstance(adjacency := lists.get("adjacency"), list):
        edges = _adjacent(text, nodes, adjacency)
    if edges is None or (nodes is None and not is_cytoscape and "directed" not in document):
        return None
    kind = "Cytoscape's JSON" if is_cytoscape else "node-link JSON"
    return JsonGraph(kind, array_items(text, nodes or [], "node"), array_items(text, edges, "edge"), document)


def graph_of_elements(items: Items) -> JsonGraph | None:
    """Return the network of a list in which nodes and edges are mixed, if it is such a list."""
    values = items.values
    if not are_all(dict, values):
        return None
    if all(value.get("type") in ("node", "relationship", "edge") for value in values):
        kind, are_nodes = "JSON of nodes and edges", [value["type"] == "node" for value in values]
    elif all(isinstance(value.get("data"), dict) for value in values):
        kind, are_nodes = (
            "Cytoscape's JSON",
            [value["data"].keys().isdisjoint(("source", "target")) for value in values],
        )
    else:
        return None
    if all(are_nodes):
        return None
    nodes, edges = (
        Items(items.text, [values[row] for row in rows], [items.numbers[row] for row in rows])
        for rows in ([row for row, is_node in enumerate(are_nodes) if is_node == wanted] for wanted in (True, False))
    )
    untyped = [{key: value for key, value in node.items() if (key, value) != ("type", "node")} for node in nodes.values]
    return JsonGraph(kind, nodes._replace(values=untyped), edges, {})


def _listed(lists: dict[str, Any], keys: tuple[str, ...]) -> list[Any] | None:
    """Return the array under the first of the keys.

    An object of objects is one too, with its keys as their ids; and so is an object of arrays of objects.
    """
    for value in (lists.get(key) for key in keys):
        if isinstance(value, list):
            return value
        if isinstance(value, dict) and all(isinstance(item, dict) for item in value.values()):
            return [{**item, "id": key} for key, item in value.items()]
        if isinstance(value, dict) and are_all(list, value.values()):
            joined = [item for items in value.values() for item in items]
            return joined if are_all(dict, joined) else None
    return None


def _adjacent(text: Text, nodes: list[Any], adjacency: list[Any]) -> list[Any] | None:
    """Return the edges of networkx's adjacency data, which has a list of neighbours for each node."""
    if not all(isinstance(row, list) and all(isinstance(each, dict) for each in row) for row in adjacency):
        return None
    if len(nodes) != len(adjacency):
        raise InputError(f"{text.name} has {len(nodes):,} nodes and {len(adjacency):,} lists of neighbours.")
    sources = [as_cell(node.get("id") if isinstance(node, dict) else node) for node in nodes]
    return [[source, each.get("id"), each] for source, row in zip(sources, adjacency, strict=True) for each in row]


def parsed_graph(graph: JsonGraph, options: ReadOptions) -> ParsedFile | None:
    """Return a network, or None where its edges have no keys that plainly are their ends."""
    if (keys := _end_keys(graph.edges, options)) is None:
        return None
    edges = list(_edges(graph.edges, keys))
    nodes = [_node_fields(value) for value in graph.nodes.values]
    id_key, by_position = _id_key(graph, nodes, edges)
    records = Records(graph.edges.text)
    ids = _add_nodes(records, graph.nodes, nodes, id_key)
    settings = graph.about.get("options")
    is_undirected = graph.about.get("directed") in (False, "false") or (
        isinstance(settings, dict) and settings.get("type") == "undirected"
    )
    for number, source, target, fields in edges:
        ends = [ids[int(end)] if by_position else _id_of(end, id_key) for end in (source, target)]
        directed = fields.get("directed", not is_undirected) is not False and fields.get("undirected") is not True
        edge = records.add_edge(number, ends[0], ends[1], directed=directed)
        for name, value in fields.items():
            if name not in _NOT_EDGE_FIELDS:
                records.fields[name][edge] = as_cell(value)
    kind = f"{graph.kind}, ends given by position" if by_position else graph.kind
    parsed = records.parsed(kind, 'by "directed", "undirected" or "type"')
    own = graph.about.get("graph")
    exported = isinstance(own, dict) and own.get("creator") == EXPORT_MARK
    parsed = replace(parsed, exported=exported, table=replace(parsed.table, unit=graph.edges.text.unit))
    if options.source is None and options.target is None:
        return parsed
    return replace(parsed, columns_are_free=True, table=replace(parsed.table, header=[*keys, *parsed.table.header[2:]]))


def _end_keys(edges: Items, options: ReadOptions) -> tuple[str, str] | None:
    if not edges.values or not isinstance(edges.values[0], dict):
        return None if options.names_columns else ("source", "target")
    own, held = own_and_held(edges.values[0])
    if options.source is not None or options.target is not None:
        names = list(own | held)
        source, target = (
            header_words.chosen_ends(edges.text.name, names, lambda _: [], options) if len(names) > 1 else (0, 0)
        )
        return (names[source], names[target]) if source != target else None
    if edges.values[0].get("type") == "relationship" and "start" in own:
        return "start", "end"
    for names in (list(own), list(held)):
        if (ends := header_words.end_columns(names)) is not None:
            return names[ends[0]], names[ends[1]]
    return next((pair for pair in _OTHER_END_KEYS if own.keys() >= set(pair)), None)


def _edges(edges: Items, keys: tuple[str, str]) -> Iterator[_Edge]:
    for number, value in zip(edges.numbers, edges.values, strict=True):
        if isinstance(value, dict):
            own, held = own_and_held(value)
            fields = own | held
            ends = [own.get(key, held.get(key)) for key in keys]
            yield _Edge(number, ends[0], ends[1], {name: each for name, each in fields.items() if name not in keys})
        elif isinstance(value, list) and len(value) > 1:
            more = value[-1] if isinstance(value[-1], dict) else {"weight": value[2]} if len(value) > 2 else {}
            yield _Edge(number, value[0], value[1], more)
        else:
            raise edges.text.error(number, f"{shown(as_cell(value) or 'null')} is not an edge. Give it two ends.")


def _node_fields(node: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the fields among which a node's id is, and its others. Beside Cytoscape's data is only how to draw it."""
    if isinstance(node, list) and len(node) == 2 and isinstance(node[1], dict):
        return {"id": node[0]}, node[1]
    if not isinstance(node, dict):
        return {"id": node}, {}
    own, held = own_and_held(node)
    if "id" in held and held is node.get("data") and "id" not in own:
        return held, {}
    return (own, held) if any(key.lower() in _ID_KEYS for key in own) else (own | held, {})


def _id_key(
    graph: JsonGraph, nodes: list[tuple[dict[str, Any], dict[str, Any]]], edges: list[_Edge]
) -> tuple[str | None, bool]:
    """Return the key of the nodes' ids, if they have one, and whether edges give their ends by position, as D3's do."""
    if not nodes:
        return "id", False
    spelling = {key.lower(): key for key in reversed(nodes[0][0])}
    keys = [spelling[key] for key in (*_ID_KEYS, *_NAME_KEYS) if key in spelling]
    ends = [end for edge in edges for end in (edge.source, edge.target)]
    are_numbers = all(type(end) is int for end in ends)
    ids = {key: {as_cell(fields.get(key)) for fields, _ in nodes} for key in keys}
    for key in keys:
        may_be_named = key.lower() in _ID_KEYS or not are_numbers or type(nodes[0][0][key]) is int
        if may_be_named and ids[key].issuperset(_id_of(end, key) for end in ends):
            return key, False
    has_ids = bool(keys) and keys[0].lower() in _ID_KEYS
    if (are_numbers or not has_ids) and all(_is_position(end, len(nodes)) for end in ends):
        if has_ids and any(str(end) in ids[keys[0]] for end in ends):
            progress.warn(
                f"{graph.edges.text.name}: not every edge's end is a node's id, so all were read as positions in the "
                "list of nodes, from 0. If they are ids, list the missing nodes."
            )
        return next((key for key in keys if len(ids[key] - {""}) == len(nodes)), None), True
    if has_ids or (keys and not are_numbers):
        return keys[0], False
    stray = next(place for place, end in enumerate(ends) if not _is_position(end, len(nodes)))
    raise graph.edges.text.error(
        edges[stray // 2].number,
        f'the nodes have no "id", and {shown(as_cell(ends[stray]))} is no position among them, from 0 to '
        f"{len(nodes) - 1:,}. Correct it, or give each node an id.",
    )


def _is_position(end: Any, count: int) -> bool:
    """A script may have written the position 1 as 1.0 or as "1"."""
    cell = as_cell(end)
    return cell.isdecimal() and len(cell) <= len(str(count)) and int(cell) < count


def _id_of(end: Any, key: str | None) -> str:
    """An end may be a whole node, as it is in APOC's export and after D3 has run."""
    return as_cell(end.get(key, end.get("id")) if isinstance(end, dict) else end)


def _add_nodes(
    records: Records, items: Items, nodes: list[tuple[dict[str, Any], dict[str, Any]]], key: str | None
) -> list[str]:
    """Return the ids in the file's order. A node may be listed again, if nothing about it differs."""
    ids = []
    for position, (number, (fields, more)) in enumerate(zip(items.numbers, nodes, strict=True)):
        if not (node := str(position) if key is None else as_cell(fields.get(key))):
            raise items.text.error(number, "the node has no id. Give it one.")
        others = {name: value for name, value in fields.items() if name != key} | more
        attributes = {name: _attribute(value) for name, value in others.items()}
        if records.nodes.setdefault(node, attributes) != attributes:
            raise items.text.error(number, f"an earlier node has the id {shown(node)} too. Give each its own.")
        ids.append(node)
    return ids


def _attribute(value: Any) -> Any:
    """Return a value as it is, or as text where no column of numbers could hold it."""
    if isinstance(value, float) and math.isnan(value):
        return None
    return value if is_scalar(value) and (type(value) is not int or abs(value) <= INT64_MAX) else as_cell(value)
