"""Infer a column's type: integer, float, boolean, date, datetime or text. Each distinct cell is parsed once."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from itertools import compress, takewhile
from numbers import Number
from operator import ne
from typing import Any

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray, objects
from graphrank._util.spelling import option, spelled
from graphrank.formats.escapes import shown
from graphrank.formats.tables.dates import date_of, has_ambiguous_order
from graphrank.formats.tables.frames import as_text
from graphrank.formats.tables.numerals import MISSING, decimal_advice, decimal_mark, number
from graphrank.formats.tables.tabular import Coded, Table, TextColumn

_BOOLEANS = {"true": True, "false": False}
_DIGIT_CODE = re.compile(r"[-+]?0[0-9].*|\+[0-9 ]{7,}|[0-9]+ [0-9 ]+")
"""Postcodes and telephone numbers look like numbers, but would lose digits or signs if converted."""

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
    is_text = are_floats = False
    if (native := cells.native()) is not None:
        if native.dtype.kind in "bifM":
            return _from_numpy(native)
        written = list(map(as_text, native))
        kinds = set(map(type, compress(native, written)))
        is_text = not any(issubclass(kind, Number | np.bool_) for kind in kinds)
        if all(issubclass(kind, Number | np.bool_ | date) for kind in kinds):  # parsed back from Python's spelling
            cells, decimal = TextColumn(written), "."
            are_floats = any(issubclass(kind, float | np.floating | Decimal) for kind in kinds)
    elif (integers := cells.integers()) is not None:
        return integers
    texts, codes = coded = cells.coded()
    present = [text for text in texts if text.casefold() not in MISSING]
    parser = _CellParser(table, f"column {table.title(column)}", coded, present)
    found: Sequence[Any] | None = parser.dates(day_first) if with_dates else None
    if not found and not is_text:
        found = parser.booleans() or parser.numbers(decimal, are_floats=are_floats)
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


@dataclass
class _CellParser:
    """Parses the distinct, non-missing `cells` of a column. Each method returns None unless its type fits them all."""

    table: Table
    title: str
    coded: Coded
    cells: list[str]

    def booleans(self) -> Sequence[bool] | None:
        if all(cell.casefold() in _BOOLEANS for cell in self.cells):
            return [_BOOLEANS[cell.casefold()] for cell in self.cells]
        return None

    def numbers(self, decimal: str | None, *, are_floats: bool) -> Sequence[Any] | None:
        cells = self.cells
        mark, ambiguous = (decimal, None) if decimal else decimal_mark(cells, self.table.delimiter)
        if not _fits_most(cells, lambda cell: number(cell, mark)):
            return None
        are_floats = are_floats or any(mark in cell or "e" in cell or "E" in cell for cell in cells)
        if mark == "." and all(map(_PLAIN_NUMBER.fullmatch, cells)):
            return list(map(float if are_floats else int, cells))
        if any(map(_DIGIT_CODE.fullmatch, cells)):
            return None
        values: list[Any] = [number(cell, mark) for cell in cells]
        if None in values:
            self._warn_kept_as_text(cells[values.index(None)], "is not a number")
            return None
        if ambiguous is not None:
            self._warn_kept_as_text(ambiguous, "could have decimals or thousands", f" {decimal_advice()}")
            return None
        if set(map(type, values)) == {int} and not are_floats:
            return values
        whole = (value for cell, value in zip(cells, values, strict=True) if cell.lstrip("+-").isdecimal())
        return None if any(abs(value) > _EXACT_FLOATS for value in whole) else list(map(float, values))

    def dates(self, day_first: bool | None) -> Sequence[date] | None:
        cells = self.cells
        if not _fits_most(cells, lambda cell: date_of(cell, day_first=True) or date_of(cell, day_first=False)):
            return None
        orders = (True, False) if any(map(has_ambiguous_order, cells)) else (bool(day_first),)
        readings: dict[bool, list[Any]] = {  # each ends before the first cell that it cannot read
            order: list(takewhile(bool, (date_of(cell, day_first=order) for cell in cells))) for order in orders
        }
        fitting = [order for order in orders if len(readings[order]) == len(cells)]
        if not fitting:
            self._warn_kept_as_text(cells[max(map(len, readings.values()))], "is not a date like the others")
            return None
        if day_first is None and len(fitting) == 2 and readings[True] != readings[False]:
            cell = next(compress(cells, map(ne, *readings.values())))
            raise self.table.error(
                self.coded.first_row(cell),
                f"the day and the month of {shown(cell)} could be swapped, and no date in {self.title} settles "
                f"it. Say which comes first with {_order(day_first=True)} or {_order(day_first=False)}.",
            )
        if day_first is not None and day_first not in fitting:
            cell = cells[len(readings[day_first])]
            raise self.table.error(
                self.coded.first_row(cell),
                f"{shown(cell)} in {self.title} is no date with {_order(day_first=day_first)}. "
                f"Correct it, or use {_order(day_first=not day_first)}.",
            )
        values = readings[fitting[0] if day_first is None else day_first]
        is_local = [getattr(value, "tzinfo", None) is None for value in values]
        if any(is_local) and not all(is_local):
            self._warn_kept_as_text(cells[is_local.index(True)], "has no time zone, and others have one")
            return None
        if len(set(map(type, values))) == 1:
            return values
        return [value if isinstance(value, datetime) else datetime.combine(value, time()) for value in values]

    def _warn_kept_as_text(self, cell: str, fault: str, advice: str = "") -> None:
        if self.table.name:
            where = self.table.where(self.coded.first_row(cell))
            progress.warn(f"{where}: {shown(cell)} {fault}, so {self.title} is kept as text.{advice}")


def _order(*, day_first: bool) -> str:
    return spelled(command="--day-first" if day_first else "--month-first", python=option("day_first", day_first))


def _fits_most(cells: list[str], parse: Callable[[str], object]) -> bool:
    sample = cells[:_SAMPLE]
    return 2 * sum(parse(cell) is not None for cell in sample) > len(sample)


def _from_numpy(values: AnyArray) -> AnyArray:
    """Return an array of booleans, numbers or times with None for what is missing, and with Python's own dates."""
    if values.dtype.kind == "f":
        floats = (values if values.dtype == np.float64 else values.astype(str)).astype(np.float64)  # 0.1 stays 0.1
        return np.where(np.isnan(floats), None, floats) if np.isnan(floats).any() else floats  # type: ignore[call-overload]
    if values.dtype.kind == "M":
        return values.astype("M8[D]" if values.dtype == "M8[D]" else "M8[us]").astype(object)
    return values
