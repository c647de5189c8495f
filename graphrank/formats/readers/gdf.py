"""GDF, of GUESS and Gephi: a table of nodes under "nodedef>", and one of edges under "edgedef>"."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.assembly.attributes import UniqueNames, infer_types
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


class _Section(NamedTuple):
    kind: str
    columns: list[tuple[str, str, str]]  # each one's name, type and default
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
    names = (name.lower() for section in sections for name, _, _ in section.columns)
    if records.lines and not options.directed and "directed" not in names:
        progress.note(f"{text.name} does not say whether its edges are directed. Each was read from its first node.")
    return records.parsed("GDF", 'its column "directed" is false')


def _sections(text: Text, options: ReadOptions) -> list[_Section]:
    """Return the tables, without whatever stands above the first."""
    sections: list[_Section] = []
    delimiter = ","
    comments = ("# ", "// ") if options.comment is None else tuple(options.comment)  # nodes are often hashtags
    for line, raw in text.lines():
        if heading := _HEADING.match(raw.lstrip()):
            titles = _SIZE.sub("", heading[1] + raw.lstrip()[heading.end() :])
            delimiter = options.delimiter or next((mark for mark in ",;\t" if mark in titles.strip()), ",")
            sections.append(_Section(heading[2].lower(), list(_columns(_cells(titles, delimiter))), []))
            if len(sections[-1].columns) < (1 if sections[-1].kind == "node" else 2):
                raise text.error(line, 'too few columns are named. Write "nodedef>name" or "edgedef>node1,node2".')
        elif sections and not raw.strip().startswith(comments) and (cells := _cells(raw, delimiter)):
            if len(cells) > len(sections[-1].columns):
                raise text.error(
                    line,
                    f"the row has {len(cells):,} cells under {len(sections[-1].columns):,} names. "
                    f"Put quotes round a value that holds {shown(delimiter)}, or check {option('delimiter')}.",
                )
            sections[-1].rows.append((line, cells))
    return sections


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


def _columns(titles: list[str]) -> Iterator[tuple[str, str, str]]:
    """A title is a name, and perhaps a type and a default: weight DOUBLE default 1."""
    names = UniqueNames()
    for number, title in enumerate(titles, 1):
        declared, default = [*_DEFAULT.split(title, maxsplit=1), ""][:2]
        kind = _TYPE.search(declared := declared.strip())
        name = (declared[: kind.start()] if kind else declared).strip(" '\"") or f"column_{number}"
        yield names.take(name), kind[1].lower() if kind else "", default.strip(" '\"")


def _values(section: _Section) -> dict[str, list[str]]:
    """Return each column's cells, with its default for those that are empty."""
    return {
        name: [(cells[position] if position < len(cells) else "") or default for _, cells in section.rows]
        for position, (name, _, default) in enumerate(section.columns)
    }


def _typed(cells: list[str], kind: str) -> list[Any]:
    if kind in ("bool", "boolean", "bit") and all(cell.lower() in _TRUTH for cell in cells if cell):
        return [_TRUTH.get(cell.lower()) for cell in cells]
    return [cell or None for cell in cells] if kind in _TEXT_TYPES else infer_types(cells)


def _add_nodes(records: Records, section: _Section) -> None:
    """The first column is the id. Programs that write a node for each of its edges repeat its row."""
    values = _values(section)
    columns = {name: _typed(values[name], kind) for name, kind, _ in section.columns[1:]}
    for row in {tuple(cells): row for row, (_, cells) in enumerate(section.rows)}.values():
        line, cells = section.rows[row]
        records.add_node(line, cells[0]).update((name, column[row]) for name, column in columns.items())


def _add_edges(records: Records, section: _Section) -> None:
    values = _values(section)
    names = {name.lower(): name for name in values}
    ends = [names["node1"], names["node2"]] if {"node1", "node2"} <= names.keys() else [*values][:2]
    sources, targets = map(values.pop, ends)
    flags = values.pop(names.get("directed", ""), [""] * len(sources))
    for name, cells in values.items():
        records.fields[name].update(enumerate(cells, len(records.lines)))
    for (line, _), source, target, flag in zip(section.rows, sources, targets, flags, strict=True):
        if flag and flag.lower() not in _TRUTH:
            raise records.text.error(line, f'"directed" is {shown(flag)}. Write true or false.')
        records.add_edge(line, source, target, directed=_TRUTH.get(flag.lower(), True))
