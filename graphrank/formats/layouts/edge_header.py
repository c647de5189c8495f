"""Whether the first row of an edge list or a matrix is its header."""

import re
from dataclasses import dataclass
from typing import ClassVar

from graphrank.formats.delimited.dialect import Dialect, Row
from graphrank.formats.delimited.header import RowKind
from graphrank.formats.layouts import edge_list, header_words
from graphrank.formats.read_options import ReadOptions, ordinal, position_of
from graphrank.formats.tables.numerals import MISSING, is_date, is_number, is_time


@dataclass(frozen=True)
class EdgeHeaderRules:
    """Decides by known names, then the shape of a matrix, then ids that occur again, then words above numbers."""

    options: ReadOptions
    sheet_names: ClassVar[str] = r"(edge|link|arc|tie)s?[ _-]?(list|table)?"

    @property
    def _column_names(self) -> list[str]:
        """The columns that the options give by name, which only a header can have."""
        options = self.options
        columns = options.source, options.target, options.weight, options.winner, options.loser, *(options.scores or ())
        return [name for name in columns if isinstance(name, str) and not name.isdecimal()]

    def is_known_header(self, cells: list[str]) -> bool:
        if self._column_names and all(position_of(name, cells) is not None for name in self._column_names):
            return True
        return len(cells) < 200 and (header_words.end_columns(cells) is not None or edge_list.is_header(cells))

    def classify(self, row: Row, below: list[list[str]], dialect: Dialect) -> RowKind:
        cells = row.cells
        if self.is_known_header(cells) or _is_matrix_header(cells, below) or _has_index_column(cells, below):
            return RowKind.HEADER
        if _is_matrix_header(cells[::-1], [each[::-1] for each in below]):  # the row labels are in the last column
            return RowKind.HEADER
        options = self.options
        sides = (options.source, options.target) if options.loser is None else (options.winner, options.loser)
        columns = [_column_index(sides[0], 0), _column_index(sides[1], 1)]
        ends = [cells[column] for column in columns if column < len(cells)]
        ids = [each[column] for each in below for column in columns if column < len(each)]
        if len(ends) < 2 or not all(ends) or any(map(is_number, ends)):
            return RowKind.DATA
        if any(end in ids or _occurs_later(end, row.line, dialect) for end in ends):
            return RowKind.DATA
        if self._column_names or any(_is_word_above_numbers(cells, column, below) for column in range(len(cells))):
            return RowKind.HEADER
        shapes = set(map(_id_pattern, ids))
        is_like_ids = all(_id_pattern(end) in shapes for end in ends)
        if is_like_ids and not all(header_words.has_meaning(end, "variables") for end in ends):
            return RowKind.DATA
        if any(map(_is_value, cells)):
            return _classify_with_values(cells, ends, ids, below) if below else RowKind.DATA
        is_named = header_words.usual_ends(cells) is not None or any(map(header_words.implied_level, cells[:200]))
        if header_words.weight_column(cells) is not None or (is_named and not is_like_ids):
            return RowKind.HEADER
        return RowKind.UNSURE if below else RowKind.DATA


def _column_index(column: str | int | None, usual: int) -> int:
    return usual if (number := ordinal(column)) is None else max(number - 1, 0)


def _is_matrix_header(cells: list[str], below: list[list[str]]) -> bool:
    """Whether the row has the labels that the rows below start with, above cells that are numbers."""
    labels = [each[0] for each in below]
    if len(cells) < 3 or len(labels) < 2:
        return False
    if is_number(cells[0]):
        counting = [str(number) for number in range(1, len(cells))]
        return len(labels) > 3 and cells[1:] == counting and labels == counting[: len(labels)]
    shared = len(set(labels) & set(cells[1:]))
    words = {cell for cell in cells if cell and not is_number(cell)} - {"x", "X", "NA"}
    return shared > 1 and 2 * shared > len(labels) and all(words.isdisjoint(each[1:]) for each in below)


def _has_index_column(cells: list[str], below: list[list[str]]) -> bool:
    """Whether the row is a header with no name for a first column of row labels, as pandas and R write it."""
    labels = [each[0] for each in below]
    if cells[0] or len(cells) < 3 or len(set(labels)) < len(labels):
        return False
    return not any(map(is_number, cells)) or cells[1:] == [str(number) for number in range(len(cells) - 1)]


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _is_word_above_numbers(cells: list[str], column: int, below: list[list[str]]) -> bool:
    if _is_value(cells[column]) or cells[column].casefold() in MISSING | {"inf", "-inf", "infinity"}:
        return False
    values = [each[column] for each in below if column < len(each) and each[column].casefold() not in MISSING]
    return bool(values) and _is_value(values[0]) and sum(map(_is_value, values)) >= 0.9 * len(values)


def _classify_with_values(cells: list[str], ends: list[str], ids: list[str], below: list[list[str]]) -> RowKind:
    """Classify a row of unseen words and numbers. It is data unless it is like "exporter,importer,2019,2020"."""
    columns = [column for column, cell in enumerate(cells) if _is_value(cell)]
    are_times = all(is_time(cells[column]) for column in columns)
    if all(map(header_words.is_role, ends)) and not any(map(header_words.is_role, ids)):
        return RowKind.HEADER if are_times else RowKind.UNSURE
    under = [each[column] for each in below for column in columns if column < len(each)]
    if are_times and any(map(is_number, under)) and 10 * sum(map(is_time, under)) < len(under):
        return RowKind.HEADER if len(columns) > 1 else RowKind.UNSURE
    return RowKind.DATA


def _id_pattern(cell: str) -> str:
    """Return the pattern of an id. n17 and n4 have the same pattern, and so do ann@x.org and bo@y.com."""
    if len(cell) == 1:
        return "one character"
    if "@" in cell or "://" in cell:
        return "address"
    if len(cell) >= 8 and re.fullmatch(r"(0x)?[0-9a-fA-F-]+", cell):
        return "hexadecimal"
    return re.sub(r"\d+", "0", cell)


def _occurs_later(cell: str, line: int, dialect: Dialect) -> bool:
    """Whether a later row has the cell, and is not a copy of this one."""
    data, separator = dialect.text.data, re.escape(dialect.delimiter)
    start, after = dialect.text.offset(line), dialect.text.offset(line + 1)
    word = re.escape(cell)
    padding = "" if dialect.delimiter == " " else " *"
    whole_cell = re.compile(rf'(?m)(?:^|[\t{separator}]){padding}"?{word}"?{padding}(?:$|[\t{separator}])'.encode())
    position = data.find(cell.encode(), after)
    while position >= 0:
        end = data.find(b"\n", position) + 1 or len(data)
        other = data[data.rfind(b"\n", 0, position) + 1 : end]
        if whole_cell.search(other) and other.strip() != data[start:after].strip():
            return True
        position = data.find(cell.encode(), end)
    return False
