"""Find the weight column of a table, and parse its values."""

from collections.abc import Callable, Collection
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank._util.spelling import option
from graphrank.core.weights import as_weights, first_invalid
from graphrank.errors import InputError
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.numerals import MISSING, column_numbers, is_number, is_zero, number
from graphrank.formats.tables.tabular import CodedColumn, Column, Table

_WORD_VALUES = dict.fromkeys(MISSING, "1") | {"true": "1", "false": "0"}
_UNITS = "$€£¥% "


class RowWeights(NamedTuple):
    """The rows that become edges, their weights (None if all are 1), and the column that the weights came from."""

    rows: AnyArray | slice = slice(None)
    weights: AnyArray | None = None
    column: int | None = None


def named_weight(table: Table, taken: Collection[int] = ()) -> int | None:
    """Return the column that is named weight, value, count or similar, unless it mostly holds text.

    The only column beside the ends may also have a longer name, such as "trip_count".
    """
    names = ["" if column in taken else name for column, name in enumerate(table.header)]
    while (column := header_words.weight_column(names)) is not None:
        if _holds_numbers(table.columns[column]):
            return column
        names[column] = ""
    others = [column for column in range(len(names)) if column not in taken]
    is_count = len(others) == 1 and header_words.is_count(names[others[0]]) and _holds_numbers(table.columns[others[0]])
    return others[0] if is_count else None


def row_weights(
    table: Table,
    column: int | None,
    options: ReadOptions,
    negative_advice: Callable[[int], str] | None = None,
    edge_of: Callable[[int], str] | None = None,
) -> RowWeights:
    """Weigh each row by a column. A row without a value weighs 1, and one of weight 0 is no edge.

    For error messages, `negative_advice` gives advice about a column, and `edge_of` describes a row's edge.
    """
    if options.count_rows:
        return RowWeights(weights=np.ones(len(table), np.int64))
    if column is None:
        return RowWeights()
    cells = table.columns[column]
    if options.unweighted:
        return RowWeights(_nonzero(cells))
    if (weights := _typed_numbers(cells)) is None:
        try:
            weights = column_numbers(replace(table, columns=[_as_numerals(cells)]), 0, options.decimal, "weight")
        except InputError as error:
            raise InputError(f"{error} If these are no weights, use {option('unweighted', True)}.") from None
    if invalid := first_invalid(weights):
        row, fault = invalid
        edge = f" of the edge {edge_of(row)}" if edge_of else ""
        advice = f" {negative_advice(column)}" if negative_advice and weights[row] < 0 else ""
        raise table.error(
            row,
            f"the weight {shown(cells.cell(row))}{edge} {fault}. Weights must be finite, and 0 or more. "
            f"Use {option('unweighted', True)} to count each pair once, "
            f"or {option('count_rows', True)} to count its rows.{advice}",
        )
    rows = slice(None) if weights.all() else np.flatnonzero(weights)
    return RowWeights(rows, weights[rows], column)


def _typed_numbers(cells: Column) -> AnyArray | None:
    """Return a copy of an already numeric column, with 1 for missing values. Return None if it must be parsed."""
    if (values := cells.integers()) is None:
        if (values := cells.native()) is None or values.dtype.kind not in "biufO":
            return None
        kinds = set(map(type, values)) - {type(None)} if values.dtype.kind == "O" else ()
        if not all(issubclass(kind, Real | Decimal | np.bool_) for kind in kinds):
            return None
    values = as_weights(values)
    return np.where(np.isnan(values), 1, values) if values.dtype.kind == "f" else values.copy()


def _as_numerals(cells: Column) -> Column:
    """Return a column with 1 for each missing value, 1 and 0 for true and false, and no currency or percent sign."""
    if (numbers := cells.numbers()) is not None and not np.isnan(numbers).any():
        return cells
    values, codes = cells.coded()
    return CodedColumn([_WORD_VALUES.get(value.casefold(), value.strip(_UNITS)) for value in values], codes)


def _holds_numbers(cells: Column) -> bool:
    if cells.numbers() is not None or _typed_numbers(cells) is not None:
        return True
    filled = np.flatnonzero(cells.map(lambda cell: cell.casefold() not in MISSING))
    sample = [cell.strip(_UNITS) for cell in cells.take(filled).head()]
    texts = [
        cell for cell in sample if number(cell) is None and not is_number(cell) and cell.casefold() not in _WORD_VALUES
    ]
    return 2 * len(texts) <= len(sample)


def _nonzero(cells: Column) -> AnyArray | slice:
    if (numbers := cells.numbers()) is None and (numbers := _typed_numbers(cells)) is None:
        numbers = _as_numerals(cells).map(lambda cell: not is_zero(cell))
    return slice(None) if numbers.all() else np.flatnonzero(numbers)
