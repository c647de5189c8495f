"""JSON and JSON Lines. A file's shape says whether it holds a network or a table."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.delimited.header import Judge
from graphrank.formats.escapes import shown
from graphrank.formats.read_options import ReadOptions, chosen_part
from graphrank.formats.readers.json_graphs import JsonGraph, graph_in, graph_of_elements, parsed_graph
from graphrank.formats.readers.json_neighbours import graph_of_mapping, graph_of_records
from graphrank.formats.readers.json_tables import are_titles, from_columns, table_of
from graphrank.formats.readers.json_values import Items, are_all, array_items, is_scalar, parse_values
from graphrank.formats.readers.records import one_of
from graphrank.formats.registry import unpacked_name
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.tabular import Table

_WRAPPERS = 3
"""How many objects may be around a network or a table, as they are in the answer of a web service."""


def read(text: Text, options: ReadOptions, judge: Judge) -> ParsedFile | Table:
    items = parse_values(text)
    if not items.values or is_scalar(items.values[0]):
        raise _no_network(text)
    if graphs := list(_graphs(text, [items.values], _WRAPPERS + 2)):
        graph = one_of(text, graphs, [each.name for each in graphs], options.part)
        return _from_graph(graph, options, judge)
    document = items.values[0]
    is_one_row = len(items.values) == 1 and _is_one_row(text, document, options, judge)
    if len(items.values) == 1 and not is_one_row:
        if isinstance(document, dict):
            return _from_object(text, document, options, judge)
        if not document or is_scalar(document[0]):
            raise _no_network(text)
        items = array_items(text, document, "record")
    _check_no_part(text, options)
    return _from_items(items, options, judge)


def _graphs(text: Text, values: list[Any], depth: int) -> Iterator[JsonGraph]:
    """Yield the networks among some values or inside them. An array is searched only if it begins with one."""
    for value in values if depth else ():
        if isinstance(value, dict):
            graph = graph_in(text, value)
            yield from [graph] if graph else _graphs(text, [*value.values()], depth - 1)
        elif isinstance(value, list) and value and any(_graphs(text, value[:1], depth - 1)):
            yield from _graphs(text, value, depth - 1)


def _is_one_row(text: Text, document: Any, options: ReadOptions, judge: Judge) -> bool:
    """Whether a file's only value is JSON Lines of one line."""
    if not document or not all(map(is_scalar, document.values() if isinstance(document, dict) else document)):
        return False
    is_named_so = unpacked_name(text.name).suffix.lower() in (".jsonl", ".ndjson")
    return is_named_so or (isinstance(document, dict) and (options.names_columns or judge.knows([*document])))


def _from_graph(graph: JsonGraph, options: ReadOptions, judge: Judge) -> ParsedFile | Table:
    """Return the network; or its nodes or edges as a table, where that is wanted or their keys need judging."""
    items = graph.nodes if _wants_nodes(judge) else graph.edges
    if not _wants_table(options, judge) and (parsed := parsed_graph(graph, options)) is not None:
        return parsed
    if not items.values:
        raise InputError(f"{items.text.name} has no {'nodes' if _wants_nodes(judge) else 'edges'}.")
    return table_of(items, options, judge)


def _from_items(items: Items, options: ReadOptions, judge: Judge) -> ParsedFile | Table:
    graph = graph_of_elements(items)
    is_open = not _wants_table(options, judge) and not options.names_columns
    if graph is None and is_open and isinstance(first := items.values[0], dict):
        graph = graph_of_records(items, has_known_keys=judge.knows([*first]))
    return table_of(items, options, judge) if graph is None else _from_graph(graph, options, judge)


def _from_object(text: Text, document: dict[str, Any], options: ReadOptions, judge: Judge) -> ParsedFile | Table:
    """Read columns, records under their ids, each node's neighbours, or else one of the arrays inside."""
    if options.part is None:
        if (table := from_columns(text, document, options, judge)) is not None:
            return table
        records = list(document.values())
        if are_all(dict, records) and all(map(is_scalar, records[0].values())):
            is_titled = document.keys().isdisjoint(records[0]) and are_titles([*records[0]], judge)
            if is_titled or _wants_nodes(judge):
                keyed = [{"id": key, **record} for key, record in document.items()]
                return table_of(array_items(text, keyed, "record"), options, judge)
        if _wants_nodes(judge) and document and all(map(is_scalar, records)):
            named = [{"id": key, "name": name} for key, name in document.items()]
            return table_of(array_items(text, named, "key"), options, judge)
        if not _wants_nodes(judge) and (graph := graph_of_mapping(text, document)) is not None:
            return parsed_graph(graph, replace(options, source=None, target=None)) or table_of(
                graph.edges, options, judge
            )
    name, values = _chosen_array(text, list(_arrays(document, _WRAPPERS)), options, judge)
    if name == "children" and not (options.names_columns or options.part is not None or _wants_nodes(judge)):
        raise InputError(
            f'{text.name} is a tree of nested "children", not a table. Write one record for each edge, such as '
            '{"source": "a", "target": "b"}.'
        )
    return _from_items(
        array_items(replace(text, name=f"{text.name} ({shown(name)})"), values, "record"), options, judge
    )


def _arrays(document: dict[str, Any], depth: int) -> Iterator[tuple[str, list[Any]]]:
    """Yield each array of records or of rows, with its key."""
    for key, value in document.items():
        if isinstance(value, list) and value and not is_scalar(value[0]):
            yield key, value
        elif isinstance(value, dict) and depth > 1:
            yield from _arrays(value, depth - 1)


def _chosen_array(
    text: Text, arrays: list[tuple[str, list[Any]]], options: ReadOptions, judge: Judge
) -> tuple[str, list[Any]]:
    """Return the array that the options name; else the only one, or the only one that looks like what is wanted."""
    if not arrays:
        raise _no_network(text)
    if options.part is not None:
        return arrays[chosen_part(options.part, [key for key, _ in arrays], "array", text.name)]
    named = [each for each in arrays if re.fullmatch(judge.sheet_names, each[0], re.IGNORECASE)]
    known = [(key, values) for key, values in arrays if isinstance(values[0], dict) and judge.knows([*values[0]])]
    linked = (each for each in arrays if not _wants_nodes(judge) and graph_of_records(array_items(text, each[1], "")))
    for candidates in map(list, (arrays, named, known, linked, [each for each in arrays if each[0] == "data"])):
        if len(candidates) == 1:
            return candidates[0]
    keys = ", ".join(shown(key) for key, _ in arrays[:10])
    advice = "Save the nodes in a file of their own" if _wants_nodes(judge) else f"Choose one with {option('part')}"
    raise InputError(f"{text.name} has the arrays {keys}. {advice}.")


def _wants_nodes(judge: Judge) -> bool:
    return re.fullmatch(judge.sheet_names, "nodes") is not None


def _wants_table(options: ReadOptions, judge: Judge) -> bool:
    names_results = any(each is not None for each in (options.winner, options.loser, options.scores))
    return _wants_nodes(judge) or names_results or options.format not in (None, "json")


def _check_no_part(text: Text, options: ReadOptions) -> None:
    if options.part is not None:
        raise InputError(f"{text.name} holds one network, so it has no parts. Leave out {option('part')}.")


def _no_network(text: Text) -> InputError:
    return InputError(
        f'{text.name} is JSON, but neither a network nor a table. It needs "nodes" and "edges", a list of neighbours '
        'for each node, or records such as {"source": "a", "target": "b"}.'
    )
