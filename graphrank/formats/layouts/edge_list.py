"""Tables of edges: delimited text with or without a header, SNAP's files, and Gephi's and networkx's exports."""

import re
from dataclasses import replace

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import adjacency, end_names, matches, matrix, neo4j_csv, org_chart
from graphrank.formats.layouts.end_names import edges_between
from graphrank.formats.layouts.header_words import table_ends
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.tabular import CodedColumn, Table

_DECLARED_COUNTS = re.compile(r"\bNodes:\s*(\d[\d,]{0,24})\s+Edges:\s*(\d[\d,]{0,24})", re.IGNORECASE)
_DECLARED_UNDIRECTED = re.compile(r"[#%\s]*(undirected( graph| network|\s*$)|sym\s)", re.IGNORECASE)
_GEPHI_TYPES = frozenset({"directed", "undirected", "mutual", ""})
_NETWORKX_FIELD = re.compile(r"'(\w+)': (?:np\.\w+\()?([^,})]*)")


def from_table(table: Table, options: ReadOptions) -> ParsedFile:
    """Return the edges of a table, which may be a list of them, a matrix, or have another layout."""
    if not len(table):
        raise InputError(f"{table.name} has a header and no edges.")
    if options.format == "adjacency" and (table.header == adjacency.HEADER or not matrix.has_shape(table)):
        return adjacency.from_table(table, options)
    may_be_matrix = options.format not in ("edges", "matches") and not options.names_columns
    table = matrix.with_labels_first(table) if may_be_matrix else table
    if options.format in ("matrix", "adjacency") or (may_be_matrix and matrix.is_matrix(table)):
        return matrix.from_table(table, options)
    if len(table.columns) < 2:
        raise table.error(
            0, f"there is one column, and an edge needs two. Name what parts them with {option('delimiter')}."
        )
    table = _with_networkx_fields(table)
    if (parsed := try_parse(table, options)) is None:
        if may_be_matrix:
            matrix.refuse_if_in_doubt(table)
        if options.format != "edges" and options.header is None and not any(table.header):
            _check_size_line(table)
        parsed = edges_between(table, table_ends(table, options), options)
    return _with_comments(_with_gephi_types(parsed))


def _check_size_line(table: Table) -> None:
    """Detect a first line that holds the counts of nodes and edges, which looks like an edge."""
    first = [column.cell(0) for column in table.columns]
    if len(first) > 3 or not all(cell.isdecimal() and len(cell) < 19 for cell in first):
        return
    if int(first[-1]) != len(table) - 1 or first[0] != first[-2] or len(table) < (3 if len(first) == 3 else 5):
        return
    ids = {cell for column in table.columns[:2] for cell in column.coded().values} - {first[-1]}
    if not all(cell.isdecimal() and len(cell) < 19 and int(cell) <= int(first[0]) for cell in ids):
        return
    row = shown(" ".join(first))
    if len(first) == 3:
        raise table.error(
            0,
            f"{row} could be a size line or an edge. "
            f"Say which with {option('format', 'mtx')} or {option('format', 'edges')}.",
        )
    progress.warn(
        f"{table.where(0)}: {row} was taken for an edge. If it counts the nodes and edges, use {option('skip', 1)}."
    )


def _with_networkx_fields(table: Table) -> Table:
    """Give each key of the third column's {'weight': 2} a column of its own."""
    if len(table.columns) != 3 or not re.fullmatch(r"\{('.*)?\}", table.columns[2].cell(0)):
        return table
    coded = table.columns[2].coded()
    records = [dict(_NETWORKX_FIELD.findall(value)) for value in coded.values]
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.check_attribute_cells(table.name, len(keys) * len(records), sum(map(len, coded.values)))
    fields = [CodedColumn([record.get(key, "") for record in records], coded.codes) for key in keys]
    return replace(table, header=[*table.header[:2], *keys], columns=[*table.columns[:2], *fields])


def _with_gephi_types(parsed: ParsedFile) -> ParsedFile:
    table = parsed.table
    for column, name in enumerate(table.header):
        if name.casefold() == "type" and column not in parsed.ends:
            types = table.columns[column].map(str.casefold, object)
            return replace(
                parsed,
                undirected=types == "undirected",
                undirected_reason=f"{name} is Undirected",
                mutual=types == "mutual" if _GEPHI_TYPES.issuperset(types) else None,
            )
    return parsed


def _with_comments(parsed: ParsedFile) -> ParsedFile:
    """Apply the metadata in SNAP's comments: the counts, and whether the graph is undirected."""
    for comment in parsed.table.comments:
        if counts := _DECLARED_COUNTS.search(comment):
            nodes, edges = (int(count.replace(",", "")) for count in counts.groups())
            parsed = replace(parsed, declared_nodes=nodes, declared_edges=edges)
        if _DECLARED_UNDIRECTED.match(comment):
            parsed = replace(parsed, undirected=True, undirected_reason=shown(comment))
    return parsed


_LAYOUTS = (neo4j_csv.try_parse, matches.try_parse, org_chart.try_parse, end_names.try_parse, adjacency.try_parse)


def try_parse(table: Table, options: ReadOptions) -> ParsedFile | None:
    """Parse a table with the first special layout that fits it. Return None if none does."""
    return next(filter(None, (layout(table, options) for layout in _LAYOUTS)), None)


def is_header(cells: list[str]) -> bool:
    """Whether a row has the names of the columns of some layout."""
    return matches.is_header(cells) or org_chart.is_header(cells)
