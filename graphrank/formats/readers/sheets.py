"""The sheets of Excel's two kinds of file, in one form.

Both are read row by row. A library that fills in a sheet's whole rectangle at once can be made to exhaust the memory
by two cells that lie far apart.
"""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from typing import Any, NamedTuple

from graphrank.formats.sources.unpacking import Content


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
