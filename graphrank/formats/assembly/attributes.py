"""Infer the types of node attributes, and rename those that clash with graphrank's own properties."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from graphrank import progress
from graphrank._util.arrays import INT64_MAX, AnyArray, Int32Array
from graphrank.core.columns import NODE_COLUMNS, RESERVED_NAMES
from graphrank.formats.escapes import shown
from graphrank.formats.layouts.header_words import strip_neo4j_type
from graphrank.formats.tables.cell_types import typed_column
from graphrank.formats.tables.tabular import Table, TextColumn

_RESERVED = ("id", *RESERVED_NAMES)


def as_attribute(values: Sequence[Any]) -> AnyArray:
    """Return values as a column of one type, in which None is a missing one. Values of mixed types become text."""
    kinds = {type(value) for value in values if value is not None}
    complete = None not in values
    if kinds == {int} and all(abs(value or 0) <= INT64_MAX for value in values):
        return np.array(values, np.int64 if complete else object)
    if kinds in ({float}, {int, float}):
        return np.array([math.nan if value is None else value for value in values], np.float64)
    if kinds == {bool}:
        return np.array(values, np.bool_ if complete else object)
    return np.fromiter((None if value is None else str(value) for value in values), object, len(values))


def infer_types(cells: Sequence[str], decimal: str | None = None) -> list[Any]:
    """Convert strings to values by the same type inference as a table's column, but without warnings."""
    table = Table("", [""], [TextColumn(cells)], range(len(cells)))
    return list(typed_column(table, 0, decimal, with_dates=False).tolist())


def table_attributes(table: Table, columns: Iterable[int], rows: AnyArray, decimal: str | None) -> dict[str, AnyArray]:
    """Return columns of a table as attributes. An unnamed column is called column_2 and so on, or dropped if empty."""
    attributes: dict[str, AnyArray] = {}
    names, table = UniqueNames(), table.take(rows)
    for column in columns:
        name, is_ignored = strip_neo4j_type(table.header[column]), table.header[column].upper().endswith(":IGNORE")
        if not is_ignored and (name or not table.columns[column].is_blank().all()):
            values = typed_column(table, column, decimal, with_dates=False)  # a node's dates are stored as text
            attributes[names.take(name or f"column_{column + 1}")] = as_attribute(values.tolist())
    return attributes


def scatter(values: AnyArray, positions: Int32Array, node_count: int) -> AnyArray:
    """Return a column for all nodes, with `values` at the distinct `positions` and missing values elsewhere."""
    if len(positions) == node_count:
        column = np.empty(node_count, values.dtype)
    else:
        column = np.full(node_count, np.nan if values.dtype.kind == "f" else None)
    column[positions] = values
    return column


def rename_reserved(
    attributes: Mapping[str, AnyArray], file: str, taken: Collection[str] = (), *, exported: bool = False
) -> dict[str, AnyArray]:
    """Rename the attributes whose names are reserved or `taken`. Drop the rank columns of an exported graph."""
    result: dict[str, AnyArray] = {}
    names = UniqueNames([*attributes, *taken])
    ranks = _exported_columns(list(attributes)) if exported else ()
    for name in (name for name in attributes if name not in ranks):
        free = name
        if name in _RESERVED or name in taken:
            free = names.take(f"{name}_in_file")
            owner = "graphrank uses" if name in _RESERVED else "the network has"
            progress.warn(f"{file}: {shown(name)} was renamed {shown(free)}, since {owner} a property of that name.")
        result[free] = attributes[name]
    if len(result) < len(attributes):
        progress.note(f"{file} is an export: its ranks were left to be found again.")
    return result


def in_export_order(columns: Mapping[str, AnyArray]) -> dict[str, AnyArray]:
    """Put `fine_rank` after each column whose name is not reserved.

    Node attributes are written after these columns, so a reader can tell a ranking's `score` from the user's own.
    """
    if all(name in RESERVED_NAMES for name in columns):
        return dict(columns)
    return dict(sorted(columns.items(), key=lambda column: column[0] == "fine_rank"))


def _exported_columns(names: list[str]) -> list[str]:
    """Return the names that belong to the ranking, in a file that was written `in_export_order`."""
    before = names[: names.index("fine_rank")] if "fine_rank" in names else []
    return [column.name for column in NODE_COLUMNS if column.reserved or column.name in before]


class UniqueNames:
    """Makes names unique by adding a numeric suffix."""

    def __init__(self, taken: Collection[str] = ()) -> None:
        self._last_number = dict.fromkeys(taken, 1)

    def take(self, name: str) -> str:
        """Return the name, with a number after it if it is taken."""
        free = name
        while free in self._last_number:
            self._last_number[name] += 1
            free = f"{name}_{self._last_number[name]}"
        self._last_number[free] = 1
        return free
