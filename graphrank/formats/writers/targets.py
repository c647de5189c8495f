"""The files that a command is about to write: the one check before any work, and how an earlier output is told."""

import csv
import gzip
import io
import json
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any, cast

from graphrank._util.folders import user_path
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.escapes import EXPORT_MARK
from graphrank.formats.read_options import Source
from graphrank.formats.sources.inputs import STANDARD_INPUT
from graphrank.formats.writers.files import check_folder

SHEET_NAME = "graphrank"
_ROWS = 1000
_MARK_WITHIN_BYTES = 256


@dataclass(frozen=True)
class TargetFile:
    """A file to write.

    Attributes:
        path: None where the user asked for no such file.
        kind: What is written, as a message calls it: "a figure".
        extensions: Those that its name may end in. With none, any name will do.
        is_earlier_output: Whether a file that exists is an output of this kind. It may raise on one that is not.
        may_be_packed: Whether a further .gz may follow the extension.
    """

    path: Source | None
    kind: str
    extensions: Collection[str]
    is_earlier_output: Callable[[Path], bool]
    may_be_packed: bool = False

    def extension(self) -> str:
        """Return the longest of the extensions that the name ends in, or refuse the name."""
        name = Path(self.path or "").name.lower().removesuffix(".gz" if self.may_be_packed else "")
        found = max(filter(name[1:].endswith, self.extensions), key=len, default="")
        if self.extensions and not found:
            known = ", ".join(self.extensions)
            raise InputError(f"Cannot write {self.kind} to {self.path}. End its name in one of: {known}.")
        return found

    def holds_other_content(self) -> bool:
        """Whether writing would destroy something other than an earlier output of this kind."""
        if self.path is None or not (file := user_path(self.path)).is_file() or not file.stat().st_size:
            return False
        with suppress(Exception):  # each library has its own errors for a file that is not in its format
            return not self.is_earlier_output(file)
        return True


def check_targets(
    *targets: TargetFile,
    force: bool,
    reads: Iterable[Source | None] = (),
    dataset_from: Callable[[Path], str | None] = lambda file: None,
) -> None:
    """Refuse a target that cannot be written, and unless `force`, one that holds the user's own work.

    Args:
        *targets: All that the command writes.
        force: Write over any file.
        reads: The files that the command reads.
        dataset_from: Names the stored dataset whose source a file is. It is asked last, as it may start a server.
    """
    given = [(target, target.path) for target in targets if target.path is not None]
    for index, (target, path) in enumerate(given):
        target.extension()
        check_folder(path)
        if any(user_path(path).resolve() == user_path(other).resolve() for _, other in given[:index]):
            raise InputError(f"{path} is named for two outputs. Give each a file of its own.")
    if force:
        return
    inputs = [each for each in reads if each is not None]
    for target, path in given:
        if any(is_same_file(path, each) for each in inputs):
            raise _refusal(path, "is read by this command")
        if target.holds_other_content():
            raise _refusal(path, f"exists and is not {target.kind} that graphrank wrote")
    for _, path in given:
        if user_path(path).exists() and (dataset := dataset_from(user_path(path))) is not None:
            raise _refusal(path, f'is the source of the dataset "{dataset}"')


def is_same_file(path: Source, source: Source) -> bool:
    """Whether a path leads to the file of a source, by any link or spelling, or as standard input."""
    with suppress(OSError, ValueError):
        read = os.fstat(0) if source == STANDARD_INPUT else user_path(source).stat()
        return os.path.samestat(user_path(path).stat(), read)
    return False


def _refusal(path: Source, reason: str) -> InputError:
    remedy = f"Choose another name, or give {option('force', True)} to write over it."
    return InputError(f"{path} {reason}, so it is left alone. {remedy}")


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
