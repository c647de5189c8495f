"""Standard output: JSON, CSV, and aligned tables."""

import io
import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import cast

import typer
from rich.cells import cell_len, set_cell_size

from graphrank._util.json_text import json_text
from graphrank.cli.terminal import hint, printable, writing_output
from graphrank.formats import write_csv

_GAP = "  "
_NARROWEST = 8
_WIDEST_PARAGRAPH = 100


class Number(str):
    """Text that a table aligns to the right, like a number."""


def print_json(value: object) -> None:
    with writing_output():
        print(json_text(value, indent=2 if sys.stdout.isatty() else None))


def print_csv(columns: Sequence[str], rows: Iterable[Sequence[object]], *, raw: bool) -> None:
    """Write exact UTF-8 to a file or a pipe, whatever the locale. For a terminal, escape control characters."""
    if sys.stdout.isatty():
        write_csv(columns, rows, text := io.StringIO(), raw=raw)
        print_line(text.getvalue().removesuffix("\n"))
    else:
        cast("io.TextIOWrapper", sys.stdout).reconfigure(encoding="utf-8", errors="backslashreplace", newline="")
        with writing_output():
            write_csv(columns, rows, sys.stdout, raw=raw)


def print_fields(fields: Mapping[str, object]) -> None:
    """Print one name and value a line, leaving out the values that are None."""
    width = max(map(len, fields))
    for name, value in fields.items():
        if value is not None:
            _print(f"{name:<{width}}{_GAP}{cell_text(value)}")


def print_line(text: str, *, bold: bool = False) -> None:
    _print(printable(text), bold=bold)


def print_paragraph(text: str) -> None:
    _print(
        textwrap.fill(
            printable(text), min(shutil.get_terminal_size().columns, _WIDEST_PARAGRAPH), break_on_hyphens=False
        )
    )


def print_table(columns: Sequence[str], rows: Sequence[Sequence[object]], *, cut_hint: str | None = None) -> None:
    """Print rows under a header. Text is cut to fit a terminal, and never where the output is a file or a pipe."""
    lines = [[cell_text(value) for value in row] for row in (columns, *rows)]
    numeric = [all(_is_number(row[index]) for row in rows) for index in range(len(columns))]
    full = [max(cell_len(line[index]) for line in lines) for index in range(len(columns))]
    widths = _fit_widths(full, numeric) if sys.stdout.isatty() else full
    header, *body = (_GAP.join(map(_pad, line, widths, numeric)).rstrip() for line in lines)
    _print(header, bold=True)
    if body:
        _print("\n".join(body))
    if cut_hint and widths != full:
        hint(cut_hint)


def fixed(value: float | None, places: int) -> Number | None:
    return None if value is None else Number(f"{value:.{places}f}")


def cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else str(value)
    return printable(text).replace("\n", "\\n").replace("\t", "\\t")


def _print(text: str, *, bold: bool = False) -> None:
    """Print, with an escape for any character that the output's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    text = text.encode(encoding, "backslashreplace").decode(encoding)
    with writing_output():
        typer.secho(text, bold=bold or None)


def _is_number(value: object) -> bool:
    return value is None or (isinstance(value, int | float | Number) and not isinstance(value, bool))


def _fit_widths(widths: list[int], numeric: list[bool]) -> list[int]:
    """Narrow the widest text columns until the table fits. A number is never cut."""
    room = shutil.get_terminal_size().columns - len(_GAP) * (len(widths) - 1)
    fitted = [
        width if number else min(width, max(room, _NARROWEST)) for width, number in zip(widths, numeric, strict=True)
    ]
    while sum(fitted) > room:
        spare = [index for index, width in enumerate(fitted) if not numeric[index] and width > _NARROWEST]
        if not spare:
            break
        fitted[max(spare, key=lambda index: (fitted[index], index))] -= 1
    return fitted


def _pad(text: str, width: int, numeric: bool) -> str:
    spare = width - cell_len(text)
    if spare < 0:
        return set_cell_size(text, width - 1) + "…"
    return " " * spare + text if numeric else text + " " * spare
