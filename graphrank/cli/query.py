"""The `query` command."""

import json
import sys
from collections.abc import Iterable
from typing import Annotated, Any

from graphrank import progress
from graphrank.cli.options import JsonFlag, RawFlag, RunName, Server, argument, option
from graphrank.cli.output import print_csv, print_json, print_table
from graphrank.cli.terminal import suggest
from graphrank.core.settings import DEFAULT_RUN
from graphrank.errors import InputError

_ALWAYS_TEXT = ("class", "dataset", "run")
_LONGEST_NAME = 60


def query(
    server: Server,
    text: Annotated[
        str | None, argument("NAME|CYPHER", "A named query, a statement, or - for one on standard input.")
    ] = None,
    dataset: Annotated[str | None, option("--dataset", "Not needed where there is just one.", "NAME")] = None,
    run: RunName = DEFAULT_RUN,
    assignments: Annotated[list[str] | None, option("--param", "A parameter. Repeat it for more.", "K=V")] = None,
    write: Annotated[bool, option("--write", "Let the statement change the database.")] = False,
    as_json: JsonFlag = False,
    as_csv: Annotated[bool, option("--csv", "Print CSV.")] = False,
    raw: RawFlag = False,
) -> None:
    """Run a named query or your own Cypher. Given neither, list the named ones.

    Example: graphrank query members --param class=9 --dataset wiki-Vote
    """
    from graphrank.db.commands.query import named_queries, named_query, run_query

    if as_json and as_csv:
        raise InputError("Choose one of --json and --csv.")
    if text is None:
        columns = ["name", "parameters", "description"]
        rows: list[list[Any]] = [
            [each.name, each.own_parameters if as_json else ", ".join(each.own_parameters), each.summary]
            for each in named_queries().values()
        ]
    else:
        text = sys.stdin.read() if text == "-" else text
        is_named = named_query(text) is not None
        parameters = _parameters(assignments or [], as_text=is_named)
        with server.open():
            columns, rows, _ = run_query(
                server.connection.open(), text, dataset=dataset, run=run, write=write, parameters=parameters
            )
        if is_named and not as_json and not as_csv:
            columns, rows = _format_name_columns(columns, rows)

    if as_json:
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif as_csv and columns:
        print_csv(columns, rows, raw=raw)
    elif columns:
        print_table(columns, rows, cut_hint="Some text is cut to fit. --json and --csv have all of it.")
        if text is None:
            suggest(["query", "top"], ["query", "members", "--param", "class=1"])


def _format_name_columns(columns: list[str], rows: list[list[Any]]) -> tuple[list[str], list[list[Any]]]:
    """Put each column of names beside its ids, or leave it out where it is empty. A very long name is cut."""
    from graphrank.core.naming import join_labels, truncate
    from graphrank.db.commands.query import NAME_COLUMNS

    def text(value: str | list[str | None] | None) -> str:
        names = value if isinstance(value, list) else [value]
        return join_labels([truncate(name or "-", _LONGEST_NAME) for name in names]) if any(names) else ""

    table = {column: [row[index] for row in rows] for index, column in enumerate(columns)}
    shown = {}
    for column, values in table.items():
        if column not in NAME_COLUMNS.values():
            shown[column] = values
        if column in NAME_COLUMNS and any(texts := [text(value) for value in table.get(NAME_COLUMNS[column], [])]):
            shown[NAME_COLUMNS[column]] = texts
    return list(shown), [list(row) for row in zip(*shown.values(), strict=True)]


def _parameters(assignments: Iterable[str], *, as_text: bool) -> dict[str, Any]:
    """Return the values of --param. A named query takes them as text, since it knows what each should be."""
    parameters: dict[str, Any] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not (name and equals):
            raise InputError(f'--param takes a name and a value, such as limit=10, not "{assignment}".')
        if name in parameters:
            raise InputError(f"--param {name} is given twice.")
        parameters[name] = text if as_text else _parse_value(name, text)
    return parameters


def _parse_value(name: str, text: str) -> Any:
    """Parse the text as JSON, unless that would lose information, as it would for 9.10 or 007."""
    try:
        value = json.loads(text, parse_constant=str)
    except ValueError:
        return text
    if isinstance(value, bool) or not isinstance(value, int | float):
        return text if name in _ALWAYS_TEXT and not isinstance(value, str | list) else value
    if name in _ALWAYS_TEXT or (isinstance(value, int) and not -(2**63) <= value < 2**63):
        return text
    if str(value) != text:
        progress.note(f'{name} is passed as the text "{text}". For a number, write {value}')
        return text
    return value
