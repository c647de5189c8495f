"""Adjacency lists: each row is a node, and then the nodes that it points to."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.delimited.cells import SPACE, split_leniently
from graphrank.formats.delimited.dialect import DEFAULT_COMMENT_MARKS, Row
from graphrank.formats.layouts.header_words import words_for
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import MISSING, is_number, number
from graphrank.formats.tables.tabular import CodedColumn, Table, TextColumn

HEADER = ["node", "points to"]
LIST_MARK = re.compile("[,;|]")

_COLON_HEAD = re.compile(r"""\s*+("[^"]*+"|[^:"]++)\s*+:(?!//)(.*)""")
_ARROW_HEAD = re.compile(r"(.+?)(?:->|→)(.*)")
_NODE_TITLE = re.compile(f"({'|'.join(words_for('listed node'))})[ _]?(id|name)?", re.IGNORECASE)
_TITLES = re.compile(rf"{_NODE_TITLE.pattern}\n({'|'.join(words_for('neighbours'))}|to\b).*", re.IGNORECASE | re.DOTALL)


def read_lists(text: Text, options: ReadOptions) -> Table | None:
    """Return a row for each neighbour in each list, and for each empty list. Return None if the text is a matrix."""
    marks = tuple(DEFAULT_COMMENT_MARKS if options.comment is None else options.comment)
    every = list(text.lines(options.skip + 1))
    lines = {at: line for at, line in every if line.strip(" \t,;") and not line.lstrip().startswith(marks)}
    rows = [Row(at, cells) for at, cells in zip(lines, _split(list(lines.values()), options.delimiter), strict=True)]
    if not rows:
        raise InputError(f"{text.name} is empty but for comments and blank rows.")
    if _are_matrix([row.cells for row in rows]):
        return None
    if options.header or (options.header is None and _starts_with_header(rows)):
        rows = rows[1:]
    pairs = [(row, cell) for row in rows for cell in list(filter(None, row.cells[1:])) or [""]]
    columns = [TextColumn([row.cells[0] for row, _ in pairs]), TextColumn([cell for _, cell in pairs])]
    return Table(text.name, HEADER, columns, [row.line for row, _ in pairs], text.unit, len(every) - len(lines))


def from_table(table: Table, options: ReadOptions) -> ParsedFile:
    """Return the edges from the first column to each filled cell of the others."""
    if options.names_columns or options.reads_weights:
        raise InputError(f"{table.name} is read as an adjacency list, which has no columns to choose, and no weights.")
    nodes, *lists = table.columns[0].coded_with(table.columns[1:])
    if (blank := table.columns[0].is_blank()).any():
        raise table.error(int(np.argmax(blank)), "the list has no node in front. Fill it in, or remove the row.")
    which, rows = np.nonzero(np.reshape([~column.is_blank() for column in table.columns[1:]], (-1, len(table))))
    targets = np.stack([each.codes for each in (nodes, *lists)])[which + 1, rows]
    ends = [CodedColumn(nodes.values, codes).compact() for codes in (nodes.codes[rows], targets)]
    edges = replace(table, header=HEADER, columns=ends, lines=np.asarray(table.lines)[rows])
    listed = CodedColumn(nodes.values, np.unique(nodes.codes)).compact()
    return ParsedFile(kind="an adjacency list", table=edges, ends_are_chosen=True, nodes=listed, layout_note="")


def try_parse(table: Table, options: ReadOptions) -> ParsedFile | None:
    """Detect an adjacency list: a table without a header, with nodes in every column and one row for each node."""
    if len(table.columns) < 3 or any(table.header) or options.format or options.names_columns or options.reads_weights:
        return None
    rows = [list(filter(None, row)) for row in zip(*(column.head() for column in table.columns), strict=True)]
    later = [cell for row in rows for cell in row[2:]]
    if not later or any(map(is_number, later)) or not _are_distinct(rows):
        return None
    heads = set(table.columns[0].coded().values)
    known = heads.union(table.columns[1].coded().values)
    if len(heads) < len(table) or heads.isdisjoint(table.columns[1].head()):
        return None
    if 4 * sum(cell in known for cell in later) < len(later):
        return None
    progress.warn(
        f"{table.name} has nodes in every column, and was read as with {option('format', 'adjacency')}: each row is "
        f"a node and all that it points to. To read only the first two columns, use {option('format', 'edges')}."
    )
    return from_table(table, options)


def _split(lines: list[str], delimiter: str | None) -> list[list[str]]:
    """Split each line into its node and its neighbours. An arrow, a colon or a single tab may follow the node."""
    for pattern in (_ARROW_HEAD, _COLON_HEAD):
        heads = list(zip(map(pattern.fullmatch, lines), lines, strict=True))
        marked = sum(":" not in head[2] for head, _ in heads if head)
        if 2 * marked > len(lines) and all(head or len(line.split()) == 1 for head, line in heads):
            return _split_lists([(head[1], head[2]) if head else (line, "") for head, line in heads], delimiter)
    separator = delimiter or _delimiter(lines)
    rows = [split_leniently(line.strip(SPACE), separator) or [""] for line in lines]
    nodes = {row[0] for row in rows}
    if max(map(len, rows), default=0) != 2 or any(map(LIST_MARK.search, nodes)):
        return rows
    listed = (each for row in rows for cell in row[1:] if LIST_MARK.search(cell) for each in LIST_MARK.split(cell))
    has_lone_tab = delimiter is None and separator == "\t" and not any(SPACE in node for node in nodes)
    has_lists = has_lone_tab or any(_unquoted(each.strip("[]")) in nodes for each in listed)
    return _split_lists([(row[0], "".join(row[1:])) for row in rows], None) if has_lists else rows


def _starts_with_header(rows: list[Row]) -> bool:
    """Whether the first row has the usual titles, or starts with one and has no node of the other rows."""
    first = rows[0].cells
    if _TITLES.fullmatch("\n".join(first)):
        return True
    is_titled = len(rows) > 1 and _NODE_TITLE.fullmatch(first[0]) is not None
    return is_titled and set(filter(None, first)).isdisjoint(cell for row in rows[1:] for cell in row.cells)


def _split_lists(parts: list[tuple[str, str]], delimiter: str | None) -> list[list[str]]:
    lists = [re.sub(r"^[\[({]|[\])}],?$", "", rest.strip()) for _, rest in parts]
    has_spaces = any(SPACE in node.strip() for node, _ in parts)
    delimiter = delimiter or _delimiter(lists, "," if has_spaces else SPACE)
    return [
        [_unquoted(cell) for cell in (node, *split_leniently(rest, delimiter))]
        for (node, _), rest in zip(parts, lists, strict=True)
    ]


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] in "'\"" else cell


def _delimiter(lines: Sequence[str], otherwise: str = SPACE) -> str:
    """Return the delimiter that occurs in most lines, outside quotes. One line is enough, as lists may be short."""
    counts = Counter(
        mark for line in lines for bare in [re.sub('"[^"]*"', "", line)] for mark in "\t;,|" if mark in bare
    )
    return max("\t;,|", key=counts.__getitem__) if counts else otherwise


def _are_distinct(rows: Sequence[Sequence[str]]) -> bool:
    """Whether no two rows start alike, and no row has a cell twice."""
    return len({row[0] for row in rows if row}) == len(rows) and all(len(set(row)) == len(row) for row in rows)


def _are_matrix(rows: list[list[str]]) -> bool:
    """Whether the rows are an adjacency matrix, which the format "adjacency" also covers."""
    width = Counter(map(len, rows[::-1])).most_common(1)[0][0]
    full = [row for row in rows if len(row) == width]
    cells = [cell for row in full for cell in row[1:] if cell]
    values = sum(is_number(cell) or cell.casefold() in MISSING | {"true", "false", "x"} for cell in cells)
    if width < 2 or len(rows) > 2 * width + 20 or 2 * values < len(cells) or rows[-len(full) :] != full:
        return False
    lists = [list(filter(None, row)) for row in rows]
    if any(row[: len(cells)] != cells for row, cells in zip(rows, lists, strict=True)):  # a gap inside a row
        return True
    if len(full) == width and not any(number(row[place]) != 0 for place, row in enumerate(full)):
        return True
    heads, targets = {row[0] for row in lists}, [cell for row in lists for cell in row[1:]]
    return len(full) > 1 and not (_are_distinct(lists) and 2 * sum(cell in heads for cell in targets) >= len(targets))
