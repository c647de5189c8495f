"""Which layout a table has, if it is more than a plain list of edges or a matrix."""

from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.layouts import adjacency, end_names, matches, neo4j_csv, org_chart
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.tabular import Table

_LAYOUTS = (neo4j_csv.recognised, matches.recognised, org_chart.recognised, end_names.recognised, adjacency.recognised)


def recognised(table: Table, options: ReadOptions) -> ParsedFile | None:
    """Return what the first layout that fits makes of a table."""
    return next(filter(None, (layout(table, options) for layout in _LAYOUTS)), None)


def is_header(cells: list[str]) -> bool:
    """Whether a row has the names of the columns of some layout."""
    return matches.is_header(cells) or org_chart.is_header(cells)
