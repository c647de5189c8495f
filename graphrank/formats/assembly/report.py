"""Report to the user how a file was read, and warn where that may not be what they meant."""

from itertools import islice

import numpy as np

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.interpretation import ColumnKey, Interpretation
from graphrank.core.naming import name_text, one_line, truncate
from graphrank.core.rows import GraphWithRows
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown
from graphrank.formats.layouts.header_words import implied_level, mentions_parent
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.cell_types import type_of

_NAMES_SHOWN = 20
_MAX_NAME_LENGTH = 60
_DELIMITER_WORDS = {" ": "spaces", "\t": "tabs", ",": "commas", ";": "semicolons"}


def report_reading(parsed: ParsedFile, built: GraphWithRows, options: ReadOptions, repeats: int) -> None:
    """Report the counts of nodes and edges, the columns that kept rows store, and any option without effect."""
    graph, rows, _ = built
    _report_counts(parsed, built, options, repeats)
    _check_declared_counts(parsed, graph)
    if rows is not None and rows.columns:
        kept = (f"{shown(name)} ({type_of(values)})" for name, values in islice(rows.columns.items(), _NAMES_SHOWN))
        progress.note(f"Each row keeps {', '.join(kept)}{', and more' if len(rows.columns) > _NAMES_SHOWN else ''}.")
    if parsed.fixed_direction and options.reverse:
        progress.note(f"{parsed.table.name} says who stands above, so {option('reverse', True)} changes nothing.")


def report_summary(built: GraphWithRows, options: ReadOptions) -> None:
    """Report an example edge in words, and where the weights and the names came from."""
    graph, read = built.graph, built.interpretation
    names = (graph if options.display is None else graph.named_by(options.display)).name_attribute

    def display_name(node: int) -> str:
        name = name_text(graph.attributes[names][node]) if names else None
        return one_line(truncate(name or str(graph.ids[node]), _MAX_NAME_LENGTH))

    example = ""
    if graph.edge_count:
        is_edge = graph.sources != graph.targets
        edge = np.argmax(is_edge if graph.weights is None else np.where(is_edge, graph.weights, -1))
        example = f"For example, {display_name(graph.targets[edge])} stands above {display_name(graph.sources[edge])}. "
    weights = weights_text(read, weighted=graph.weights is not None)
    if weights == read.weight:
        weights = f"{'attribute' if read.source is None else 'column'} {shown(weights)}"
    progress.note(f"{example}Weights: {weights}. Names: {f'column {shown(names)}' if names else 'the ids'}.")


def weights_text(read: Interpretation, *, weighted: bool) -> str:
    """Say in a word or two what the edges weigh."""
    if not weighted:
        return "none"
    if read.weights != "values":
        return "wins" if read.wins else "row counts"
    is_matrix_value = read.source is None and read.weight == "value"  # the readers' name for a matrix's cells
    return "values" if is_matrix_value or read.weight is None else _column_text(read.weight)


def direction_text(read: Interpretation) -> str:
    """Say in a few words which end of a row stands above."""
    lower, upper = (read.target, read.source) if read.reverse else (read.source, read.target)
    if read.upright and len({(implied_level(str(end)), mentions_parent(str(end))) for end in (lower, upper)}) == 1:
        return "winner above"
    if upper is not None:
        return f"{_column_text(upper)} above"
    return "source above" if read.reverse else "target above"


def _column_text(column: ColumnKey) -> str:
    return column if isinstance(column, str) else f"column {column}"


def _report_counts(parsed: ParsedFile, built: GraphWithRows, options: ReadOptions, repeats: int) -> None:
    table, graph = parsed.table, built.graph
    how, is_reversed = [parsed.kind], options.reverse and not parsed.fixed_direction
    if parsed.ends_are_chosen and table.delimiter is not None:
        how[0] += f" with {_DELIMITER_WORDS.get(table.delimiter) or shown(table.delimiter)}"
    if parsed.layout_note:
        how.append(parsed.layout_note)
    elif parsed.ends_are_chosen and parsed.layout_note is None:
        source, target = parsed.ends[:: -1 if is_reversed else 1]
        among = f" of {len(table.columns)}" if len(table.columns) > 2 and not any(table.header) else ""
        how.append(f"columns {table.title(source)} → {table.title(target)}{among}")
    elif is_reversed:
        how.append("reversed")
    found = [
        counted(graph.node_count, "node"),
        counted(graph.edge_count, "edge"),
        counted(graph.loop_count, "self-loop"),
        f"{counted(repeats, 'repeat')} {'merged' if built.rows is None else 'kept'}",
        *parsed.left_out,
        f"{counted(table.skipped, 'row')} skipped",
    ]
    progress.note(f"Read {table.name} ({', '.join(how)}): {', '.join(found)}.")


def _check_declared_counts(parsed: ParsedFile, graph: Graph) -> None:
    """Warn if the counts in the file's header are wrong. The edge count may leave out repeats and self-loops."""
    table, faults = parsed.table, []
    if parsed.declared_nodes not in (None, graph.node_count):
        faults.append(f"declares {parsed.declared_nodes:,} nodes and has {graph.node_count:,}")
    if parsed.declared_edges not in (None, len(table), len(graph.sources), graph.edge_count):
        faults.append(f"declares {parsed.declared_edges:,} edges and has {len(table):,}")
    if faults:
        progress.warn(f"{table.name} {'; it '.join(faults)}. Check that it is whole.")
