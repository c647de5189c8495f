"""Tell the user what was read, and what may not be as they meant."""

from itertools import islice

import numpy as np

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.rows import GraphWithRows
from graphrank.formats import roles
from graphrank.formats.cell_types import type_of
from graphrank.formats.escapes import shown
from graphrank.formats.numerals import is_number
from graphrank.formats.parsed import ParsedFile
from graphrank.formats.read_options import ReadOptions, set_to
from graphrank.formats.unused_ids import tell_unused_ids

_FEW_EDGES = 20
_NAMES_SHOWN = 20
_DELIMITER_WORDS = {" ": "spaces", "\t": "tabs", ",": "commas", ";": "semicolons"}


def give_account(
    parsed: ParsedFile, built: GraphWithRows, options: ReadOptions, weight: int | None, repeats: int
) -> None:
    """Say what became of a file. `weight` is the column that was used for weights."""
    graph, rows, _ = built
    _tell_contents(parsed, built, options, weight, repeats)
    _check_declared(parsed, graph)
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
    if rows is not None and rows.columns:
        kept = (f"{shown(name)} ({type_of(values)})" for name, values in islice(rows.columns.items(), _NAMES_SHOWN))
        progress.note(f"Each row keeps {', '.join(kept)}{', and more' * (len(rows.columns) > _NAMES_SHOWN)}.")
    elif graph.weights is None:
        _hint_at_weights(parsed, unused)
    if parsed.upright and repeats and graph.weights is None:
        progress.note(
            f"Some pairs repeat, and each counts once. To weigh a pair by its wins, use "
            f"{option('count_rows', True)} or {option('format', 'matches')}."
        )
    source = parsed.table.header[parsed.ends[0]]
    if parsed.upright and options.reverse:
        progress.note(f"{parsed.table.name} says who stands above, so {option('reverse', True)} changes nothing.")
    elif not options.reverse and not parsed.upright and roles.is_superior(source):
        progress.note(
            f"An edge puts its target above its source, and here the source is the {shown(source)}. "
            f"If that is the one on top, use {option('reverse', True)}."
        )


def _tell_contents(
    parsed: ParsedFile, built: GraphWithRows, options: ReadOptions, weight: int | None, repeats: int
) -> None:
    table, graph = parsed.table, built.graph
    how, is_reversed = [parsed.kind], options.reverse and not parsed.upright
    if parsed.columns_are_free and table.delimiter is not None:
        how[0] += f" with {_DELIMITER_WORDS.get(table.delimiter) or shown(table.delimiter)}"
    if parsed.reading:
        how.append(parsed.reading)
    elif parsed.columns_are_free and parsed.reading is None:
        source, target = parsed.ends[:: -1 if is_reversed else 1]
        among = f" of {len(table.columns)}" if len(table.columns) > 2 and not any(table.header) else ""
        how.append(f"columns {table.title(source)} → {table.title(target)}{among}")
    elif is_reversed:
        how.append("reversed")
    if weight is not None or (options.count_rows and parsed.weights is None):
        how.append("weighted by rows" if weight is None else f"weights in {table.title(weight)}")
    found = [
        counted(graph.node_count, "node"),
        counted(graph.edge_count, "edge"),
        counted(graph.loop_count, "self-loop"),
        f"{counted(repeats, 'repeat')} {'merged' if built.rows is None else 'kept'}",
        *parsed.left_out,
        f"{counted(table.skipped, 'row')} skipped",
    ]
    progress.note(f"Read {table.name} ({', '.join(how)}): {', '.join(found)}.")


def _check_declared(parsed: ParsedFile, graph: Graph) -> None:
    """Authors count edges with or without the repeats and the self-loops, so any of those counts will do."""
    table, faults = parsed.table, []
    if parsed.declared_nodes not in (None, graph.node_count):
        faults.append(f"declares {parsed.declared_nodes:,} nodes and has {graph.node_count:,}")
    if parsed.declared_edges not in (None, len(table), len(graph.sources), graph.edge_count):
        faults.append(f"declares {parsed.declared_edges:,} edges and has {len(table):,}")
    if faults:
        progress.warn(f"{table.name} {'; it '.join(faults)}. Check that it is whole.")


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
