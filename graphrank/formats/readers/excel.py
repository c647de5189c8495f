"""Workbooks. A sheet is written out as text, so that its title and header are found as in any other table."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import datetime, time
from itertools import islice

from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.delimited.header import MOST_TITLE_ROWS, Judge
from graphrank.formats.delimited.parse import read_table
from graphrank.formats.escapes import shown, unescaped
from graphrank.formats.read_options import ReadOptions, chosen_part
from graphrank.formats.readers.opendocument import is_opendocument, ods_sheets
from graphrank.formats.readers.sheets import Sheet, xls_sheets, xlsx_sheets
from graphrank.formats.sources.text import Text
from graphrank.formats.sources.unpacking import Content
from graphrank.formats.tables.tabular import Table

_EXACT_BELOW = 1e15
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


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
    return re.sub(r"[\r\n]+", " ", unescaped(str(value))).strip()


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if "," in cell or '"' in cell else cell
