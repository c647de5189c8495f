"""From named columns to a file, in any format of tables that a ranking can be exported to."""

import gzip
import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphrank import progress
from graphrank.errors import InputError
from graphrank.formats.files import check_folder, whole_file
from graphrank.formats.packages import code_of
from graphrank.formats.read_options import Source
from graphrank.formats.registry import Export, Format, exports

if TYPE_CHECKING:
    from graphrank._util.arrays import AnyArray


def table_format(path: Source) -> tuple[Format, Export]:
    """Return how to write a table to a file, or refuse the file. Call it before any long work."""
    tables = {extension: pair for extension, pair in exports().items() if not pair[1].whole_graph}
    if (found := tables.get(Path(Path(path).name.lower().removesuffix(".gz")).suffix)) is None:
        raise InputError(f"Cannot write a table to {path}. End its name in one of: {', '.join(tables)}.")
    check_folder(path)
    return found


def write_table(columns: Mapping[str, "AnyArray"], path: Source, *, raw: bool = False) -> None:
    from graphrank.formats.writers.plain import plain_values

    format, export = table_format(path)
    with progress.task(f"Writing {path}"), whole_file(path) as draft:
        stream: Any = gzip.open(draft, "wb") if draft.suffix.lower() == ".gz" else draft.open("wb")  # noqa: SIM115
        with stream if format.signature else io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="") as out:
            code_of(format, export.writer)({name: plain_values(values) for name, values in columns.items()}, out, raw)
