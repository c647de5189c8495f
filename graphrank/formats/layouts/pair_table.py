"""Pairs of nodes to predict, from a file or from memory. Unlike edges, they keep their order and repeats."""

import os
from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray
from graphrank._util.plurals import counted
from graphrank._util.spelling import spelled
from graphrank.core.node_finder import NodeFinder
from graphrank.errors import InputError, NotFoundError
from graphrank.formats.delimited.dialect import Dialect, Row
from graphrank.formats.delimited.header import RowKind
from graphrank.formats.layouts import header_words
from graphrank.formats.layouts.node_table import read_table
from graphrank.formats.read_options import ReadOptions, Source
from graphrank.formats.sources.inputs import is_file_source
from graphrank.formats.tables.frames import as_table, named_columns
from graphrank.formats.tables.ids import as_integer
from graphrank.formats.tables.numerals import is_number
from graphrank.formats.tables.tabular import Table


def find_pairs(data: Any, finder: NodeFinder, header: bool | None = None) -> AnyArray:
    """Return a row for each pair, with the positions of its two nodes."""
    if isinstance(data, str | os.PathLike):
        if not is_file_source(data):
            raise _not_pairs(f'There is no file "{data}"')
        return _in_file(data, finder, header)
    if (frame := named_columns(data)) is not None:
        if len(frame[0]) < 2:
            raise _not_pairs("The table has fewer than two columns")
        table = as_table(*frame)
        return _in_table(table, _sides(table), finder)
    if not isinstance(data, Iterable):
        raise _not_pairs(f"{data!r} is not a list of pairs")
    positions = [finder.position(node) for item in data for node in _as_pair(item)]
    return np.array(positions, np.int64).reshape(-1, 2)


def _as_pair(item: Any) -> list[Any]:
    is_ordered = isinstance(item, Iterable) and not isinstance(item, str | bytes | Mapping | AbstractSet)
    if not is_ordered or len(pair := list(item)) != 2:
        raise _not_pairs(f"{item!r} is not a pair")
    return pair


def _not_pairs(fault: str) -> InputError:
    others = spelled(command="a file of pairs", python="pairs such as [(a, b), (c, d)], or a file of them")
    return InputError(f"{fault}. Give two nodes, or {others}.")


@dataclass(frozen=True)
class _PairRules:
    """The nodes are known, so a header is a row without them."""

    finder: NodeFinder
    sheet_names: ClassVar[str] = r"pairs?"

    def is_known_header(self, cells: list[str]) -> bool:
        return _named_sides(cells) is not None and sum(map(self.finder.has, cells)) < 2

    def classify(self, row: Row, below: list[list[str]], dialect: Dialect) -> RowKind:
        cells = row.cells
        if self.is_known_header(cells) or (len(cells) > 2 and not cells[0]):  # pandas gives its index no name
            return RowKind.HEADER
        is_data = not below or any(self.finder.has(cell) or is_number(cell) for cell in cells)
        return RowKind.DATA if is_data else RowKind.HEADER


def _in_file(source: Source, finder: NodeFinder, header: bool | None) -> AnyArray:
    table = read_table(source, ReadOptions(header=header), _PairRules(finder), "pairs")
    if len(table.columns) < 2:
        raise InputError(f"{table.name} has one column, and a pair needs two.")
    sides = _sides(table)
    first, second = map(table.title, sides)
    progress.note(f"Read {table.name}: {counted(len(table), 'pair')}, with A in column {first} and B in {second}.")
    return _in_table(table, sides, finder)


def _named_sides(names: Sequence[str]) -> tuple[int, int] | None:
    folded = [name.casefold() for name in names]
    return (folded.index("a"), folded.index("b")) if {"a", "b"} <= {*folded} else header_words.end_columns(names)


def _sides(table: Table) -> tuple[int, int]:
    """Return the columns a and b, or source and target; else the first two that are not an index, a date or such."""
    if (named := _named_sides(table.header)) is not None:
        return named
    likely = [column for column, name in enumerate(table.header) if name and not header_words.is_not_an_end(name)]
    first = header_words.first_data_column(table.header)
    return (likely[0], likely[1]) if len(likely) > 1 else (first, first + 1)


def _in_table(table: Table, sides: tuple[int, int], finder: NodeFinder) -> AnyArray:
    def position(column: int, cell: str) -> int:
        if not cell:
            row = table.columns[column].coded().first_row(cell)
            raise table.error(row, f"the row has no node in column {table.title(column)}.")
        try:
            return finder.position(cell if finder.has(cell) else as_integer(cell) or cell)
        except NotFoundError as error:
            raise NotFoundError(f"{table.where(table.columns[column].coded().first_row(cell))}: {error}") from None

    return np.stack([table.columns[column].map(partial(position, column), np.int64) for column in sides], axis=1)
