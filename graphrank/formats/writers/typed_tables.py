"""Tables as JSON, Parquet or Excel. Text stays text in each."""

import io
import json
import math
from collections.abc import Iterable
from typing import IO, Any

from graphrank.errors import InputError
from graphrank.formats.escapes import escaped, shown
from graphrank.formats.writers.earlier_outputs import SHEET_NAME
from graphrank.formats.writers.plain import Columns, kind_of
from graphrank.formats.writers.separated import FORMULA, warn_of_formulas

_EXCEL_ROWS = 1_048_576
_EXCEL_CELL_CHARACTERS = 32_767
_EXCEL_EXACT_BELOW = 10**15


def write_json(columns: Columns, stream: IO[str], raw: bool) -> None:
    rows = zip(*columns.values(), strict=True)
    write_array((dict(zip(columns, map(finite, row), strict=True)) for row in rows), stream)
    stream.write("\n")


def write_array(objects: Iterable[dict[str, Any]], stream: IO[str]) -> None:
    """Write a JSON array with one object to a line."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    stream.write("[")
    stream.writelines((",\n" if number else "\n") + encode(each) for number, each in enumerate(objects))
    stream.write("\n]")


def write_parquet(columns: Columns, stream: IO[bytes], raw: bool) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    parquet.write_table(pa.table(dict(columns)), stream)


def write_excel(columns: Columns, stream: IO[bytes], raw: bool) -> None:
    """Write one sheet. Every string is a text cell, so none runs as a formula, and long integers keep their digits."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    cells = [[escaped(name), *_for_excel(name, values)] for name, values in columns.items()]
    if len(cells[0]) > _EXCEL_ROWS:
        raise InputError(f"Excel holds {_EXCEL_ROWS:,} rows, and this needs {len(cells[0]):,}. Write .csv or .parquet.")
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(SHEET_NAME)
    formulas = []

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, value)
        text.data_type = "s"
        if FORMULA.match(value):
            formulas.append(value)
            text.quotePrefix = True  # so that it stays text after an edit, too
        return text

    for row in zip(*cells, strict=True):
        sheet.append([cell(value) for value in row])
    workbook.save(packed := io.BytesIO())  # a zip file is written with seeks, which a .gz stream lacks
    stream.write(packed.getbuffer())
    warn_of_formulas(formulas, "marked as text")


def _for_excel(name: str, values: list[Any]) -> list[Any]:
    kind = kind_of(values)
    if kind is int and any(abs(value or 0) >= _EXCEL_EXACT_BELOW for value in values):
        return [None if value is None else str(value) for value in values]
    if kind is not str:
        return list(map(finite, values))
    texts = [value and escaped(value).replace("\r", "_x000D_") for value in values]
    if any(len(text or "") > _EXCEL_CELL_CHARACTERS for text in texts):
        raise InputError(f"A value of {shown(name)} is longer than a cell of Excel can be. Write .csv or .parquet.")
    return texts


def finite(value: Any) -> Any:
    """Return an infinity as text, since neither JSON nor Excel has such a number."""
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
