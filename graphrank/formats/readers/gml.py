"""GML: nested lists of keys and values. Lists inside a node or an edge describe its drawing, and are skipped."""

import re
from collections.abc import Iterator
from typing import Any

from graphrank.formats import limits
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import decode_entities, shown
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.records import Records, named_by_labels, select_network
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import number

_GAP = r"(?:\s++|#[^\n]*+)*+"
_ITEM = re.compile(rf'{_GAP}(?:([^\W\d][^\s\[\]"]*+){_GAP}(\[|"[^"]*+"|[^\s\[\]"]++)|(\])|(\S++)|\Z)')
_KEYWORDS = ("id", "source", "target", "directed", "label")
_NO = ("0", "false")

_Values = dict[str, str]
"""The values in one list, as they are written: a string keeps its quotes."""


def read(text: Text, options: ReadOptions) -> ParsedFile:
    graphs = [records := Records(text)]
    own_direction: dict[int, bool] = {}
    for path, line, values in _lists(text):
        if path == ["graph", "node"]:
            attributes = records.add_node(line, _id(values.pop("id", "")))
            attributes.update((key, _typed(value)) for key, value in values.items())
        elif path == ["graph", "edge"]:
            edge = records.add_edge(line, _id(values.pop("source", "")), _id(values.pop("target", "")))
            if "directed" in values:
                own_direction[edge] = _string(values.pop("directed")).lower() not in _NO
            values.pop("id", None)
            for key, value in values.items():
                records.fields[key][edge] = _string(value)
        elif path == ["graph"]:
            directed = _string(values.get("directed", "0")).lower() not in _NO
            records.undirected = [edge for edge in range(len(records.lines)) if not own_direction.get(edge, directed)]
            records.name = _string(values.get("label") or values.get("name", ""))
            graphs.append(records := Records(text))
            own_direction = {}
    records = select_network(text, graphs[:-1], [graph.name for graph in graphs[:-1]], options.part)
    return named_by_labels(records.parsed("GML", 'it lacks "directed 1"'))


def _lists(text: Text) -> Iterator[tuple[list[str], int, _Values]]:
    """Yield each list as it closes: the keys that lead to it, the line where it opened, and its values."""
    source = text.data.decode()
    path: list[str] = []
    opened: list[tuple[int, dict[str, list[str]]]] = [(1, {})]
    line, counted_to = 1, 0
    for item in _ITEM.finditer(source):
        key, value, close, stray = item.groups()
        if value == "[":
            line, counted_to = line + source.count("\n", counted_to, item.start(1)), item.start(1)
            if len(path) == limits.NESTING:
                raise text.error(line, f"lists are nested more than {limits.NESTING} deep, which is the limit.")
            path.append(key.lower())
            opened.append((line, {}))
        elif value is not None:
            opened[-1][1].setdefault(key.lower() if key.lower() in _KEYWORDS else key, []).append(value)
        elif close and path:
            first_line, values = opened.pop()
            if key := next((key for key in _KEYWORDS[:3] if len(set(values.get(key, ()))) > 1), None):
                raise text.error(first_line, f'the list has two values for "{key}". Remove one.')
            yield path, first_line, {key: _joined(items) for key, items in values.items()}
            path.pop()
        elif close or stray:
            line += source.count("\n", counted_to, item.end())
            raise text.error(line, f"{shown(close or stray)} is not a key with a value. Check the quotes and brackets.")
    if path:
        raise text.error(opened[-1][0], f'"{path[-1]} [" is never closed, so the file may be cut short. Copy it again.')


def _joined(values: list[str]) -> str:
    """Join the values of a repeated key. networkx writes a list by repeating its key."""
    return values[0] if len(set(values)) == 1 else '"{}"'.format(", ".join(each.strip('"') for each in values))


def _string(value: str) -> str:
    return decode_entities(value.strip('"'))


def _id(value: str) -> str:
    """Return an id. A number may be written 7 in one place and 7.0 in another."""
    return value.removesuffix(".0") if value[:1] != '"' else _string(value)


def _typed(value: str) -> Any:
    parsed = number(value)
    if parsed is None or (value.isdecimal() and str(parsed) != value):
        return _string(value)
    return float(parsed) if "." in value else parsed
