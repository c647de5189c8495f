"""Type node ids: they are integers if every one is a whole number that fits 64 bits, and otherwise all strings."""

import re
from collections.abc import Sequence
from importlib.util import find_spec

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray, Int32Array, Int64Array

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_FLOAT = {
    mark: re.compile(rf"(-?)(0|[1-9][0-9]{{0,15}})(?:[{mark}]([0-9]{{0,40}}))?(?:([eE]\+?)([0-9]{{1,3}}))?")
    for mark in ".,"
}
_TABLE_CELLS_PER_VALUE = 4
_HASHED_FROM = 1 << 20


def is_plain_integer(text: str) -> bool:
    """Whether the text is the canonical form of a 64-bit integer: 7 is, but 007, +7 and 7.0 are not."""
    return _PLAIN_INTEGER.fullmatch(text) is not None and -INT64_MAX - 1 <= int(text) <= INT64_MAX


def as_integer(text: str, decimal: str = ".") -> str | None:
    """Return the canonical form of a whole number that may be written as a float: 7 for 7.0 or 7.000e+00.

    Return None for 007 and 1.10, and if digits may have been rounded away, as in a spreadsheet's 1.23457E+11.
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


def factorize_integers(*columns: AnyArray) -> tuple[Int64Array, list[Int32Array]]:
    """Return the distinct values of some columns of integers in order, and each column as positions among them."""
    count = sum(map(len, columns))
    largest = max(int(column.max(initial=0)) for column in columns)
    if largest < _TABLE_CELLS_PER_VALUE * count and all(column.min(initial=0) >= 0 for column in columns):
        is_present = np.zeros(largest + 1, np.bool_)
        for column in columns:
            is_present[column] = True
        position = np.cumsum(is_present, dtype=np.int32) - 1
        return np.flatnonzero(is_present), [position.take(column) for column in columns]
    values: AnyArray = np.concatenate(columns, dtype=np.int64)
    codes: AnyArray | slice = slice(None)
    if count > _HASHED_FROM and find_spec("pyarrow"):  # then only the distinct values are sorted
        from graphrank.formats.tables.arrow import as_arrow, encoded

        distinct, codes = encoded(as_arrow(values))
        values = np.from_dlpack(distinct)
    ids, positions = np.unique(values, return_inverse=True)
    return ids, np.split(positions.astype(np.int32)[codes], np.cumsum(list(map(len, columns)))[:-1])
