"""A sweep's CSV file. Each row is written as it is measured, so the file is also what a sweep resumes from."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from graphrank._util.spelling import option
from graphrank.errors import GraphRankError, InputError
from graphrank.experiments.trials import Key, Measurement
from graphrank.formats import Source, TargetFile, atomic_write
from graphrank.formats.writers.targets import first_rows

COLUMNS = (*Key._fields, *Measurement._fields)
_WORDS = {"": None, "true": True, "false": False, "auto": "auto"}


def table_target(path: Source | None) -> TargetFile:
    return TargetFile(path, "a sweep's table", [".csv"], lambda file: first_rows(file, 1) == [list(COLUMNS)])


def read_rows(path: Path) -> dict[Key, Measurement]:
    """Return the rows of an earlier sweep, less a last one that was cut short. Any other file has none."""
    if not path.exists() or table_target(path).holds_other_content():
        return {}
    lines, output = path.read_text("utf-8-sig", errors="replace").split("\n"), option("output")
    rows = {}
    for number, line in enumerate(lines[1:-1], 2):
        try:
            if line:
                key, outcome = _parsed(line)
                rows[key] = outcome
        except (ValueError, csv.Error):
            raise InputError(
                f"{path}, line {number}: this is not a row of a sweep. Delete the line, or choose another {output}."
            ) from None
    return rows


def write_rows(path: Path, rows: dict[Key, Measurement]) -> None:
    with atomic_write(path) as draft:
        draft.write_text(_lines([COLUMNS, *((*key, *outcome) for key, outcome in rows.items())]), "utf-8")


def append_row(path: Path, key: Key, outcome: Measurement) -> None:
    try:
        with path.open("a", encoding="utf-8") as stream:
            stream.write(_lines([(*key, *outcome)]))
    except OSError as error:
        raise GraphRankError(f"Could not write {path}: {error.strerror}. Run the sweep again to resume.") from error


def _lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _parsed(line: str) -> tuple[Key, Measurement]:
    cells = zip(COLUMNS, next(csv.reader([line])), strict=True)
    values = [cell if column == "sizes" else _value(cell) for column, cell in cells]
    return Key._make(values[: len(Key._fields)]), Measurement._make(values[len(Key._fields) :])


def _value(cell: str) -> object:
    if cell.lower() in _WORDS:
        return _WORDS[cell.lower()]
    return int(cell) if cell.isdecimal() else float(cell)
