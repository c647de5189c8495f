"""GDF, of GUESS and Gephi: a table of nodes under "nodedef>", and one of edges under "edgedef>"."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.assembly.attributes import FreeNames, inferred
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.records import Records
from graphrank.formats.sources.text import Text

_HEADING = re.compile(r'("?)(node|edge)def *>', re.IGNORECASE)
_TEXT_TYPES = ("varchar", "char", "string", "text")
_TYPES = "|".join(_TEXT_TYPES) + "|bool|boolean|bit|(?:tiny|small|big)?int|integer|long|double|float|real|decimal|date"
_TYPE = re.compile(rf"\s({_TYPES})$", re.IGNORECASE)
_DEFAULT = re.compile(r"\sdefault\s", re.IGNORECASE)
_SIZE = re.compile(r"\([0-9, ]*+\)")
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


class _Column(NamedTuple):
    name: str
    type: str
    default: str


class _Section(NamedTuple):
    kind: str
    columns: list[_Column]
    rows: list[tuple[int, list[str]]]


def read(text: Text, options: ReadOptions) -> ParsedFile:
    sections = _sections(text, options)
    if not sections:
        raise InputError(f'{text.name} has no line that starts with "nodedef>" or "edgedef>", so it is not GDF.')
    cells = sum(len(section.columns) * len(section.rows) for section in sections)
    limits.check_attribute_cells(text.name, cells, len(text.data))
    records = Records(text)
    for section in sections:
        (_add_nodes if section.kind == "node" else _add_edges)(records, section)
    if records.lines and not options.directed and not any("directed" in _positions(each) for each in sections):
        progress.note(f"{text.name} does not say whether its edges are directed. Each was read from its first node.")
    return records.parsed("GDF", 'its column "directed" is false')


def _sections(text: Text, options: ReadOptions) -> list[_Section]:
    """Return the tables, without whatever stands above the first."""
    sections: list[_Section] = []
    delimiter = ","
    for line, raw in text.lines():
        if heading := _HEADING.match(raw.lstrip()):
            titles = _SIZE.sub("", heading[1] + raw.lstrip()[heading.end() :])
            delimiter = options.delimiter or next((mark for mark in ",;\t" if mark in titles.strip()), ",")
            sections.append(_Section(heading[2].lower(), list(_columns(_cells(titles, delimiter))), []))
            if len(sections[-1].columns) < (1 if sections[-1].kind == "node" else 2):
                raise text.error(line, 'too few columns are named. Write "nodedef>name" or "edgedef>node1,node2".')
        elif sections and not _is_comment(raw.strip(), options) and (cells := _cells(raw, delimiter)):
            if len(cells) > len(sections[-1].columns):
                raise text.error(
                    line,
                    f"the row has {len(cells):,} cells under {len(sections[-1].columns):,} names. "
                    f"Put quotes round a value that holds {shown(delimiter)}, or check {option('delimiter')}.",
                )
            sections[-1].rows.append((line, cells))
    return sections


def _is_comment(line: str, options: ReadOptions) -> bool:
    """GDF has no comments of its own, and its nodes are often hashtags."""
    return line.startswith(("# ", "// ") if options.comment is None else tuple(options.comment))


def _cells(line: str, delimiter: str) -> list[str]:
    """Return a line's cells up to the last that is filled. Either kind of quote may enclose one."""
    if '"' in line or "'" in line:
        cells = [_unquoted(*found) for found in _cell_pattern(delimiter).findall(delimiter + line)]
    else:
        cells = [cell.strip() for cell in line.split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    """A quote ends a cell only before a delimiter, since writers seldom escape the one in O'Neil."""
    mark = re.escape(delimiter)
    end = rf" *+(?:{mark}|\Z)"
    inside = rf"(?:\\\1(?! *+\Z)|\1\1|(?!\1{end}).){{0,10000}}+"
    return re.compile(rf"""{mark} *+(?:(["'])({inside})\1(?={end})|([^{mark}]*+))""")


def _unquoted(quote: str, quoted: str, bare: str) -> str:
    return (quoted.replace("\\" + quote, quote).replace(quote * 2, quote) if quote else bare).strip()


def _columns(titles: list[str]) -> Iterator[_Column]:
    """A title is a name, and perhaps a type and a default: weight DOUBLE default 1."""
    names = FreeNames()
    for number, title in enumerate(titles, 1):
        declared, default = [*_DEFAULT.split(title, maxsplit=1), ""][:2]
        kind = _TYPE.search(declared := declared.strip())
        name = (declared[: kind.start()] if kind else declared).strip(" '\"") or f"column_{number}"
        yield _Column(names.take(name), kind[1].lower() if kind else "", default.strip(" '\""))


def _positions(section: _Section) -> dict[str, int]:
    return {column.name.lower(): position for position, column in enumerate(section.columns)}


def _values(section: _Section, position: int) -> list[str]:
    default = section.columns[position].default
    return [(cells[position] if position < len(cells) else "") or default for _, cells in section.rows]


def _typed(cells: list[str], kind: str) -> list[Any]:
    if kind in _TEXT_TYPES:
        return [cell or None for cell in cells]
    if kind in ("bool", "boolean", "bit") and all(cell.lower() in _TRUTH for cell in cells if cell):
        return [_TRUTH.get(cell.lower()) for cell in cells]
    return inferred(cells)


def _add_nodes(records: Records, section: _Section) -> None:
    """The first column is the id. Programs that write a node for each of its edges repeat its row."""
    columns = {
        column.name: _typed(_values(section, position), column.type)
        for position, column in enumerate(section.columns)
        if position
    }
    seen = set()
    for row, (line, cells) in enumerate(section.rows):
        if tuple(cells) not in seen:
            seen.add(tuple(cells))
            records.add_node(line, cells[0]).update((name, values[row]) for name, values in columns.items())


def _add_edges(records: Records, section: _Section) -> None:
    position_of = _positions(section)
    ends = [position_of["node1"], position_of["node2"]] if {"node1", "node2"} <= position_of.keys() else [0, 1]
    first = len(records.lines)
    for (line, _), source, target in zip(section.rows, *(_values(section, end) for end in ends), strict=True):
        records.add_edge(line, source, target)
    for position, column in enumerate(section.columns):
        if position in ends:
            continue
        values = dict(enumerate(_values(section, position), first))
        if column.name.lower() != "directed":
            records.fields[column.name].update(values)
            continue
        for edge, value in values.items():
            if value and value.lower() not in _TRUTH:
                raise records.text.error(records.lines[edge], f'"directed" is {shown(value)}. Write true or false.')
            if not _TRUTH.get(value.lower(), True):
                records.undirected.append(edge)
