"""JSON that is a table: records, rows or columns."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.delimited.header import Judge
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.json_values import Items, are_all, array_items, as_cell, is_scalar, own_and_held
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import is_number
from graphrank.formats.tables.tabular import Table, TextColumn

_LONGEST_PREFIX = 100
_ROWS_TO_JUDGE_BY = 200


def table_of(items: Items, options: ReadOptions, judge: Judge) -> Table:
    """Return objects as rows under their keys, or arrays as rows of cells."""
    kind = dict if isinstance(items.values[0], dict) else list
    for number, value in zip(items.numbers, items.values, strict=True):
        if not isinstance(value, kind):
            what = "an object" if kind is dict else "an array"
            raise items.text.error(number, f"{shown(as_cell(value) or 'null')} is not {what}. Correct or remove it.")
    if kind is dict:
        return _from_records(items, options, judge)
    items = Items(items.text, items.values[options.skip :], items.numbers[options.skip :])
    if items.values and (_starts_with_header(items.values, judge) if options.header is None else options.header):
        return from_rows(Items(items.text, items.values[1:], items.numbers[1:]), items.values[0])
    return from_rows(items, [])


def from_rows(items: Items, names: list[Any]) -> Table:
    """An object in a row, as in networkx's ["a", "b", {"weight": 2}], gives columns of its own."""

    def fields(row: list[Any]) -> Iterator[tuple[int | str, Any]]:
        for column, value in enumerate(row):
            if column > 1 and isinstance(value, dict):
                yield from value.items()
            else:
                yield column, value

    columns = _gathered(items, map(fields, items.values))
    keys = sorted(columns, key=lambda key: isinstance(key, str))
    titles = dict(enumerate(map(as_cell, names)))
    header = [key if isinstance(key, str) else titles.get(key, "") for key in keys]
    return _table(items, header, [columns[key] for key in keys])


def from_columns(text: Text, document: dict[str, Any], options: ReadOptions, judge: Judge) -> Table | None:
    """Return an object of columns, in any of the forms that pandas and R write. None if it is no such thing."""
    if isinstance(names := document.get("columns"), list) and are_all(list, rows := _array(document.get("data"))):
        if len(index := _array(document.get("index"))) == len(rows) and set(map(as_cell, index)) == set(
            map(as_cell, names)
        ):  # the labels of a matrix
            names, rows = ["", *names], [[label, *row] for label, row in zip(index, rows, strict=True)]
        return from_rows(array_items(text, rows, "row"), names) if all(map(is_scalar, names)) else None
    columns = list(document.values())
    is_indexed = are_all(dict, columns) and all(column.keys() == columns[0].keys() for column in columns)
    if is_indexed and all(map(str.isdecimal, columns[0])) and document.keys().isdisjoint(columns[0]):
        columns = [[column[row] for row in columns[0]] for column in columns]
    elif is_indexed or not are_all(list, columns) or len(set(map(len, columns))) > 1:
        return None
    if len(columns) < 2 or not columns[0] or not all(is_scalar(value) for column in columns for value in column):
        return None
    cells = [list(map(as_cell, column)) for column in columns]
    has_repeats = any(len(set(column)) < len(column) for column in cells)
    could_be_nodes = any(not document.keys().isdisjoint(column) for column in cells)
    if is_indexed or options.names_columns or (not could_be_nodes and (has_repeats or are_titles([*document], judge))):
        return _table(array_items(text, columns[0], "row"), list(document), columns)
    return None


def are_titles(names: list[str], judge: Judge) -> bool:
    """Whether some names are such as a table's columns have."""
    return judge.knows(names) or sum(map(header_words.is_role, names[:_ROWS_TO_JUDGE_BY])) > 1


def _array(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _from_records(items: Items, options: ReadOptions, judge: Judge) -> Table:
    columns = _gathered(items, map(_fields, items.values))
    header = list(map(str, columns))
    is_explained = options.names_columns or judge.knows(header) or header_words.usual_ends(header) is not None
    for number, record in zip(items.numbers, items.values, strict=True) if not is_explained else ():
        if nested := [name for name, value in record.items() if isinstance(value, list) and are_all(dict, value)]:
            raise items.text.error(
                number,
                f"{shown(nested[0])} holds further records, so this is not a table. Write one record for each edge, "
                f"or name the keys of its ends with {option('source')} and {option('target')}.",
            )
    return _table(items, header, list(columns.values()))


def _fields(record: dict[str, Any]) -> Iterator[tuple[int | str, Any]]:
    """Yield a record's fields. Those of an object inside it are named as in "source.id"."""
    own, held = own_and_held(record)
    for name, value in (own | held | own if held else own).items():
        if isinstance(value, dict) and len(name) <= _LONGEST_PREFIX:
            yield from ((f"{name}.{key}", inner) for key, inner in value.items())
        else:
            yield name, value


def _gathered(items: Items, rows: Iterator[Iterator[tuple[int | str, Any]]]) -> dict[int | str, list[Any]]:
    """Return the values of each key, with None for each row that lacks it."""
    columns: dict[int | str, list[Any]] = {}

    def new_column() -> list[Any]:
        limits.check_attribute_cells(items.text.name, (len(columns) + 1) * len(items.values), len(items.text.data))
        if len(columns) == limits.COLUMNS:
            raise items.text.error(items.numbers[row], f"there are more columns than the limit of {limits.COLUMNS:,}.")
        return [None] * len(items.values)

    columns = defaultdict(new_column)
    for row, fields in enumerate(rows):
        for key, value in fields:
            columns[key][row] = value if is_scalar(value) else as_cell(value)
    return columns


def _table(items: Items, header: list[str], columns: list[list[Any]]) -> Table:
    if not columns:
        raise InputError(f"{items.text.name} has no values in its rows.")
    cells = [TextColumn(list(map(as_cell, values)), values) for values in columns]
    return Table(items.text.name, header, cells, items.numbers, items.text.unit)


def _starts_with_header(rows: list[list[Any]], judge: Judge) -> bool:
    """Arrays seldom have one, so it takes known names, words above numbers, or the labels of a matrix."""
    names, below = rows[0], rows[1:_ROWS_TO_JUDGE_BY]
    if not are_all(str, names) or not below:
        return False
    if judge.knows(names) or (len(names) > 2 and names[1:_ROWS_TO_JUDGE_BY] == [row[0] for row in below if row]):
        return True
    if any(cell in names[:2] for row in rows[1:] for cell in row[:2]):
        return False
    for column, name in enumerate(names[:_ROWS_TO_JUDGE_BY]):
        if not is_number(name) and all(len(row) > column and isinstance(row[column], int | float) for row in below):
            return True
    return are_titles(names, judge) and not any(header_words.is_role(as_cell(cell)) for cell in below[0][:2])
