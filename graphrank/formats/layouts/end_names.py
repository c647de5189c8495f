"""Rows that give the names of their two nodes beside the ids, as in Source, Target, Source Label, Target Label."""

from dataclasses import replace

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.formats.assembly.parsed import ParsedFile, edge_list
from graphrank.formats.layouts import header_words
from graphrank.formats.layouts.sides import name_columns, pairs_in, with_ids, words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.tabular import Column, Table, TextColumn


def recognised(table: Table, options: ReadOptions) -> ParsedFile | None:
    """Return an edge list with the names of its nodes, if it has them."""
    if len(table.header) < 4 or not any(table.header):
        return None
    if options.source is not None and options.target is not None:
        candidates = [(table.position(options.source), table.position(options.target))]
    elif options.names_columns:
        return None
    elif (named := header_words.end_columns(table.header)) is not None:
        candidates = [with_ids(table.header, named)] if header_words.likely_ends(table) == named else []
    else:
        candidates = [with_ids(table.header, pair.columns) for pair in pairs_in(table.header)]
        candidates = [(min(ends), max(ends)) for ends in candidates]
    for ends in candidates:
        if ends[0] != ends[1] and (names := name_columns(table.header, ends)):
            nodes, attributes = listed_nodes(table, ends)
            return replace(edge_list(table, ends), nodes=nodes, attributes=attributes, used=frozenset(names))
    return None


def listed_nodes(table: Table, sides: tuple[int, int]) -> tuple[Column, dict[str, AnyArray]]:
    """Return the ids in two columns and, if the table has them, their names. Of several names, the last counts."""
    first, second = table.columns[sides[0]].coded_with([table.columns[sides[1]]])
    is_node = np.array(list(map(bool, first.values)), np.bool_)
    nodes = TextColumn(list(filter(None, first.values)))
    if (columns := name_columns(table.header, sides)) is None:
        return nodes, {}
    first_names, second_names = table.columns[columns[0]].coded_with([table.columns[columns[1]]])
    texts = np.array([text or None for text in first_names.values], object)
    node = np.stack((first.codes, second.codes), axis=1).ravel()
    name = np.stack((first_names.codes, second_names.codes), axis=1).ravel()
    given = texts.astype(np.bool_)[name]
    names = np.full(len(first.values), None)
    names[node[given]] = texts[name[given]]
    title = next((word for word in ("label", "title") if word in words(table.header[columns[0]])), "name")
    return nodes, {title: names[is_node]}
