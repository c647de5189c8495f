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
from typing import IO, Any, NamedTuple, TypeVar
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.delimited.header import MAX_TITLE_ROWS, HeaderRules
from graphrank.formats.delimited.parse import read_table
from graphrank.formats.escapes import shown, unescaped
from graphrank.formats.read_options import ReadOptions, require_part
from graphrank.formats.sources.text import Text
from graphrank.formats.sources.unpacking import Content
from graphrank.formats.tables.tabular import Table, trimmed

_EXACT_BELOW = 1e15
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"

_Item = TypeVar("_Item")
_Runs = list[tuple[int, _Item]]
"""Run-length encoded cells or rows: pairs of a count and a value."""


class Sheet(NamedTuple):
    """`rows()` gives the values of each row from the first, as Python's numbers, text and dates, or None."""

    title: str
    is_visible: bool
    rows: Callable[[], Iterable[Sequence[object]]]


def read(content: Content, options: ReadOptions, rules: HeaderRules) -> Table:
    """Read the sheet that the options name; else the only one, the one with a usual name, or with a known header."""
    with _sheets(content) as sheets:
        if options.sheet is not None:
            sheet = sheets[require_part(options.sheet, [each.title for each in sheets], "sheet", content.name)]
        else:
            sheet = _default_sheet(content, sheets, rules)
        rows = list(_rows(content, sheet))
    width = max(map(len, rows), default=0)
    lines = (",".join(map(_quoted, row)) + "," * (width - len(row)) if row else "" for row in rows)
    name = content.name if len(sheets) == 1 else f"{content.name} (sheet {shown(sheet.title)})"
    return read_table(
        Text(name, "\n".join(lines).encode(errors="replace"), "row"), replace(options, delimiter=","), rules
    )


@contextmanager
def _sheets(content: Content) -> Iterator[list[Sheet]]:
    try:
        with warnings.catch_warnings(), ExitStack() as stack:
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            if content.head.startswith(_COMPOUND_FILE):
                yield _xls_sheets(content)
            elif "content.xml" in (archive := stack.enter_context(zipfile.ZipFile(content.random_access()))).namelist():
                yield _ods_sheets(content, stack.enter_context(archive.open("content.xml")))
            else:
                yield _xlsx_sheets(content, stack)
    except (InputError, ModuleNotFoundError):
        raise
    except DefusedXmlException:
        raise InputError(f"{content.name} defines XML entities or defaults of its own. Save it again.") from None
    except Exception as error:  # the libraries let through whatever their parsers raise
        cause = shown(str(error).partition("\n")[0])
        raise InputError(
            f"{content.name} cannot be read as a workbook ({cause}). Save it as .xlsx or CSV, without a password."
        ) from error


def _default_sheet(content: Content, sheets: Sequence[Sheet], rules: HeaderRules) -> Sheet:
    tops = {sheet: list(islice(filter(None, _rows(content, sheet)), MAX_TITLE_ROWS)) for sheet in sheets}
    used = [sheet for sheet, rows in tops.items() if rows and sheet.is_visible]
    if not used:
        raise InputError(f"{content.name} is empty.")
    named = [sheet for sheet in used if re.fullmatch(rules.sheet_names, sheet.title.strip(), re.IGNORECASE)]
    headed = [sheet for sheet in used if any(map(rules.is_known_header, tops[sheet]))]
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


def _xlsx_sheets(content: Content, stack: ExitStack) -> list[Sheet]:
    """Return sheets that can be read until `stack` closes."""
    import openpyxl

    book = openpyxl.load_workbook(content.random_access(), read_only=True, data_only=True)
    sheets: list[Any] = stack.enter_context(closing(book)).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # many programs write wrong ones
    return [
        Sheet(each.title, each.sheet_state == "visible", partial(each.iter_rows, values_only=True)) for each in sheets
    ]


def _xls_sheets(content: Content) -> list[Sheet]:
    import xlrd

    data = content.random_access().read()
    _check_short_streams(data)
    book = xlrd.open_workbook(file_contents=data, ragged_rows=True, logfile=io.StringIO())
    return [Sheet(each.name, not each.visibility, partial(_xls_rows, each, book.datemode)) for each in book.sheets()]


def _check_short_streams(data: bytes) -> None:
    """Guard against a cycle in a short stream's sector chain, on which xlrd would loop for ever."""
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


def _ods_sheets(content: Content, stream: IO[bytes]) -> list[Sheet]:
    """Return the sheets of an OpenDocument file. Repeated cells and rows are expanded only when they are read."""
    sheets: list[Sheet] = []
    rows: _Runs[_Runs[object]] = []
    path, hidden_styles, spaces = [], set(), 0
    for event, element in iterparse(stream, ("start", "end"), forbid_dtd=True):
        if event == "start":
            path.append(element.tag.rpartition("}")[2])
            if len(path) > limits.NESTING:
                raise ValueError(f"elements are nested more than {limits.NESTING} deep")
            continue
        element.tag = tag = path.pop()
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.items()}
        if tag in ("s", "tab", "line-break"):
            limits.check_unpacked(content.name, content.bytes_read, spaces := spaces + _count(element, "c"))
            element.text = " " * _count(element, "c")
        elif tag == "table-row" and path.count("table") == 1:
            cells = [(_count(cell, "number-columns-repeated"), _ods_value(cell)) for cell in element]
            rows.append((_count(element, "number-rows-repeated"), _without_empty_end(cells)))
            element.clear()
        elif tag == "table" and path[-1:] == ["spreadsheet"]:
            is_visible = element.get("style-name") not in hidden_styles
            sheets.append(Sheet(element.get("name", ""), is_visible, partial(_ods_rows, content.name, rows)))
            rows = []
        elif tag == "style" and element.find("table-properties[@display='false']") is not None:
            hidden_styles.add(element.get("name"))
    if not sheets:
        raise ValueError("it is a document without sheets")
    return sheets


def _count(element: Element, name: str) -> int:
    return max(int(element.get(name, 1)), 1)


def _ods_value(cell: Element) -> object:
    """Return a cell's underlying value, rather than its formatted text such as 1,234 or 50%."""
    kind, values = cell.get("value-type"), cell.attrib
    with suppress(KeyError, ValueError):
        if kind in ("float", "percentage", "currency"):
            return int(values["value"]) if values["value"].lstrip("-").isdecimal() else float(values["value"])
        if kind == "date":
            return datetime.fromisoformat(values["date-value"])
        if kind == "boolean":
            return values["boolean-value"].lower() in ("true", "1")
    return values.get("string-value") or " ".join("".join(each.itertext()) for each in cell.findall("p")).strip()


def _without_empty_end(runs: list[tuple[int, Any]]) -> list[tuple[int, Any]]:
    while runs and runs[-1][1] in ("", []):
        runs.pop()
    return runs


def _ods_rows(name: str, rows: _Runs[_Runs[object]]) -> Iterator[list[object]]:
    if sum(count - 1 for count, cells in rows if cells) > limits.EMPTY_SHEET_ROWS:
        raise InputError(f"{name} repeats more rows than a sheet can hold. Save it as CSV.")
    for row_count, cells in _without_empty_end(rows):
        if sum(count for count, _ in cells) > limits.COLUMNS:
            raise InputError(f"{name} has a row with more cells than the limit of {limits.COLUMNS:,}. Remove some.")
        yield from repeat([value for count, value in cells for _ in range(count)], row_count)
