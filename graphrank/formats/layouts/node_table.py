"""Node attributes from other files: a table with one row per node, and the lists in an archive."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.errors import InputError
from graphrank.formats.assembly.attributes import as_attribute, infer_types, rename_reserved, scatter, table_attributes
from graphrank.formats.delimited.dialect import Dialect, Row
from graphrank.formats.delimited.header import HeaderRules, RowKind
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions, Source, position_of
from graphrank.formats.sources.detection import detect_format, read_as
from graphrank.formats.sources.inputs import opened
from graphrank.formats.sources.text import read_text
from graphrank.formats.sources.unpacking import Content
from graphrank.formats.tables.ids import as_integer, typed_ids
from graphrank.formats.tables.numerals import is_number
from graphrank.formats.tables.tabular import Table

_NEO4J_ID = re.compile(r".*:ID(\(.*\))?(\{.*\})?", re.IGNORECASE)


def _is_id_title(title: str) -> bool:
    return header_words.has_meaning(title, "node id") or _NEO4J_ID.fullmatch(title) is not None


def with_node_table(graph: Graph, source: Source, options: ReadOptions) -> Graph:
    """Return the graph with a table's columns as attributes. A row whose id is new adds an isolated node."""
    position = {str(node): index for index, node in enumerate(graph.ids.tolist())}
    table = read_table(source, ReadOptions(encoding=options.encoding), _NodeRules(position, options.node_id), "nodes")
    if not len(table):
        raise InputError(f"{table.name} has a header and no rows.")
    first = header_words.first_data_column(table.header)
    key = next((column for column, name in enumerate(table.header) if _is_id_title(name)), first)
    key = key if options.node_id is None else table.position(options.node_id)
    row_of = _row_of_each_id(table, key, are_integers=graph.ids.dtype.kind == "i")
    added = [node for node in row_of if node not in position]
    if len(added) == len(row_of):
        raise InputError(
            f"No id in column {table.title(key)} of {table.name} is a node of the network, whose ids are like "
            f"{shown(next(iter(position)))}. Name the column of ids with {option('node_id')}."
        )
    position.update(zip(added, range(graph.node_count, graph.node_count + len(added)), strict=True))
    places = np.array([position[node] for node in row_of], np.int32)
    others = [column for column in range(len(table.columns)) if column != key]
    columns = table_attributes(table, others, np.array(list(row_of.values())), options.decimal)
    columns = rename_reserved(columns, table.name, graph.attributes)
    old_places = np.arange(graph.node_count, dtype=np.int32)
    attributes = {
        **{name: scatter(values, old_places, len(position)) for name, values in graph.attributes.items()},
        **{name: scatter(values, places, len(position)) for name, values in columns.items()},
    }
    names = ", ".join(map(shown, columns)) or "no other column"
    progress.note(
        f"Read {table.name} (a node table, ids in column {table.title(key)}): "
        f"{names} for {len(row_of):,} of {counted(len(position), 'node')}."
    )
    if added:
        progress.warn(
            f"{table.where(row_of[added[0]])}: no edge has the node {shown(added[0])}. It was added as an isolated "
            f"node, as was any other such: {len(added):,} in all."
        )
    ids = typed_ids(list(position)) if added else graph.ids
    return Graph.from_positions(ids, graph.sources, graph.targets, graph.weights, attributes)


@dataclass(frozen=True)
class _NodeRules:
    ids: Collection[str]
    id_column: str | int | None
    sheet_names: ClassVar[str] = r"(nodes?|vertices|vertex)[ _-]?(list|table)?"

    def is_known_header(self, cells: list[str]) -> bool:
        if isinstance(self.id_column, str) and not self.id_column.isdecimal():
            return position_of(self.id_column, cells) is not None
        return any(map(_is_id_title, cells))

    def classify(self, row: Row, below: list[list[str]], dialect: Dialect) -> RowKind:
        """A row is the header if it has no node id in the id column, and shares no value with the rows below."""
        for column, cell in enumerate(row.cells):
            others = [cells[column] for cells in below if column < len(cells)]
            holds_ids = not others or 2 * sum(other in self.ids for other in others) >= len(others)
            if (cell in self.ids and holds_ids) or (column == 0 and is_number(cell)):
                return RowKind.DATA
            if cell and cell in others and not self.is_known_header(row.cells):
                return RowKind.DATA
        return RowKind.HEADER


def read_table(source: Source, options: ReadOptions, rules: HeaderRules, what: str) -> Table:
    """Return a file's table of nodes or of pairs, as `what` says."""
    with opened(source) as content:
        format = detect_format(content, options)
        table = read_as(format, content, options, rules) if format.is_table else None
    if not isinstance(table, Table):
        raise InputError(f"{content.name} is a network. Give {what} as a table: CSV, Excel, Parquet or JSON records.")
    return table


def _row_of_each_id(table: Table, key: int, *, are_integers: bool) -> dict[str, int]:
    """Map each id to its row. If the network's ids are integers, 7.0 is read as 7."""
    row_of: dict[str, int] = {}
    for row, cell in enumerate(table.columns[key].map(str, object)):
        if not (node := (are_integers and (as_integer(cell) or as_integer(cell, ","))) or cell):
            raise table.error(row, f"the row has no id in column {table.title(key)}. Fill it in, or remove the row.")
        first = row_of.setdefault(node, row)
        if first != row and any(column.cell(first) != column.cell(row) for column in table.columns):
            raise table.error(
                row, f"the id {shown(node)} has other values on {table.unit} {table.lines[first]}. Keep one row."
            )
    return row_of


def with_name_lists(graph: Graph, content: Content, encoding: str | None) -> Graph:
    """Add an attribute for each name list in the graph's archive. Line i of a list belongs to node i."""
    ids, attributes = graph.ids, {}
    for name, open_list in content.name_lists.items():
        file = open_list()
        lines = [line.strip() for _, line in read_text(file, encoding).lines()] if file.head.strip() else []
        if ids.dtype.kind == "i" and ids[0] >= 1 and ids[-1] == len(lines):
            attributes[name] = as_attribute(infer_types(lines))[ids - 1]
        else:
            progress.warn(f"{file.name} was left out: it has {counted(len(lines), 'line')}, not one for each node.")
    added = rename_reserved(attributes, content.name, graph.attributes)
    return replace(graph, attributes={**graph.attributes, **added})
