"""Convert tables of pandas, polars or Arrow to arrays, and to the text that a file would hold."""

import sys
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, objects
from graphrank.formats.tables.tabular import Column, NumberColumn, Table


def is_instance_of(data: object, module: str, *names: str) -> bool:
    """Like `isinstance`, but without importing the library. If the data comes from it, it is imported already."""
    return any(isinstance(data, getattr(sys.modules.get(module), name, ())) for name in names)


def named_columns(data: Any) -> tuple[list[str], list[AnyArray]] | None:
    """Return the names and the columns of a table, or None for any other data."""
    if is_instance_of(data, "pandas", "DataFrame"):
        return list(map(str, data.columns)), [_pandas_values(data.iloc[:, index]) for index in range(data.shape[1])]
    if is_instance_of(data, "polars", "DataFrame", "LazyFrame"):
        series = data.lazy().collect().get_columns()
        return [each.name for each in series], list(map(_polars_values, series))
    if is_instance_of(data, "pyarrow", "Table", "RecordBatch", "RecordBatchReader"):
        table = data.read_all() if hasattr(data, "read_all") else data
        return list(table.column_names), list(map(arrow_values, table.columns))
    return None


def arrow_values(column: Any) -> AnyArray:
    """Return objects where numpy would lose something: a time zone, or the digits of integers among nulls."""
    is_lossy = column.null_count or getattr(column.type, "tz", None)
    return objects(column.to_pylist()) if is_lossy else np.asarray(column.to_numpy(zero_copy_only=False))


def _polars_values(series: Any) -> AnyArray:
    is_lossy = series.null_count() or series.dtype.is_nested() or getattr(series.dtype, "time_zone", None)
    return objects(series.to_list()) if is_lossy else np.asarray(series.to_numpy())


def _pandas_values(series: Any) -> AnyArray:
    is_lossy = series.dtype.kind in "iu" and series.hasnans
    return np.asarray(series.to_numpy(object, na_value=None) if is_lossy else series.to_numpy())


def as_table(names: list[str], columns: list[AnyArray]) -> Table:
    """Return columns as a file's table. Those that are only numbered have no header."""
    header = [""] * len(names) if all(map(str.isdecimal, names)) else names
    cells = [NumberColumn(values) if values.dtype.kind == "i" else _ArrayColumn(values, as_text) for values in columns]
    return Table("the table", header, cells, range(1, len(columns[0]) + 1 if columns else 1), "row")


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


class _ArrayColumn(Column):
    """A column of a data frame, of any type."""

    _stored: AnyArray

    def native(self) -> AnyArray:
        return self._stored

    def is_blank(self) -> BoolArray:
        import pandas as pd

        return np.array(pd.isna(self._stored) | pd.Series(self._stored, dtype=self._stored.dtype).isin([""]))
