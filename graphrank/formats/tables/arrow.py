"""Columns that pyarrow holds: those of a Parquet file, or of a large text file."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphrank._util.arrays import AnyArray, BoolArray, Int64Array
from graphrank._util.machine import core_count
from graphrank._util.threads import in_threads
from graphrank.formats.tables.frames import arrow_values
from graphrank.formats.tables.tabular import Coded, Column, TextColumn, trimmed


class ArrowColumn(Column):
    """A column of non-null Arrow strings. With `padded`, whitespace around a cell is stripped.

    `typed` is the column that the strings were made from, if any.
    """

    def __init__(self, strings: Any, *, padded: bool, typed: Any = None) -> None:
        super().__init__(strings, lambda cell: trimmed(cell.as_py()) if padded else cell.as_py())
        self.strings, self._padded, self._typed = strings, padded, typed
        self._dictionary: tuple[Any, AnyArray] | None = None

    def coded_with(self, others: Sequence[Column]) -> list[Coded]:
        columns = [column for column in (self, *others) if isinstance(column, ArrowColumn)]
        if len(columns) <= len(others):
            return super().coded_with(others)
        dictionaries = in_threads(ArrowColumn.dictionary, columns, core_count())
        distinct, codes = encoded(pa.chunked_array([strings.cast(pa.large_string()) for strings, _ in dictionaries]))
        order = pc.sort_indices(distinct)
        values = distinct.take(order).to_pylist()
        if self._trimmed(values) != values:
            return super().coded_with(others)
        positions = np.argsort(np.from_dlpack(order)).astype(np.int32)[codes]
        parts = np.split(positions, np.cumsum([len(strings) for strings, _ in dictionaries])[:-1])
        return [Coded(values, part[rows]) for part, (_, rows) in zip(parts, dictionaries, strict=True)]

    def native(self) -> AnyArray | None:
        return None if self._typed is None else arrow_values(self._typed)

    def is_blank(self) -> BoolArray:
        return super().is_blank() if may_have_blank(self.strings) else np.zeros(len(self), np.bool_)

    def integers(self) -> AnyArray | None:
        return self._integers

    def numbers(self) -> AnyArray | None:
        values = self._cast(pa.float64())
        return values if values is not None and np.abs(values).max() < 2**53 else self._integers

    def dictionary(self) -> tuple[Any, AnyArray]:
        """Encode the strings once. In Python 3.11, a cached_property would let only one thread do so at a time."""
        self._dictionary = self._dictionary or encoded(self.strings)
        return self._dictionary

    @cached_property
    def _coded(self) -> Coded:
        distinct, codes = self.dictionary()
        if (bare := self._trimmed(values := distinct.to_pylist())) == values:
            return Coded(values, codes)
        values, position = TextColumn(bare).coded()
        return Coded(values, position[codes])

    @cached_property
    def _integers(self) -> AnyArray | None:
        if not self.cell(0).isdecimal() or (values := self._cast(pa.int64())) is None:
            return None
        one = as_arrow(np.ones(1, np.int64)).cast(self.strings.type)[0]
        below_one = self.strings.filter(pc.less(self.strings, one))  # the cast also takes -7, 007 and 0x1F
        return values if pc.unique(below_one).to_pylist() in ([], ["0"]) else None

    def _trimmed(self, values: list[str]) -> list[str]:
        return list(map(str.strip if "".join(values).isascii() else trimmed, values)) if self._padded else values

    def _cast(self, kind: Any) -> AnyArray | None:
        try:
            return as_numpy(self.strings.cast(kind))
        except pa.ArrowInvalid:
            return None


def buffer_reader(data: bytes | memoryview) -> Any:
    """Return a reader of an Arrow-owned copy. Arrow's threads can outlive a call, and must not free Python objects."""
    copy = pa.allocate_buffer(len(data))
    memoryview(copy).cast("B")[:] = data
    return pa.BufferReader(copy)


def encoded(cells: Any) -> tuple[Any, AnyArray]:
    """Return the distinct cells of a chunked array, and each row's position among them."""
    chunks = cells.dictionary_encode().chunks
    return chunks[-1].dictionary, np.concatenate([np.from_dlpack(chunk.indices) for chunk in chunks])


def may_have_blank(strings: Any) -> bool:
    """Whether some cell is empty, or all space."""
    return bool(pc.min(pc.binary_length(strings)).as_py() == 0 or pc.any(pc.utf8_is_space(strings)).as_py())


def as_numpy(numbers: Any) -> AnyArray:
    """Return a chunked array without nulls. Its own `to_numpy` would import pandas."""
    return np.concatenate([np.from_dlpack(chunk) for chunk in numbers.chunks])


def as_arrow(numbers: Int64Array) -> Any:
    """Return contiguous integers as a chunked array. pyarrow's own `array` and `scalar` would import pandas."""
    return pa.chunked_array([pa.Array.from_buffers(pa.int64(), len(numbers), [None, pa.py_buffer(numbers)])])
