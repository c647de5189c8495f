"""Tables of contests. An edge goes from the loser to the winner, and weighs the number of such wins."""

from dataclasses import replace

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.assembly.parsed import ParsedFile, edge_list
from graphrank.formats.assembly.weights import named_weight, row_weights
from graphrank.formats.layouts import header_words, match_columns, outcomes
from graphrank.formats.layouts.end_names import listed_nodes
from graphrank.formats.layouts.header_words import words_for
from graphrank.formats.layouts.match_columns import WINNER_WORDS, MatchColumns
from graphrank.formats.layouts.outcomes import Result
from graphrank.formats.layouts.sides import Pair, name_columns, words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.numerals import MISSING, is_number
from graphrank.formats.tables.tabular import CodedColumn, Table


def recognised(table: Table, options: ReadOptions) -> ParsedFile | None:
    """Return the contests in a table, if the options or its header say that it holds such."""
    if options.winner is not None or options.scores is not None:
        return _contests(table, match_columns.named_by_options(table, options), options)
    is_asked = options.format == "matches"
    if not is_asked and (options.names_columns or header_words.end_columns(table.header) is not None):
        return None
    refusal = doubt = None
    for columns in match_columns.readings(table, options):
        if columns.rule == "winner" and not is_asked and _is_plain(table, columns, options):
            return replace(edge_list(table, (columns.sides.second, columns.sides.first)), upright=True)
        weighs_by_it = options.weight is not None and table.position(options.weight) in columns.deciding
        if not is_asked and (options.format == "edges" or weighs_by_it):
            return None
        if not is_asked and _is_a_quantity(table, columns):
            continue
        try:
            return _contests(table, columns, options)
        except InputError as error:
            if is_asked or _is_surely_meant(table, columns):
                refusal = refusal or error
            doubt = doubt or error
    if refusal:
        raise refusal
    if doubt:
        progress.warn(f"{doubt} The table was not read as contests; {option('format', 'edges')} says that it is none.")
    return _contests(table, _winners_first(table, options), options) if is_asked else None


def _is_plain(table: Table, columns: MatchColumns, options: ReadOptions) -> bool:
    """Whether winners and losers are all there is, so that the table is an edge list."""
    has_more = (
        columns.draws is not None or name_columns(table.header, columns.sides.columns) or _draws(table, columns).any()
    )
    return options.format == "edges" or not has_more


def _is_a_quantity(table: Table, columns: MatchColumns) -> bool:
    """Whether a lone column such as "score" has an edge's numbers. Between teams or players, they say who won."""
    if columns.rule != "outcome" or " ".join(words(table.header[columns.deciding[0]])) not in words_for(
        "outcome or quantity"
    ):
        return False
    if words_for("contestant").intersection(words(table.header[columns.sides.first])):
        return False
    return all(is_number(cell) or cell.casefold() in MISSING for cell in table.columns[columns.deciding[0]].head())


def _is_surely_meant(table: Table, columns: MatchColumns) -> bool:
    """Whether a cell that cannot be read is a fault. Under a name such as "score" it may be any edge's property."""
    return columns.rule != "outcome" or not WINNER_WORDS.isdisjoint(words(table.header[columns.deciding[0]]))


def _winners_first(table: Table, options: ReadOptions) -> MatchColumns:
    """Return the reading of a table whose header says nothing."""
    if len(table.columns) > 2:
        first, second, third = (column.head() for column in table.columns[:3])
        if 2 * sum(winner in sides for winner, *sides in zip(third, first, second, strict=True)) > len(third):
            return MatchColumns(Pair(0, 1), "outcome", (2,))
    has_names = not all(name.isdecimal() or not name for name in table.header)
    if len(table.columns) < 2 or (len(table.columns) > 2 + options.reads_weights and options.source is None):
        titles = ", ".join(map(table.title, range(min(len(table.columns), 30))))
        raise InputError(
            f"{table.name} has the columns {titles}, and {'their names do not' if has_names else 'no header to'} say "
            f"who won. Use {option('winner')}, with or without {option('loser')}, or {option('scores')}."
        )
    ends = header_words.chosen_ends(table.name, table.header, lambda column: table.columns[column].head(), options)
    return MatchColumns(Pair(*ends), "winner")


def _draws(table: Table, columns: MatchColumns) -> AnyArray:
    """Return which rows of winners and losers are draws, by a flag, a column such as "result", or "Winner/tie"."""
    if columns.draws is not None:
        return outcomes.flagged_draws(table, columns.draws)
    if "tie" in words(table.header[columns.sides.first]) and (scores := match_columns.score_columns(table.header)):
        return np.asarray(outcomes.by_scores(table, scores, None) == Result.DRAW)
    results = [column for column, name in enumerate(table.header) if words(name) in [("result",), ("outcome",)]]
    return outcomes.says_draw(table, results[0]) if results else np.zeros(len(table), np.bool_)


def _results(table: Table, columns: MatchColumns, options: ReadOptions) -> tuple[AnyArray, AnyArray, AnyArray]:
    """Return how often, in each row, the first side won, the second won, and they drew."""
    if columns.rule == "wins":
        first, second = (outcomes.counts(table, column, options.decimal) for column in columns.deciding)
        drawn = 0 * first if columns.draws is None else outcomes.counts(table, columns.draws, options.decimal)
        return first, second, drawn
    if columns.rule == "scores":
        outcome = outcomes.by_scores(table, columns.deciding, options.decimal)
    elif columns.rule == "outcome":
        outcome = outcomes.by_outcome(table, columns.deciding[0], columns.sides, chosen=options.winner is not None)
    else:
        outcome = np.where(_draws(table, columns), Result.DRAW, Result.FIRST)
        blank = [table.columns[side].is_blank() for side in columns.sides.columns]
        outcome[blank[0] & blank[1] & (outcome == Result.FIRST)] = Result.UNPLAYED
    first, second, drawn = ((outcome == each).astype(np.int64) for each in list(Result)[:3])
    return first, second, drawn


def _contests(table: Table, columns: MatchColumns, options: ReadOptions) -> ParsedFile:
    sides = columns.sides.columns
    first_wins, second_wins, draws = _results(table, columns, options)
    is_decided = (first_wins > 0) | (second_wins > 0)
    for side in sides:
        if (nameless := is_decided & table.columns[side].is_blank()).any():
            raise table.error(
                int(np.argmax(nameless)), f"column {table.title(side)} is empty. Fill it in, or remove the row."
            )
    up, down = np.flatnonzero(first_wins), np.flatnonzero(second_wins)
    rows, wins = np.concatenate((up, down)), np.concatenate((first_wins[up], second_wins[down]))
    kept, factors, weight = row_weights(table.take(rows), _weight_column(table, columns, options), options)
    origin = table.take(rows[kept])
    wins = wins[kept] if weight is None else wins[kept] * np.asarray(factors, np.float64)
    first, second = table.columns[sides[0]].coded_with([table.columns[sides[1]]])
    losers, winners = (np.concatenate((a.codes[up], b.codes[down])) for a, b in ((second, first), (first, second)))
    edges = replace(
        table,
        header=[table.header[side] for side in sides],
        columns=[CodedColumn(first.values, codes[kept]).compact() for codes in (losers, winners)],
        lines=origin.lines,
    )
    nodes, attributes = listed_nodes(table, sides)
    return ParsedFile(
        kind="contests",
        table=edges,
        columns_are_free=True,
        weight=weight,
        weights=wins,
        upright=True,
        nodes=nodes,
        attributes=attributes,
        origin=origin,
        used=frozenset((*sides, *(name_columns(table.header, sides) or ()))),
        reading=_in_words(table, columns),
        left_out=(
            counted(int(draws.sum()), "draw"),
            counted(int(np.count_nonzero(~is_decided & (draws == 0))), "unplayed game"),
        ),
    )


def _weight_column(table: Table, columns: MatchColumns, options: ReadOptions) -> int | None:
    """Return the column that says how many times a row counts."""
    taken = (*columns.sides.columns, *columns.deciding)
    column = named_weight(table, taken) if options.weight is None else table.position(options.weight)
    is_plain = columns.sides.columns == (0, 1) and columns.rule == "winner" and len(table.columns) == 3
    if column is None and options.weighted and is_plain and columns.draws != 2:
        column = 2
    if column in taken:
        raise InputError(f"{table.name}: the column that {option('weight')} names is a side, or says who won.")
    return column


def _in_words(table: Table, columns: MatchColumns) -> str:
    first, second = map(table.title, columns.sides.columns)
    if columns.rule == "winner":
        return f"column {first} beats {second}"
    by = {"outcome": "the outcome in", "scores": "the scores in", "wins": "the wins in"}[columns.rule]
    return f"columns {first} against {second}, by {by} {' and '.join(map(table.title, columns.deciding))}"
