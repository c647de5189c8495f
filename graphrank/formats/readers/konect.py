"""KONECT's out.* files: "% asym posweighted", perhaps "% edges nodes nodes", then source, target, weight and time."""

import re
from dataclasses import replace
from itertools import islice

from graphrank import progress
from graphrank.errors import InputError
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.delimited.cells import SPACE
from graphrank.formats.delimited.dialect import Dialect
from graphrank.formats.escapes import shown
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.matrix_market import all_nodes, first_outside, read_rows
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.tabular import CodedColumn

_COLUMNS = ("source", "target", "weight", "time")
_COUNTS = re.compile(r"%\s*(\d{1,30})\s+(\d{1,30})(\s+\d+)?")


def read(text: Text, options: ReadOptions) -> ParsedFile:
    top = [(line, content.strip()) for line, content in islice(text.lines(), 20) if content.lstrip().startswith("%")]
    declaration = top[0][1] if top else ""
    structure, weights = [*declaration.lstrip("%").lower().split(), "", ""][:2]
    dialect = Dialect(text, options.delimiter or SPACE, "%#")
    if not (rows := list(islice(dialect.rows(1), 100))):
        raise InputError(f"{text.name} has a header and no edges.")
    width = max(2, *(len(row.cells) for row in rows))
    table = read_rows(dialect, rows[0].line, [*_COLUMNS, *[""] * width][:width], ragged=True)
    parsed = ParsedFile(
        kind="KONECT",
        table=table,
        weight=2 if width > 2 else None,
        undirected=structure in ("sym", "bip"),
        undirected_reason=shown(declaration),
    )
    if weights == "dynamic":
        progress.warn(f"{text.name} records edges as they come and go. Each was read, whether or not it went.")
    if structure == "bip":  # each side is numbered from 1
        ends = zip("LR", (column.coded() for column in table.columns[:2]), strict=True)
        sides = [CodedColumn([side + value for value in end.values], end.codes) for side, end in ends]
        kind = "KONECT, bipartite, with L before each id on the left and R on the right"
        return replace(parsed, kind=kind, table=replace(table, columns=[*sides, *table.columns[2:]]))
    if len(top) > 1 and (counts := _COUNTS.fullmatch(top[1][1])):
        edges, nodes = int(counts[1]), int(counts[2])
        listed = all_nodes(text, top[1][0], nodes) if first_outside(table, nodes) is None else None
        return replace(parsed, nodes=listed, declared_nodes=nodes, declared_edges=edges)
    return parsed
