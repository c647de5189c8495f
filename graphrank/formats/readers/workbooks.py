"""Workbooks: .xlsx, .xls and .ods. A sheet is written out as text, so that its header is found as in any other table.

All are read row by row. A library that fills in a sheet's whole rectangle at once can be made to exhaust the memory
by two cells that lie far apart.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from itertools import islice, repeat
from typing import Any, NamedTuple, NoReturn
from xml.parsers import expat

from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.delimited.header import MOST_TITLE_ROWS, Judge
from graphrank.formats.delimited.parse import read_table
from graphrank.formats.escapes import shown, unescaped
from graphrank.formats.read_options import ReadOptions, chosen_part
from graphrank.formats.sources.text import Text
from graphrank.formats.sources.unpacking import Content
from graphrank.formats.tables.tabular import Table, trimmed

_EXACT_BELOW = 1e15
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_CELLS = ("table-cell", "covered-table-cell")
_NUMBERS = ("float", "percentage", "currency")
_GAPS = {"s": " ", "tab": "\t", "line-break": "\n"}

_Row = list[tuple[int, int, object]]
"""The cells that have a value: the first column, how many columns repeat it, and the value."""

_Rows = list[tuple[int, int, _Row]]
"""Likewise, the rows that have such a cell."""


class Sheet(NamedTuple):
    """`rows()` gives the values of each row from the first, as Python's numbers, text and dates, or None."""

    title: str
    is_visible: bool
    rows: Callable[[], Iterable[Sequence[object]]]


def xlsx_sheets(content: Content, stack: ExitStack) -> list[Sheet]:
    """Return sheets that can be read until `stack` closes."""
    import openpyxl

    book = openpyxl.load_workbook(content.random_access(), read_only=True, data_only=True)
    sheets: list[Any] = stack.enter_context(closing(book)).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # many programs write wrong ones
    return [
        Sheet(each.title, each.sheet_state == "visible", partial(each.iter_rows, values_only=True)) for each in sheets
    ]


def xls_sheets(content: Content) -> list[Sheet]:
    import xlrd

    data = content.random_access().read()
    _check_short_streams(data)
    book = xlrd.open_workbook(file_contents=data, ragged_rows=True, logfile=io.StringIO())
    return [Sheet(each.name, not each.visibility, partial(_xls_rows, each, book.datemode)) for each in book.sheets()]


def _check_short_streams(data: bytes) -> None:
    """xlrd would follow a short stream's sectors for ever if they went round in a circle."""
    from xlrd import compdoc

    document: Any = compdoc.CompDoc(data, logfile=io.StringIO())
    left = len(document.SSAT)
    for entry in document.dirlist:
        is_read = entry.name.lower() in ("workbook", "book") and entry.tot_size < document.min_size_std_stream
        sector = entry.first_SID if is_read else -1
        while sector >= 0:
            if (left := left - 1) < 0:
                raise compdoc.CompDocError("its sectors go round in a circle")
            sector = document.SSAT[sector]


def _xls_rows(sheet: Any, date_mode: Any) -> Iterator[list[object]]:
    import xlrd

    for row in range(sheet.nrows):
        values = list(sheet.row_values(row))
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_BOOLEAN:
                values[column] = bool(values[column])
            elif kind == xlrd.XL_CELL_ERROR:
                values[column] = xlrd.error_text_from_code[values[column]]
            elif kind == xlrd.XL_CELL_DATE:
                with suppress(OverflowError):  # a large number in a cell that is formatted for dates
                    moment = xlrd.xldate_as_datetime(values[column], date_mode)
                    values[column] = moment.time() if 0 <= values[column] < 1 else moment
        yield values


def read(content: Content, options: ReadOptions, judge: Judge) -> Table:
    """Read the sheet that the options name; else the only one, the one with a usual name, or with a known header."""
    with _sheets(content) as sheets:
        if options.sheet is not None:
            sheet = sheets[chosen_part(options.sheet, [each.title for each in sheets], "sheet", content.name)]
        else:
            sheet = _obvious_sheet(content, sheets, judge)
        rows = list(_rows(content, sheet))
    width = max(map(len, rows), default=0)
    lines = (",".join(map(_quoted, row)) + "," * (width - len(row)) if row else "" for row in rows)
    name = content.name if len(sheets) == 1 else f"{content.name} (sheet {shown(sheet.title)})"
    return read_table(
        Text(name, "\n".join(lines).encode(errors="replace"), "row"), replace(options, delimiter=","), judge
    )


@contextmanager
def _sheets(content: Content) -> Iterator[list[Sheet]]:
    try:
        with warnings.catch_warnings(), ExitStack() as stack:
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            if content.head.startswith(_COMPOUND_FILE):
                yield xls_sheets(content)
            elif is_opendocument(content):
                yield ods_sheets(content)
            else:
                yield xlsx_sheets(content, stack)
    except (InputError, ModuleNotFoundError):
        raise
    except Exception as error:  # the libraries let through whatever their parsers raise
        cause = shown(str(error).partition("\n")[0])
        raise InputError(
            f"{content.name} cannot be read as a workbook ({cause}). Save it as .xlsx or CSV, without a password."
        ) from error


def _obvious_sheet(content: Content, sheets: Sequence[Sheet], judge: Judge) -> Sheet:
    tops = {sheet: list(islice(filter(None, _rows(content, sheet)), MOST_TITLE_ROWS)) for sheet in sheets}
    used = [sheet for sheet, rows in tops.items() if rows and sheet.is_visible]
    if not used:
        raise InputError(f"{content.name} is empty.")
    named = [sheet for sheet in used if re.fullmatch(judge.sheet_names, sheet.title.strip(), re.IGNORECASE)]
    headed = [sheet for sheet in used if any(map(judge.knows, tops[sheet]))]
    tables = [sheet for sheet in used if any(len(row) - row.count("") > 1 for row in tops[sheet])]
    for candidates in (used, named, headed, tables):
        if len(candidates) == 1:
            return candidates[0]
    titles = ", ".join(shown(sheet.title) for sheet in used)
    raise InputError(f"{content.name} has the sheets {titles}. Choose one with {option('sheet')}.")


def _rows(content: Content, sheet: Sheet) -> Iterator[list[str]]:
    """Yield each row. A few bytes can place a cell far away, or repeat a long text, so the sizes are checked."""
    used = width = characters = 0
    for number, values in enumerate(sheet.rows(), 1):
        cells = list(map(_cell, values))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            used, width, characters = used + 1, max(width, len(cells)), characters + sum(map(len, cells))
            limits.check_table_cells(content.name, used, width, content.bytes_read)
            limits.check_unpacked(content.name, content.bytes_read, characters)
        elif number - used > limits.EMPTY_SHEET_ROWS:
            raise InputError(f"{content.name} has more empty rows than a sheet can hold. Save it again, or as CSV.")
        yield cells


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < _EXACT_BELOW else str(value).upper()
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return trimmed(re.sub(r"[\r\n]+", " ", unescaped(str(value))))


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if "," in cell or '"' in cell else cell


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
