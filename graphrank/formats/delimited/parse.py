"""Parse delimited text into a Table."""

import re
from dataclasses import replace
from itertools import islice

from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.delimited.body import read_body
from graphrank.formats.delimited.cells import SPACE, count_filled, find_delimiter, most_common_width, split_leniently
from graphrank.formats.delimited.dialect import DEFAULT_COMMENT_MARKS, Dialect, Row, may_start_with_id
from graphrank.formats.delimited.header import HeaderFinder, HeaderRules
from graphrank.formats.layouts import header_words
from graphrank.formats.layouts.adjacency import read_lists
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import is_number
from graphrank.formats.tables.tabular import Table

_SAMPLE_ROWS = 100
_SAMPLE_CHARACTERS = 200_000
_EXCEL_DELIMITER = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)


def read_table(text: Text, options: ReadOptions, rules: HeaderRules) -> Table:
    """Read delimited text. Whatever the options do not specify is detected from the first rows."""
    if options.format == "adjacency" and (lists := read_lists(text, options)) is not None:
        return lists
    dialect, first_line, sample_size = _find_dialect(text, options, rules)
    rows = list(islice(dialect.rows(first_line), sample_size))
    if not rows:
        raise InputError(f"{text.name} is empty but for comments and blank rows.")
    if wide := next((row for row in rows if len(row.cells) > limits.COLUMNS), None):
        raise text.error(wide.line, f"the row has more cells than the limit of {limits.COLUMNS:,}. Check the file.")
    margin = _margin(rows)
    rows = [Row(row.line, row.cells[margin:] or [""]) for row in rows]
    width = most_common_width(row.cells for row in rows[1:] + rows[:1])  # in a tie, the first row may be a title
    header, rows_above = HeaderFinder(rows, width, dialect, rules).find(options.header)

    start = rows[rows_above].line if rows_above < len(rows) else rows[-1].line + 1
    comments = [
        line.strip() for _, line in islice(text.lines(), start - 1) if line.lstrip().startswith(tuple(dialect.marks))
    ]
    by_number = all(str(end).isdecimal() for end in (options.source, options.target))
    if header is not None:
        width = max(len(header), width) if by_number else len(header)
    elif not rows_above:
        width = max(most_common_width(row.cells for row in rows), 2)
    repeated = [""] * margin + header if header else ()
    body = read_body(dialect, start, margin + width, header=repeated, ragged=by_number)
    dialect.warn_of_ambiguous_comment()
    titles = header or _commented_header(comments, width, dialect, rules) or []
    return replace(
        body,
        header=titles + [""] * (width - len(titles)),
        columns=body.columns[margin:],
        skipped=body.skipped - (header is not None),
        comments=comments,
        delimiter=dialect.delimiter if text.unit == "line" else None,
    )


def _find_dialect(text: Text, options: ReadOptions, rules: HeaderRules) -> tuple[Dialect, int, int]:
    """Return the dialect, the line where the table may begin, and how many rows make a fair sample."""
    marks = DEFAULT_COMMENT_MARKS if options.comment is None else options.comment
    delimiter, first_line = options.delimiter, options.skip + 1
    if hint := _EXCEL_DELIMITER.fullmatch(next(text.lines(first_line), (0, ""))[1]):
        delimiter, first_line = delimiter or hint[1], first_line + 1

    plain: list[str] = []
    marked: list[str] = []
    size = 0
    for _, line in text.lines(first_line):
        if line.strip() and not line.lstrip().startswith(tuple(marks)):
            plain.append(line)
        elif options.comment is None and may_start_with_id(line):
            marked.append(line)
        else:
            continue
        size += len(line)
        if max(len(plain), len(marked) // 10) >= _SAMPLE_ROWS or (size > _SAMPLE_CHARACTERS and len(plain) > 5):
            break
    lines = plain or marked
    dialect = Dialect(text, delimiter or find_delimiter(lines, rules.is_known_header), marks)
    if options.comment is None:
        rows = [split_leniently(line, dialect.delimiter) for line in lines]
        dialect.width = most_common_width(rows)
        dialect.numeric_ids = all(is_number(cells[0]) for cells in rows[len(rows) // 2 :] if any(cells))
        dialect.is_header = rules.is_known_header
    return dialect, first_line, max(len(lines), 3)


def _margin(rows: list[Row]) -> int:
    """Return how many empty columns lie left of the table, as in a sheet that starts at B2."""
    return min(
        (next(i for i, cell in enumerate(row.cells) if cell) for row in rows if count_filled(row.cells) > 1), default=0
    )


def _commented_header(comments: list[str], width: int, dialect: Dialect, rules: HeaderRules) -> list[str] | None:
    """Return the names in a comment above the rows, such as "# FromNodeId ToNodeId"."""
    for comment in reversed(comments[-3:]):
        line = comment.lstrip(dialect.marks + SPACE)
        for delimiter in (dialect.delimiter, SPACE, ","):
            cells = split_leniently(line, delimiter)
            if width not in (len(cells), len(cells) + 1) or any(map(is_number, cells)) or ":" in line:
                continue
            matches_rows = delimiter == dialect.delimiter != SPACE and len(cells) > 1 and comment is comments[-1]
            is_named = len(cells) == width and (rules.is_known_header(cells) or header_words.weight_column(cells))
            if matches_rows or is_named:
                return cells
    return None
