"""Which column of a table holds the weights, and what each row weighs."""

from collections.abc import Callable, Collection
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank._util.spelling import option
from graphrank.core.weights import as_weights, first_invalid
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.numerals import MISSING, column_numbers, is_number, number
from graphrank.formats.tables.tabular import CodedColumn, Column, Table


class RowWeights(NamedTuple):
    """The rows that are edges, what each of those weighs (None for 1 each), and the column that says so."""

    rows: AnyArray | slice = slice(None)
    weights: AnyArray | None = None
    column: int | None = None


def named_weight(table: Table, taken: Collection[int] = ()) -> int | None:
    """Return the column that is called weight, value, count or the like. One that mostly holds text is passed over."""
    names = ["" if column in taken else name for column, name in enumerate(table.header)]
    while (column := header_words.weight_column(names)) is not None:
        if _holds_numbers(table.columns[column]):
            return column
        names[column] = ""
    return None


def row_weights(
    table: Table, column: int | None, options: ReadOptions, on_signs: Callable[[], str] | None = None
) -> RowWeights:
    """Weigh each row by a column. A row without a value weighs 1, and one of weight 0 is no edge.

    `on_signs` gives further advice for a negative weight.
    """
    if options.count_rows:
        return RowWeights(weights=np.ones(len(table), np.int64))
    if column is None:
        return RowWeights()
    if options.unweighted:
        return RowWeights(_nonzero(table.columns[column]))
    if (weights := _numbers(table.columns[column])) is None:
        values, codes = table.columns[column].coded()
        filled = CodedColumn(["1" if value.casefold() in MISSING else value for value in values], codes)
        weights = column_numbers(replace(table, columns=[filled]), 0, options.decimal, "weight")
    if invalid := first_invalid(weights):
        row, fault = invalid
        raise table.error(
            row,
            f"the weight {shown(table.columns[column].cell(row))} {fault}. Weights must be finite, and 0 or more. "
            f"Use {option('unweighted', True)} to count each pair once, or {option('count_rows', True)} to count its "
            f"rows.{f' {on_signs()}' if on_signs and weights[row] < 0 else ''}",
        )
    rows = slice(None) if weights.all() else np.flatnonzero(weights)
    return RowWeights(rows, weights[rows], column)


def _numbers(cells: Column) -> AnyArray | None:
    """Return a column whose numbers need no parsing, with 1 for each that is missing."""
    if (values := cells.numbers()) is None:
        if (values := cells.native()) is None or values.dtype.kind not in "biufO":
            return None
        kinds = set(map(type, values)) - {type(None)} if values.dtype.kind == "O" else ()
        if not all(issubclass(kind, Real | Decimal | np.bool_) for kind in kinds):
            return None
    values = as_weights(values)
    return np.where(np.isnan(values), 1, values) if values.dtype.kind == "f" else values.copy()


def _holds_numbers(cells: Column) -> bool:
    if _numbers(cells) is not None:
        return True
    values, codes = cells.coded()
    filled = np.array([value.casefold() not in MISSING for value in values], np.bool_)[codes]
    sample = [values[code] for code in codes[filled][:200]]
    return 2 * sum(map(is_number, sample)) >= len(sample)


def _nonzero(cells: Column) -> AnyArray | slice:
    if (numbers := _numbers(cells)) is None:
        values, codes = cells.coded()
        numbers = np.array([0 not in (number(value), number(value, ",")) for value in values], np.bool_)[codes]
    return slice(None) if numbers.all() else np.flatnonzero(numbers)
