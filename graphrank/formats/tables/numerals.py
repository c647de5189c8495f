"""Numbers as people write them: with a decimal point or a decimal comma, and perhaps with grouped digits."""

import re
from collections.abc import Sequence

import numpy as np

from graphrank._util.arrays import INT64_MAX, AnyArray
from graphrank.core.weights import first_invalid
from graphrank.formats.escapes import shown
from graphrank.formats.read_options import option_literal
from graphrank.formats.tables.tabular import Table

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", ".", "-", "--", "–", "—", "?"})
"""The placeholders for a missing number, in lower case."""

SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|REF!|NAME\?|VALUE!|NUM!|NULL!)")

_GROUP_MARKS = " '’\u00a0\u202f\u2009"


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{_GROUP_MARKS}][0-9]{{3}})+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans("−", "-", "," + _GROUP_MARKS),
    ",": str.maketrans("−,", "-.", "." + _GROUP_MARKS),
}
_NOT_FINITE = re.compile(r"[-+]?(inf|infinity|nan)", re.IGNORECASE | re.ASCII)


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def number(cell: str, decimal: str = ".") -> int | float | None:
    """Return a cell's value, or None where it is not a number. An integer that fits 64 bits stays exact."""
    if not _NUMBER[decimal].fullmatch(cell):
        return float(cell) if _NOT_FINITE.fullmatch(cell) else None
    plain = cell.translate(_PLAIN[decimal])
    whole, _, fraction = plain.partition(".")
    if len(whole) <= 20 and whole.lstrip("+-").isdigit() and not fraction.strip("0") and abs(int(whole)) <= INT64_MAX:
        return int(whole)
    return float(plain)


def is_zero(cell: str) -> bool:
    """Whether the cell is 0 under either decimal mark."""
    return 0 in (number(cell), number(cell, ","))


def decimal_mark(cells: Sequence[str], delimiter: str | None) -> tuple[str, str | None]:
    """Return the decimal mark that the cells use and, if no cell determines it, an example of an ambiguous cell.

    1.234 is ambiguous only in a file with semicolons, and 1,234 only in a file without.
    """
    usual, other = (",", ".") if delimiter == ";" else (".", ",")
    ambiguous = None
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0], None
            if marks and other in cell:
                ambiguous = ambiguous or cell
    return usual, ambiguous


def decimal_advice() -> str:
    point, comma = (option_literal("decimal", f'"{mark}"') for mark in ".,")
    return f"Name the decimal mark with {point} or {comma}."


def column_numbers(table: Table, column: int, decimal: str | None, what: str) -> AnyArray:
    """Return a column as int64 or float64, or refuse the first cell that is not a number. `what` names a cell."""
    cells = table.columns[column]
    uses_point = decimal == "." or (decimal is None and table.delimiter != ";")
    if (parsed := cells.numbers() if uses_point else cells.integers()) is not None:
        return parsed
    coded = cells.coded()
    if decimal is None:
        decimal, ambiguous = decimal_mark(coded.values, table.delimiter)
        if ambiguous is not None:
            fault = f"the {what} {shown(ambiguous)} could have decimals or thousands."
            raise table.error(coded.first_row(ambiguous), f"{fault} {decimal_advice()}")
    values = [number(cell, decimal) for cell in coded.values]
    if None in values:
        row = int(np.argmax(np.array([value is None for value in values])[coded.codes]))
        if not (cell := cells.cell(row)):
            raise table.error(row, f"the {what} is missing. Fill it in, or remove the row.")
        cause = f'does not use the decimal mark "{decimal}"' if is_number(cell) else "is not a number"
        raise table.error(row, f"the {what} {shown(cell)} {cause}. Correct it, or remove the row.")
    return np.array(values)[coded.codes]


def column_counts(table: Table, column: int, decimal: str | None) -> AnyArray:
    """Return a column of counts, or refuse the first that is not a finite number, 0 or more."""
    counts = column_numbers(table, column, decimal, "count")
    if invalid := first_invalid(counts):
        row, fault = invalid
        cell = shown(table.columns[column].cell(row))
        raise table.error(row, f"the count {cell} {fault}. Counts must be finite, and 0 or more.")
    return counts


def is_date(cell: str) -> bool:
    return re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b", cell) is not None


def is_time(cell: str) -> bool:
    """Whether a cell is a date, or could be a year or a month of one."""
    return is_date(cell) or re.fullmatch(r"(1[89]|20)\d\d(\.0|-\d\d)?", cell) is not None
