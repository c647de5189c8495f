"""Look at the start of a file that exists, to tell graphrank's own exports from other files."""

import csv
import gzip
import io
import json
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import IO, Any, cast

from graphrank.formats.escapes import EXPORT_MARK

SHEET_NAME = "graphrank"
_ROWS = 1000
_MARK_WITHIN_BYTES = 256


def has_export_mark(file: Path) -> bool:
    with _opened(file) as stream:
        return EXPORT_MARK.encode() in stream.read(_MARK_WITHIN_BYTES)


def has_header(file: Path, start: Sequence[str]) -> bool:
    """Whether a table's first columns have these names."""
    return first_rows(file, 1)[0][: len(start)] == list(start)


def first_rows(file: Path, count: int = _ROWS) -> list[list[Any]]:
    """Return the first rows of a table, with its header. A workbook has none unless its only sheet is graphrank's."""
    extension = Path(file.name.lower().removesuffix(".gz")).suffix
    rows = {".json": _json_rows, ".parquet": _parquet_rows, ".xlsx": _excel_rows, ".csv": _comma_rows}
    with _opened(file) as stream:
        return [list(row) for row in islice(rows.get(extension, _tab_rows)(stream), count)]


def _opened(file: Path) -> IO[bytes]:
    return cast("IO[bytes]", gzip.open(file)) if file.suffix.lower() == ".gz" else file.open("rb")


def _comma_rows(stream: IO[bytes]) -> Iterator[Sequence[Any]]:
    return csv.reader(line.decode("utf-8-sig", "replace") for line in stream)


def _tab_rows(stream: IO[bytes]) -> Iterator[Sequence[Any]]:
    return csv.reader((line.decode("utf-8-sig", "replace") for line in stream), delimiter="\t")


def _json_rows(stream: IO[bytes]) -> Iterator[Sequence[Any]]:
    """Only the header is needed, which is the keys of the object on the second line."""
    if stream.read(2) == b"[\n":
        yield list(json.loads(stream.readline().rstrip(b",\n")))


def _parquet_rows(stream: IO[bytes]) -> Iterator[Sequence[Any]]:
    from pyarrow import parquet

    table = parquet.ParquetFile(stream)
    yield table.schema_arrow.names
    for batch in table.iter_batches(_ROWS):
        yield from (list(row.values()) for row in batch.to_pylist())


def _excel_rows(stream: IO[bytes]) -> Iterator[Sequence[Any]]:
    from openpyxl import load_workbook

    with closing(load_workbook(io.BytesIO(stream.read()), read_only=True)) as workbook:
        if workbook.sheetnames == [SHEET_NAME]:
            yield from workbook[SHEET_NAME].iter_rows(values_only=True)
