"""Digests of a source's rows, and of a column's values. Each is a sum of hashes, so their order does not matter.

Digests are stored: never change a hash.
"""

import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.core.graph import Graph
from graphrank.core.rows import EdgeRows
from graphrank.db.store.graph.fingerprints import splitmix64
from graphrank.formats.tables.tabular import Column

_MIDNIGHT = re.compile(r"[T ]00:00(:00(\.0+)?)?$")
"""pandas and Parquet write a date with this time."""


def of_rows(columns: Sequence[Column]) -> int:
    """Return the same number for the same rows, in any order of the rows and of the columns."""
    return _total(splitmix64(np.asarray(sum(map(_cell_hashes, columns)))))


def of_values(values: Sequence[Any], places: AnyArray) -> int:
    """Return the digest of a column. `places` has the hash of the node or edge that holds each value."""
    is_set = np.array([value is not None for value in values], np.bool_)
    return _total(splitmix64(_text_hashes(map(as_text, compress(values, is_set))) + places[is_set]))


def of_attributes(graph: Graph, before: Mapping[str, int] | None = None) -> list[int]:
    """Return each attribute's digest. The digests in `before` come first, and the new values are added to them."""
    return _of_columns(graph.attributes, node_hashes(graph.ids), before) if graph.attributes or before else []


def of_row_columns(graph: Graph, rows: EdgeRows, before: Mapping[str, int] | None = None) -> list[int]:
    """Return the digest of each column of the kept rows, as `of_attributes` does for attributes."""
    nodes = node_hashes(graph.ids)
    return _of_columns(rows.columns, edge_hashes(nodes[rows.sources], nodes[rows.targets]), before)


def node_hashes(ids: Iterable[Any]) -> AnyArray:
    """Return a hash of each node. It is unchanged by an append that turns the id 3 into "3.0"."""
    return _text_hashes(str(node).partition(".")[0] for node in ids)


def edge_hashes(sources: AnyArray, targets: AnyArray) -> AnyArray:
    return np.asarray(splitmix64(sources) + targets)


def as_text(value: Any) -> str:
    """Return a text that differs for different values, even for 7 and "7"."""
    return "'" + value if isinstance(value, str) else str(value)


def _of_columns(columns: Mapping[str, AnyArray], where: AnyArray, before: Mapping[str, int] | None) -> list[int]:
    digests = dict(before or {})
    for name, values in columns.items():
        digests[name] = _total(np.array([digests.get(name, 0), of_values(values.tolist(), where)]))
    return list(digests.values())


def _cell_hashes(column: Column) -> AnyArray:
    """Numbers are hashed by value, so 0,50 equals 0.5. A column that floats would round is hashed as text."""
    if (numbers := column.numbers()) is None:
        values, codes = column.coded()
        with suppress(ValueError):
            numbers = np.fromiter((float(value.replace(",", ".")) for value in values), np.float64)[codes]
    if numbers is not None and (np.abs(numbers) < 2**53).all():
        return splitmix64(numbers.astype(np.float64).view(np.uint64))
    values, codes = column.coded()
    return np.asarray(_text_hashes(_MIDNIGHT.sub("", value) for value in values)[codes])


def _text_hashes(texts: Iterable[str]) -> AnyArray:
    return splitmix64(np.fromiter((zlib.crc32(text.encode(errors="replace"), 1) for text in texts), np.uint64))


def _total(hashes: AnyArray) -> int:
    return int(hashes.view(np.int64).sum())
