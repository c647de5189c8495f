"""Digests of a source's rows, and of a column's values. Each is a sum of hashes, so their order does not matter.

Digests are stored: never change a hash.
"""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.db.store.fingerprints import mixed
from graphrank.formats.tabular import Column


def of_rows(columns: Sequence[Column]) -> int:
    """Return the same number for the same rows, in any order of the rows and of the columns."""
    return _total(mixed(np.asarray(sum(map(_cell_hashes, columns)))))


def of_values(values: Iterable[Any]) -> int:
    """Return the same number for the values that were written and for those that are read back."""
    return _total(_text_hashes(as_text(value) for value in values if value is not None))


def of_columns(columns: Mapping[str, AnyArray], before: Mapping[str, int] | None = None) -> list[int]:
    """Return each column's digest. Those `before` come first, with the values of a column of their name added."""
    digests = dict(before or {})
    for name, values in columns.items():
        digests[name] = _total(np.array([digests.get(name, 0), of_values(values.tolist())]))
    return list(digests.values())


def as_text(value: Any) -> str:
    """Return a text that tells a value from any other, also 7 from "7"."""
    return "'" + value if isinstance(value, str) else str(value)


def _cell_hashes(column: Column) -> AnyArray:
    """Numbers count by their value, so 0,50 is 0.5; but not those that a float would round."""
    if (numbers := column.numbers()) is None:
        values, codes = column.coded()
        with suppress(ValueError):
            numbers = np.fromiter((float(value.replace(",", ".")) for value in values), np.float64)[codes]
    if numbers is not None and (np.abs(numbers) < 2**53).all():
        return mixed(numbers.astype(np.float64).view(np.uint64))
    values, codes = column.coded()
    return np.asarray(_text_hashes(values)[codes])


def _text_hashes(texts: Iterable[str]) -> AnyArray:
    return mixed(np.fromiter((zlib.crc32(text.encode(errors="replace"), 1) for text in texts), np.uint64))


def _total(hashes: AnyArray) -> int:
    return int(hashes.view(np.int64).sum())
