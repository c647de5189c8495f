"""Parse JSON text, and convert records, rows or columns to a Table."""

import json
import math
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.delimited.header import HeaderRules
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import is_number
from graphrank.formats.tables.tabular import Table, TextColumn

_VALUE_START = re.compile(r"[^\s\x1e]")  # jq --seq puts a record separator before each value
_STRING = re.compile(rb'"(?:[^"\\\n]++|\\.)*+"?')
_NOT_STRUCTURE = bytes(set(range(256)) - set(b"[]{}\n"))
_DEPTH_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)
_ESCAPE = re.compile(r"\\(?:ud[89ab]..\\ud[c-f]..|(ud[89a-f]..)|.)", re.IGNORECASE)
_MAX_PREFIX_LENGTH = 100
_SAMPLE_SIZE = 200


class Items(NamedTuple):
    """The values of an array or of JSON Lines. For messages, `text.unit` names a value and `numbers` locates each."""

    text: Text
    values: list[Any]
    numbers: list[int] | range


def array_items(text: Text, values: list[Any], unit: str) -> Items:
    return Items(replace(text, unit=unit), values, range(1, len(values) + 1))


def parse_values(text: Text) -> Items:
    """Return the values that follow each other in a file: one, or in JSON Lines several."""
    marks = _STRING.sub(b"", text.data).translate(None, _NOT_STRUCTURE)
    too_deep = np.cumsum(_DEPTH_STEPS[np.frombuffer(marks, np.uint8)], dtype=np.int32) > limits.NESTING
    if too_deep.any():
        line = marks.count(b"\n", 0, int(too_deep.argmax())) + 1
        raise text.error(line, f"values are nested more than {limits.NESTING} deep, which is the limit.")
    source, decode = text.data.decode(), json.JSONDecoder(strict=False).raw_decode
    if surrogate := next((each for each in _ESCAPE.finditer(source) if each[1]), None):  # Neo4j cannot store one
        line = source.count("\n", 0, surrogate.start()) + 1
        raise text.error(line, f'"{surrogate[0]}" is only half of a character. Complete it, or remove it.')
    values, lines, line, start, end = [], [], 1, 0, 0
    while found := _VALUE_START.search(source, end):
        line, start = line + source.count("\n", start, found.start()), found.start()
        try:
            value, end = decode(source, start)
        except json.JSONDecodeError as error:
            if error.pos >= len(source.rstrip()):
                raise text.error(line, "the JSON is never closed, so it may be cut short. Copy it again.") from None
            fault = f"this is not JSON at column {error.colno}. Correct it; JSON has no comments or trailing commas."
            raise text.error(error.lineno, fault) from None
        except ValueError:
            digits = sys.get_int_max_str_digits()
            position = next(run.start() for run in re.finditer("[0-9]+", source) if len(run[0]) > digits)
            line = source.count("\n", 0, position) + 1
            raise text.error(line, f"a number has more than {digits:,} digits. Put it in double quotes.") from None
        values.append(value)
        lines.append(line)
    return Items(text, values, lines)


def as_cell(value: Any) -> str:
    """Return a value as a table would hold it. null and NaN are no value, and 7.0 is the number 7."""
    if type(value) in (str, int):
        return str(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else str(int(value) if value.is_integer() and abs(value) < 2**53 else value)
    return "" if value is None else json.dumps(value, ensure_ascii=False)


def is_scalar(value: Any) -> bool:
    return not isinstance(value, list | dict)


def are_all(kind: type, values: Any) -> bool:
    """Whether there are values, and all are of one kind."""
    return not is_scalar(values) and bool(values) and all(isinstance(value, kind) for value in values)


def split_properties(item: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return an object's own fields, and those that it holds under "data", "properties" or the like."""
    for container in ("data", "properties", "attributes", "metadata"):
        if isinstance(nested := item.get(container), dict):
            return {name: value for name, value in item.items() if name != container}, nested
    return item, {}


def table_of(items: Items, options: ReadOptions, rules: HeaderRules) -> Table:
    """Return objects as rows under their keys, or arrays as rows of cells."""
    kind, what = (dict, "an object") if isinstance(items.values[0], dict) else (list, "an array")
    for number, value in zip(items.numbers, items.values, strict=True):
        if not isinstance(value, kind):
            raise items.text.error(number, f"{shown(as_cell(value) or 'null')} is not {what}. Correct or remove it.")
    if kind is dict:
        return _table(items, map(_record_fields, items.values), [])
    rows = items.values[options.skip :]
    has_header = bool(rows) and (_starts_with_header(rows, rules) if options.header is None else options.header)
    items = Items(items.text, rows[has_header:], items.numbers[options.skip + has_header :])
    return _table(items, map(_row_fields, items.values), rows[0] if has_header else [])


def table_of_columns(text: Text, document: dict[str, Any], options: ReadOptions, rules: HeaderRules) -> Table | None:
    """Return an object of columns, in any of the forms that pandas and R write. None if it is no such thing."""
    if isinstance(names := document.get("columns"), list) and are_all(list, rows := document.get("data", [])):
        if isinstance(index := document.get("index"), list) and {*map(as_cell, index)} == {*map(as_cell, names)}:
            names, rows = ["", *names], [[label, *row] for label, row in zip(index, rows, strict=False)]  # a matrix
        return _table(array_items(text, rows, "row"), map(_row_fields, rows), names)
    columns = list(document.values())
    is_indexed = are_all(dict, columns) and all(column.keys() == columns[0].keys() for column in columns)
    if is_indexed and all(map(str.isdecimal, columns[0])) and document.keys().isdisjoint(columns[0]):
        columns = [[column[row] for row in columns[0]] for column in columns]
    elif not are_all(list, columns) or len(set(map(len, columns))) > 1:
        return None
    if len(columns) < 2 or not columns[0] or not all(is_scalar(value) for column in columns for value in column):
        return None
    has_repeats = any(len(set(column)) < len(column) for column in columns)
    keys_are_nodes = any(as_cell(value) in document for column in columns for value in column)
    look_like_columns = not keys_are_nodes and (has_repeats or _are_column_names([*document], rules))
    if is_indexed or options.names_columns or look_like_columns:
        return _table(array_items(text, columns[0], "row"), map(enumerate, zip(*columns, strict=True)), [*document])
    return None


def _row_fields(row: list[Any]) -> Iterator[tuple[int | str, Any]]:
    """Yield a row's cells. An object in it, as in networkx's ["a", "b", {"weight": 2}], gives columns of its own."""
    for column, value in enumerate(row):
        yield from value.items() if column > 1 and isinstance(value, dict) else [(column, value)]


def _record_fields(record: dict[str, Any]) -> Iterator[tuple[int | str, Any]]:
    """Yield a record's fields. Those of an object inside it are named as in "source.id"."""
    own, nested = split_properties(record)
    for name, value in (own | nested | own if nested else own).items():
        if isinstance(value, dict) and len(name) <= _MAX_PREFIX_LENGTH:
            yield from ((f"{name}.{key}", inner) for key, inner in value.items())
        else:
            yield name, value


def _table(items: Items, rows: Iterable[Iterable[tuple[int | str, Any]]], titles: list[Any]) -> Table:
    """Gather each row's fields, which have names or else positions among the titles, into columns."""
    columns: dict[int | str, list[Any]] = {}
    text, count = items.text, len(items.values)
    for row, fields in enumerate(rows):
        for key, value in fields:
            if key not in columns:
                limits.check_attribute_cells(text.name, (len(columns) + 1) * count, len(text.data))
                if len(columns) == limits.COLUMNS:
                    raise text.error(items.numbers[row], f"there are more columns than the limit of {len(columns):,}.")
                columns[key] = [None] * count
            columns[key][row] = value if is_scalar(value) else as_cell(value)
    if not columns:
        raise InputError(f"{text.name} has no values in its rows.")
    keys = sorted(columns, key=lambda key: isinstance(key, str))
    header = [key if isinstance(key, str) else as_cell(titles[key]) if key < len(titles) else "" for key in keys]
    cells = [TextColumn(list(map(as_cell, columns[key])), columns[key]) for key in keys]
    return Table(text.name, header, cells, items.numbers, text.unit)


def _are_column_names(names: list[str], rules: HeaderRules) -> bool:
    return rules.is_known_header(names) or sum(map(header_words.is_role, names[:_SAMPLE_SIZE])) > 1


def _starts_with_header(rows: list[list[Any]], rules: HeaderRules) -> bool:
    """Arrays seldom have a header, so require known names, words above numbers, or the labels of a matrix."""
    names, below = rows[0], rows[1:_SAMPLE_SIZE]
    if not are_all(str, names) or not below:
        return False
    if rules.is_known_header(names) or (len(names) > 2 and names[1:_SAMPLE_SIZE] == [row[0] for row in below if row]):
        return True
    if any(cell in names[:2] for row in rows[1:] for cell in row[:2]):
        return False
    for name, *cells in zip(names, *below, strict=False):
        if not is_number(name) and all(isinstance(cell, int | float) for cell in cells):
            return True
    return _are_column_names(names, rules) and not any(header_words.is_role(as_cell(cell)) for cell in below[0][:2])
