"""Tables in memory, from pandas, polars or Arrow: their columns as arrays, and as the text that a file would have."""

import sys
from functools import cached_property
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray, objects
from graphrank.formats.tabular import Coded, Column, NumberColumn, Table, TextColumn


def is_a(data: object, module: str, *names: str) -> bool:
    """Check a type without importing its library: the caller has done so if the data comes from it."""
    return any(isinstance(data, getattr(sys.modules.get(module), name, ())) for name in names)


def named_columns(data: Any) -> tuple[list[str], list[AnyArray]] | None:
    """Return the names and the columns of a table, or None for any other data."""
    if is_a(data, "pandas", "DataFrame"):
        return list(map(str, data.columns)), [data.iloc[:, index].to_numpy() for index in range(data.shape[1])]
    if is_a(data, "polars", "DataFrame", "LazyFrame"):
        series = data.lazy().collect().get_columns()
        # With a null among them, integers would become floats, and large ones would lose digits.
        return [each.name for each in series], [
            objects(each.to_list()) if each.null_count() or each.dtype.is_nested() else each.to_numpy()
            for each in series
        ]
    if is_a(data, "pyarrow", "Table", "RecordBatch", "RecordBatchReader"):
        table = data.read_all() if hasattr(data, "read_all") else data
        return list(table.column_names), [
            objects(each.to_pylist()) if each.null_count else each.to_numpy(zero_copy_only=False)
            for each in table.columns
        ]
    return None


def as_table(names: list[str], columns: list[AnyArray]) -> Table:
    """Return columns as a file's table. Those that are only numbered have no header."""
    header = [""] * len(names) if all(map(str.isdecimal, names)) else names
    cells = [NumberColumn(values) if values.dtype.kind == "i" else _Values(values) for values in columns]
    return Table("the table", header, cells, range(1, len(columns[0]) + 1), "row")


def as_text(value: Any) -> str:
    """Return a value as a cell: "" for a missing one, and 7 for 7.0, since pandas has floats where one is missing."""
    if isinstance(value, str):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, float | np.floating):
        is_whole = value.is_integer() and abs(float(value)) <= 2**53
        return "" if np.isnan(value) else str(int(value) if is_whole else value)
    return str(value)


class _Values(Column):
    """Values of any type, which become text only when they are looked at."""

    def __init__(self, values: AnyArray) -> None:
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    def cell(self, row: int) -> str:
        return as_text(self._values[row])

    def coded(self) -> Coded:
        return self._texts.coded()

    @cached_property
    def _texts(self) -> TextColumn:
        return TextColumn(list(map(as_text, self._values)))
