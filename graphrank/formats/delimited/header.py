"""Tell a header from a first row, and both from a title above them."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import ClassVar, Protocol

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.formats.delimited.cells import SPACE, filled
from graphrank.formats.delimited.dialect import Dialect, Row
from graphrank.formats.escapes import shown
from graphrank.formats.tables.numerals import MISSING, is_number

MOST_TITLE_ROWS = 20


class Verdict(Enum):
    HEADER = auto()
    DATA = auto()
    UNSURE = auto()


class Judge(Protocol):
    """What one kind of table knows of its own headers, and a pattern for the usual names of its sheet."""

    sheet_names: ClassVar[str]

    def knows(self, cells: list[str]) -> bool:
        """Whether the cells are names that such a table's columns are known to have."""

    def verdict(self, row: Row, below: list[list[str]], dialect: Dialect) -> Verdict:
        """Say what a row is, given the rows below it."""


def find_top(
    rows: Sequence[Row], width: int, dialect: Dialect, judge: Judge, has_header: bool | None
) -> tuple[list[str] | None, int]:
    """Return any header of a table of `width` columns, and how many rows lie above the data, the header included."""
    if has_header is False:
        return None, 0
    top = rows[:MOST_TITLE_ROWS]
    named = next((index for index, row in enumerate(top) if _is_named(row, width, dialect, judge)), 0)
    first = named if all(_stands_apart(row, rows[named:]) for row in rows[:named]) else 0
    index = next((each for each in range(first, len(top)) if _fits(rows, each, width, dialect, judge)), None)
    if index is None:
        return None, 0
    row = rows[index]
    is_odd_edge = len(row.cells) != width and _starts_with_numbers(row) and not _is_named(row, width, dialect, judge)
    verdict = Verdict.DATA if is_odd_edge else _verdict(rows, index, dialect, judge)
    if verdict is not Verdict.HEADER:
        index, verdict = _other_header(rows, index, verdict, dialect, judge)
    if verdict is Verdict.HEADER or has_header:
        return _names(rows, index, dialect), index + 1
    if verdict is Verdict.UNSURE:
        raise dialect.text.error(
            rows[index].line,
            f"{shown(', '.join(rows[index].cells))} could be a header or the first row. Say which with "
            f"{option('header', True)} or {option('header', False)}, or pass over a title with {option('skip')}.",
        )
    if index and _is_title(rows[:index], row, dialect):
        _tell_title(rows[0], dialect)
        return None, index
    if _after_gap(rows, 0) == 1 and _stands_apart(rows[0], rows):
        progress.warn(
            f"{dialect.text.where(rows[0].line)}: {shown(' '.join(rows[0].cells))} was taken for a row. "
            f"If it is a title, use {option('skip', rows[0].line)}."
        )
    return None, 0


def _fits(rows: Sequence[Row], index: int, width: int, dialect: Dialect, judge: Judge) -> bool:
    """Whether the table can begin at a row."""
    row, cells = rows[index], _names(rows, index, dialect)
    if _is_named(row, width, dialect, judge):
        return True
    if len(cells) != width:
        return _starts_with_numbers(row)
    return filled(cells) >= min(2, width) and not _groups_columns(rows, index, dialect, judge)


def _below(rows: Sequence[Row], index: int) -> list[list[str]]:
    return [row.cells for row in rows[index + 1 :] if len(row.cells) > 1]


def _names(rows: Sequence[Row], index: int, dialect: Dialect) -> list[str]:
    """Return a row's cells as they would name the columns."""
    row = rows[index]
    return ["", *row.cells] if _lacks_corner(row, _below(rows, index), dialect) else row.cells


def _verdict(rows: Sequence[Row], index: int, dialect: Dialect, judge: Judge) -> Verdict:
    return judge.verdict(Row(rows[index].line, _names(rows, index, dialect)), _below(rows, index), dialect)


def _other_header(
    rows: Sequence[Row], index: int, verdict: Verdict, dialect: Dialect, judge: Judge
) -> tuple[int, Verdict]:
    """Return a likelier header than the first row that fits: one under a title, or one above of another width."""
    if (later := _after_title(rows, index)) is not None:
        other = _verdict(rows, later, dialect, judge)
        if other is Verdict.HEADER:
            _tell_title(rows[index], dialect)
        if other not in (verdict, Verdict.DATA):
            return later, other
    if index and filled(rows[index - 1].cells) > 1 and not _is_title(rows[:index], rows[index], dialect):
        other = _verdict(rows, index - 1, dialect, judge)
        if other is not Verdict.DATA:
            return index - 1, other
    return index, verdict


def _after_title(rows: Sequence[Row], index: int) -> int | None:
    """Return the row under what may be a title, such as "Fights, 2020", although it has the table's width."""
    later = _after_gap(rows, index)
    if later is None and index + 2 < len(rows):
        pairs = zip(rows[index].cells[:2], rows[index + 1].cells, strict=False)
        if any(is_number(upper) and not is_number(lower) and lower.casefold() not in MISSING for upper, lower in pairs):
            later = index + 1
    return later if later and all(_stands_apart(row, rows[later - 1 :]) for row in rows[index:later]) else None


def _after_gap(rows: Sequence[Row], index: int) -> int | None:
    """Return the first row after `index` that has empty lines above it and none below."""
    for later in range(index + 1, min(len(rows) - 1, MOST_TITLE_ROWS)):
        if rows[later].line > rows[later - 1].line + 1:
            return later if rows[later + 1].line == rows[later].line + 1 else None
    return None


def _is_named(row: Row, width: int, dialect: Dialect, judge: Judge) -> bool:
    """Whether a row has known names. Among spaces, so may a title such as "Links from one page to another"."""
    return judge.knows(row.cells) and (dialect.delimiter != SPACE or len(row.cells) in (2, 3, width))


def _stands_apart(row: Row, later: Sequence[Row]) -> bool:
    """Whether a row is unlike data: it starts with a word, and no later row has any of its words."""
    words = {cell for cell in row.cells if cell and not is_number(cell)}
    return not _starts_with_numbers(row) and all(words.isdisjoint(each.cells) for each in later[1:])


def _starts_with_numbers(row: Row) -> bool:
    return len(row.cells) > 1 and all(map(is_number, row.cells[:2]))


def _groups_columns(rows: Sequence[Row], index: int, dialect: Dialect, judge: Judge) -> bool:
    """Whether a row is a few words above a fuller header, as a spreadsheet's merged cells give."""
    row, *later = rows[index:]
    if len(later) < 2 or filled(row.cells) >= filled(later[0].cells) or any(map(is_number, row.cells)):
        return False
    if not _stands_apart(row, rows[index:]):
        return False
    return judge.verdict(later[0], _below(later, 0), dialect) is Verdict.HEADER


def _lacks_corner(row: Row, below: list[list[str]], dialect: Dialect) -> bool:
    """Whether the row names every column but a first one of row labels, as R and many matrices have it."""
    if not below or any(len(cells) != len(row.cells) + 1 for cells in below):
        return False
    labels = [cells[0] for cells in below]
    if len(set(labels)) == len(labels) > 1 and set(labels) <= set(row.cells):
        return True
    quoted = dialect.text.data.startswith(b'"', dialect.text.offset(row.line + 1))
    return quoted and len(set(labels)) == len(labels) and all(map(str.isdecimal, labels))


def _is_title(misfits: Sequence[Row], first: Row, dialect: Dialect) -> bool:
    """Whether odd rows above a table without a header are prose. If not, they are read, and refused as rows."""
    if not all(any(char.isalpha() for char in "".join(row.cells)) for row in misfits):
        return False
    set_apart = first.line > misfits[-1].line + 1 and (
        dialect.delimiter == SPACE or all(filled(row.cells) == 1 for row in misfits)
    )
    return set_apart or _starts_with_numbers(first)


def _tell_title(row: Row, dialect: Dialect) -> None:
    progress.warn(
        f"{dialect.text.where(row.line)}: {shown(' '.join(row.cells).strip())} was taken for a title. "
        f"If it is a row, use {option('header', False)}."
    )
