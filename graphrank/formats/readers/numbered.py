"""What KONECT and Matrix Market have in common: rows of numbers, about nodes that are numbered from 1."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graphrank._util.spelling import option
from graphrank.formats import limits
from graphrank.formats.delimited.body import read_body
from graphrank.formats.delimited.dialect import Dialect
from graphrank.formats.escapes import shown
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.ids import is_plain_integer
from graphrank.formats.tables.tabular import Column, NumberColumn, Table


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
