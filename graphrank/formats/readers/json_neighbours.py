"""JSON in which each node lists its neighbours, brought to the form of nodes and edges."""

from typing import Any

from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.readers.json_graphs import JsonGraph
from graphrank.formats.readers.json_values import Items, are_all, array_items, as_cell, is_scalar
from graphrank.formats.sources.text import Text

_ID_KEYS = ("id", "key", "ref", "name")


def graph_of_mapping(text: Text, mapping: dict[str, Any]) -> JsonGraph | None:
    """Return the network of {"a": ["b", "c"]}, or with weights of {"a": {"b": 2}} or {"a": [["b", 2]]}.

    Much other JSON has the shape of the last two, so there some neighbour must be a key too.
    """
    edges: list[list[Any]] = []
    is_plain = True
    for node, neighbours in mapping.items():
        if isinstance(neighbours, dict) and all(isinstance(each, int | float | dict) for each in neighbours.values()):
            edges += ([node, target, value] for target, value in neighbours.items())
        elif isinstance(neighbours, list) and all(map(is_scalar, neighbours)):
            edges += ([node, target] for target in neighbours)
            continue
        elif isinstance(neighbours, list) and all(isinstance(each, list) and len(each) == 2 for each in neighbours):
            edges += ([node, *pair] for pair in neighbours)
        elif neighbours is None:
            continue
        else:
            return None
        is_plain = False
    if not edges or not (is_plain or any(as_cell(edge[1]) in mapping for edge in edges)):
        return None
    nodes = list(dict.fromkeys([*mapping, *filter(None, (as_cell(edge[1]) for edge in edges))]))
    return JsonGraph(
        "JSON of each node's neighbours", array_items(text, nodes, "key"), array_items(text, edges, "edge"), {}
    )


def graph_of_records(items: Items, *, has_known_keys: bool = False) -> JsonGraph | None:
    """Return the network of records such as {"id": "a", "needs": ["b"]} or {"source": "a", "target": ["b"]}."""
    records = items.values
    if not are_all(dict, records) or (keys := _node_and_list(records, has_known_keys)) is None:
        return None
    key, name = keys
    edges, numbers = [], []
    for number, record in zip(items.numbers, records, strict=True):
        source, listed = as_cell(record.get(key)), record.get(name)
        for target in listed if isinstance(listed, list) else [] if listed in (None, "") else [listed]:
            edges.append([source, as_cell(target)])
            numbers.append(number)
    nodes = [
        {field: value for field, value in record.items() if field not in keys} | {"id": record.get(key)}
        for record in records
    ]
    kind = f"JSON, edges from each record to its {shown(name)}"
    return JsonGraph(kind, items._replace(values=nodes), Items(items.text, edges, numbers), {})


def _node_and_list(records: list[dict[str, Any]], has_known_keys: bool) -> tuple[str, str] | None:
    """Return the keys of a source and its targets; else of an id, and of the only list that holds others' ids."""
    first = records[0]
    if (ends := header_words.end_columns(list(first))) is not None:
        source, target = (list(first)[end] for end in ends)
        lists_targets = any(isinstance(record.get(target), list) for record in records)
        return (source, target) if lists_targets and all(is_scalar(record.get(source)) for record in records) else None
    if has_known_keys or (key := next((key for key in _ID_KEYS if key in first), None)) is None:
        return None
    ids = {as_cell(record.get(key)) for record in records}
    lists = ((name, value) for record in records for name, value in record.items() if isinstance(value, list))
    names = {name for name, value in lists if any(is_scalar(each) and as_cell(each) in ids for each in value)}
    return (key, names.pop()) if len(names) == 1 else None
