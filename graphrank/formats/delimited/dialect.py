"""Iterate over the rows of delimited text, skipping comments and empty lines."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.delimited.cells import SPACE, OpenQuoteError, count_filled, split, split_leniently
from graphrank.formats.escapes import shown
from graphrank.formats.read_options import option_literal
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import SPREADSHEET_ERROR, is_number

DEFAULT_COMMENT_MARKS = "#%"


class Row(NamedTuple):
    line: int
    cells: list[str]


def may_start_with_id(line: str) -> bool:
    """Whether a line that starts with a comment mark could be a row: "#metoo" could, but not "# note" or "####"."""
    return re.match(r"\s*.[^\s#%!=*-]", line) is not None


@dataclass
class Dialect:
    """The delimiter and the comment rules of one text.

    Attributes:
        marks: the characters that start a comment.
        width: the usual number of cells. Where it is given, a marked line of that many may be a row whose first id
            starts with the mark, as a hashtag does. Where it is None, every marked line is a comment.
        numeric_ids: whether the unmarked rows start with numbers.
        is_header: tests whether cells are column names. A marked line of column names is a comment.
    """

    text: Text
    delimiter: str
    marks: str
    width: int | None = None
    numeric_ids: bool = False
    is_header: Callable[[list[str]], bool] = lambda cells: False
    _marks_in_ids: dict[str, bool] = field(default_factory=dict)
    _warning: str | None = None

    def rows(self, first_line: int) -> Iterator[Row]:
        lines, marks, delimiter = self.text.lines(first_line), tuple(self.marks), self.delimiter
        for number, line in lines:
            if line.lstrip().startswith(marks) and self._is_comment(number, line):
                continue
            try:
                cells = split(line, delimiter)
            except OpenQuoteError:
                cells = self._multiline_row(number, line, lines)
            if any(cells):
                yield Row(number, cells)

    def warn_of_ambiguous_comment(self) -> None:
        """Warn of the first line that could be either a comment or a row."""
        if self._warning is not None:
            progress.warn(self._warning)

    def _multiline_row(self, number: int, line: str, lines: Iterator[tuple[int, str]]) -> list[str]:
        for _, more in islice(lines, limits.LINES_IN_A_CELL):
            line += "\n" + more
            if '"' in more:
                try:
                    return split(line, self.delimiter)
                except OpenQuoteError:
                    continue
        raise self.text.error(number, 'a quote (") opens a cell and nothing closes it. Close it, or remove it.')

    def _is_comment(self, number: int, line: str) -> bool:
        if self.width is None or not may_start_with_id(line):
            return True
        cells, mark = split_leniently(line, self.delimiter), line.lstrip()[0]
        fits = len(cells) == self.width or (len(cells) < self.width and self.delimiter != SPACE)
        if count_filled(cells) < 2 or not fits or self.is_header(cells):
            return True
        if SPREADSHEET_ERROR.fullmatch(cells[0]) or self._starts_other_ids(mark):
            return False
        if self.numeric_ids and not is_number(cells[1]):
            return True
        where = f"{self.text.where(number)}: {shown(line)}"
        comment, row = option_literal("comment", f'"{mark}"'), option("comment", "none")
        if self.delimiter == SPACE and not self.numeric_ids:
            raise InputError(f"{where} could be a comment or a row. Say which with {comment} or {row}.")
        taken, other, advice = ("comment", "row", row) if self.numeric_ids else ("row", "comment", comment)
        self._warning = self._warning or f"{where} was taken for a {taken}. If it is a {other}, use {advice}."
        return self.numeric_ids

    def _starts_other_ids(self, mark: str) -> bool:
        """Whether some row's second cell starts with the comment mark, which shows that ids can start with it."""
        if mark not in self._marks_in_ids:
            separator = r" \t" if self.delimiter == SPACE else re.escape(self.delimiter)
            pattern = rf'^(?![#%][\s#%])[^{separator}\n]++[{separator}]++ *+"?{re.escape(mark)}[^\s{separator}#%]'
            self._marks_in_ids[mark] = re.search(pattern.encode(), self.text.data, re.MULTILINE) is not None
        return self._marks_in_ids[mark]
