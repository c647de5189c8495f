"""Neo4j's CSV: relationships for its import tool, and APOC's export, in which a row is a node or a relationship."""

import re
from dataclasses import replace

import numpy as np

from graphrank import progress
from graphrank.formats.assembly.attributes import table_attributes
from graphrank.formats.assembly.parsed import ParsedFile, edge_list
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.tabular import CodedColumn, Table

_ID_SPACE = re.compile(r"_ID\(([^)]*)\)", re.IGNORECASE)


def try_parse(table: Table, options: ReadOptions) -> ParsedFile | None:
    if (typed := header_words.neo4j_ends(table.header)) is None or options.winner or options.scores:
        return None
    if set(ends := header_words.table_ends(table, options) if options.names_columns else typed) != set(typed):
        return None
    names = [header_words.strip_neo4j_type(name).lower() for name in table.header]
    parsed = _apoc_export(table, names.index("_id"), ends, options) if "_id" in names else _relationships(table, ends)
    _warn_of_several_types(parsed.table)
    return parsed


def _relationships(table: Table, ends: tuple[int, int]) -> ParsedFile:
    """Ids are unique only within an id space. If an id occurs in both ends' spaces, prefix all ids with their space."""
    spaces = [found[1] if (found := _ID_SPACE.search(table.header[end])) else "" for end in ends]
    coded = [table.columns[end].coded() for end in ends] if spaces[0] != spaces[1] else []
    if coded and (shared := set(coded[0].values).intersection(coded[1].values) - {""}):
        columns = list(table.columns)
        for end, space, (values, codes) in zip(ends, spaces, coded, strict=True):
            columns[end] = CodedColumn([f"{space}:{value}" if space and value else value for value in values], codes)
        table = replace(table, columns=columns)
        example = shown(f"{max(spaces)}:{min(shared)}")
        progress.note(f"{table.name} has the same ids in two id spaces, so its nodes have ids such as {example}.")
    return replace(edge_list(table, ends), kind="Neo4j's import format")


def _apoc_export(table: Table, key: int, ends: tuple[int, int], options: ReadOptions) -> ParsedFile:
    """The nodes' properties stand before _start, and those of the relationships after it."""
    start = min(ends)
    is_edge = ~(table.columns[ends[0]].is_blank() & table.columns[ends[1]].is_blank())
    node_rows = np.flatnonzero(~is_edge & ~table.columns[key].is_blank())
    node_columns = [column for column in range(start) if column != key] if len(node_rows) else []
    edges = table.take(np.flatnonzero(is_edge))
    if len(node_rows):  # so that a node's property is not taken for the relationships' of the same name
        edges = replace(edges, header=[""] * start + table.header[start:])
    return replace(
        edge_list(edges, ends),
        kind="APOC's export",
        nodes=table.columns[key].take(node_rows) if len(node_rows) else None,
        attributes=table_attributes(table, node_columns, node_rows, options.decimal),
        used=frozenset((key, *node_columns)),
    )


def _warn_of_several_types(table: Table) -> None:
    for column, name in enumerate(table.header):
        if name.upper().endswith(":TYPE") or header_words.strip_neo4j_type(name) == "_type":
            if len(types := sorted(filter(None, table.columns[column].coded().values))) > 1:
                some = ", ".join(map(shown, types[:5])) + (", ..." if len(types) > 5 else "")
                progress.warn(f"{table.name} has relationships of {len(types):,} types ({some}). All count as edges.")
            return
