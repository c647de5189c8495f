"""Build a Graph from a parsed file."""

from dataclasses import replace
from functools import partial

import numpy as np

from graphrank import progress
from graphrank._util.arrays import BoolArray
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.core.interpretation import Interpretation, column_key
from graphrank.core.rows import GraphWithRows, RowOptions
from graphrank.errors import InputError
from graphrank.formats.assembly.attributes import rename_reserved, scatter
from graphrank.formats.assembly.ends import factorize_ends
from graphrank.formats.assembly.guesses import check_guesses
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.assembly.report import report_reading
from graphrank.formats.assembly.rows import RowWeights, negative_weight_advice, row_weights, with_row_columns
from graphrank.formats.layouts import header_words
from graphrank.formats.read_options import NoSuchChoiceError, ReadOptions, position_of


def build_graph(parsed: ParsedFile, options: ReadOptions, keep: RowOptions | None = None) -> GraphWithRows:
    table = parsed.table
    if not parsed.ends_are_chosen and options.names_columns:
        raise NoSuchChoiceError(
            f"{table.name} is {parsed.kind}, which fixes each edge's ends. "
            f"Leave out {option('source')} and {option('target')}, and the options for contests."
        )
    if not len(table) and not parsed.nodes:
        raise InputError(f"{table.name} has no nodes and no edges.")
    both_ways = _both_ways(parsed, options)
    ids, (sources, targets, *listed), id_suffix = factorize_ends(parsed, options.decimal)
    rows, weights, weight = _weights(parsed, options)
    sources, targets, both_ways = sources[rows], targets[rows], np.broadcast_to(both_ways, len(table))[rows]
    if zeros := len(table) - len(sources):
        parsed = replace(parsed, left_out=(*parsed.left_out, f"{counted(zeros, 'row')} of weight 0"))
    if both_ways.any():
        back = both_ways & (sources != targets)
        sources, targets = np.concatenate((sources, targets[back])), np.concatenate((targets, sources[back]))
        weights = None if weights is None else np.concatenate((weights, weights[back]))
        rows = np.concatenate((forward := np.arange(len(table))[rows], forward[back]))
    if options.reverse and not parsed.fixed_direction:
        sources, targets = targets, sources
    named = rename_reserved(parsed.attributes, table.name, exported=parsed.exported)
    attributes = {}
    if named:
        nodes, first = np.unique(listed[0], return_index=True)  # 7 and 7.0 may both be listed
        attributes = {name: scatter(values[first], nodes, len(ids)) for name, values in named.items()}
    built = GraphWithRows.from_positions(
        ids, sources, targets, weights, attributes, {} if keep else None, count_repeats=not options.unweighted
    )
    built = with_row_columns(built, *parsed.original_rows, rows, options.decimal, keep)
    built = built._replace(interpretation=_interpretation(parsed, options, weight, id_suffix))
    check_guesses(parsed, built.graph, options, weight if parsed.weights is None else None)
    report_reading(parsed, built, options, repeats=len(sources) - len(built.graph.sources))
    return built


def _interpretation(parsed: ParsedFile, options: ReadOptions, weight: int | None, suffix: str | None) -> Interpretation:
    header, (whole, _) = parsed.table.header, parsed.original_rows
    ends = [
        column_key(header, end) if parsed.ends_are_chosen and parsed.layout_note != "" else None for end in parsed.ends
    ]
    are_contests = parsed.weights is not None  # their header names the winner first
    return Interpretation(
        header=whole.header,
        source=ends[are_contests],
        target=ends[not are_contests],
        reverse=options.reverse and not parsed.fixed_direction,
        upright=parsed.fixed_direction,
        weights="none" if options.unweighted else "rows" if weight is None else "values",
        weight=None if weight is None else column_key(whole.header if are_contests else header, weight),
        wins=are_contests,
        id_suffix=suffix,
        table=whole,
    )


def _both_ways(parsed: ParsedFile, options: ReadOptions) -> BoolArray:
    """Return which edges also get a reverse edge. Raise if all edges are undirected."""
    name, undirected = parsed.table.name, np.asarray(parsed.undirected)
    mutual = np.zeros(1, np.bool_) if parsed.mutual is None else parsed.mutual
    if options.directed:
        return np.zeros(1, np.bool_)
    if undirected.any() and undirected.all():
        raise InputError(
            f"{name} says that it is undirected ({parsed.undirected_reason}), so it has no hierarchy to find. "
            f"Use {option('directed', True)} to take its edges as they are written."
        )
    for kind, marked in (("undirected", undirected), ("mutual", mutual)):
        if marked.any():
            progress.warn(
                f"{name} has {counted(int(marked.sum()), f'{kind} edge')} among its {len(parsed.table):,}. Each was "
                f"read as an edge both ways; use {option('directed', True)} to take them as they are written."
            )
    return np.asarray(undirected | mutual)


def _weights(parsed: ParsedFile, options: ReadOptions) -> RowWeights:
    if parsed.weights is not None:
        return RowWeights(weights=None if options.unweighted else parsed.weights, column=parsed.weight)
    column = _weight_column(parsed, options)
    negative_advice = None if column in parsed.used else partial(negative_weight_advice, *parsed.original_rows)
    found = row_weights(parsed.table, column, options, negative_advice)
    is_implied = not (parsed.ends_are_chosen or parsed.exported or options.reads_weights or options.count_rows)
    if is_implied and found.weights is not None and (found.weights == 1).all():  # as in a matrix of zeros and ones
        return found._replace(weights=None)
    return found


def _weight_column(parsed: ParsedFile, options: ReadOptions) -> int | None:
    table = parsed.table
    third = 2 + (set(parsed.ends) == {1, 2} and not table.header[0])
    asks_for_default = not parsed.ends_are_chosen and header_words.weight_column([str(options.weight)]) is not None
    if asks_for_default and parsed.weight is not None and position_of(str(options.weight), table.header) is None:
        column = parsed.weight  # a matrix's cells can be called "weight" as well as "value"
    elif options.weight is not None:
        column = table.position(options.weight)
    elif parsed.weight is not None or not options.weighted:
        return parsed.weight
    elif parsed.ends_are_chosen and third < len(table.columns) and third not in parsed.ends:
        column = third
    else:
        others = [table.title(column) for column in range(len(table.columns)) if column not in parsed.ends]
        weight, weighted = option("weight"), option("weighted", True)
        advice = f"Name one of {', '.join(others)} with {weight}" if others else f"Leave out {weighted}"
        raise InputError(f"{table.name} has no obvious weights. {advice}.")
    if column in parsed.ends:
        raise InputError(f"Column {table.title(column)} of {table.name} cannot be both the weight and an edge's end.")
    return column
