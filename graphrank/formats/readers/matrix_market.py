"""Matrix Market. The entry (i, j) is the edge i→j, and every row is a node. KONECT numbers its nodes likewise."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.delimited.body import read_body
from graphrank.formats.delimited.cells import SPACE
from graphrank.formats.delimited.dialect import Dialect, Row
from graphrank.formats.escapes import shown
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.ids import is_plain_integer
from graphrank.formats.tables.numerals import column_numbers
from graphrank.formats.tables.tabular import Column, NumberColumn, Table

_BANNER = re.compile(rb"(?im)^[^\S\n]*+%++\s*+MatrixMarket\b(.*)")
_SYMMETRIES = ("symmetric", "skew-symmetric", "hermitian")


def read(text: Text, options: ReadOptions) -> ParsedFile:
    banner = _BANNER.search(text.data, 0, 1 << 16)
    words = banner[1].decode(errors="replace").lower().split() if banner else []
    if "complex" in words or "vector" in words:
        raise InputError(f"{text.name} holds {'complex numbers' if 'complex' in words else 'a vector'}, not a network.")
    symmetry = next((word for word in words if word in _SYMMETRIES), None)
    dialect = Dialect(text, options.delimiter or SPACE, "%#")
    rows = list(islice(dialect.rows(1), 2))
    if not rows:
        raise InputError(f"{text.name} has no size line and no entries.")
    size, *entries = _size(text, rows[0], 2 if "array" in words else 3)
    nodes = all_nodes(text, rows[0].line, size)
    if "array" in words:
        table = _dense_entries(dialect, rows[0].line + 1, size, symmetry, options)
    else:
        width = len(rows[-1].cells) if "pattern" in words or not banner else 3
        table = read_rows(dialect, rows[0].line + 1, ["row", "column", "value"][: max(width, 2)])
        if (row := first_outside(table, size)) is not None:
            raise table.error(
                row, f"the entry lies outside rows and columns 1 to {size:,}. Correct it, or the size line."
            )
    return ParsedFile(
        kind="Matrix Market",
        table=replace(table, skipped=table.skipped - 1 - bool(banner)),
        weight=2 if len(table.columns) > 2 else None,
        nodes=nodes,
        undirected=symmetry is not None,
        undirected_reason=f"the matrix is {symmetry}",
        declared_edges=entries[0] if entries else None,
    )


def _size(text: Text, row: Row, count: int) -> list[int]:
    """Return the matrix's side and, unless it is dense, its number of entries."""
    advice = f"use {option('format', 'edges')}"
    if len(row.cells) != count or not all(cell.isdecimal() and len(cell) < 30 for cell in row.cells):
        raise text.error(row.line, f"{shown(' '.join(row.cells))} is not a size line. If the file has none, {advice}.")
    rows, columns, *entries = map(int, row.cells)
    if rows != columns:
        fault = f"the matrix is {rows:,} × {columns:,}, and a network's must be square"
        raise text.error(row.line, f"{fault}. If this line is an edge, {advice}.")
    return [rows, *entries]


def _dense_entries(dialect: Dialect, first_line: int, size: int, symmetry: str | None, options: ReadOptions) -> Table:
    """Read values that come column by column; only those of the lower triangle, under a symmetry."""
    cells = read_body(dialect, first_line, 1)
    below = int(symmetry == "skew-symmetric")
    expected = size * size if symmetry is None else (size - below) * (size - below + 1) // 2
    if len(cells) != expected:
        raise dialect.text.error(
            first_line - 1, f"the matrix needs {expected:,} values, and the file has {len(cells):,}."
        )
    values = column_numbers(cells, 0, options.decimal, "value")
    columns, rows = np.divmod(np.arange(expected), size) if symmetry is None else np.triu_indices(size, below)
    entries = [NumberColumn(each[values != 0]) for each in (rows + 1, columns + 1, values)]
    lines = np.asarray(cells.lines)[values != 0]
    return replace(cells, header=["row", "column", "value"], columns=entries, lines=lines)


def read_rows(dialect: Dialect, first_line: int, header: Sequence[str], *, ragged: bool = False) -> Table:
    """Read rows whose first two cells are the numbers of nodes."""
    table = read_body(dialect, first_line, len(header), ragged=ragged)
    ends = [_node_numbers(table, column) for column in table.columns[:2]]
    return replace(table, header=list(header), columns=[*ends, *table.columns[2:]])


def all_nodes(text: Text, line: int, count: int) -> Column:
    """Return the nodes 1 to `count`, which a line declares."""
    limits.check_declared_nodes(text.where(line), count, len(text.data))
    return NumberColumn(np.arange(1, count + 1))


def first_outside(table: Table, count: int) -> int | None:
    """Return the first row with a node that is not one of 1 to `count`."""
    ends = [values for column in table.columns[:2] if (values := column.integers()) is not None]
    outside = np.flatnonzero((np.minimum(*ends) < 1) | (np.maximum(*ends) > count))
    return int(outside[0]) if len(outside) else None


def _node_numbers(table: Table, column: Column) -> Column:
    if (integers := column.integers()) is not None:
        return NumberColumn(integers)
    coded = column.coded()
    numbers = [value.lstrip("0") or value[-1:] for value in coded.values]
    for value, digits in zip(coded.values, numbers, strict=True):
        if not is_plain_integer(digits):
            fault = f"{shown(value)} is not a node's number" if value else "the edge has no target"
            raise table.error(coded.first_row(value), f"{fault}. Correct the row, or use {option('format', 'edges')}.")
    return NumberColumn(np.array(list(map(int, numbers)), np.int64)[coded.codes])
