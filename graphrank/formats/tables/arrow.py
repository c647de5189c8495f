"""Columns that pyarrow holds: those of a Parquet file, or of a large text file."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphrank._util.arrays import AnyArray, BoolArray
from graphrank._util.threads import in_threads
from graphrank.formats.tables.dictionary import (
    Dictionary,
    bytes_of,
    dictionary_of,
    likely_distinct,
    offsets_of,
    sorted_dictionary_of,
)
from graphrank.formats.tables.frames import arrow_values
from graphrank.formats.tables.ids import is_plain_integer, looked_up
from graphrank.formats.tables.tabular import Coded, Column, thread_count

_POWERS_OF_TEN = 10 ** np.arange(1, 19)


class ArrowColumn(Column):
    """Strings without nulls. `padded` says that space around a cell is no part of it.

    `typed` is the column that the strings were made from, if any.
    """

    def __init__(self, strings: Any, *, padded: bool, typed: Any = None) -> None:
        self.strings = strings
        self._padded, self._typed = padded, typed
        self.dictionary: Dictionary | None = None  # kept once made, since telling a layout asks for it often

    def __len__(self) -> int:
        return len(self.strings)

    def cell(self, row: int) -> str:
        cell: str = self.strings[row].as_py()
        return cell.strip() if self._padded else cell

    def coded(self) -> Coded:
        strings, codes = self.dictionary = self.dictionary or dictionary_of(self.strings)
        values = strings.to_pylist()
        if self._padded and _may_have_space(strings) and (bare := list(map(str.strip, values))) != values:
            position = {value: index for index, value in enumerate(dict.fromkeys(bare))}
            return Coded(list(position), np.array([position[value] for value in bare], np.int32)[codes])
        return Coded(values, codes)

    def native(self) -> AnyArray | None:
        return None if self._typed is None else arrow_values(self._typed)

    def prepare(self) -> None:
        if not is_plain_integer(self.cell(0)):
            self.dictionary = self.dictionary or dictionary_of(self.strings)

    def coded_with(self, others: Sequence[Column]) -> list[Coded]:
        columns = [column for column in (self, *others) if isinstance(column, ArrowColumn)]
        if len(columns) <= len(others):
            return super().coded_with(others)
        # Threads can encode the columns apart, which pays where that leaves little to be encoded again.
        if (threads := thread_count(len(self))) > 1 and all(likely_distinct(column.strings) for column in columns):
            in_threads(ArrowColumn.prepare, columns, threads)
        known = [column.dictionary for column in columns]
        parts = [[own.strings] if own else column.strings.chunks for column, own in zip(columns, known, strict=True)]
        if len({chunk.type for part in parts for chunk in part}) > 1:
            parts = [[chunk.cast(pa.large_string()) for chunk in part] for part in parts]
        strings, codes = sorted_dictionary_of(pa.chunked_array(list(chain.from_iterable(parts))))
        values = strings.to_pylist()
        if self._padded and _may_have_space(strings) and list(map(str.strip, values)) != values:
            return super().coded_with(others)
        by_part = np.split(codes, np.cumsum([sum(map(len, part)) for part in parts[:-1]], dtype=int))

        def coded(index: int) -> Coded:
            part, own = by_part[index], known[index]
            return Coded(values, looked_up(part.take, own.codes) if own else part)

        return in_threads(coded, range(len(columns)), threads)

    def is_blank(self) -> BoolArray:
        if len(self) and not may_have_blank(self.strings):
            return np.zeros(len(self), np.bool_)
        return super().is_blank()

    def integers(self) -> AnyArray | None:
        return self._converted(_plain_integers) if is_plain_integer(self.cell(0)) else None

    def numbers(self) -> AnyArray | None:
        values = self._converted(lambda chunk: np.from_dlpack(chunk.cast(pa.float64())))
        if values is not None and values.min() > -(2**53) and values.max() < 2**53:
            return values
        integers = self.integers()
        return None if integers is None else integers.astype(np.int64, copy=False)

    def _converted(self, convert: Callable[[Any], AnyArray]) -> AnyArray | None:
        """Return the cells as numbers, unless some chunk is refused with ArrowInvalid."""
        chunks = [chunk for chunk in self.strings.chunks if len(chunk)]
        try:
            return np.concatenate(in_threads(convert, chunks, thread_count(len(self))))
        except pa.ArrowInvalid:
            return None


def may_have_blank(strings: Any) -> bool:
    """Whether some cell is empty, or all space."""
    return any(
        not np.diff(offsets_of(chunk)).all() or (_may_have_space(chunk) and pc.any(pc.utf8_is_space(chunk)).as_py())
        for chunk in strings.chunks
        if len(chunk)
    )


def _may_have_space(chunk: Any) -> bool:
    """Whether some byte is a space, a control character, or outside ASCII, which is negative here."""
    return bool(np.frombuffer(bytes_of(chunk), np.int8).min(initial=127) <= ord(" "))


def _plain_integers(chunk: Any) -> AnyArray:
    values = np.from_dlpack(chunk.cast(pa.int64()))
    largest = values.max()
    digits = len(values) + sum(np.count_nonzero(values >= power) for power in _POWERS_OF_TEN[largest >= _POWERS_OF_TEN])
    text = np.frombuffer(bytes_of(chunk), np.uint8)
    if digits != len(text) or text.min() < ord("0") or text.max() > ord("9"):
        raise pa.ArrowInvalid("Some cell is like -7 or 007.")
    return values.astype(np.int32) if largest < 2**31 else values


def as_numpy(numbers: Any) -> AnyArray:
    """Return a chunked array without nulls. Its own `to_numpy` would import pandas."""
    return np.concatenate([np.from_dlpack(chunk) for chunk in numbers.chunks])
