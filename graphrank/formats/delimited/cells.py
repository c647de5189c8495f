"""Split a line into cells, and detect the delimiter."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache

from graphrank.formats.tables.numerals import is_number
from graphrank.formats.tables.tabular import trimmed

SPACE = " "
"""The delimiter that stands for any run of spaces and tabs."""

_DELIMITERS = "\t;,|"
_QUOTED = r'"((?:[^"]|"")*+)"'
_SPACED_CELL = re.compile(rf"{_QUOTED}(?![^ \t])|([^ \t]+)")
_IN_QUOTES = re.compile(rf"(?<![^\s;,|]){_QUOTED}")
_IN_QUOTES_OR_BRACES = re.compile(rf"{_IN_QUOTES.pattern}| \{{'.*")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9.]*,[0-9]+([eE][-+]?[0-9]+)?")
_TRAILING_COMMENT = re.compile(r"[ \t]#([ \t].*)?$")


class OpenQuoteError(Exception):
    """A quoted cell goes on past the end of the line."""


def split(line: str, delimiter: str) -> list[str]:
    """Return a line's cells, without their quotes and padding."""
    if delimiter == SPACE:
        return _split_at_spaces(line)
    if '"' not in line:
        return list(map(str.strip if line.isascii() else trimmed, line.split(delimiter)))
    cells = []
    for quoted, bare in _cell_pattern(delimiter).findall(delimiter + line):
        if bare.lstrip().startswith('"') and (bare.count('"') % 2 or "\n" in line):
            raise OpenQuoteError
        cells.append(trimmed(bare or quoted.replace('""', '"')))
    return cells


def split_leniently(line: str, delimiter: str) -> list[str]:
    """Split a line, ignoring its quotes if one is not closed."""
    try:
        return split(line, delimiter)
    except OpenQuoteError:
        return split(line.replace('"', ""), delimiter)


def count_filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def most_common_width(rows: Iterable[Sequence[str]]) -> int:
    """Return the most common number of cells among rows with several. The earliest wins a tie."""
    widths = Counter(len(cells) for cells in rows if count_filled(cells) > 1)
    return widths.most_common(1)[0][0] if widths else 1


def find_delimiter(lines: Sequence[str], is_header: Callable[[list[str]], bool]) -> str:
    """Return the delimiter of some lines that are neither empty nor comments."""
    lines = list(map(_mask_quoted_delimiters, lines))
    tables = {
        delimiter: [split_leniently(line, delimiter) for line in lines]
        for delimiter in _DELIMITERS
        if any(delimiter in line for line in lines)
    }
    tables = {each: rows for each, rows in tables.items() if 2 * sum(len(cells) > 1 for cells in rows) >= len(rows)}
    if "\t" in tables and any(_tabs_are_padding(lines, mark) for mark in tables if mark != "\t"):
        del tables["\t"]
    if not tables:
        return SPACE
    for delimiter, rows in tables.items():
        if any(len(cells) > 1 and is_header(cells) for cells in rows[:10]):
            return delimiter
    consistency = {delimiter: _consistency(rows) for delimiter, rows in tables.items()}
    best = max(tables, key=consistency.__getitem__)
    if best == ";" and consistency.get(",") == consistency[";"] and _is_comma_delimited(tables[";"]):
        best = ","
    spaced = [split_leniently(line, SPACE) for line in lines]
    return SPACE if _is_space_delimited(spaced, tables[best], best) else best


def _mask_quoted_delimiters(line: str) -> str:
    """Hide the delimiters that are in quotes, or among the attributes that networkx writes at a line's end."""
    enclosed = _IN_QUOTES_OR_BRACES if line.endswith("}") else _IN_QUOTES
    return enclosed.sub(lambda text: re.sub(r"[\t;,|]", "_", text[0]), line)


def _tabs_are_padding(lines: Sequence[str], delimiter: str) -> bool:
    """Whether most lines have tabs only beside the delimiter, as in "ann,\\tbob"."""
    tabbed = [line for line in lines if "\t" in line]
    padded = [line for line in tabbed if not any("\t" in cell.strip() for cell in line.split(delimiter))]
    return 2 * sum(delimiter in line for line in padded) > len(tabbed)


def _consistency(rows: list[list[str]]) -> float:
    """Return the share of rows that have the usual number of cells."""
    width = most_common_width(rows)
    return sum(len(cells) == width > 1 for cells in rows) / len(rows)


def _is_comma_delimited(rows: list[list[str]]) -> bool:
    """Whether rows that were split at semicolons start with comma-delimited rows, and not names like "Smith, J"."""
    return all(re.search(r",\S", cells[0]) and not is_number(cells[0]) for cells in rows) or all(
        cells[0].count(",") > 1 for cells in rows
    )


def _is_space_delimited(spaced: list[list[str]], rows: list[list[str]], delimiter: str) -> bool:
    """Whether spaces separate the cells although most lines have the delimiter too, as in "1 2\\t5" or "a b 0,5"."""
    numeric = list(map(_starts_with_integers, spaced))
    if all(numeric[-20:][1:]) and any(
        numeric[row] and not _starts_with_integers(cells) for row, cells in enumerate(rows)
    ):
        return True
    if delimiter == "\t":  # runs of tabs that line columns up
        return _consistency(spaced) == 1 > _consistency(rows) and not any(
            SPACE in cell for cells in rows for cell in cells
        )
    return delimiter == "," and all(
        len(cells) > 2
        and "," not in cells[0] + cells[1]
        and all(_DECIMAL_COMMA.fullmatch(cell) for cell in cells if "," in cell)
        for cells in spaced
    )


def _starts_with_integers(cells: list[str]) -> bool:
    return len(cells) > 1 and cells[0].isdecimal() and cells[1].isdecimal()


def _split_at_spaces(line: str) -> list[str]:
    if "#" in line and '"' not in line:
        line = _TRAILING_COMMENT.sub("", line).rstrip(" \t")
    if line.endswith("}") and (start := line.find(" {")) > 0:  # the attributes that networkx writes
        return [*_split_at_spaces(line[:start]), line[start + 1 :]]
    if '"' in line:
        return [trimmed(bare or quoted.replace('""', '"')) for quoted, bare in _SPACED_CELL.findall(line)]
    if line.isascii():
        return line.split()
    return [cell for piece in line.replace("\t", SPACE).split(SPACE) if (cell := trimmed(piece))]


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    padding = rf"[^\S{mark}]*+"
    return re.compile(rf"{mark}(?:{padding}{_QUOTED}{padding}(?={mark}|\Z)|([^{mark}]*))")
