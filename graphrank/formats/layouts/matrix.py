"""Adjacency and dominance matrices. A cell that is not 0 is an edge from its row to its column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.layouts.header_words import WINNER_MARKS, words_for
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.numerals import MISSING, is_number, is_zero, number
from graphrank.formats.tables.tabular import CodedColumn, Column, Table, TextColumn

_DIAGONAL_MARKS = frozenset({"x", "×", "*", "\\", "/"})
_NO_EDGE = MISSING | {"false"}
_TOTAL = re.compile(r"(?i:(grand |row |column )?totals?)|Sum|All|Σ")


def has_shape(table: Table) -> bool:
    """Whether a table is numbers, in not many more rows than columns."""
    return len(table) <= 2 * len(table.columns) and all(_holds_matrix_cells(column) for column in table.columns[1:10])


def with_labels_first(table: Table) -> Table:
    """Move a matrix's row labels to the front, if they are in its last column."""
    *labels, corner = table.header
    if len(table) == len(labels) > 1 and all(labels) and set(table.columns[-1].head(len(table))) == set(labels):
        return replace(table, header=[corner, *labels], columns=[table.columns[-1], *table.columns[:-1]])
    return table


def is_matrix(table: Table) -> bool:
    """Whether a table is a labelled matrix."""
    if len(set(table.columns[0].head(len(table.header))) & set(table.header[1:])) == len(table) > 2:
        return True  # each row has its column, whatever else the table holds
    if not _is_candidate(table):
        return False
    rows, columns = table.columns[0].head(len(table)), [name for name in table.header[1:] if name]
    shared = len(set(rows) & set(_match_row_labels(columns, rows)))
    has_row_index = rows == [str(row) for row in range(len(rows))] and len(table.columns) <= 5
    if shared == len(rows) == len(columns) or (shared > 1 and 2 * shared > len(rows) and not has_row_index):
        return True
    has_only_column_labels = len(table.columns) == len(table) > 3 and all(table.header)
    return has_only_column_labels and _holds_matrix_cells(table.columns[0]) and _has_empty_diagonal(table.columns)


def refuse_if_in_doubt(table: Table) -> None:
    if _is_candidate(table) and _could_be_matrix(table):
        raise InputError(
            f"{table.name} could be a matrix or a list of edges. "
            f"Say which with {option('format', 'matrix')} or {option('format', 'edges')}."
        )


def from_table(table: Table, options: ReadOptions) -> ParsedFile:
    table = _without_index_title(table)
    rows, columns, cells = _labelled_cells(table)
    position = {label: index for index, label in enumerate(dict.fromkeys(rows + columns))}
    if unmatched := sorted(set(rows) ^ set(columns)):
        progress.warn(
            f"{table.name}: {counted(len(unmatched), 'label')}, such as {shown(unmatched[0])}, "
            "had only a row or only a column. Check the spelling."
        )
    entries = [_entries(table, column, rows, label) for label, column in zip(columns, cells, strict=True)]
    row_of = np.array([row for found in entries for row, _ in found], np.int64)
    column_of = np.repeat([position[label] for label in columns], list(map(len, entries)))
    labels = list(position)
    values = TextColumn([cell for found in entries for _, cell in found])
    edges = replace(
        table,
        header=["row", "column", "value"],
        columns=[CodedColumn(labels, row_of), CodedColumn(labels, column_of), values],
        lines=np.asarray(table.lines)[row_of],
    )
    parsed = ParsedFile(kind="a matrix", table=edges, weight=2, nodes=TextColumn(labels))
    if rows is not columns and (above := _axis_above(table.header[0])):
        ends = (1, 0) if above == "rows" else (0, 1)
        return replace(parsed, kind=f"a matrix whose {above} stand above", ends=ends, fixed_direction=True)
    if not options.reverse:
        progress.note(
            f"In {table.name}, each cell is an edge from its row to its column, and so puts the column above. "
            f"If the rows are the winners, use {option('reverse', True)}."
        )
    return parsed


def _without_index_title(table: Table) -> Table:
    """pandas writes the index's title on a line of its own under the header. Move it into the corner cell."""
    title, *cells = (column.cell(0) for column in table.columns)
    if len(table) < 3 or any(cells) or not table.header[0] or title in table.header:
        return table
    return replace(table.take(np.arange(1, len(table))), header=[f"{title}/{table.header[0]}", *table.header[1:]])


def _axis_above(corner: str) -> str | None:
    """Return "rows" or "columns" if the corner cell says which stand above, as "winner \\ loser" and "prey" do."""
    if re.search(r"(?i)\brows?\W+(beats?|defeats?|dominates?|wins?)\b", corner):
        return "rows"
    for place, part in enumerate(re.split(r"[\\/|,;]|\bvs\b|\s[-x]\s", corner[:200])[:2]):
        tokens = re.findall(r"[^\W_]+|[↓→]", part.casefold())
        ends = [marks.index(word) for word in tokens for marks in WINNER_MARKS if word in marks and len(word) > 1]
        if level := header_words.implied_level(part):
            ends.append(int(level < 0))
        if ends:
            axis = next((word for word in tokens if word in words_for("rows", "columns")), None)
            is_about_rows = place == 0 if axis is None else axis in words_for("rows")
            return "rows" if is_about_rows == (ends[0] == 0) else "columns"
    return None


def _is_candidate(table: Table) -> bool:
    return len(table.columns) > 2 and has_shape(table) and header_words.end_columns(table.header) is None


def _holds_matrix_cells(column: Column) -> bool:
    cells = [cell.casefold() for cell in column.head(20)]
    words = [cell for cell in cells if not (is_number(cell) or cell in _NO_EDGE | _DIAGONAL_MARKS | {"true"})]
    return len(words) <= (len(cells) > 3)


def _could_be_matrix(table: Table) -> bool:
    """Whether numbers without matching labels still have the look of a matrix: square, wide, or mostly zeros."""
    has_labels = len(table.columns) == len(table) + 1 or not _holds_matrix_cells(table.columns[0])
    cells = table.columns[has_labels:]
    sample = [cell for column in cells[:20] for cell in column.head(20)]
    if len(cells) == len(table):
        return len(cells) > 5 or (len(cells) > 2 and (_has_empty_diagonal(cells) or set(sample) <= {"0", "1"}))
    has_corner = has_labels and not table.header[0] and all(table.header[1:])
    return (len(cells) > 3 and has_corner) or (len(cells) > 5 and 3 * sample.count("0") > len(sample))


def _has_empty_diagonal(columns: Sequence[Column]) -> bool:
    """Whether the diagonal is empty, as it is where nobody dominates themselves."""
    return not any(number(column.cell(row)) for row, column in enumerate(columns))


def _match_row_labels(columns: list[str], rows: list[str]) -> list[str]:
    """Match column labels to row labels, ignoring case and R's mangling of "1 a" into "X1.a"."""
    as_row = {}
    for row in rows:
        mangled = re.sub(r"[^\w.]", ".", row)
        as_row.update(dict.fromkeys([row.casefold(), mangled.casefold(), "x" + mangled.casefold()], row))
    exact = set(rows)
    return [column if column in exact else as_row.get(column.casefold(), column) for column in columns]


def _labelled_cells(table: Table) -> tuple[list[str], list[str], list[Column]]:
    """Return the labels of the rows, those of the columns, and the columns of cells, all without totals."""
    header, cells = list(table.header), list(table.columns)
    while len(cells) > 1 and not header[-1] and not any(cells[-1].head(len(table))) and len(cells) > len(table):
        del header[-1], cells[-1]
    if len(cells) == len(table) and _holds_matrix_cells(cells[0]) and (all(header) or not any(header)):
        rows = columns = header if all(header) else [str(row) for row in range(1, len(table) + 1)]
    elif any(header) or len(cells) == len(table) + 1:
        rows = cells.pop(0).head(len(table))
        columns = _match_row_labels(header[1:], rows) if any(header) else rows
    else:
        raise InputError(
            f"{table.name} has {counted(len(table), 'row')} and {counted(len(cells), 'column')}. "
            "A matrix must be square, or have labels on both."
        )
    if any(_TOTAL.fullmatch(labels[-1]) for labels in (rows, columns) if labels):
        progress.warn(f"{table.name}: the last row or column holds totals, and was left out.")
        rows, columns = (labels[:-1] if _TOTAL.fullmatch(labels[-1]) else labels for labels in (rows, columns))
    for kind, labels in (("row", rows), ("column", columns)):
        if not labels or "" in labels:
            raise InputError(f"{table.name}: {kind} {[*labels, ''].index('') + 1} of the matrix has no label.")
        if len(set(labels)) < len(labels):
            twice = next(label for label, count in Counter(labels).items() if count > 1)
            raise InputError(f"{table.name}: two {kind}s of the matrix have the label {shown(twice)}. Rename one.")
    return rows, columns, cells[: len(columns)]


def _entries(table: Table, column: Column, rows: list[str], label: str) -> list[tuple[int, str]]:
    """Return the rows in which a column has an edge, each with its cell."""
    is_filled = column.map(lambda cell: cell.casefold() not in _NO_EDGE and not is_zero(cell))
    found = []
    for row in np.flatnonzero(is_filled[: len(rows)]).tolist():
        if is_number(cell := "1" if column.cell(row).casefold() == "true" else column.cell(row)):
            found.append((row, cell))
        elif rows[row] != label or cell.casefold() not in _DIAGONAL_MARKS:
            raise table.error(row, f"the cell {shown(cell)} under {shown(label)} is not a number. Correct it.")
    return found
