"""JSON and JSON Lines. A file's structure determines whether it is node-link data, adjacency lists or a table."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, compress
from typing import Any

from graphrank import progress
from graphrank._util.arrays import INT64_MAX
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.delimited.header import HeaderRules
from graphrank.formats.escapes import EXPORT_MARK, shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions, require_part
from graphrank.formats.readers import json_tables
from graphrank.formats.readers.json_tables import Items, are_all, array_items, as_cell, is_scalar, split_properties
from graphrank.formats.readers.records import Records, select_network
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.tabular import Table

_NODE_KEYS = ("nodes", "vertices")
_EDGE_KEYS = ("edges", "links", "relationships", "rels", "arcs", "dependencies")
_ID_KEYS = ("id", "key", "_id", "node", "nodeid", "node_id")
_NAME_KEYS = ("name", "label", "title")
_OTHER_END_KEYS = (("start", "end"), ("startNode", "endNode"), ("u", "v"), ("v", "w"))
_NOT_EDGE_FIELDS = frozenset({"id", "key", "index", "SUID", "directed", "undirected"})
_MAX_WRAPPERS = 3
"""How many objects may enclose a network or a table, as in the response of a web service."""


@dataclass(frozen=True)
class _JsonGraph:
    """A network's nodes and edges as they are in the file, and the object with its metadata."""

    kind: str
    nodes: Items
    edges: Items
    meta: dict[str, Any] = field(default_factory=dict)
    fixed_direction: bool = False


def read(text: Text, options: ReadOptions, rules: HeaderRules) -> ParsedFile | Table:
    """Return a network; or a table, where the file is one or the options ask for its nodes or edges as one."""
    names_results = any(each is not None for each in (options.winner, options.loser, options.scores))
    wants_table = _wants_nodes(rules) or names_results or options.format not in (None, "json")
    found = _content(text, options, rules)
    if isinstance(found, Items):
        may_list_neighbours = not wants_table and not options.names_columns
        graph = _mixed_elements(found) or (_neighbour_records(found, rules) if may_list_neighbours else None)
        if graph is None:
            table = json_tables.table_of(found, options, rules)
            if not (wants_table or options.names_columns or rules.is_known_header(table.header)):
                _check_guessed_table(text, found, table)
            return table
        found = graph
    if isinstance(found, Table):
        return found
    if not wants_table and (keys := _end_keys(found.edges, options)) is not None:
        return _parsed_graph(found, keys, options)
    if not (items := found.nodes if _wants_nodes(rules) else found.edges).values:
        raise InputError(f"{text.name} has no {'nodes' if _wants_nodes(rules) else 'edges'}.")
    return json_tables.table_of(items, options, rules)


def _content(text: Text, options: ReadOptions, rules: HeaderRules) -> _JsonGraph | Table | Items:
    """Return the network, the columns or the rows that a file holds."""
    items = json_tables.parse_values(text)
    if graphs := list(_find_graphs(text, [items.values], _MAX_WRAPPERS + 2)):
        names = (next((each.meta[key] for key in (*_NAME_KEYS, "id") if key in each.meta), "") for each in graphs)
        return select_network(text, graphs, list(map(as_cell, names)), options.part)
    if not items.values or not (document := items.values[0]) or is_scalar(document):
        raise _no_network(text)
    values = [*document.values()] if isinstance(document, dict) else document
    is_named = isinstance(document, dict) and (options.names_columns or rules.is_known_header([*document]))
    is_one_row = all(map(is_scalar, values)) and (is_named or re.search(r"(?i)\.(jsonl|ndjson)\b", text.name))
    if len(items.values) > 1 or is_one_row or isinstance(document, list):
        if options.part is not None:
            raise InputError(f"{text.name} holds one network, so it has no parts. Leave out {option('part')}.")
        if len(items.values) == 1 and not is_one_row and is_scalar(values[0]):
            raise _no_network(text)
        return items if len(items.values) > 1 or is_one_row else array_items(text, values, "record")
    if options.part is None:
        if (table := json_tables.table_of_columns(text, document, options, rules)) is not None:
            return table
        if not _wants_nodes(rules) and (graph := _neighbour_mapping(text, document)) is not None:
            return graph
        if _wants_nodes(rules) and all(map(is_scalar, values)):
            return array_items(text, [{"id": key, "name": name} for key, name in document.items()], "key")
        if are_all(dict, values) and (_wants_nodes(rules) or _are_flat(values)) and not any(_find_arrays(document)):
            return array_items(text, [{"id": key, **record} for key, record in document.items()], "key")
    name, rows = _chosen_array(text, list(_find_arrays(document)), options, rules)
    return array_items(replace(text, name=f"{text.name} ({shown(name)})"), rows, "record")


def _check_guessed_table(text: Text, items: Items, table: Table) -> None:
    """Nested records with unknown keys could be anything, so require some node to be both a source and a target."""
    if isinstance(items.values[0], list):  # rows of several lengths with further names are paths or cycles
        if len(set(map(len, items.values))) > 1 and any(type(cell) is str for row in items.values for cell in row[2:]):
            raise _no_network(text)
        return
    if items.text.name == text.name and items.text.unit != "key" and _are_flat(items.values):  # the whole file
        return
    if len(table.columns) < 2:
        raise _no_network(text)
    ends = (table.columns[end].head(len(table)) for end in header_words.usual_ends(table.header) or (0, 1))
    pairs = [pair for pair in zip(*ends, strict=True) if all(pair) and pair[0] != pair[1]]
    if {source for source, _ in pairs}.isdisjoint(target for _, target in pairs):
        raise _no_network(text)


def _are_flat(records: list[dict[str, Any]]) -> bool:
    return all(is_scalar(value) for record in records for value in record.values())


def _wants_nodes(rules: HeaderRules) -> bool:
    return re.fullmatch(rules.sheet_names, "nodes") is not None


def _no_network(text: Text) -> InputError:
    return InputError(
        f'{text.name} is JSON, but neither a network nor a table of edges. It needs "nodes" and "edges", a list of '
        'neighbours for each node, or records such as {"source": "a", "target": "b"}. If a tool wrote the file, ask '
        "it for Graphviz's DOT, which pipdeptree, pydeps and many others can write."
    )


def _find_arrays(document: dict[str, Any], depth: int = _MAX_WRAPPERS) -> Iterator[tuple[str, list[Any]]]:
    """Yield each array of records or of rows, with its key."""
    for key, value in document.items():
        if isinstance(value, list) and value and not is_scalar(value[0]):
            yield key, value
        elif isinstance(value, dict) and depth > 1:
            yield from _find_arrays(value, depth - 1)


def _chosen_array(
    text: Text, arrays: list[tuple[str, list[Any]]], options: ReadOptions, rules: HeaderRules
) -> tuple[str, list[Any]]:
    """Return the array that the options name; else the only one, or the only one with a usual name or known keys."""
    if arrays and options.part is not None:
        return arrays[require_part(options.part, [key for key, _ in arrays], "array", text.name)]
    records = (row for _, rows in arrays for row in rows if isinstance(row, dict))
    is_tree = any(are_all(dict, value) for record in records for value in record.values())
    named = [each for each in arrays if re.fullmatch(f"{rules.sheet_names}|data", each[0], re.IGNORECASE)]
    known = [(key, rows) for key, rows in arrays if isinstance(rows[0], dict) and rules.is_known_header([*rows[0]])]
    linked = [(key, rows) for key, rows in arrays if _neighbour_records(array_items(text, rows, key), rules)]
    for candidates in (arrays, named, [] if is_tree else known, [] if _wants_nodes(rules) else linked):
        if len(candidates) == 1:
            return candidates[0]
    if is_tree or not (named or known or linked or any(are_all(list, rows) for _, rows in arrays)):
        raise _no_network(text)
    keys = ", ".join(shown(key) for key, _ in arrays[:10])
    advice = "Save the nodes in a file of their own" if _wants_nodes(rules) else f"Choose one with {option('part')}"
    raise InputError(f"{text.name} has the arrays {keys}. {advice}.")


def _find_graphs(text: Text, values: list[Any], depth: int) -> Iterator[_JsonGraph]:
    """Yield the networks among some values or inside them. An array is searched only if it begins with one."""
    for value in values if depth else ():
        if isinstance(value, dict):
            graph = _node_link(text, value)
            yield from [graph] if graph else _find_graphs(text, [*value.values()], depth - 1)
        elif isinstance(value, list) and any(_find_graphs(text, value[:1], depth - 1)):
            yield from _find_graphs(text, value, depth - 1)


def _node_link(text: Text, document: dict[str, Any]) -> _JsonGraph | None:
    """Return the network that an object is, if it has a list of nodes and one of edges, or Cytoscape's elements."""
    if "_subgraph_cnt" in document:
        raise InputError(f"{text.name} is a drawing that Graphviz wrote as JSON. Give the DOT file that it came from.")
    if isinstance(elements := document.get("elements"), list):
        return _mixed_elements(array_items(text, elements, "element"))
    is_cytoscape = isinstance(elements, dict)
    lists = {key.lower(): value for key, value in (elements if isinstance(elements, dict) else document).items()}
    nodes, edges = (_listed(lists, keys) for keys in (_NODE_KEYS, _EDGE_KEYS))
    rows = lists.get("adjacency", [])  # networkx has a list of neighbours for each node
    if nodes and are_all(list, rows) and len(rows) == len(nodes) and are_all(dict, [*nodes, *chain(*rows)]):
        edges = [[node.get("id"), each.get("id"), each] for node, row in zip(nodes, rows, strict=True) for each in row]
    if edges is None or (nodes is None and not is_cytoscape and "directed" not in document):
        return None
    kind = "Cytoscape's JSON" if is_cytoscape else "node-link JSON"
    return _JsonGraph(kind, array_items(text, nodes or [], "node"), array_items(text, edges, "edge"), document)


def _listed(lists: dict[str, Any], keys: tuple[str, ...]) -> list[Any] | None:
    """Return the array under the first key that has one. An object of objects counts too, with its keys as ids."""
    for value in map(lists.get, keys):
        if isinstance(value, list):
            return value
        if isinstance(value, dict) and all(isinstance(item, dict) for item in value.values()):
            return [{**item, "id": key} for key, item in value.items()]
        if isinstance(value, dict) and are_all(list, [*value.values()]) and are_all(dict, [*chain(*value.values())]):
            return [*chain(*value.values())]  # the edges are grouped by their source
    return None


def _mixed_elements(items: Items) -> _JsonGraph | None:
    """Return the network of a list in which nodes and edges are mixed, as APOC and Cytoscape write it."""
    if not are_all(dict, values := items.values):
        return None
    if all(value.get("type") in ("node", "relationship", "edge") for value in values):
        are_nodes = [value["type"] == "node" for value in values]
    elif all(isinstance(value.get("data"), dict) for value in values):
        are_nodes = [value["data"].keys().isdisjoint(("source", "target")) for value in values]
    else:
        return None
    nodes, edges = (
        Items(items.text, [*compress(values, kept)], [*compress(items.numbers, kept)])
        for kept in (are_nodes, [not each for each in are_nodes])
    )
    return _JsonGraph("JSON of nodes and edges", nodes, edges) if edges.values else None


def _neighbour_mapping(text: Text, mapping: dict[str, Any]) -> _JsonGraph | None:
    """Return the network of {"a": ["b", "c"]}, or with weights of {"a": {"b": 2}} or {"a": [["b", 2]]}.

    Unrelated JSON often has one of the weighted forms, so those require that some neighbour is also a key.
    """
    edges: list[list[Any]] = []
    for node, neighbours in mapping.items():
        if neighbours is not None and is_scalar(neighbours):
            return None
        for each in neighbours.items() if isinstance(neighbours, dict) else neighbours or ():
            edges.append([node, *each] if isinstance(each, list | tuple) else [node, each])
    values = [edge[2] for edge in edges if len(edge) > 2]
    are_weights = all(_are_flat([each]) if isinstance(each, dict) else isinstance(each, int | float) for each in values)
    if not edges or not are_weights or not all(len(edge) in (2, 3) and is_scalar(edge[1]) for edge in edges):
        return None
    targets = [as_cell(edge[1]) for edge in edges]
    if values and mapping.keys().isdisjoint(targets):
        return None
    nodes = array_items(text, list(dict.fromkeys([*mapping, *filter(None, targets)])), "key")
    return _JsonGraph("JSON of each node's neighbours", nodes, array_items(text, edges, "edge"))


def _neighbour_records(items: Items, rules: HeaderRules) -> _JsonGraph | None:
    """Return the network of records such as {"source": "a", "target": ["b"]} or {"id": "a", "needs": ["b"]}."""
    if not are_all(dict, records := items.values) or not (header := list(records[0])):
        return None
    lists = [(name, value) for record in records for name, value in record.items() if isinstance(value, list)]
    if (ends := header_words.end_columns(header)) is not None:
        key, names = header[ends[0]], {header[ends[1]]} & {name for name, _ in lists}
    else:
        key = next((key for key in ("id", "key", "ref", "name") if key in header), header[0])
        ids = {as_cell(record.get(key)) for record in records}
        names = {name for name, value in lists if any(is_scalar(each) and as_cell(each) in ids for each in value)}
        if rules.is_known_header([each for each in header if each not in names]):
            return None  # the list is just a cell of a known kind of table
    if len(names) != 1 or not all(is_scalar(record.get(key)) for record in records):
        return None
    name, edges, numbers = names.pop(), [], []
    direction = header_words.implied_level(name) - header_words.implied_level(key)
    for number, record in zip(items.numbers, records, strict=True):
        listed = record.get(name)
        for neighbour in listed if isinstance(listed, list) else [] if listed in (None, "") else [listed]:
            edges.append([neighbour, record.get(key)] if direction < 0 else [record.get(key), neighbour])
            numbers.append(number)
    nodes = [{each: node[each] for each in node if each not in (key, name)} | {"id": node.get(key)} for node in records]
    kind = f"JSON of records with their {shown(name)}"
    return _JsonGraph(
        kind, items._replace(values=nodes), Items(items.text, edges, numbers), fixed_direction=direction != 0
    )


def _end_keys(edges: Items, options: ReadOptions) -> tuple[str, str] | None:
    """Return the keys of the edges' source and target, if they are obvious."""
    if not edges.values or not isinstance(edges.values[0], dict):
        return None if options.names_columns else ("source", "target")
    own, nested = split_properties(edges.values[0])
    if len(names := list(own | nested)) > 1 and (options.source is not None or options.target is not None):
        source, target = header_words.chosen_ends(edges.text.name, names, lambda _: [], options)
        return names[source], names[target]
    for names in (list(own), [] if "start" in own else list(nested)):
        if (ends := header_words.end_columns(names)) is not None:
            return names[ends[0]], names[ends[1]]
    return next((pair for pair in _OTHER_END_KEYS if own.keys() >= set(pair)), None)


def _parsed_graph(graph: _JsonGraph, keys: tuple[str, str], options: ReadOptions) -> ParsedFile:
    records = Records(graph.edges.text)
    edges = [_edge_fields(graph.edges, index, keys) for index in range(len(graph.edges.values))]
    nodes = list(map(_node_fields, graph.nodes.values))
    id_key, by_position = _id_key(graph, nodes, [edge[key] for edge in edges for key in keys])
    ids = [str(position) if id_key is None else as_cell(node.get(id_key)) for position, node in enumerate(nodes)]
    for number, node, fields in zip(graph.nodes.numbers, ids, nodes, strict=True):
        attributes = {name: _attribute(value) for name, value in fields.items() if name != id_key}
        if not node:
            raise graph.nodes.text.error(number, "the node has no id. Give it one.")
        if records.nodes.setdefault(node, attributes) != attributes:
            raise graph.nodes.text.error(number, f"an earlier node has the id {shown(node)} too. Give each its own.")
    settings, meta = (each if isinstance(each := graph.meta.get(key), dict) else {} for key in ("options", "graph"))
    is_directed = graph.meta.get("directed") not in (False, "false") and settings.get("type") != "undirected"
    for number, fields in zip(graph.edges.numbers, edges, strict=True):
        source, target = (ids[int(end)] if by_position else _id_of(end, id_key) for end in map(fields.pop, keys))
        directed = fields.get("directed", is_directed) is not False and fields.get("undirected") is not True
        edge = records.add_edge(number, source, target, directed=directed)
        for name, value in fields.items():
            if name not in _NOT_EDGE_FIELDS:
                records.fields[name][edge] = as_cell(value)
    kind = f"{graph.kind}, ends given by position" if by_position else graph.kind
    parsed = records.parsed(kind, 'by "directed", "undirected" or "type"')
    are_chosen = options.source is not None or options.target is not None
    header = [*keys, *parsed.table.header[2:]] if are_chosen else parsed.table.header
    table = replace(parsed.table, header=header, unit=graph.edges.text.unit)
    exported = meta.get("creator") == EXPORT_MARK
    parsed = replace(parsed, table=table, ends_are_chosen=are_chosen)
    return replace(parsed, exported=exported, fixed_direction=graph.fixed_direction)


def _edge_fields(edges: Items, index: int, keys: tuple[str, str]) -> dict[str, Any]:
    if isinstance(edge := edges.values[index], dict):
        own, nested = split_properties(edge)
        return own | nested | {key: own.get(key, nested.get(key)) for key in keys}
    if not isinstance(edge, list) or len(edge) < 2:
        raise edges.text.error(edges.numbers[index], f"{shown(json.dumps(edge))} is not an edge. Give it two ends.")
    more = edge[-1] if isinstance(edge[-1], dict) else {"weight": edge[2]} if len(edge) > 2 else {}
    return {**more, keys[0]: edge[0], keys[1]: edge[1]}


def _node_fields(node: Any) -> dict[str, Any]:
    """Merge a node's fields and nested properties. For Cytoscape keep only "data": the rest describes the drawing."""
    if isinstance(node, list) and len(node) == 2 and isinstance(node[1], dict):
        node = {"id": node[0], "properties": node[1]}
    own, nested = split_properties(node if isinstance(node, dict) else {"id": node})
    if "id" in nested and "id" not in own and nested is node.get("data"):
        return nested
    renamed = {f"{key}_in_file" if key in own and key in _ID_KEYS else key: value for key, value in nested.items()}
    return {key: value for key, value in own.items() if (key, value) != ("type", "node")} | renamed


def _id_key(graph: _JsonGraph, nodes: list[dict[str, Any]], ends: list[Any]) -> tuple[str | None, bool]:
    """Return the key of the nodes' ids, if they have one, and whether edges give their ends by position, as D3's do."""
    if not nodes:
        return "id", False
    keys = [key for wanted in (*_ID_KEYS, *_NAME_KEYS) for key in nodes[0] if key.lower() == wanted]
    has_ids, are_numbers = bool(keys) and keys[0].lower() in _ID_KEYS, all(type(end) is int for end in ends)
    ids = {key: {as_cell(node.get(key)) for node in nodes} for key in keys}
    for key in keys:
        may_be_named = key.lower() in _ID_KEYS or not are_numbers or type(nodes[0][key]) is int
        if may_be_named and ids[key].issuperset(_id_of(end, key) for end in ends):
            return key, False
    positions = set(map(str, range(len(nodes))))
    invalid = next((place for place, end in enumerate(ends) if as_cell(end) not in positions), None)
    if invalid is None and (are_numbers or not has_ids):
        if has_ids and any(str(end) in ids[keys[0]] for end in ends):
            progress.warn(
                f"{graph.edges.text.name}: not every edge's end is a node's id, so all were read as positions in the "
                "list of nodes, from 0. If they are ids, list the missing nodes."
            )
        return next((key for key in keys if len(ids[key] - {""}) == len(nodes)), None), True
    if invalid is None or has_ids or (keys and not are_numbers):
        return keys[0], False
    fault = f'the nodes have no "id", and {shown(as_cell(ends[invalid]))} is no position from 0 to {len(nodes) - 1:,}'
    raise graph.edges.text.error(graph.edges.numbers[invalid // 2], f"{fault}. Correct it, or give each node an id.")


def _id_of(end: Any, key: str | None) -> str:
    """An end may be a whole node, as it is in APOC's export and after D3 has run."""
    return as_cell(end.get(key, end.get("id")) if isinstance(end, dict) else end)


def _attribute(value: Any) -> Any:
    """Return a value as it is, or as text where no column of numbers could hold it."""
    is_too_large = type(value) is int and abs(value) > INT64_MAX
    return None if value != value else as_cell(value) if is_too_large or not is_scalar(value) else value
