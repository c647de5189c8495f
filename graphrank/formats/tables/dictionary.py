"""Number the distinct strings of a large pyarrow column.

pyarrow's own hash table waits for memory at each cell once it outgrows the processor's cache. Whole-array operations
have many such reads under way at once. So each string becomes a record of a few 64-bit words, and is hashed to a slot,
which goes to the first row that wants it. The few cells that differ from their slot's owner are left to pyarrow.
Where the strings are wanted in order and seldom repeat, sorting the records both numbers and orders them.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphrank._util.arrays import AnyArray, BoolArray, Int32Array

_PIECE = 1 << 16  # cells at a time, so that the temporary arrays stay in the cache
_CELLS_A_STRING = 4
_WORD = 8
_MOST_WORDS = 12
_MOST_SORTED_WORDS = 3
_MOST_SORTED_PIECES = 32
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Dictionary(NamedTuple):
    """The distinct strings, and each row's position among them."""

    strings: Any
    codes: Int32Array


def dictionary_of(strings: Any) -> Dictionary:
    """Encode a chunked array without nulls, with its distinct strings in the order in which they first come."""
    found = _by_slots(strings) or _by_pyarrow(strings)
    pa.default_memory_pool().release_unused()
    return found


def likely_distinct(strings: Any) -> int | None:
    """Guess the number of distinct strings, or return None unless the column is long and has each several times.

    The repeats among the first cells tell it, as shared birthdays tell the length of the year.
    """
    if len(strings) < _CELLS_A_STRING * _PIECE:
        return None
    distinct = len(pc.unique(strings[:_PIECE]))
    likely = _PIECE * distinct // (2 * (_PIECE - distinct) + 1)
    return likely if _CELLS_A_STRING * likely <= len(strings) else None


def sorted_dictionary_of(strings: Any) -> Dictionary:
    """Encode a chunked array without nulls, with its distinct strings in order."""
    if (found := _by_sorting(strings)) is not None:
        return found
    distinct, codes = dictionary_of(strings)
    order = pc.sort_indices(distinct)
    _renumber(codes, np.from_dlpack(order))
    return Dictionary(distinct.take(order), codes)


def offsets_of(piece: Any) -> AnyArray:
    """Return where each cell of an array begins in its buffer, and where the last one ends."""
    kind = np.int64 if piece.type == pa.large_string() else np.int32
    return np.frombuffer(piece.buffers()[1], kind, piece.offset + len(piece) + 1)[piece.offset :]


def bytes_of(piece: Any) -> memoryview:
    """Return the cells of an array, one after the other."""
    offsets = offsets_of(piece)
    return memoryview(piece.buffers()[2] or b"")[offsets[0] : offsets[-1]]


def _renumber(codes: Int32Array, order: AnyArray) -> None:
    """Change each code to its position in an order of the strings."""
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    for start in range(0, len(codes), _PIECE):
        codes[start : start + _PIECE] = position.take(codes[start : start + _PIECE])


def _by_sorting(strings: Any) -> Dictionary | None:
    """Sort the records, which brings equal cells together.

    Return None where hashing is as quick: for few cells, far more than the cache holds, many repeats, or a long cell.
    """
    if not _CELLS_A_STRING <= len(strings) / _PIECE <= _MOST_SORTED_PIECES or likely_distinct(strings) is not None:
        return None
    longest = max(int(np.diff(offsets_of(piece)).max()) for _, piece in _pieces(strings))
    if (words := longest // _WORD + 1) > _MOST_SORTED_WORDS:
        return None
    records = np.concatenate([_records(piece, words)[0] for _, piece in _pieces(strings)])
    order = _record_order(records)
    is_new = np.zeros(len(order), np.bool_)
    is_new[0] = True
    for word in records.take(order, axis=0).T:
        is_new[1:] |= word[1:] != word[:-1]
    codes = np.empty(len(order), np.int32)
    codes[order] = np.cumsum(is_new, dtype=np.int32) - 1
    return Dictionary(strings.cast(pa.large_string()).combine_chunks().take(_as_arrow(order[is_new])), codes)


def _record_order(records: AnyArray) -> AnyArray:
    """Sort by two bytes at a time, for which numpy has a radix sort. Pass over those in which all records agree."""
    digits = (digit.astype(np.uint16) for digit in records.view(">u2").T[::-1])
    return np.lexsort([next(digits), *(digit for digit in digits if digit.min() < digit.max())])


def _by_slots(strings: Any) -> Dictionary | None:
    """Return None where pyarrow alone is as quick: for few distinct strings, few repeats, or long cells."""
    if (expected := likely_distinct(strings)) is None or expected < _PIECE:
        return None
    lengths = np.sort(np.concatenate([np.diff(offsets_of(piece)) for _, piece in _pieces(strings[:_PIECE])]))
    if (words := int(lengths[-_PIECE // 50]) // _WORD + 1) > _MOST_WORDS:
        return None
    slots, codes = _Slots(expected, words), np.empty(len(strings), np.int32)
    owners, first_rows, others, other_rows = [], [], [], []
    for start, piece in _pieces(strings):
        new, unplaced = slots.place(piece, codes[start : start + len(piece)])
        owners.append(piece.take(_as_arrow(new)))
        others.append(piece.take(_as_arrow(unplaced)))
        first_rows.append(start + new)
        other_rows.append(start + unplaced)
    del slots
    distinct = pa.chunked_array(owners).cast(pa.large_string()).combine_chunks()
    if not len(rows := np.concatenate(other_rows)):
        return Dictionary(distinct, codes)
    rest = _by_pyarrow(pa.chunked_array(others))
    codes[rows] = len(distinct) + rest.codes
    first_rows.append(rows[np.diff(np.maximum.accumulate(rest.codes), prepend=-1) > 0])
    order = np.argsort(np.concatenate(first_rows), kind="stable")
    _renumber(codes, order)
    return Dictionary(pa.concat_arrays([distinct, rest.strings]).take(_as_arrow(order)), codes)


class _Slots:
    """A hash table that keeps one string for each slot, as a record."""

    def __init__(self, expected: int, words: int) -> None:
        self._bits, self._words, self._count = expected.bit_length() + 2, words, 0
        self._code_in_slot = np.full(1 << self._bits, -1, np.int32)
        self._owners = np.zeros((_PIECE, words), np.uint64)

    def place(self, piece: Any, codes: Int32Array) -> tuple[AnyArray, AnyArray]:
        """Fill in the codes. Return the rows that took a slot, and those that have no code: too long, or not owners."""
        records, fits = _records(piece, self._words)
        slots, table = self._slots(records), self._code_in_slot
        table.take(slots, out=codes, mode="clip")
        unknown = np.flatnonzero((codes < 0) & fits)
        wanted = slots[unknown]
        table[wanted[::-1].copy()] = unknown[::-1].astype(np.int32)  # of several values for a place, the last stays
        new = unknown[table[wanted] == unknown]
        first, self._count = self._count, self._count + len(new)
        if self._count > len(self._owners):
            self._owners = np.concatenate((self._owners, np.empty_like(self._owners)))
        self._owners[first : self._count], table[slots[new]] = records[new], np.arange(first, self._count)
        codes[unknown] = table[wanted]
        records ^= self._owners.take(codes, axis=0)
        for word in records.T:
            fits &= word == 0
        return new, np.flatnonzero(~fits)

    def _slots(self, records: AnyArray) -> AnyArray:
        hashes = np.zeros(len(records), np.uint64)
        for word in records.T:
            hashes ^= word
            hashes *= _MIXER
            hashes ^= hashes >> np.uint64(32)
        hashes *= _MIXER
        hashes >>= np.uint64(64 - self._bits)
        return hashes.view(np.int64)


def _records(piece: Any, words: int) -> tuple[AnyArray, BoolArray]:
    """Return each cell as a record, and whether it fits. A record is the bytes, then zeros, and last the length."""
    offsets, width = offsets_of(piece).astype(np.intp), _WORD * words
    text = b"".join((bytes_of(piece), bytes(width)))
    at_each_byte = np.ndarray((len(text) - width + 1,), f"V{width}", text, strides=(1,))
    records, lengths = at_each_byte[offsets[:-1] - offsets[0]].view(np.uint64), np.diff(offsets)
    records = records.reshape(len(piece), words)
    mask_by_length = (np.tri(width, k=-1, dtype=np.uint8) * np.uint8(255)).view(np.uint64)
    records &= mask_by_length.take(lengths, axis=0, mode="clip")
    records.view(np.uint8)[:, -1] = lengths
    return records, lengths < width


def _by_pyarrow(strings: Any) -> Dictionary:
    chunks = strings.dictionary_encode().chunks
    codes = np.concatenate([np.from_dlpack(chunk.indices) for chunk in chunks], dtype=np.int32)
    return Dictionary(chunks[-1].dictionary.cast(pa.large_string()), codes)


def _pieces(strings: Any) -> Iterator[tuple[int, Any]]:
    """Yield short arrays, none of them empty, each with its first row."""
    row = 0
    for chunk in strings.chunks:
        for start in range(0, len(chunk), _PIECE):
            yield row + start, chunk[start : start + _PIECE]
        row += len(chunk)


def _as_arrow(numbers: AnyArray) -> Any:
    """Return contiguous numbers as pyarrow's. Its own `array` would import pandas."""
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), [None, pa.py_buffer(numbers)])
