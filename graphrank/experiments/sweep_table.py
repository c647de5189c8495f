"""A sweep's table: its CSV file, and its means. Each row is appended as it is measured, so that a sweep can resume."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from graphrank._util.spelling import option
from graphrank.errors import GraphRankError, InputError
from graphrank.experiments.trials import Key, Measurement
from graphrank.formats import Source, TargetFile, atomic_write
from graphrank.formats.writers.targets import first_rows

COLUMNS = (*Key._fields, *Measurement._fields)
_LITERALS = {"": None, "true": True, "false": False, "auto": "auto"}
PARAMETERS = {
    "s": "s, the probability of a backward edge",
    "p": "p, the probability of an edge to the next class up",
    "q": "q, the probability of an edge further up",
    "planted_classes": "planted classes",
    "size": "nodes in a class",
    "sizes": "class sizes",
    "exponent": "exponent",
}
"""The columns that can vary across the grid, with an axis label for each."""
MEANS = {
    "hierarchy": "hierarchy",
    "planted": "planted_hierarchy",
    "predicted": "predicted_hierarchy",
    "classes": "classes",
    "Rand": "adjusted_rand",
    "tau": "kendall_tau",
}
"""The columns that `point_means` averages, under short headings."""


def table_target(path: Source | None) -> TargetFile:
    return TargetFile(path, "a sweep's table", [".csv"], lambda file: first_rows(file, 1) == [list(COLUMNS)])


def read_rows(path: Path) -> dict[Key, Measurement]:
    """Return the rows of an earlier sweep, without a truncated last one. Any other file has none."""
    if not path.exists() or table_target(path).holds_other_content():
        return {}
    lines, output = path.read_text("utf-8-sig", errors="replace").split("\n"), option("output")
    rows = {}
    for number, line in enumerate(lines[1:-1], 2):
        try:
            if line:
                key, outcome = _parse_row(line)
                rows[key] = outcome
        except (ValueError, csv.Error):
            raise InputError(
                f"{path}, line {number}: this is not a row of a sweep. Delete the line, or choose another {output}."
            ) from None
    return rows


def write_rows(path: Path, rows: dict[Key, Measurement]) -> None:
    with atomic_write(path) as draft:
        draft.write_text(_csv_text([COLUMNS, *((*key, *outcome) for key, outcome in rows.items())]), "utf-8")


def append_row(path: Path, key: Key, outcome: Measurement) -> None:
    try:
        with path.open("a", encoding="utf-8") as stream:
            stream.write(_csv_text([(*key, *outcome)]))
    except OSError as error:
        raise GraphRankError(f"Could not write {path}: {error.strerror}. Run the sweep again to resume.") from error


def _csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _parse_row(line: str) -> tuple[Key, Measurement]:
    cells = zip(COLUMNS, next(csv.reader([line])), strict=True)
    values = [cell if column == "sizes" else _parse_cell(cell) for column, cell in cells]
    return Key._make(values[: len(Key._fields)]), Measurement._make(values[len(Key._fields) :])


def _parse_cell(cell: str) -> object:
    if cell.lower() in _LITERALS:
        return _LITERALS[cell.lower()]
    return int(cell) if cell.isdecimal() else float(cell)


def with_method_and_size(table: pd.DataFrame) -> pd.DataFrame:
    drilled = ("agony to depth " + table["depth"].astype(str)).where(table["depth"] != 1, "agony")
    return table.assign(
        method=drilled.where(~table["refine"], "refined"), size=table["nodes"] // table["planted_classes"]
    )


def varied_parameters(table: pd.DataFrame) -> list[str]:
    """Return the parameters that vary across the grid, the one with most values first, or s for a single point."""
    redundant = {"planted_classes", "size"} if table["sizes"].str.contains(" ").any() else {"sizes"}
    if table["q"].equals(table["p"]):
        redundant.add("q")
    varied = [name for name in PARAMETERS if name not in redundant and table[name].nunique() > 1]
    return sorted(varied, key=lambda name: -table[name].nunique()) or ["s"]


def point_means(table: pd.DataFrame) -> pd.DataFrame:
    """Return one row for each point and method."""
    table = with_method_and_size(table)
    points = table.groupby([*varied_parameters(table), "method"], sort=False)
    return points.agg(**{heading: (column, "mean") for heading, column in MEANS.items()}).reset_index()
