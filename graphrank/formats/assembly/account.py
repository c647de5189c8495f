"""Tell the user what was read, and what may not be as they meant."""

from itertools import islice

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.rows import GraphWithRows
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.cell_types import type_of

_NAMES_SHOWN = 20
_DELIMITER_WORDS = {" ": "spaces", "\t": "tabs", ",": "commas", ";": "semicolons"}


def give_account(
    parsed: ParsedFile, built: GraphWithRows, options: ReadOptions, weight: int | None, repeats: int
) -> None:
    """Say what became of a file. `weight` is the column that was used for weights."""
    graph, rows, _ = built
    _tell_contents(parsed, built, options, weight, repeats)
    _check_declared(parsed, graph)
    if rows is not None and rows.columns:
        kept = (f"{shown(name)} ({type_of(values)})" for name, values in islice(rows.columns.items(), _NAMES_SHOWN))
        progress.note(f"Each row keeps {', '.join(kept)}{', and more' * (len(rows.columns) > _NAMES_SHOWN)}.")
    if parsed.upright and repeats and graph.weights is None:
        progress.note(
            f"Some pairs repeat, and each counts once. To weigh a pair by its wins, use "
            f"{option('count_rows', True)} or {option('format', 'matches')}."
        )
    source = parsed.table.header[parsed.ends[0]]
    if parsed.upright and options.reverse:
        progress.note(f"{parsed.table.name} says who stands above, so {option('reverse', True)} changes nothing.")
    elif not options.reverse and not parsed.upright and header_words.is_superior(source):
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
