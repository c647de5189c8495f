"""Cytoscape's simple interaction format: on each line a source, a kind of interaction, and one or more targets.

Pathway Commons' extended form has a header, more columns about each edge, and then a table of the nodes.
"""

import re
from dataclasses import replace
from itertools import chain, islice, takewhile

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.delimited.body import read_body
from graphrank.formats.delimited.cells import SPACE, count_filled, find_delimiter, split_leniently
from graphrank.formats.delimited.dialect import DEFAULT_COMMENT_MARKS, Dialect, Row
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.records import Records, sample_lines
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import is_number
from graphrank.formats.tables.tabular import TextColumn

_FIRST_NODE_TITLES = ["PARTICIPANT", "PARTICIPANT_TYPE"]
_FEW_KINDS = 5


def is_sif(start: str, options: ReadOptions) -> bool:
    """Whether the second cells are kinds of interaction. People give plain edge lists the extension .sif too."""
    lines = sample_lines(start, options)
    delimiter = _delimiter(lines, options)
    rows = [cells for line in lines if count_filled(cells := split_leniently(line, delimiter)) > 1]
    full = [cells for cells in rows if count_filled(cells) > 2]
    if 2 * len(full) <= len(rows) or (header_words.end_columns(rows[0]) and not _is_header(rows[0])):
        return False
    if _is_header(full[0]):
        return True
    sources, kinds = {cells[0] for cells in full}, {cells[1] for cells in full}
    targets = {cell for cells in full for cell in cells[2:] if cell}
    if all(is_number(cells[2]) for cells in full[1:] or full):  # weights, unless the nodes are numbers and no kind is
        return all(map(is_number, sources)) and not any(map(is_number, kinds)) and len(kinds) <= _FEW_KINDS**2
    if kinds & sources or targets & sources:
        return len(kinds & sources) < len(targets & sources)
    return len(kinds) <= max(_FEW_KINDS, len(targets))


def read(text: Text, options: ReadOptions) -> ParsedFile:
    delimiter = _delimiter(sample_lines(text.data[: 1 << 16].decode(errors="ignore"), options), options)
    marks = DEFAULT_COMMENT_MARKS if options.comment is None else options.comment
    dialect = Dialect(text, delimiter, marks, width=3 if options.comment is None else None, is_header=_is_header)
    rows = dialect.rows(options.skip + 1)
    top = list(islice(rows, 100))
    header: list[str] = []
    if top and options.header is not False and (options.header or _is_header(top[0].cells)):
        header = top.pop(0).cells
    elif _have_weights(top):
        header = ["source", "interaction", "target", "weight"]
        progress.warn(f"{text.name} has a number after each target, which was taken for a weight and not for a node.")
    if top and options.part is None and len(header) <= 3 and _is_plain_table(dialect, top[0].line):
        table = read_body(dialect, top[0].line, 3)
        _warn_of_ambiguities(text, {}, table.columns[1].coded().values, options)
        table = replace(
            table, header=["source", "target", "interaction"], columns=[table.columns[at] for at in (0, 2, 1)]
        )
        return ParsedFile(kind="SIF", table=table, undeclared_ids=True)
    records, fields = Records(text), header[3:]
    isolated: dict[str, int] = {}
    kinds: dict[str, None] = {}
    for line, cells in takewhile(lambda row: row.cells[:2] != _FIRST_NODE_TITLES, chain(top, rows)):
        source, kind, *_ = *cells, ""
        targets = [cell for cell in (cells[2:3] if any(fields) else cells[2:]) if cell]
        if targets:
            kinds[kind] = None
        elif kind or not source:
            advice = f"Complete it, or read a list of edges with {option('format', 'edges')}"
            raise text.error(line, f"the line needs a source, an interaction and a target. {advice}.")
        if not targets or (options.part is not None and kind != str(options.part)):
            isolated.update(dict.fromkeys(filter(None, [source, *targets]), line))
            continue
        for target in targets:
            edge = records.add_edge(line, source, target)
            for name, cell in (("interaction", kind), *zip(fields, cells[3:], strict=False)):
                records.fields[name][edge] = cell
    dialect.warn_of_ambiguous_comment()
    if options.part is not None and not records.lines:
        raise InputError(f'{text.name} has no interaction "{options.part}". Choose from: {", ".join([*kinds][:30])}.')
    _warn_of_ambiguities(text, isolated, list(kinds), options)
    return replace(records.parsed("SIF", ""), nodes=TextColumn(list(isolated)), undeclared_ids=True)


def _delimiter(lines: list[str], options: ReadOptions) -> str:
    """In a file with tabs, a space is part of a name. A spreadsheet may have put commas or semicolons for the tabs."""
    if options.delimiter:
        return options.delimiter
    if any("\t" in line.strip() for line in lines):
        return "\t"
    found = find_delimiter(lines, _is_header)
    rows = [split_leniently(line, found) for line in lines]
    return found if all(len(cells) > 1 or SPACE not in "".join(cells) for cells in rows[1:] or rows) else SPACE


def _is_header(cells: list[str]) -> bool:
    return len(cells) > 2 and (
        header_words.has_meaning(cells[1], "edge kind") or header_words.end_columns(cells) == (0, 2)
    )


def _have_weights(rows: list[Row]) -> bool:
    """Whether each target is followed by a number that is unlike the nodes' names."""
    linked = [cells for _, cells in rows if count_filled(cells) > 1]
    if not linked or not all(len(cells) == 4 and is_number(cells[3]) for cells in linked):
        return False
    return not any(is_number(cells[2]) for cells in linked) or not all(cells[3].isdecimal() for cells in linked)


def _is_plain_table(dialect: Dialect, first_line: int) -> bool:
    """Whether the remaining lines are a plain table of three columns, which the fast table parser can read."""
    data, separator = dialect.text.data, re.escape(dialect.delimiter)
    cell = rf'[^\s"#%{{{separator}][^\t\n"{separator}]*+'
    lines = re.compile(rf"(?:{cell}{separator}{cell}{separator}{cell}(?:\n++|\Z))*+".encode())
    return _FIRST_NODE_TITLES[1].encode() not in data and bool(lines.fullmatch(data, dialect.text.offset(first_line)))


def _warn_of_ambiguities(text: Text, isolated: dict[str, int], kinds: list[str], options: ReadOptions) -> None:
    known = set(kinds)
    if suspect := next((name for name in isolated if not known.isdisjoint(name.split()[1:-1])), None):
        progress.warn(
            f"{text.where(isolated[suspect])}: {shown(suspect)} was taken for one node. "
            "If it is an edge, part its cells as the other lines do."
        )
    if options.part is None and len(kinds) > 1 and not all(map(is_number, kinds)):
        progress.note(
            f"{text.name} has {len(kinds):,} kinds of interaction ({', '.join(map(shown, kinds[:10]))}), and each "
            f"was read as an edge from the first name. Choose one with {option('part')}."
        )
