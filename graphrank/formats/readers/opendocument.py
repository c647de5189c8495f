"""The sheets of an OpenDocument spreadsheet (.ods). Cells and rows that it repeats are spelled out only when read."""

import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import repeat
from typing import NoReturn
from xml.parsers import expat

from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.readers.sheets import Sheet
from graphrank.formats.sources.unpacking import Content

_CELLS = ("table-cell", "covered-table-cell")
_NUMBERS = ("float", "percentage", "currency")
_GAPS = {"s": " ", "tab": "\t", "line-break": "\n"}

_Row = list[tuple[int, int, object]]
"""The cells that have a value: the first column, how many columns repeat it, and the value."""

_Rows = list[tuple[int, int, _Row]]
"""Likewise, the rows that have such a cell."""


def is_opendocument(content: Content) -> bool:
    with zipfile.ZipFile(content.random_access()) as archive:
        return "content.xml" in archive.namelist()


def ods_sheets(content: Content) -> list[Sheet]:
    parser, reader = expat.ParserCreate(), _SheetReader(content)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.add_text
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declaration
    with zipfile.ZipFile(content.random_access()) as archive, archive.open("content.xml") as stream:
        while chunk := stream.read(limits.MEGABYTE):
            parser.Parse(chunk)
    parser.Parse(b"", True)
    if not reader.sheets:
        raise ValueError("it is a document without sheets")
    return reader.sheets


def _refuse_declaration(*_: object) -> NoReturn:
    raise ValueError("it defines XML entities or defaults of its own")


class _SheetReader:
    def __init__(self, content: Content) -> None:
        self.sheets: list[Sheet] = []
        self._content = content
        self._path: list[str] = []
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._rows: _Rows = []
        self._row: _Row = []
        self._row_number = self._row_count = self._column = self._spaces = self._copies = 0
        self._cell: dict[str, str] = {}
        self._cell_depth = 0  # 0 outside a cell
        self._text: list[str] = []

    def start(self, name: str, prefixed: dict[str, str]) -> None:
        if len(self._path) == limits.NESTING:
            raise ValueError(f"elements are nested more than {limits.NESTING} deep")
        self._path.append(tag := name.rpartition(":")[2])
        attributes = {key.rpartition(":")[2]: value for key, value in prefixed.items()}
        if self._cell_depth:
            if tag in _GAPS:
                count = _count(attributes, "c")
                self._spaces += count
                limits.check_unpacked(self._content.name, self._content.bytes_read, self._spaces)
                self.add_text(_GAPS[tag] * count)
        elif tag in _CELLS:
            self._cell, self._cell_depth, self._text = attributes, len(self._path), []
        elif tag == "table-row":
            self._row, self._column, self._row_count = [], 0, _count(attributes, "number-rows-repeated")
        elif tag == "table":
            self._rows, self._row_number = [], 0
            if self._path[-2:-1] == ["spreadsheet"]:
                is_visible = attributes.get("style-name") not in self._hidden_styles
                self.sheets.append(Sheet(attributes.get("name", ""), is_visible, partial(_spelled_out, self._rows)))
        elif tag == "style":
            self._style = attributes.get("name", "")
        elif tag == "table-properties" and attributes.get("display") == "false":
            self._hidden_styles.add(self._style)

    def add_text(self, text: str) -> None:
        """Keep what is in a cell's own paragraphs, and not in a comment or a drawing on it."""
        if self._cell_depth and self._path[self._cell_depth : self._cell_depth + 1] == ["p"]:
            self._text.append(text)

    def end(self, _: str) -> None:
        if len(self._path) == self._cell_depth:
            self._end_cell()
        elif self._path[-1] == "p":
            self.add_text("\n")
        elif self._path[-1] == "table-row" and not self._cell_depth:
            self._end_row()
        self._path.pop()

    def _end_cell(self) -> None:
        count = _count(self._cell, "number-columns-repeated")
        if (value := _value(self._cell, "".join(self._text).strip())) != "":
            if self._column + count > limits.COLUMNS:
                raise InputError(
                    f"{self._content.name} has a row with more cells than the limit of {limits.COLUMNS:,}. "
                    "Remove any stray cell on the right."
                )
            self._row.append((self._column, count, value))
        self._column, self._cell_depth = self._column + count, 0

    def _end_row(self) -> None:
        if self._row:
            self._copies += self._row_count - 1
            if self._copies > limits.EMPTY_SHEET_ROWS:
                raise InputError(f"{self._content.name} repeats more rows than a sheet can hold. Save it as CSV.")
            self._rows.append((self._row_number, self._row_count, self._row))
        self._row_number += self._row_count


def _count(attributes: dict[str, str], name: str) -> int:
    return max(int(attributes.get(name, 1)), 1)


def _value(cell: dict[str, str], text: str) -> object:
    """Return what a cell holds. Its text is only how that is shown, such as 1,234 or 50%."""
    kind = cell.get("value-type")
    with suppress(KeyError, ValueError):
        if kind in _NUMBERS:
            return int(cell["value"]) if cell["value"].lstrip("-").isdecimal() else float(cell["value"])
        if kind == "date":
            return datetime.fromisoformat(cell["date-value"])
        if kind == "boolean":
            return cell["boolean-value"].lower() in ("true", "1")
    return cell.get("string-value") or text


def _spelled_out(rows: _Rows) -> Iterator[list[object]]:
    done = 0
    for first_row, row_count, cells in rows:
        yield from repeat([], first_row - done)
        values: list[object] = []
        for column, count, value in cells:
            values += [None] * (column - len(values)) + [value] * count
        yield from repeat(values, row_count)
        done = first_row + row_count
