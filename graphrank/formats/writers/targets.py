"""Output files: check them before any work starts, and write each atomically."""

import csv
import gzip
import io
import json
import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any, cast

from graphrank._util.folders import user_path
from graphrank._util.spelling import option
from graphrank.errors import GraphRankError, InputError
from graphrank.formats.escapes import EXPORT_MARK
from graphrank.formats.read_options import STANDARD_INPUT, Source

SHEET_NAME = "graphrank"
_ROWS = 1000
_MARK_WITHIN_BYTES = 256


@dataclass(frozen=True)
class TargetFile:
    """A file to write.

    Attributes:
        path: None where the user asked for no such file.
        kind: What is written, as a message calls it: "a figure".
        extensions: The allowed extensions. If there are none, any name is allowed.
        is_earlier_output: Whether a file that exists is an output of this kind. It may raise on one that is not.
        allows_gzip: Whether a further .gz may follow the extension.
    """

    path: Source | None
    kind: str
    extensions: Collection[str]
    is_earlier_output: Callable[[Path], bool]
    allows_gzip: bool = False

    def extension(self) -> str:
        """Return the longest of the extensions that the name ends in, or refuse the name."""
        name = Path(self.path or "").name.lower().removesuffix(".gz" if self.allows_gzip else "")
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
    """Raise if a target cannot be written or, unless `force`, if writing it would destroy the user's own data.

    Args:
        *targets: The files that the command writes.
        force: Write over any file.
        reads: The files that the command reads.
        dataset_from: Returns the dataset that was loaded from a file. It is called last, as it may start a server.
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
            raise _overwrite_error(path, "is read by this command")
        if target.holds_other_content():
            raise _overwrite_error(path, f"exists and is not {target.kind} that graphrank wrote")
    for _, path in given:
        if user_path(path).exists() and (dataset := dataset_from(user_path(path))) is not None:
            raise _overwrite_error(path, f'is the source of the dataset "{dataset}"')


def is_same_file(path: Source, source: Source) -> bool:
    """Whether a path leads to the file of a source, by any link or spelling, or as standard input."""
    with suppress(OSError, ValueError):
        read = os.fstat(0) if source == STANDARD_INPUT else user_path(source).stat()
        return os.path.samestat(user_path(path).stat(), read)
    return False


def _overwrite_error(path: Source, reason: str) -> InputError:
    remedy = f"Choose another name, or give {option('force', True)} to write over it."
    return InputError(f"{path} {reason}, so it is left alone. {remedy}")


def has_export_mark(file: Path) -> bool:
    with _open(file) as stream:
        return EXPORT_MARK.encode() in stream.read(_MARK_WITHIN_BYTES)


def has_header(file: Path, start: Sequence[str]) -> bool:
    """Whether a table's first columns have these names."""
    return first_rows(file, 1)[0][: len(start)] == list(start)


def first_rows(file: Path, count: int = _ROWS) -> list[list[Any]]:
    """Return the first rows of a table, with its header. A workbook has none unless its only sheet is graphrank's."""
    extension = Path(file.name.lower().removesuffix(".gz")).suffix
    readers = {".json": _json_rows, ".parquet": _parquet_rows, ".xlsx": _excel_rows}
    with _open(file) as stream:
        lines = (line.decode("utf-8-sig", "replace") for line in stream)
        text_rows = csv.reader(lines, delimiter="," if extension == ".csv" else "\t")
        return list(map(list, islice(readers[extension](stream) if extension in readers else text_rows, count)))


def _open(file: Path) -> IO[bytes]:
    return cast("IO[bytes]", gzip.open(file)) if file.suffix.lower() == ".gz" else file.open("rb")


def _json_rows(stream: IO[bytes]) -> Iterator[Sequence[Any]]:
    """Only the header is needed, which is the keys of the object on the second line."""
    if stream.read(2) == b"[\n":
        yield list(json.loads(stream.readline().rstrip(b",\n")))


def _parquet_rows(stream: IO[bytes]) -> Iterator[Sequence[Any]]:
    from pyarrow import parquet

    from graphrank.formats.tables.arrow import buffer_reader

    table = parquet.ParquetFile(buffer_reader(stream.read()))
    yield table.schema_arrow.names
    for batch in table.iter_batches(_ROWS):
        yield from (list(row.values()) for row in batch.to_pylist())


def _excel_rows(stream: IO[bytes]) -> Iterator[Sequence[Any]]:
    from openpyxl import load_workbook

    with closing(load_workbook(io.BytesIO(stream.read()), read_only=True)) as workbook:
        if workbook.sheetnames == [SHEET_NAME]:
            yield from workbook[SHEET_NAME].iter_rows(values_only=True)


def check_folder(path: Source) -> None:
    """Refuse a path where no file can be written."""
    file = user_path(path)
    try:
        if file.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file to write.")
        if not file.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {file.parent}. Create it first.")
        if file.exists() and not file.is_file():
            raise InputError(f"Cannot write {path}: it is not an ordinary file. Choose another name.")
        if not os.access(file.parent, os.W_OK) or (file.exists() and not os.access(file, os.W_OK)):
            raise InputError(f"Cannot write {path}: permission denied. Choose another place.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


@contextmanager
def atomic_write(path: Source) -> Iterator[Path]:
    """Yield a temporary path with the same extension, and rename it to `path` if the block succeeds."""
    check_folder(path)
    file = user_path(path).resolve()
    temporary = file.with_name(f".partial-{secrets.token_hex(6)}{Path(path).suffix}")
    try:
        yield temporary
        if file.exists():
            shutil.copymode(file, temporary)
        temporary.replace(file)
    except OSError as error:
        raise GraphRankError(f"Could not write {path}: {error.strerror or error}. It is as it was.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()
