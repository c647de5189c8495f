"""The columns of an edge table besides its ends: the weights, and the properties that kept rows store."""

import json
import shlex
from collections.abc import Callable, Collection
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray
from graphrank._util.spelling import option, spelled
from graphrank.core.rows import WEIGHT, GraphWithRows, RowOptions
from graphrank.core.weights import as_weights, first_invalid
from graphrank.errors import InputError
from graphrank.formats.assembly.attributes import UniqueNames
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.cell_types import typed_column
from graphrank.formats.tables.numerals import MISSING, column_numbers, is_number, is_zero, number
from graphrank.formats.tables.tabular import CodedColumn, Column, Table

_ALIASES = dict.fromkeys(MISSING, "1") | {"true": "1", "false": "0"}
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
    return CodedColumn([_ALIASES.get(value.casefold(), value.strip(_UNITS)) for value in values], codes)


def _holds_numbers(cells: Column) -> bool:
    if cells.numbers() is not None or _typed_numbers(cells) is not None:
        return True
    filled = np.flatnonzero(cells.map(lambda cell: cell.casefold() not in MISSING))
    sample = [cell.strip(_UNITS) for cell in cells.take(filled).head()]
    texts = [
        cell for cell in sample if number(cell) is None and not is_number(cell) and cell.casefold() not in _ALIASES
    ]
    return 2 * len(texts) <= len(sample)


def _nonzero(cells: Column) -> AnyArray | slice:
    if (numbers := cells.numbers()) is None and (numbers := _typed_numbers(cells)) is None:
        numbers = _as_numerals(cells).map(lambda cell: not is_zero(cell))
    return slice(None) if numbers.all() else np.flatnonzero(numbers)


def with_row_columns(
    built: GraphWithRows,
    table: Table,
    used: Collection[int],
    rows: AnyArray | slice,
    decimal: str | None,
    keep: RowOptions | None,
) -> GraphWithRows:
    """Add the columns that are not `used` to the kept rows. A "weight" column that equals their weights is skipped.

    `rows` gives the table row of each kept row.
    """
    if built.rows is None or keep is None:
        return built
    columns = {}
    names = _property_names(table, used)
    with progress.task("Telling the columns' types", len(names)) as task:
        for column, name in names.items():
            stored, values = name, typed_column(table, column, decimal, keep.day_first)[rows]
            task.advance(1)
            reason = "an earlier column has its name" if table.header[column] else "it has no name"
            if name == WEIGHT and built.rows.weights is not None:
                if np.array_equal(values, built.rows.weights):
                    continue
                stored = UniqueNames(names.values()).take(f"{WEIGHT}_in_file")
                reason = f'"{WEIGHT}" holds the weight that is ranked'
            if stored != _header_name(table, column) and any(table.header):
                progress.warn(f"{table.name}: column {column + 1} is stored as {shown(stored)}, since {reason}.")
            columns[stored] = values
    return built._replace(rows=replace(built.rows, columns=columns))


def negative_weight_advice(table: Table, used: Collection[int], column: int) -> str:
    """Return advice on how to rank only the rows whose value in a column is positive."""
    name = _property_names(table, used)[column]
    condition = f"r.{name} > 0" if name.isidentifier() else f"r.`{name.replace('`', '``')}` > 0"
    in_shell = f'"{condition}"' if name.isidentifier() else shlex.quote(condition)
    in_python = [json.dumps(text, ensure_ascii=False) for text in (condition, name)]
    return spelled(
        command="To rank the positive rows alone, use `load --keep-rows --unweighted`, and then "
        f"`rank NAME --where-edge {in_shell} --weight {shlex.quote(name)}`.",
        python="To rank the positive rows alone, use `Database.load` with keep_rows=True and unweighted=True, and then "
        f"`rank(NAME, where_edge={in_python[0]}, weight={in_python[1]})`.",
    )


def _property_names(table: Table, used: Collection[int]) -> dict[int, str]:
    """Return a unique property name for each kept column. Header names take priority over generated ones."""
    own = {column: _header_name(table, column) for column in range(len(table.columns)) if column not in used}
    first = {name: column for column, name in reversed(own.items()) if name}
    free = UniqueNames(first)
    return {
        column: name if first.get(name) == column else free.take(name or f"column_{column + 1}")
        for column, name in own.items()
        if name or any(table.columns[column].head()) or not table.columns[column].is_blank().all()
    }


def _header_name(table: Table, column: int) -> str:
    """Return a column's name without NUL characters, which Neo4j refuses, and without a Neo4j type suffix."""
    name = table.header[column].replace("\0", "")
    if ":" in name and header_words.neo4j_ends(table.header) is not None:
        return header_words.strip_neo4j_type(name) or name.lstrip(":").lower()
    return name
