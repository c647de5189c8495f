"""Tables as CSV, TSV, JSON, Parquet or Excel. Text stays text in each, and none runs as a spreadsheet's formula."""

import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, TYPE_CHECKING, Any

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.escapes import escaped, shown
from graphrank.formats.writers.targets import SHEET_NAME

if TYPE_CHECKING:
    from graphrank._util.arrays import AnyArray
    from graphrank.core.graph import Graph

Columns = Mapping[str, list[Any]]
"""Named columns. In each, the values other than None are all of one type: bool, int, float or str."""

_FORMULA = re.compile(r"[\t\r]|\s*(?!-[0-9]+(\.[0-9]+)?\Z)[-=+@＝＋－＠]")  # noqa: RUF001 (spreadsheets fold full-width signs)
_EXCEL_ROWS = 1_048_576
_EXCEL_CELL_CHARACTERS = 32_767
_EXCEL_EXACT_BELOW = 10**15


def write_csv(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], stream: IO[str], *, raw: bool = False, delimiter: str = ","
) -> None:
    """Write a header and rows. Unless `raw`, text that a spreadsheet would run gets an apostrophe in front."""
    formulas: list[str] = []

    def cell(value: Any) -> str:
        if value is None:
            return ""
        text = as_text(value)
        if isinstance(value, int | float):
            return text
        if not raw and _FORMULA.match(text):
            formulas.append(text)
            text = "'" + text
        return '"' + text.replace('"', '""') + '"' if needs_quotes(text) else text

    # Many spreadsheets split at semicolons, and a line that starts with # or % would be read as a comment.
    needs_quotes = re.compile(rf'[{delimiter};"\r\n]|\A[#%]').search
    stream.write(delimiter.join(map(cell, columns)) + "\n")
    stream.writelines((delimiter.join(map(cell, row)) or '""') + "\n" for row in rows)
    _warn_of_formulas(formulas, f"given a leading apostrophe. Use {option('raw', True)} to write them as they are")


def write_commas(columns: Columns, stream: IO[str], raw: bool) -> None:
    write_csv(list(columns), zip(*columns.values(), strict=True), stream, raw=raw)


def write_tabs(columns: Columns, stream: IO[str], raw: bool) -> None:
    write_csv(list(columns), zip(*columns.values(), strict=True), stream, raw=raw, delimiter="\t")


def _warn_of_formulas(formulas: list[str], remedy: str) -> None:
    if formulas:
        cells = f"{counted(len(formulas), 'cell')}, such as {shown(formulas[0])}"
        progress.warn(f"A spreadsheet would run {cells}, as a formula, so each was {remedy}.")


def plain_values(column: "AnyArray") -> list[Any]:
    """Return a column with None for a missing value, and as text unless it is all numbers or all truth values."""
    import numpy as np

    if column.dtype.kind in "bi":
        return list(column.tolist())
    values = [value.item() if isinstance(value, np.generic) else value for value in column.tolist()]
    values = [None if isinstance(value, float) and math.isnan(value) else value for value in values]
    kinds = {type(value) for value in values if value is not None}
    if kinds <= {str} or kinds == {bool} or (kinds == {int} and all(abs(value or 0) < 2**63 for value in values)):
        return values
    convert = float if kinds in ({float}, {int, float}) else as_text
    return [None if value is None else convert(value) for value in values]


def node_columns(graph: "Graph") -> Columns:
    return {name: plain_values(values) for name, values in {"id": graph.ids, **graph.attributes}.items()}


def kind_of(values: list[Any]) -> type:
    return next((type(value) for value in values if value is not None), str)


def as_text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, list | dict) else str(value)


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
        if _FORMULA.match(value):
            formulas.append(value)
            text.quotePrefix = True  # so that it stays text after an edit, too
        return text

    for row in zip(*cells, strict=True):
        sheet.append([cell(value) for value in row])
    workbook.save(packed := io.BytesIO())  # a zip file is written with seeks, which a .gz stream lacks
    stream.write(packed.getbuffer())
    _warn_of_formulas(formulas, "marked as text")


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
