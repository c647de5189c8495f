"""Errors for a wrongly guessed layout. They suggest an option only if a trial read with that option succeeds."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from graphrank._util.spelling import option, spelled
from graphrank.errors import InputError
from graphrank.formats.registry import readable_formats
from graphrank.formats.tables.tabular import Table, TextColumn

BRANCH = re.compile(r"[│├└╰┣┗]|[|`+\\]-+(?=\s|$)")
ASK_FOR_DOT = "If a tool wrote the file, ask it for Graphviz's DOT, or for one edge a line."

_TREE_LINE = re.compile(r"(?m)^(?:\[INFO\])?(?:[ \xa0│|]*+(?:[├└╰┣┗][─━┬]+ ?|[|`+\\]-+ )[\w@.]| +- \S+ \[required:)")


Trial = Callable[[Mapping[str, Any]], InputError | None]
"""Reads the file with some options changed, and returns the error, if there is one."""


class Remedy(NamedTuple):
    """Options to suggest, and the condition under which they are right."""

    condition: str
    options: Mapping[str, Any]


class GuessError(InputError):
    """A guessed layout failed its check. `remedies` are the options to try, the most likely first."""

    def __init__(self, message: str, remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(message)
        self.remedies = list(remedies)


def message_with_tested_advice(error: InputError, name: str, start: str, trial: Trial) -> str:
    """Return an error's message with the first of its remedies that passes, and without any advice that fails.

    `start` is the beginning of the file.
    """
    if _TREE_LINE.search(start) and trial({}):
        return (
            f"{name} is a drawing of a tree, which is not read. Ask the tool for Graphviz's DOT, as with "
            "mvn dependency:tree -DoutputType=dot, the graph output of pipdeptree, or cargo depgraph."
        )
    if option("header", True) in str(error) and isinstance(trial({"header": True}), GuessError):
        error = either if isinstance(either := trial({"header": False}), GuessError) else error
    sentences = re.split(r"(?<=\.) (?=[A-Z])", str(error))
    common: list[dict[str, Any]] = [{"source": 1, "target": 2}, *({"format": each} for each in readable_formats())]
    for options in common:
        if (advice := _format_options(options)) in " ".join(sentences[1:]) and trial(options):
            shortened = (each.replace(f" or {advice}", "").replace(f"{advice} or ", "") for each in sentences[1:])
            sentences[1:] = [each for each in shortened if advice not in each]
    remedies = error.remedies if isinstance(error, GuessError) else []
    if remedy := next((each for each in remedies if not trial(each.options)), None):
        sentences.append(f"If {remedy.condition}, use {_format_options(remedy.options)}.")
    return " ".join(sentences)


def _format_options(options: Mapping[str, Any]) -> str:
    return spelled(command=" ", python=", ").join(option(name, value) for name, value in options.items())


def column_name(table: Table, column: int) -> str | int:
    """Return what an option calls a column: its name if that is its own and easy to type, or else its number."""
    name = table.header[column]
    return name if re.fullmatch(r"[^\W\d][\w. ]*", name) and table.position(name) == column else column + 1


def sample(table: Table, count: int, columns: Sequence[int] | None = None) -> Table:
    """Return evenly spaced rows, with the first and the last. The first rows alone often belong to one node."""
    rows = np.linspace(0, len(table) - 1, min(count, len(table))).round().astype(int).tolist()
    columns = range(len(table.columns)) if columns is None else columns
    return replace(
        table,
        header=[table.header[column] for column in columns],
        columns=[TextColumn([table.columns[column].cell(row) for row in rows]) for column in columns],
        lines=[table.lines[row] for row in rows],
    )
