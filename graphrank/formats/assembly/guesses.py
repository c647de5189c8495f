"""Notice a column that holds nodes and is no end of an edge, since the wrong columns may then have been read."""

import numpy as np

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions, set_to
from graphrank.formats.tables.ids import as_integer
from graphrank.formats.tables.numerals import MISSING, is_number
from graphrank.formats.tables.tabular import Table

_FEW_EDGES = 20
_MOST_COLUMNS = 50
_ENOUGH_ROWS = 20
_SAMPLED_ROWS = 200


def check_guesses(parsed: ParsedFile, graph: Graph, options: ReadOptions, weight: int | None) -> None:
    """Test each guess that a reading rests on. `weight` is the column that was used for weights."""
    if parsed.columns_are_free and graph.edge_count >= _FEW_EDGES and not _has_a_path(graph):
        progress.warn(
            f"No node of {parsed.table.name} is both a source and a target, so it has just two classes. "
            f"Check the columns; {option('source')} and {option('target')} choose others."
        )
    unused = [
        column for column in range(len(parsed.table.columns)) if column not in {*parsed.ends, *parsed.used, weight}
    ]
    if parsed.columns_are_free and (options.source is None or options.target is None):
        unused = tell_unused_ids(parsed, graph, unused, is_sure=options.format == "edges")
    if graph.weights is None:
        _hint_at_weights(parsed, unused)


def _has_a_path(graph: Graph) -> bool:
    """Whether some target is a source too. The first few nearly always show it."""
    return any(
        (graph.sources.take(np.searchsorted(graph.sources, targets), mode="clip") == targets).any()
        for targets in (graph.targets[:1000], graph.targets)
    )


def _hint_at_weights(parsed: ParsedFile, unused: list[int]) -> None:
    table = parsed.table
    if parsed.columns_are_free and any(table.header):
        unused = [column for column in unused if table.header[column].casefold() not in ("id", "")]
    for column in sorted(unused, key=lambda column: column != parsed.weight):
        cells = list(filter(None, table.columns[column].head()))
        if cells and all(map(is_number, cells)) and (parsed.columns_are_free or set(cells) != {"1"}):
            title = table.title(column)
            subject = f"column {title}" if parsed.columns_are_free else f"the edges' {title}"
            is_obvious = not parsed.columns_are_free and column == parsed.weight
            advice = option("weighted", True) if is_obvious else set_to("weight", title)
            progress.note(f"The numbers in {subject} were not used. If they are weights, use {advice}.")
            return


def tell_unused_ids(parsed: ParsedFile, graph: Graph, unused: list[int], *, is_sure: bool) -> list[int]:
    """Tell of the first unused column that holds ids. Return the unused columns that may yet be weights.

    `is_sure` says that the user called the table an edge list, so that a note will do.
    """
    table = parsed.table
    for column in unused[:_MOST_COLUMNS]:
        cells = [cell for cell in _sample(table, column) if cell.casefold() not in MISSING]
        if not cells or not _may_hold_nodes(parsed, column):
            continue
        are_numbers = all(map(is_number, cells))
        share = _share_of_nodes(graph, cells)
        if are_numbers and not (share >= 0.5 and _spreads_as_ids(parsed, column, cells, share)):
            continue
        if not are_numbers and share < 0.25:
            continue
        is_named = header_words.is_role(table.header[column]) or header_words.is_parent(table.header[column])
        is_plain = not are_numbers or is_named or len(cells) >= _ENOUGH_ROWS or len(unused) > 1
        holds = "holds" if is_plain else "may hold"
        message = (
            f"Column {table.title(column)} of {table.name} {holds} nodes, and was not used. {_advice(parsed, column)}"
        )
        (progress.warn if is_plain and not is_sure else progress.note)(message)
        return [each for each in unused if each != column or not is_plain]
    return unused


def _sample(table: Table, column: int) -> list[str]:
    """Return cells from all over a column. The first rows are often those of one node, or of the lowest ids."""
    return [table.columns[column].cell(row) for row in range(0, len(table), 1 + len(table) // _SAMPLED_ROWS)]


def _rows(parsed: ParsedFile, column: int) -> list[tuple[str, ...]]:
    return list(zip(*(_sample(parsed.table, each) for each in (*parsed.ends, column)), strict=True))


def _may_hold_nodes(parsed: ParsedFile, column: int) -> bool:
    """Whether a column's name leaves that open. Row labels, and an edge's own id or weight, are often small numbers."""
    header = parsed.table.header
    is_row_label = column == 0 and not header[0] and any(header)
    return not (
        is_row_label or header_words.is_not_an_end(header[column]) or header_words.weight_column([header[column]]) == 0
    )


def _share_of_nodes(graph: Graph, cells: list[str]) -> float:
    if graph.ids.dtype.kind == "i":
        sought = np.array([int(plain) for plain in map(as_integer, cells) if plain], np.int64)
    else:
        sought = np.array(cells, object)
    found = graph.ids.take(np.searchsorted(graph.ids, sought), mode="clip") == sought
    return np.count_nonzero(found) / len(cells)


def _spreads_as_ids(parsed: ParsedFile, column: int, cells: list[str], share: float) -> bool:
    """Whether numbers look like the targets. Counts are ids too, by chance, but they are few and small."""
    table = parsed.table
    if table.header[column]:
        return share >= 0.9 and (
            header_words.is_role(table.header[column]) or header_words.is_parent(table.header[column])
        )
    rows = _rows(parsed, column)
    if all(cell in ends for *ends, cell in rows) and len(rows) >= _ENOUGH_ROWS:
        return True
    own, targets = (
        [int(plain) for plain in map(as_integer, each) if plain] for each in (cells, [row[1] for row in rows])
    )
    if not own or not targets or 2 * len(set(own)) <= len(set(targets)) or 2 * np.median(own) < np.median(targets):
        return False
    starts_lists = len({row[0] for row in rows}) == len(rows) and all(len(set(row)) == 3 for row in rows)
    return starts_lists or (share >= 0.9 and len(rows) >= _ENOUGH_ROWS)


def _advice(parsed: ParsedFile, column: int) -> str:
    table = parsed.table
    title = table.title(column)
    rows = _rows(parsed, column)
    if 2 * sum(cell in ends for *ends, cell in rows) > len(rows):
        return f"If it says who won, use {set_to('winner', title)}."
    return (
        f"If it is an end of the edges, use {set_to('target', title)} or {set_to('source', title)}; "
        f"if each row lists a node's neighbours, use {option('format', 'adjacency')}."
    )
