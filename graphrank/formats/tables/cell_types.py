"""The one type of a column: integer, float, boolean, date, datetime or text. Each distinct cell is read once."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timezone
from decimal import Decimal
from itertools import takewhile
from typing import Any

import numpy as np

from graphrank import progress
from graphrank._util.arrays import INT64_MAX, AnyArray, objects
from graphrank._util.spelling import option, spelled
from graphrank.formats.escapes import shown
from graphrank.formats.read_options import set_to
from graphrank.formats.tables import dates
from graphrank.formats.tables.frames import as_text
from graphrank.formats.tables.numerals import MISSING, decimal_mark, number
from graphrank.formats.tables.tabular import Table

_BOOLEANS = {"true": True, "false": False}
_CODE = re.compile(r"[-+]?0[0-9].*|\+[0-9 ]{7,}|[0-9]+ [0-9 ]+")
"""A postcode or a telephone number looks like a number, and would not survive as one."""

_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE][-+]?[0-9][0-9]?)?")
_EXACT_FLOATS = 2**53
_SAMPLE = 100


def typed_column(
    table: Table, column: int, decimal: str | None, day_first: bool | None = None, *, with_dates: bool = True
) -> AnyArray:
    """Return a column's values, with None for an empty cell. A source that has types of its own keeps them."""
    cells = table.columns[column]
    if not len(cells):
        return objects([])
    is_text = False
    if (native := cells.native()) is not None:
        native = _plain_values(native)
        kinds = set(map(type, native)) - {type(None)} if native.dtype.kind == "O" else None
        if (values := native if kinds is None else _of_one_type(native, kinds)) is not None:
            return values
        is_text = kinds == {str}
    elif (integers := cells.integers()) is not None:
        return integers
    texts, codes = cells.coded()
    present = [text for text in texts if text.casefold() not in MISSING]
    reader = _CellReader(table, column, present)
    found: Sequence[Any] | None = reader.dates(day_first) if with_dates else None
    found = found or (None if is_text else reader.booleans() or reader.numbers(decimal))
    if not found:
        return objects([text or None for text in texts])[codes]
    if len(present) < len(texts):
        found = list(map(dict(zip(present, found, strict=True)).get, texts))
    return objects(found)[codes]


def type_of(values: AnyArray) -> str:
    """Return the type of a typed column, in a word or two."""
    value = next((each for each in values.astype(object) if each is not None), None)
    if isinstance(value, datetime):
        return "local datetime" if value.tzinfo is None else "zoned datetime"
    return {bool: "boolean", int: "integer", float: "float", date: "date", str: "text"}.get(type(value), "empty")


class _CellReader:
    """Reads the distinct cells of a column as one type or another. Each way gives None unless it fits them all."""

    def __init__(self, table: Table, column: int, cells: list[str]) -> None:
        self._table, self._column, self._cells = table, column, cells
        self._title = f"column {table.title(column)}"

    def booleans(self) -> Sequence[bool] | None:
        if all(cell.casefold() in _BOOLEANS for cell in self._cells):
            return [_BOOLEANS[cell.casefold()] for cell in self._cells]
        return None

    def numbers(self, decimal: str | None) -> Sequence[Any] | None:
        cells = self._cells
        mark, doubtful = (decimal, None) if decimal else decimal_mark(cells, self._table.delimiter)
        if not _mostly([number(cell, mark) for cell in cells[:_SAMPLE]]):
            return None
        are_floats = any(mark in cell or "e" in cell or "E" in cell for cell in cells)
        if mark == "." and all(map(_PLAIN_NUMBER.fullmatch, cells)):
            return list(map(float if are_floats else int, cells))
        if any(map(_CODE.fullmatch, cells)):
            return None
        values: list[Any] = [number(cell, mark) for cell in cells]
        if None in values:
            self._stays_text(cells[values.index(None)], "is not a number")
            return None
        if doubtful is not None:
            point, comma = (set_to("decimal", f'"{each}"') for each in ".,")
            self._stays_text(doubtful, "could have decimals or thousands", f" Say which with {point} or {comma}.")
            return None
        if set(map(type, values)) == {int} and not are_floats:
            return values
        whole = (value for cell, value in zip(cells, values, strict=True) if cell.lstrip("+-").isdecimal())
        return None if any(abs(value) > _EXACT_FLOATS for value in whole) else list(map(float, values))

    def dates(self, day_first: bool | None) -> Sequence[date] | None:
        cells = self._cells
        sample = cells[:_SAMPLE]
        if not _mostly(
            [dates.date_of(each, day_first=True) or dates.date_of(each, day_first=False) for each in sample]
        ):
            return None
        orders = (True, False) if any(map(dates.has_open_order, cells)) else (bool(day_first),)
        readings: dict[bool, list[Any]] = {  # each ends before the first cell that it cannot read
            order: list(takewhile(bool, (dates.date_of(cell, day_first=order) for cell in cells))) for order in orders
        }
        fitting = [order for order in orders if len(readings[order]) == len(cells)]
        if not fitting:
            self._stays_text(cells[max(map(len, readings.values()))], "is not a date like the others")
            return None
        if day_first is None and len(fitting) == 2:
            self._refuse_if_swappable(readings[True], readings[False])
        elif day_first is not None and day_first not in fitting:
            cell = cells[len(readings[day_first])]
            raise self._table.error(
                self._row_of(cell),
                f"{shown(cell)} in {self._title} is no date with {_order(day_first=day_first)}. "
                f"Correct it, or use {_order(day_first=not day_first)}.",
            )
        values = readings[fitting[0] if day_first is None else day_first]
        if (alike := dates.of_one_kind(values)) is None:
            local = next(cell for cell, value in zip(cells, values, strict=True) if not getattr(value, "tzinfo", None))
            self._stays_text(local, "has no time zone, and others have one")
        return alike

    def _refuse_if_swappable(self, by_day: list[date], by_month: list[date]) -> None:
        for cell, one, other in zip(self._cells, by_day, by_month, strict=True):
            if one != other:
                raise self._table.error(
                    self._row_of(cell),
                    f"the day and the month of {shown(cell)} could be swapped, and no date in {self._title} settles "
                    f"it. Say which comes first with {_order(day_first=True)} or {_order(day_first=False)}.",
                )

    def _stays_text(self, cell: str, fault: str, advice: str = "") -> None:
        if self._table.name:
            where = self._table.where(self._row_of(cell))
            progress.warn(f"{where}: {shown(cell)} {fault}, so {self._title} is kept as text.{advice}")

    def _row_of(self, cell: str) -> int:
        return self._table.columns[self._column].coded().first_row(cell)


def _order(*, day_first: bool) -> str:
    return spelled(command="--day-first" if day_first else "--month-first", python=option("day_first", day_first))


def _mostly(values: Sequence[Any]) -> bool:
    return 2 * sum(value is not None for value in values) > len(values)


def _plain_values(values: AnyArray) -> AnyArray:
    """Return a library's values as numbers in an array, or as Python's own objects."""
    if values.dtype.kind in "bi":
        return values
    if values.dtype.kind == "f":
        floats = (values if values.dtype == np.float64 else values.astype(str)).astype(np.float64)  # 0.1 stays 0.1
        return np.where(np.isnan(floats), None, floats) if np.isnan(floats).any() else floats  # type: ignore[call-overload]
    if values.dtype.kind == "M":
        return values.astype("M8[D]" if values.dtype == "M8[D]" else "M8[us]").astype(object)
    return objects([_plain(value) for value in values])


def _plain(value: Any) -> Any:
    if value is None or type(value) in (bool, int, date):
        return value
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    if not (text := as_text(value)):
        return None
    if isinstance(value, float | np.floating | Decimal):
        return float(text)
    if isinstance(value, datetime):  # pandas has a class of its own, and each library its own zones
        offset = value.utcoffset()
        if offset is not None and offset.seconds % 60:  # a town's old mean time, which ISO 8601 cannot write
            return _plain(value.astimezone(UTC))
        return datetime.combine(value.date(), value.time(), None if offset is None else timezone(offset))
    return text


def _of_one_type(values: AnyArray, kinds: set[type]) -> AnyArray | None:
    """Return objects as one type other than text, or None where their types do not allow that."""
    is_given = np.array([value is not None for value in values], np.bool_)
    given: Sequence[Any] | None = values[is_given].tolist()
    largest = max((abs(value) for value in values if type(value) is int), default=0)
    if kinds == {int, float} and largest <= _EXACT_FLOATS:
        given = list(map(float, values[is_given]))
    elif kinds <= {date, datetime}:
        given = dates.of_one_kind(values[is_given].tolist())
    elif len(kinds) > 1 or kinds == {str} or largest > INT64_MAX:
        given = None
    if given is None:
        return None
    alike = np.full(len(values), None)
    alike[is_given] = objects(given)
    return alike
