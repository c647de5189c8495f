"""Cells in a source or target column that name no node: blanks, NULL, and the word Total."""

import re
from dataclasses import replace

import numpy as np

from graphrank._util.arrays import BoolArray
from graphrank.formats.layouts.header_words import words_for
from graphrank.formats.tables.ids import as_integer
from graphrank.formats.tables.numerals import MISSING, is_number
from graphrank.formats.tables.tabular import Table

NULL_WORDS = MISSING | {r"\n", "<na>", "nil", "(null)", "(none)", "no manager", "no parent"}
_TOTAL = re.compile(rf"\W*(.{{1,80}}total|{'|'.join(words_for('total'))})\W*(\(\d+\))?", re.IGNORECASE)


def without_totals(table: Table, key: int, other: int) -> Table:
    """Leave out the rows that say Total in place of an edge, unless another row has a node of that name.

    They are looked for only if the table starts or ends with one.
    """
    ends = table.columns[key], table.columns[other]
    if len(table) < 2 or not any(
        _TOTAL.fullmatch(column.cell(row)) for column in (*ends, *table.columns[:3]) for row in (0, len(table) - 1)
    ):
        return table
    (values, first), (_, second) = ends[0].coded_with([ends[1]])
    is_total = np.array([_TOTAL.fullmatch(value) is not None for value in values])
    is_empty = np.array([value.casefold() in NULL_WORDS for value in values])
    is_count = np.array(list(map(is_number, values)))
    if np.count_nonzero(is_count[first] | is_count[second]) == 1:  # the only number among names, as in "Total,3"
        is_empty |= is_count
    is_edge = (first != second) & ~is_empty[first] & ~is_empty[second]
    is_total[first[is_edge]] = is_total[second[is_edge]] = False
    is_sum = is_total[first] | is_total[second]
    is_sum[-1] |= is_empty[first[-1]] and is_empty[second[-1]]  # with the word in another column
    skipped = table.skipped + int(is_sum.sum())
    return replace(table.take(np.flatnonzero(~is_sum)), skipped=skipped) if is_sum.any() else table


def is_dangling(table: Table, key: int, other: int) -> BoolArray:
    """Return which rows have a value in column `other` that does not occur in column `key`."""
    nodes, referred = table.columns[key].integers(), table.columns[other].integers()
    if nodes is not None and referred is not None:
        return ~np.isin(referred, nodes)
    known = {as_integer(value) or value for value in table.columns[key].coded().values if value}
    return table.columns[other].map(lambda cell: cell not in known and as_integer(cell) not in known)


def is_null_reference(table: Table, key: int, other: int, numbers: tuple[str, ...] = ()) -> BoolArray:
    """Return which dangling references in column `other` are empty, a word such as NULL, or one of `numbers`."""
    found = is_dangling(table, key, other)
    cells = table.columns[other].take(np.flatnonzero(found))
    found[found] = cells.map(lambda cell: cell.casefold() in NULL_WORDS or as_integer(cell) in numbers)
    return found
