"""Parquet tables."""

import json
from contextlib import suppress
from itertools import product
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.sources.unpacking import Content
from graphrank.formats.tables.arrow import ArrowColumn, as_numpy, buffer_reader
from graphrank.formats.tables.tabular import Column, NumberColumn, Table, TextColumn

_MAX_BATCH_ROWS = 1 << 17
_TEXT_TYPES = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


def read(content: Content, *_: object) -> Table:
    try:
        table = _read_within_limits(content)
        names, index = table.column_names, _index_names(table.schema)
        order = sorted(range(len(names)), key=lambda column: names[column] not in index)
        columns = [_column(table.column(column)) for column in order]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError, LookupError) as error:
        raise InputError(f"{content.name} cannot be read as Parquet ({error}). Copy or write it again.") from error
    header = ["" if name.startswith("__index_level_") else name for name in names]
    return Table(content.name, [header[column] for column in order], columns, range(1, table.num_rows + 1), "row")


def _read_within_limits(content: Content) -> Any:
    """Read in batches and check their size, since dictionary encoding lets a small file expand enormously."""
    stream = buffer_reader(content.random_access().read())
    file = parquet.ParquetFile(stream)
    groups = [file.metadata.row_group(index) for index in range(file.num_row_groups)]
    size = sum(max(group.total_byte_size, group.num_rows * group.num_columns) for group in groups)
    limits.check_unpacked(content.name, content.bytes_read, size)
    batch_rows = limits.UNPACKED_BYTES_AT_ANY_RATIO // (1 + _longest_row(stream, file))
    batches, text_bytes = [], 0
    for batch in file.iter_batches(min(max(batch_rows, 1), _MAX_BATCH_ROWS)):
        batch.validate(full=True)
        text_bytes += sum(map(_text_bytes, batch.columns))
        limits.check_unpacked(content.name, content.bytes_read, text_bytes)
        batches.append(batch)
    return pa.Table.from_batches(batches, file.schema_arrow)


def _longest_row(stream: Any, file: Any) -> int:
    """Return an upper bound on a row's dictionary-encoded text. Reading one row loads a column's whole dictionary."""
    longest = {field.name: 0 for field in file.schema_arrow if field.type in _TEXT_TYPES}
    coded = parquet.ParquetFile(stream, metadata=file.metadata, read_dictionary=list(longest))
    for name, group in product(longest, range(file.num_row_groups)):
        with suppress(OSError, pa.ArrowException, StopIteration):  # some encodings have no dictionary
            texts = next(coded.iter_batches(1, [group], [name])).column(0).dictionary
            longest[name] = max(longest[name], pc.max(pc.binary_length(texts)).as_py() or 0)
    return sum(longest.values())


def _text_bytes(cells: Any) -> int:
    """Return the size of a column's text after dictionary decoding."""
    if pa.types.is_dictionary(cells.type) and cells.type.value_type in _TEXT_TYPES:
        return pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0
    return 0 if pa.types.is_primitive(cells.type) else int(cells.nbytes)


def _index_names(schema: Any) -> set[str]:
    """Return the columns that were a DataFrame's index, or none if pandas' metadata is missing or damaged."""
    try:
        return {name for name in json.loads(schema.metadata[b"pandas"])["index_columns"] if isinstance(name, str)}
    except (TypeError, LookupError, ValueError, RecursionError):
        return set()


def _column(values: Any) -> Column:
    if not len(values):
        return TextColumn([])
    if pa.types.is_signed_integer(values.type) and not values.null_count:
        return NumberColumn(as_numpy(values.cast(pa.int64())))
    try:
        typed = None if values.type in (pa.binary(), pa.large_binary()) else values
        return ArrowColumn(values.cast(pa.large_string()).fill_null(""), padded=False, typed=typed)
    except pa.ArrowException:  # lists, structures, and bytes that are not text
        return TextColumn(["" if value is None else str(value) for value in values.to_pylist()])
