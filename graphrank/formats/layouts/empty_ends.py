"""Cells that stand where an edge's end would, and mean that there is nothing: a blank, NULL, or the word Total."""

from dataclasses import replace

import numpy as np

from graphrank._util.arrays import BoolArray
from graphrank.formats.layouts.header_words import words_for
from graphrank.formats.layouts.sides import words
from graphrank.formats.tables.ids import as_integer
from graphrank.formats.tables.numerals import MISSING
from graphrank.formats.tables.tabular import Table

NOBODY = MISSING | {r"\n", "<na>", "nil", "(null)", "(none)"}


def without_total(table: Table, key: int, other: int) -> Table:
    """Leave out a last row that says Total in place of an edge, unless other rows have a node of that name."""
    if len(table) < 2:
        return table
    last = [column.cell(len(table) - 1) for column in table.columns]
    totals = {cell for cell in last if "".join(words(cell)) in words_for("total")}
    if not totals or not all(last[end] in totals or last[end].casefold() in NOBODY for end in (key, other)):
        return table
    rest = table.take(np.arange(len(table) - 1))
    is_node = any(
        last[end] in totals.intersection(rest.columns[at].coded().values) for end in (key, other) for at in (key, other)
    )
    return table if is_node else replace(rest, skipped=table.skipped + 1)


def has_no_row(table: Table, key: int, other: int) -> BoolArray:
    """Return the rows whose cell in `other` is nowhere in the column `key`."""
    nodes, referred = table.columns[key].integers(), table.columns[other].integers()
    if nodes is not None and referred is not None:
        return ~np.isin(referred, nodes)
    known = {as_integer(value) or value for value in table.columns[key].coded().values if value}
    values, codes = table.columns[other].coded()
    return np.array([value not in known and as_integer(value) not in known for value in values], np.bool_)[codes]


def is_nobody(table: Table, key: int, other: int, numbers: tuple[str, ...] = ()) -> BoolArray:
    """Return the rows whose cell in `other` is empty, a word such as NULL, or one of `numbers`, and has no row."""
    found = has_no_row(table, key, other)
    values, codes = table.columns[other].take(np.flatnonzero(found)).coded()
    found[found] = np.array([value.casefold() in NOBODY or as_integer(value) in numbers for value in values], np.bool_)[
        codes
    ]
    return found
