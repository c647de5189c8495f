"""Tell a header from a first row, and both from a title above them."""

from collections.abc import Sequence
from dataclasses import dataclass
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


@dataclass(frozen=True)
class HeaderFinder:
    """Examines the first `rows` of a table that has `width` columns. Its methods take a row by its index."""

    rows: Sequence[Row]
    width: int
    dialect: Dialect
    judge: Judge

    def find(self, has_header: bool | None) -> tuple[list[str] | None, int]:
        """Return any header, and how many rows lie above the data, the header included."""
        rows = self.rows
        if has_header is False:
            return None, 0
        top = range(min(len(rows), MOST_TITLE_ROWS))
        named = next(filter(self._has_known_names, top), 0)
        first = named if _are_unlike_data(rows[:named], rows[named + 1 :]) else 0
        if (start := next(filter(self._can_start_table, top[first:]), None)) is None:
            return None, 0
        index, verdict = self._likeliest_header(start)
        if verdict is Verdict.HEADER or has_header:
            return self._names(index), index + 1
        if verdict is Verdict.UNSURE:
            raise self.dialect.text.error(
                rows[index].line,
                f"{shown(', '.join(rows[index].cells))} could be a header or the first row. Say which with "
                f"{option('header', True)} or {option('header', False)}, or pass over a title with {option('skip')}.",
            )
        if start and self._has_title_above(start):
            self._warn_of_title(0)
            return None, start
        if self._first_after_gap(0) == 1 and _are_unlike_data(rows[:1], rows[1:]):
            self._warn(0, f"a row. If it is a title, use {option('skip', rows[0].line)}")
        return None, 0

    def _has_known_names(self, index: int) -> bool:
        """Among spaces, a title such as "Links from one page to another" may have them too, so the width must fit."""
        cells = self.rows[index].cells
        return self.judge.knows(cells) and (self.dialect.delimiter != SPACE or len(cells) in (2, 3, self.width))

    def _can_start_table(self, index: int) -> bool:
        if self._has_known_names(index):
            return True
        if len(cells := self._names(index)) != self.width:
            return _starts_with_numbers(self.rows[index])
        return filled(cells) >= min(2, self.width) and not self._is_group_heading(index)

    def _is_group_heading(self, index: int) -> bool:
        """Whether a row is a few words above a fuller header, as a spreadsheet's merged cells give."""
        row, *later = self.rows[index:]
        if len(later) < 2 or filled(row.cells) >= filled(later[0].cells) or any(map(is_number, row.cells)):
            return False
        return _are_unlike_data([row], later) and self._verdict(index + 1) is Verdict.HEADER

    def _likeliest_header(self, start: int) -> tuple[int, Verdict]:
        """Choose among the table's first row, one under a title, and the one above, which has another width."""
        is_edge = _starts_with_numbers(self.rows[start]) and len(self.rows[start].cells) != self.width
        verdict = Verdict.DATA if is_edge and not self._has_known_names(start) else self._verdict(start)
        if verdict is Verdict.HEADER:
            return start, verdict
        if (later := self._first_under_title(start)) and (other := self._verdict(later)) not in (verdict, Verdict.DATA):
            if other is Verdict.HEADER:
                self._warn_of_title(start)
            return later, other
        may_be_above = start and filled(self.rows[start - 1].cells) > 1 and not self._has_title_above(start)
        if may_be_above and (other := self._verdict(start - 1)) is not Verdict.DATA:
            return start - 1, other
        return start, verdict

    def _verdict(self, index: int) -> Verdict:
        return self.judge.verdict(Row(self.rows[index].line, self._names(index)), self._below(index), self.dialect)

    def _below(self, index: int) -> list[list[str]]:
        return [row.cells for row in self.rows[index + 1 :] if len(row.cells) > 1]

    def _names(self, index: int) -> list[str]:
        """Return a row as a header. R and many matrices write no cell above a first column of row labels."""
        (line, cells), below, text = self.rows[index], self._below(index), self.dialect.text
        labels = {each[0] for each in below}
        if {len(each) for each in below} != {len(cells) + 1} or len(labels) < len(below):
            return cells
        is_numbered = all(map(str.isdecimal, labels)) and text.data.startswith(b'"', text.offset(line + 1))
        return ["", *cells] if is_numbered or (len(labels) > 1 and labels <= set(cells)) else cells

    def _first_under_title(self, index: int) -> int | None:
        """Return the row under what may be a title, such as "Fights, 2020", although it has the table's width."""
        rows, later = self.rows, self._first_after_gap(index)
        if later is None and index + 2 < len(rows):
            pairs = zip(rows[index].cells[:2], rows[index + 1].cells, strict=False)
            if any(is_number(top) and not is_number(under) and under.casefold() not in MISSING for top, under in pairs):
                later = index + 1
        return later if later and _are_unlike_data(rows[index:later], rows[later:]) else None

    def _first_after_gap(self, index: int) -> int | None:
        """Return the first row after `index` that has empty lines above it, if it has none below."""
        for later in range(index + 1, min(len(self.rows) - 1, MOST_TITLE_ROWS)):
            if self.rows[later].line > self.rows[later - 1].line + 1:
                return later if self.rows[later + 1].line == self.rows[later].line + 1 else None
        return None

    def _has_title_above(self, start: int) -> bool:
        """Whether the rows above a table without a header are prose. If not, they are read, and refused as rows."""
        above, first = self.rows[:start], self.rows[start]
        are_words = all(any(map(str.isalpha, "".join(row.cells))) for row in above)
        are_undivided = self.dialect.delimiter == SPACE or all(filled(row.cells) == 1 for row in above)
        return are_words and (_starts_with_numbers(first) or (are_undivided and first.line > above[-1].line + 1))

    def _warn_of_title(self, index: int) -> None:
        self._warn(index, f"a title. If it is a row, use {option('header', False)}")

    def _warn(self, index: int, guess: str) -> None:
        line, cells = self.rows[index]
        progress.warn(f"{self.dialect.text.where(line)}: {shown(' '.join(cells).strip())} was taken for {guess}.")


def _are_unlike_data(rows: Sequence[Row], later: Sequence[Row]) -> bool:
    """Whether none of the rows starts with two numbers, and no later row has any of their words."""
    words = {cell for row in rows for cell in row.cells if cell and not is_number(cell)}
    return not any(map(_starts_with_numbers, rows)) and all(words.isdisjoint(row.cells) for row in later)


def _starts_with_numbers(row: Row) -> bool:
    return len(row.cells) > 1 and all(map(is_number, row.cells[:2]))
