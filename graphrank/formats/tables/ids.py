"""The rule for ids: integers where every one is a whole number that fits 64 bits, and otherwise all strings."""

import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray, BoolArray, Int32Array, Int64Array
from graphrank._util.threads import in_threads
from graphrank.formats.tables.tabular import thread_count

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_FLOAT = {
    mark: re.compile(rf"(-?)(0|[1-9][0-9]{{0,15}})(?:[{mark}]([0-9]{{0,40}}))?(?:([eE]\+?)([0-9]{{1,3}}))?")
    for mark in ".,"
}
_TABLE_CELLS_PER_VALUE = 4
_PIECE = 1 << 16  # values at a time, so that the temporary arrays stay in the cache
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


def is_plain_integer(text: str) -> bool:
    """Whether the text is the one way to write some 64-bit integer: 7 is, but 007, +7 and 7.0 are not."""
    return _PLAIN_INTEGER.fullmatch(text) is not None and -INT64_MAX - 1 <= int(text) <= INT64_MAX


def as_integer(text: str, decimal: str = ".") -> str | None:
    """Return the plain form of a whole number that may be written as a float is: 7 for 7.0 or 7.000e+00.

    There is none for 007 or 1.10, nor where digits may have been rounded away, as in a spreadsheet's 1.23457E+11.
    """
    if is_plain_integer(text):
        return text
    if (parts := _FLOAT[decimal].fullmatch(text)) is None:
        return None
    sign, whole, fraction, letter, power = parts.groups("")
    exponent = int(power or 0)
    if fraction[exponent:].strip("0") or (letter and len(whole) > 1):
        return None
    value = int(whole + fraction[:exponent].ljust(exponent, "0"))
    if exponent > len(fraction):  # the last digits are not written
        by_spreadsheet = letter == "E+" and (bool(fraction) or value >= 10**11)
        if by_spreadsheet or len(fraction) == 5 or value >= 10**15:  # C rounds to six digits, and R to fifteen
            return None
    return None if value > 2**53 else str(-value if sign else value)


def typed_ids(names: Sequence[str]) -> AnyArray:
    """Return ids as int64 where every one is a plain integer, and otherwise as the strings they are."""
    if all(map(is_plain_integer, names)):
        return np.fromiter(map(int, names), np.int64, len(names))
    return np.fromiter(names, object, len(names))


def numbered_integers(*columns: AnyArray) -> tuple[Int64Array, list[Int32Array]]:
    """Return the distinct values of some columns of integers in order, and each column as positions among them."""
    count = sum(map(len, columns))
    least = min((int(column.min()) for column in columns if len(column)), default=0)
    most = max((int(column.max()) for column in columns if len(column)), default=0)
    if least < 0 or most > _TABLE_CELLS_PER_VALUE * count:
        return _numbered_by_hash([column.astype(np.int64, copy=False) for column in columns])
    present = np.zeros(most + 1, np.bool_)
    in_threads(lambda column: _mark(present, column), columns, thread_count(count))
    position = np.cumsum(present, dtype=np.int32)
    position -= 1
    return np.flatnonzero(present), in_threads(partial(looked_up, position.take), columns, thread_count(count))


def _mark(present: BoolArray, column: AnyArray) -> None:
    for start in range(0, len(column), _PIECE):
        present[column[start : start + _PIECE].astype(np.intp, copy=False)] = True


def looked_up(position_of: Callable[[AnyArray], AnyArray], column: AnyArray) -> Int32Array:
    """Return the position of each value of a column, a piece at a time."""
    positions = np.empty(len(column), np.int32)
    for start in range(0, len(column), _PIECE):
        positions[start : start + _PIECE] = position_of(column[start : start + _PIECE])
    return positions


def _numbered_by_hash(columns: Sequence[Int64Array]) -> tuple[Int64Array, list[Int32Array]]:
    """Look each value up in a hash table, and search only for the few whose slot another has taken."""
    ordered = np.concatenate(columns)
    ordered.sort()
    ids = ordered[np.concatenate(([True], ordered[1:] != ordered[:-1]))]
    bits = (_TABLE_CELLS_PER_VALUE * len(ids)).bit_length()

    def slots(values: Int64Array) -> Int64Array:
        mixed = values.view(np.uint64) * _GOLDEN_RATIO
        mixed >>= np.uint64(64 - bits)
        return mixed.view(np.int64)

    def position_of(values: Int64Array) -> Int32Array:
        positions = table.take(slots(values))
        wrong = np.flatnonzero(ids.take(positions) != values)
        positions[wrong] = np.searchsorted(ids, values[wrong])
        return positions

    table = np.zeros(1 << bits, np.int32)
    table[slots(ids)] = np.arange(len(ids), dtype=np.int32)
    return ids, in_threads(partial(looked_up, position_of), columns, thread_count(len(ordered)))
