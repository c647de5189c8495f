"""Find a table's header, and distinguish it from title lines and from the first data row."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, Protocol

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.formats.delimited.cells import SPACE, count_filled
from graphrank.formats.delimited.dialect import Dialect, Row
from graphrank.formats.escapes import shown
from graphrank.formats.tables.numerals import MISSING, is_number

MAX_TITLE_ROWS = 20


class RowKind(Enum):
    HEADER = auto()
    DATA = auto()
    UNSURE = auto()


class HeaderRules(Protocol):
    """Recognises the header of one kind of table. `sheet_names` matches the usual names of its worksheet."""

    sheet_names: ClassVar[str]

    def is_known_header(self, cells: list[str]) -> bool:
        """Whether the cells are names that such a table's columns are known to have."""

    def classify(self, row: Row, below: list[list[str]], dialect: Dialect) -> RowKind:
        """Classify a row as a header or as data, given the rows below it."""


@dataclass(frozen=True)
class HeaderFinder:
    """Examines the first `rows` of a table that has `width` columns. Its methods take a row by its index."""

    rows: Sequence[Row]
    width: int
    dialect: Dialect
    rules: HeaderRules

    def find(self, has_header: bool | None) -> tuple[list[str] | None, int]:
        """Return any header, and how many rows lie above the data, the header included."""
        rows = self.rows
        if has_header is False:
            return None, 0
        top = range(min(len(rows), MAX_TITLE_ROWS))
        named = next(filter(self._has_known_names, top), 0)
        first = named if _are_unlike_data(rows[:named], rows[named + 1 :]) else 0
        if (start := next(filter(self._can_start_table, top[first:]), None)) is None:
            return None, 0
        index, kind = self._likeliest_header(start)
        if kind is RowKind.HEADER or has_header:
            return self._names(index), index + 1
        if kind is RowKind.UNSURE:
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
        """In space-delimited text the width must fit too, or a title like "Links from one page to another" passes."""
        cells = self.rows[index].cells
        fits = self.dialect.delimiter != SPACE or len(cells) in (2, 3, self.width)
        return fits and self.rules.is_known_header(cells)

    def _can_start_table(self, index: int) -> bool:
        if self._has_known_names(index):
            return True
        if len(cells := self._names(index)) != self.width:
            return _starts_with_numbers(self.rows[index])
        return count_filled(cells) >= min(2, self.width) and not self._is_group_heading(index)

    def _is_group_heading(self, index: int) -> bool:
        """Whether a row is a few words above a fuller header, as a spreadsheet's merged cells give."""
        row, *later = self.rows[index:]
        if len(later) < 2 or count_filled(row.cells) >= count_filled(later[0].cells) or any(map(is_number, row.cells)):
            return False
        return _are_unlike_data([row], later) and self._classify(index + 1) is RowKind.HEADER

    def _likeliest_header(self, start: int) -> tuple[int, RowKind]:
        """Choose the header: the table's first row, the row under a title, or the row above, of another width."""
        is_edge = _starts_with_numbers(self.rows[start]) and len(self.rows[start].cells) != self.width
        kind = RowKind.DATA if is_edge and not self._has_known_names(start) else self._classify(start)
        if kind is RowKind.HEADER:
            return start, kind
        if (later := self._first_under_title(start)) and (other := self._classify(later)) not in (kind, RowKind.DATA):
            if other is RowKind.HEADER:
                self._warn_of_title(start)
            return later, other
        may_be_above = start and count_filled(self.rows[start - 1].cells) > 1 and not self._has_title_above(start)
        if may_be_above and (other := self._classify(start - 1)) is not RowKind.DATA:
            return start - 1, other
        return start, kind

    def _classify(self, index: int) -> RowKind:
        return self.rules.classify(Row(self.rows[index].line, self._names(index)), self._below(index), self.dialect)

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
        """Return the first row after `index` that follows an empty line, unless another empty line follows it."""
        for later in range(index + 1, min(len(self.rows) - 1, MAX_TITLE_ROWS)):
            if self.rows[later].line > self.rows[later - 1].line + 1:
                return later if self.rows[later + 1].line == self.rows[later].line + 1 else None
        return None

    def _has_title_above(self, start: int) -> bool:
        """Whether the rows above a table without a header are a title. If not, they are parsed as rows, and fail."""
        above, first = self.rows[:start], self.rows[start]
        are_words = all(any(map(str.isalpha, "".join(row.cells))) for row in above)
        are_undivided = self.dialect.delimiter == SPACE or all(count_filled(row.cells) == 1 for row in above)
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
