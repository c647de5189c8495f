"""Infer a column's type: integer, float, boolean, date, datetime or text. Each distinct cell is parsed once."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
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
from graphrank.formats.tables.frames import as_text
from graphrank.formats.tables.numerals import MISSING, decimal_advice, decimal_mark, number
from graphrank.formats.tables.tabular import Coded, Table, TextColumn

_BOOLEANS = {"true": True, "false": False}
_DIGIT_CODE = re.compile(r"[-+]?0[0-9].*|\+[0-9 ]{7,}|[0-9]+ [0-9 ]+")
"""Postcodes and telephone numbers look like numbers, but would lose digits or signs if converted."""

_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE][-+]?[0-9][0-9]?)?")
_EXACT_FLOATS = 2**53
_SAMPLE = 100

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBER = {name[:size]: number for number, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, None)}
_LAST_SHORT_YEAR = 68  # as in POSIX: 68 is 2068, and 69 is 1969

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
_CLOCK = (
    r"(?:(?:T|,? )(?P<hour>\d\d?)(?P<rest>:\d\d(?::\d\d(?:[.,]\d{1,9})?)?)(?:\s?(?P<half>[ap]m))? ?"
    r"(?:(?P<utc>Z|UTC|GMT)|(?P<offset>[-+](?:0\d|1[0-4])(?::?[0-5]\d)?))?(?: \([a-z]{1,5}\))?)?"
)
_FORMS = [
    re.compile(day + _CLOCK, re.IGNORECASE | re.ASCII)
    for day in (
        r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)",
        r"(?P<one>\d\d?)([-/.])(?P<other>\d\d?)\2(?P<year>\d{4}|(?<=/)\d\d)",  # 1.2.10 is likelier a version
        _WEEKDAY + r"(?P<day>\d\d?)[- ](?P<month>[a-z]{3,9})[- ](?P<year>\d{4}|\d\d)",
        _WEEKDAY + r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
_ISO_DATETIME = re.compile(
    r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,9})?(Z|[-+](0\d|1[0-5]):[0-5]\d(?P<offset_seconds>:\d\d)?)?", re.ASCII
)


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


def date_of(cell: str, *, day_first: bool) -> date | None:
    """Return a date, or a datetime where the cell has a time of day. None where it is no date in this order."""
    try:
        if iso := _ISO_DATETIME.fullmatch(cell):  # the commonest form, and many times quicker
            moment = datetime.fromisoformat(cell)
            return moment.astimezone(UTC) if iso["offset_seconds"] else moment  # ISO 8601 has no such offset
        for form in _FORMS:
            if found := form.fullmatch(cell):
                parts = found.groupdict("")
                day = _day(parts, day_first=day_first)
                return datetime.combine(day, _time(parts)) if parts["hour"] else day
    except (ValueError, KeyError, OverflowError):
        return None
    return None


def has_ambiguous_order(cell: str) -> bool:
    """Whether a cell starts with two numbers, of which either may be the day."""
    return _FORMS[1].fullmatch(cell) is not None


def _day(parts: dict[str, str], *, day_first: bool) -> date:
    if "one" in parts:
        day, month = (parts["one"], parts["other"]) if day_first else (parts["other"], parts["one"])
    else:
        day, month = parts["day"], parts["month"]
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    return date(year, int(month) if month.isdecimal() else _MONTH_NUMBER[month.lower()], int(day))


def _time(parts: dict[str, str]) -> time:
    hour = int(parts["hour"])
    if parts["half"] and hour <= 12:
        hour = hour % 12 + (12 if parts["half"].lower() == "pm" else 0)
    return time.fromisoformat(f"{hour:02}{parts['rest']}{'Z' if parts['utc'] else parts['offset']}")
