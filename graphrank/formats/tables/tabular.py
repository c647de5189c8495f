"""The Table and Column types that all readers produce, with the source line of each row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray, Int32Array, objects
from graphrank.errors import InputError
from graphrank.formats.read_options import require_position

NO_BREAK_SPACE = "[\u00a0\u2007\u202f]"
_BETWEEN_WORDS = re.compile(f"(?<![0-9]){NO_BREAK_SPACE}|{NO_BREAK_SPACE}(?![0-9])")


def trimmed(cell: str) -> str:
    """Strip a cell, and replace no-break spaces by plain ones unless they group digits."""
    return cell.strip() if cell.isascii() else _BETWEEN_WORDS.sub(" ", cell.strip())


class Coded(NamedTuple):
    """A dictionary-encoded column: its distinct values, and each row's position among them."""

    values: list[str]
    codes: Int32Array

    def first_row(self, value: str) -> int:
        return int(np.argmax(self.codes == self.values.index(value)))


class Column:
    """Cells of text; an empty one has no value. A subclass overrides what it can do faster on its own storage.

    Args:
        stored: One item for each row.
        as_text: Turns an item into the text of its cell. It is called only for cells that are looked at.
    """

    def __init__(self, stored: Sequence[Any] | AnyArray, as_text: Callable[[Any], str] = str) -> None:
        self._stored, self._as_text = stored, as_text

    def __len__(self) -> int:
        return len(self._stored)

    def cell(self, row: int) -> str:
        return self._as_text(self._stored[row])

    def coded(self) -> Coded:
        """Return the column dictionary-encoded."""
        return self._coded

    @cached_property
    def _coded(self) -> Coded:
        cells = self._stored if self._as_text is str else list(map(self._as_text, self._stored))
        position = {value: index for index, value in enumerate(dict.fromkeys(cells))}
        return Coded(list(position), np.fromiter(map(position.__getitem__, cells), np.int32, len(self)))

    def integers(self) -> AnyArray | None:
        """Return the cells as integers, if they are known to be all plain ones."""
        return None

    def numbers(self) -> AnyArray | None:
        """Return the cells as numbers, if they are known to be all numbers with a decimal point."""
        return self.integers()

    def native(self) -> AnyArray | None:
        """Return the original typed values, if the source has types of its own."""
        return None

    def coded_with(self, others: Sequence["Column"]) -> list[Coded]:
        """Dictionary-encode this column and the others with one shared, sorted list of values."""
        separate = [column.coded() for column in (self, *others)]
        values = sorted(set().union(*(each.values for each in separate)))
        position = dict(zip(values, range(len(values)), strict=True))
        return [Coded(values, np.fromiter(map(position.get, each.values), np.int32)[each.codes]) for each in separate]

    def map(self, function: Callable[[str], object], dtype: type = bool) -> AnyArray:
        """Return a function's result for each cell. It is called once for each distinct value."""
        values, codes = self.coded()
        return np.array([function(value) for value in values], dtype)[codes]

    def head(self, count: int = 200) -> list[str]:
        return [self.cell(row) for row in range(min(count, len(self)))]

    def is_blank(self) -> BoolArray:
        """Return which cells are empty."""
        if len(self) and self.integers() is None and "" in (coded := self.coded()).values:
            return np.asarray(coded.codes == coded.values.index(""))
        return np.zeros(len(self), np.bool_)

    def take(self, rows: AnyArray) -> "Column":
        """Return the column of some rows."""
        return _RowSelection(self, rows)


class TextColumn(Column):
    """Strings, and the typed values that they were made from, if any."""

    def __init__(self, cells: Sequence[str], native: Sequence[object] | None = None) -> None:
        super().__init__(cells)
        self._native = native

    def native(self) -> AnyArray | None:
        return None if self._native is None else objects(self._native)


class NumberColumn(Column):
    _stored: AnyArray

    @cached_property
    def _coded(self) -> Coded:
        values, codes = np.unique(self._stored, return_inverse=True)
        return Coded(list(map(str, values.tolist())), codes.astype(np.int32))

    def integers(self) -> AnyArray | None:
        return self._stored if self._stored.dtype.kind == "i" else None

    def numbers(self) -> AnyArray:
        return self._stored

    def take(self, rows: AnyArray) -> Column:
        return NumberColumn(self._stored[rows])


class CodedColumn(Column):
    def __init__(self, values: list[str], codes: AnyArray) -> None:
        self._coded = Coded(values, codes.astype(np.int32, copy=False))
        super().__init__(self._coded.codes, values.__getitem__)

    def compact(self) -> "CodedColumn":
        """Return the column without the values that no row has."""
        values, codes = self._coded
        is_used = np.bincount(codes, minlength=len(values)) > 0
        return CodedColumn(list(compress(values, is_used.tolist())), (np.cumsum(is_used) - 1)[codes])


class _RowSelection(Column):
    """A lazy view of some rows of a column."""

    def __init__(self, whole: Column, rows: AnyArray) -> None:
        super().__init__(rows, lambda row: whole.cell(int(row)))
        self._whole, self._rows = whole, rows

    def native(self) -> AnyArray | None:
        return None if (values := self._whole.native()) is None else values[self._rows]

    def coded(self) -> Coded:
        values, codes = self._whole.coded()
        return CodedColumn(values, codes[self._rows]).compact().coded()


@dataclass(frozen=True)
class Table:
    """Columns of equal length.

    Attributes:
        name: what messages call the file.
        header: each column's name, or "" where it has none.
        lines: the line of the file that each row is on. `unit` is the word for it.
        skipped: how many lines were neither a row nor the header: titles, comments and empty ones.
        comments: the comments above the first row.
        delimiter: what separated the cells, in a text file.
    """

    name: str
    header: list[str]
    columns: Sequence[Column]
    lines: Sequence[int] | AnyArray
    unit: str = "line"
    skipped: int = 0
    comments: Sequence[str] = ()
    delimiter: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: AnyArray) -> "Table":
        """Return the table of some rows."""
        return replace(self, columns=[column.take(rows) for column in self.columns], lines=np.asarray(self.lines)[rows])

    def position(self, column: str | int) -> int:
        """Return the position of a column that is given by its name, or by its number from 1."""
        return require_position(column, self.header, "column", self.name)

    def title(self, column: int) -> str:
        """Return a column as an option would name it."""
        return f'"{self.header[column]}"' if self.header[column] else str(column + 1)

    def where(self, row: int) -> str:
        return f"{self.name}, {self.unit} {self.lines[row]}"

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.where(row)}: {message}")
