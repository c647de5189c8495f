"""Read the rows under a header. The fast paths, numpy and pyarrow, take only text without irregular rows."""

import re
from collections.abc import Sequence
from importlib.util import find_spec

import numpy as np

from graphrank import progress
from graphrank._util.arrays import INT64_MAX, AnyArray
from graphrank._util.machine import core_count
from graphrank._util.plurals import counted
from graphrank._util.spelling import option, spelled
from graphrank._util.threads import in_threads
from graphrank.formats import limits
from graphrank.formats.delimited.cells import SPACE
from graphrank.formats.delimited.dialect import Dialect, Row
from graphrank.formats.escapes import shown
from graphrank.formats.tables.tabular import Column, NumberColumn, Table, TextColumn

ARROW_FROM_BYTES = limits.MEGABYTE  # below this, importing pyarrow takes longer than it saves


def read_body(
    dialect: Dialect, first_line: int, width: int, *, header: Sequence[str] = (), ragged: bool = False
) -> Table:
    """Read the rows from a line on, into columns without names. The lines above count as skipped.

    Args:
        header: a row to skip wherever it is repeated, as in concatenated files.
        ragged: whether a row may have more cells than `width`, or fewer where spaces separate them.
    """
    data = dialect.text.data
    start, end = dialect.text.offset(first_line), len(data)
    while end > start and data[end - 1] == ord("\n"):
        end -= 1
    delimiter = dialect.delimiter.encode()
    if dialect.delimiter == SPACE and data.find(b"\t", start) >= 0:
        delimiter = b"\t"
    columns: list[Column] | None = None
    if start < end and len(delimiter) == 1:
        columns = _integer_columns(data, start, end, delimiter, width)
        is_large = end - start >= ARROW_FROM_BYTES and find_spec("pyarrow")
        if columns is None and is_large and _is_regular(dialect, start, delimiter, header):
            columns = _arrow_columns(dialect, start, end, delimiter, width)
    lines: Sequence[int]
    if columns is None:
        columns, lines, skipped = _line_by_line(dialect, first_line, width, list(header), ragged)
    else:
        lines, skipped = range(first_line, first_line + len(columns[0])), len(data) - end - 1
    return Table(dialect.text.name, [""] * width, columns, lines, dialect.text.unit, max(skipped, 0) + first_line - 1)


def _integer_columns(data: bytes, start: int, end: int, delimiter: bytes, width: int) -> list[Column] | None:
    """Parse with numpy alone. Return None unless every line is `width` plain, non-negative integers."""
    spans = []
    while start < end:
        stop = data.find(b"\n", start + limits.MEGABYTE, end) + 1 or end
        spans.append(slice(start, stop))
        start = stop
    if (first := _integers(data[spans[0]], delimiter, width)) is None:
        return None
    rest = in_threads(lambda span: _integers(data[span], delimiter, width), spans[1:], core_count())
    if len(blocks := [each for each in (first, *rest) if each is not None]) < len(spans):
        return None
    return [NumberColumn(np.concatenate([each[column::width] for each in blocks])) for column in range(width)]


def _integers(lines: bytes, delimiter: bytes, width: int) -> AnyArray | None:
    lines = lines.removesuffix(b"\n") + b"\n"
    separators = lines.translate(None, b"0123456789")
    if separators != (delimiter * (width - 1) + b"\n") * (len(separators) // width):
        return None
    values = np.fromstring(lines.replace(delimiter, b" "), np.int64, sep=" ")
    most = int(values.max(initial=0))
    digits = len(values) + sum(np.count_nonzero(values >= 10**power) for power in range(1, len(str(most))))
    if len(values) != len(separators) or most == INT64_MAX or digits != len(lines) - len(separators):
        return None  # a cell is empty, too large, or has zeros in front
    return values.astype(np.int32) if most < 2**31 else values


def _is_regular(dialect: Dialect, start: int, delimiter: bytes, header: Sequence[str]) -> bool:
    """Whether the text has no comment, no second header, and no quote but those around a whole, simple cell."""
    data = dialect.text.data

    def contains(pattern: str, *, substring: str) -> bool:
        needles = [*set(substring), substring]  # a search for one character fails much faster than one for a word
        found = all(data.find(each.encode(), start) >= 0 for each in needles)
        return found and bool(re.compile(pattern.encode()).search(data, start - 1))

    separator = re.escape(delimiter.decode())
    if any(contains(rf"(?m)^[^\S\n]*+{re.escape(mark)}", substring=mark) for mark in dialect.marks):
        return False
    names_in_order = "(?m)^" + "".join(f"(?>.*?{re.escape(name)})" for name in header if name)
    if header and contains(names_in_order, substring=max(header, key=len)):
        return False
    if dialect.delimiter == SPACE:
        return all(data.find(char, start) < 0 for char in (b'"', b"#", b"{", b" " if delimiter == b"\t" else b"\t"))
    simple = re.compile(rf'(?:[^"]*+(?<![^{separator}\n])"[^"\n]*+"(?![^{separator}\n]))*+[^"]*+'.encode())
    return data.find(b'"', start) < 0 or simple.fullmatch(data, start) is not None


def _arrow_columns(dialect: Dialect, start: int, end: int, delimiter: bytes, width: int) -> list[Column] | None:
    import pyarrow as pa
    from pyarrow import csv

    from graphrank.formats.tables.arrow import ArrowColumn, buffer_reader, may_have_blank

    names = [str(column) for column in range(width)]
    try:
        table = csv.read_csv(
            buffer_reader(memoryview(dialect.text.data)[start:end]),
            csv.ReadOptions(column_names=names),
            csv.ParseOptions(delimiter=delimiter.decode(), ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    pa.default_memory_pool().release_unused()  # return the parser's memory to the system, so that numpy can use it
    has_blank = map(may_have_blank, table.columns)
    if any(has_blank) if dialect.delimiter == SPACE else all(has_blank):  # there may be an empty or shifted row
        return None
    return [ArrowColumn(column, padded=True) for column in table.columns]


def _line_by_line(
    dialect: Dialect, first_line: int, width: int, header: list[str], ragged: bool
) -> tuple[list[Column], list[int], int]:
    """Return the columns, each row's line, and the number of lines that hold no row."""
    cells: list[str] = []
    lines: list[int] = []
    long_rows = []
    for row in dialect.rows(first_line):
        if row.cells == header:
            continue
        if len(row.cells) != width:
            if any(row.cells[width:]) or (len(row.cells) < width and dialect.delimiter == SPACE):
                if not ragged:
                    raise dialect.text.error(row.line, _wrong_width_message(row, width, dialect.delimiter))
                if len(row.cells) > width:
                    long_rows.append(row.line)
            limits.check_table_cells(dialect.text.name, len(lines) + 1, width, len(dialect.text.data))
            row.cells[:] = row.cells[:width] + [""] * (width - len(row.cells))
        cells += row.cells
        lines.append(row.line)
    if long_rows:
        progress.warn(
            f"{dialect.text.where(long_rows[0])}: the cells after column {width} were left out, "
            f"in {counted(len(long_rows), 'row')}."
        )
    data = dialect.text.data
    line_count = data.count(b"\n") + (not data.endswith(b"\n")) - (first_line - 1)
    skipped = line_count - len(lines) - sum(cell.count("\n") for cell in cells if "\n" in cell)
    return [TextColumn(cells[column::width]) for column in range(width)], lines, skipped


def _wrong_width_message(row: Row, width: int, delimiter: str) -> str:
    fault = f"the row {shown(delimiter.join(row.cells))} has {counted(len(row.cells), 'cell')}, not {width}."
    lists = f"If each row lists a node's neighbours, use {option('format', 'adjacency')}."
    if len(row.cells) == 1:
        return f"{fault} Complete it, or remove it. {lists}"
    ends = spelled(command=" ", python=", ").join([option("source", 1), option("target", 2)])
    return (
        f"{fault} Put quotes around a cell that holds {'a space' if delimiter == SPACE else shown(delimiter)}. "
        f"If the rows are right as they are, give the columns by number: {ends}. {lists}"
    )
