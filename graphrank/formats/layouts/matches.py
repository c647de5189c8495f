"""Tables of contests. An edge goes from the loser to the winner, and weighs the number of such wins."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.assembly.parsed import ParsedFile, edge_list
from graphrank.formats.assembly.rows import named_weight, row_weights
from graphrank.formats.layouts import header_words, outcomes
from graphrank.formats.layouts.end_names import listed_nodes, without_totals
from graphrank.formats.layouts.header_words import WINNER_MARKS, pairs_for, words_for
from graphrank.formats.layouts.outcomes import Result
from graphrank.formats.layouts.sides import MAX_COLUMNS, NOUNS, Pair, name_columns, pairs_in, with_ids, words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.numerals import MISSING, is_date, is_number
from graphrank.formats.tables.tabular import CodedColumn, Table

_IGNORED_WORDS = NOUNS | words_for("outcome padding")
_COUNT_MARKS = words_for("count of wins")


class MatchColumns(NamedTuple):
    """One way to read a table as contests.

    The `rule` says who won. With "winner", it is the first side. With "outcome", one `deciding` column says so.
    With "scores" or "wins", two `deciding` columns hold those numbers, in the order of the sides.
    """

    sides: Pair
    rule: Literal["winner", "outcome", "scores", "wins"]
    deciding: tuple[int, ...] = ()


def is_header(cells: Sequence[str]) -> bool:
    """Whether a row has the names that a table of contests has."""
    pairs = [pair for pair in pairs_in(cells) if max(map(len, pair.marks + pair.rest)) > 1]  # a and b may be nodes
    if _winner_and_loser(cells):
        return True
    if not pairs or any(map(is_number, cells)):
        return len(cells) > 2 and ("winner",) in map(words, cells)
    are_sides = len(cells) > 2 and any(pair.marks in [*pairs_for("rivals"), ("left", "right")] for pair in pairs)
    return are_sides or any(_rule_of(pair) or _outcome_columns(cells, pair) for pair in pairs)


def try_parse(table: Table, options: ReadOptions) -> ParsedFile | None:
    """Return the contests in a table, if the options or its header say that it holds such."""
    if options.winner is not None or options.scores is not None:
        return _contests(table, _named_by_options(table, options), options)
    is_requested = options.format == "matches"
    if not is_requested and (options.names_columns or header_words.end_columns(table.header) is not None):
        return None
    if options.source is None and (sides := _winner_and_loser(table.header)):
        has_more = _columns_named(table.header, "draw") or name_columns(table.header, sides.columns)
        if is_requested or (options.format != "edges" and (has_more or _draws(table, sides).any())):
            return _contests(table, MatchColumns(sides, "winner"), options)
        return replace(edge_list(without_totals(table, *sides.columns), sides.swapped().columns), fixed_direction=True)
    first_error = None
    for layout in () if options.format == "edges" else _candidate_layouts(table, options):
        if not is_requested and _is_edge_property(table, layout, options):
            continue
        try:
            return _contests(table, layout, options)
        except InputError as error:
            if is_requested or _is_certainly_a_contest(table, layout):
                first_error = first_error or error
    if first_error:
        raise first_error
    if is_requested:
        return _contests(table, _default_layout(table, options), options)
    rivals = None if options.format == "edges" else rivals_in(table)  # `check_guesses` validates this later
    return None if rivals is None else edge_list(table, (min(rivals.columns), max(rivals.columns)))


def rivals_in(table: Table) -> Pair | None:
    """Return two columns that the header shows to be the sides of a contest, whether or not it says who won."""
    pairs = [pair for pair in pairs_in(table.header) if pair.marks not in WINNER_MARKS]
    marks = [*pairs_for("rivals"), *(pair.marks for pair in pairs if words_for("outcome").intersection(pair.rest))]
    labels = [table.columns[column] for column, name in enumerate(table.header) if name.casefold() == "label"]
    if any({"0", "1"} <= set(column.head()) <= {"0", "1", "2", "0.5", "-1"} for column in labels):
        marks += pairs_for("ordinals")
    pairs = [pair for pair in pairs if words_for("outcome", "no contestant").isdisjoint(pair.rest)]
    for pair in pairs:
        if _are_rivals(pair) or (pair.marks in marks and ({*pair.rest} <= NOUNS or share_names(table, *pair.columns))):
            return pair
    return None


def _is_certainly_a_contest(table: Table, layout: MatchColumns) -> bool:
    """Whether an unreadable outcome is an error. The "result" of a caller and a callee, say, may be anything."""
    sides, names_winner = layout.sides, words_for("winner").intersection(words(table.header[layout.deciding[0]]))
    are_paired = _are_rivals(sides) or sides.marks in pairs_for("ordinals")
    return bool(layout.rule != "outcome" or names_winner or are_paired or columns_with_outcomes(table, sides))


def columns_with_outcomes(table: Table, sides: Pair) -> list[int]:
    """Return the columns whose cells say which side won."""
    others = [column for column in range(len(table.header[:MAX_COLUMNS])) if column not in sides.columns]
    return [column for column in others if outcomes.holds_outcomes(table, column, sides)]


def _are_rivals(pair: Pair) -> bool:
    is_contest = pair.marks in pairs_for("rivals") or not words_for("contestant").isdisjoint(pair.rest)
    return is_contest and NOUNS.issuperset(pair.rest)


def _named_by_options(table: Table, options: ReadOptions) -> MatchColumns:
    if options.scores is not None:
        first, second = map(table.position, options.scores)
        sides = _require_sides(table, options, {first, second})
        pairs = (each for each in pairs_in(table.header) if {*each.columns} == {first, second})
        scores = next(pairs, Pair(first, second))
        own = _order_by_side_marks(table.header, scores, sides)
        if own is None and options.source is None and first > second and not scores.marks[0]:
            raise InputError(
                f"{table.name}: the names of the scores do not say whose they are. Give them in the order of the "
                f"file, or name their sides with {option('source')} and {option('target')}."
            )
        own = own or ((first, second) if options.source is not None else _in_side_order(table.header, scores, sides))
        found = MatchColumns(sides, _rule_of(scores) or "scores", own)
    elif options.winner is not None and options.loser is not None:
        found = MatchColumns(Pair(table.position(options.winner), table.position(options.loser)), "winner")
    else:
        assert options.winner is not None
        column = table.position(options.winner)
        found = MatchColumns(_require_sides(table, options, {column}), "outcome", (column,))
    if len({*found.sides.columns, *found.deciding}) < 2 + len(found.deciding):
        raise InputError(f"{table.name}: the two sides, and what decides between them, must be different columns.")
    return found


def _candidate_layouts(table: Table, options: ReadOptions) -> Iterator[MatchColumns]:
    """Yield the layouts that the header suggests, the most likely first."""
    header = table.header
    counts = [(pair, rule) for pair in _count_pairs(header) if (rule := _rule_of(pair))]
    taken = {column for pair, _ in counts for column in pair.columns}
    deciding = taken.union(_outcome_columns(header, Pair(-1, -1)))
    if not (deciding or pairs_in(header)) or (sides := _sides(table, options, deciding)) is None:
        return
    columns = [column for column in _outcome_columns(header, sides) if column not in {*taken, *sides.columns}]
    winner_columns = [column for column in columns if not words_for("winner").isdisjoint(words(header[column]))]
    yield from (MatchColumns(sides, "outcome", (column,)) for column in winner_columns)
    for pair, rule in sorted(counts, key=lambda count: count[1] != "scores"):
        yield MatchColumns(sides, rule, _in_side_order(header, pair, sides))
    yield from (MatchColumns(sides, "outcome", (column,)) for column in columns if column not in winner_columns)


def _winner_and_loser(header: Sequence[str]) -> Pair | None:
    """Return the columns of the winner and the loser. "won" and "lost" among other columns are counts."""
    pairs = [pair for pair in pairs_in(header) if pair.marks in WINNER_MARKS and NOUNS.issuperset(pair.rest)]
    for pair in sorted(pairs, key=lambda pair: "name" in pair.rest):
        if pair.marks[0] not in _COUNT_MARKS or pair.rest or (len(header) == 2 and pair.marks[0] != "w"):
            return Pair(*with_ids(header, pair.columns), pair.marks)
    return None


def _count_pairs(header: Sequence[str]) -> list[Pair]:
    """Return the paired columns, and two score columns with the same name, of which pandas calls the second score.1."""
    names = [words(name.removesuffix(".1")) for name in header[:MAX_COLUMNS]]
    alike = [column for column, name in enumerate(names) if len(name) == 1 and name[0] in words_for("score")]
    return pairs_in(header) + ([Pair(alike[0], alike[1], rest=names[alike[0]])] if len(alike) == 2 else [])


def _rule_of(pair: Pair) -> Literal["scores", "wins"] | None:
    keywords = set(pair.rest) - _IGNORED_WORDS
    if pair.marks in WINNER_MARKS:
        return "wins" if pair.marks[0] in _COUNT_MARKS and words_for("outcome padding").issuperset(pair.rest) else None
    if not keywords or not keywords <= words_for("wins", "score"):
        return None
    return "wins" if keywords & words_for("wins") else "scores"


def _in_side_order(header: Sequence[str], counts: Pair, sides: Pair) -> tuple[int, int]:
    """Return two columns in the order of the sides: by their marks, or else from left to right."""
    left, right = counts.columns if counts.marks in pairs_for("ordinals") else sorted(counts.columns)
    return _order_by_side_marks(header, counts, sides) or (
        (left, right) if sides.first < sides.second else (right, left)
    )


def _order_by_side_marks(header: Sequence[str], counts: Pair, sides: Pair) -> tuple[int, int] | None:
    """Return two columns in the order of the sides if their names say whose they are, as vpts and hpts do."""
    if counts.marks in WINNER_MARKS or counts.marks[0] == "for":
        return counts.columns
    marks, own = _marks(header, counts), _marks(header, sides)
    if {*marks} != {*own} and (marks in pairs_for("ordinals") or own in pairs_for("ordinals")):
        return None
    starts = [mark[:1] if mark in words_for("rivals", "other sides") else mark or "?" for mark in marks]
    straight, crossed = (sum(map(str.startswith, own, each)) for each in (starts, starts[::-1]))
    return None if straight == crossed else counts.columns if straight > crossed else counts.swapped().columns


def _marks(header: Sequence[str], pair: Pair) -> tuple[str, ...]:
    """Return the side marks of two columns, or else their names without the common prefix and suffix."""
    names = " ".join("".join(words(header[column])) for column in pair.columns)
    found = None if pair.marks[0] else re.fullmatch(r"(.*)(.*?)(.*) \1(.*)\3", names)
    return found.group(2, 4) if found else pair.marks


def _columns_named(header: Sequence[str], meaning: str, sides: Pair | None = None) -> list[int]:
    """Return the columns that are named by words of a meaning, as "is_draw" and, with its sides, "home_win" are."""
    allowed = words_for(meaning) | _IGNORED_WORDS | {*(sides.marks + sides.rest if sides else ())}
    names = [set(words(name)) for name in header[:MAX_COLUMNS]]
    return [column for column, name in enumerate(names) if name & words_for(meaning) and name <= allowed]


def _outcome_columns(header: Sequence[str], sides: Pair) -> list[int]:
    return sorted({*_columns_named(header, "winner", sides), *_columns_named(header, "outcome", sides)})


def _require_sides(table: Table, options: ReadOptions, deciding: set[int]) -> Pair:
    others = [column for column in range(len(table.header)) if column not in deciding]
    if (sides := _sides(table, options, deciding)) is None and len(others) != 2:
        raise InputError(
            f"{table.name}: say which columns hold the two sides with {option('source')} and {option('target')}, "
            f"or name the winner and the loser with {option('winner')} and {option('loser')}."
        )
    return sides or Pair(others[0], others[1])


def _sides(table: Table, options: ReadOptions, deciding: set[int]) -> Pair | None:
    """Return the two sides' columns: from the options, else from the header, else two columns with shared values."""
    pairs = [pair for pair in pairs_in(table.header) if deciding.isdisjoint(pair.columns) and not _rule_of(pair)]
    if options.source is not None or options.target is not None:
        ends = header_words.table_ends(table, options)
        return next((each for each in (*pairs, *map(Pair.swapped, pairs)) if each.columns == ends), Pair(*ends))
    usual = [pair for pair in pairs if NOUNS.issuperset(pair.rest)]
    if likely := usual or [pair for pair in pairs if share_names(table, *pair.columns)] or pairs:
        return Pair(*with_ids(table.header, likely[0].columns), likely[0].marks, likely[0].rest)
    others = [column for column in range(len(table.header[:30])) if column not in deciding]
    return next((Pair(*two) for two in combinations(others, 2) if share_names(table, *two)), None)


def share_names(table: Table, *columns: int) -> bool:
    first, second = (set(table.columns[column].head()) for column in columns)
    return any(not (is_number(cell) or is_date(cell) or cell.casefold() in MISSING) for cell in first & second)


def _is_edge_property(table: Table, layout: MatchColumns, options: ReadOptions) -> bool:
    """Whether the deciding column is just an edge property: the weight, a single "score", or a value between genes."""
    name = words(table.header[layout.deciding[0]])
    if options.weight is not None and table.position(options.weight) in layout.deciding:
        return True
    if words_for("no contestant").intersection(layout.sides.rest):
        return words_for("winner").isdisjoint(name)
    is_lone = layout.rule == "outcome" and " ".join(name) in words_for("quantity")
    cells = table.columns[layout.deciding[0]].head()
    are_numbers = all(is_number(cell) or cell.casefold() in MISSING for cell in cells)
    has_other_layout = not _are_rivals(layout.sides) or bool(columns_with_outcomes(table, layout.sides))
    return is_lone and are_numbers and has_other_layout


def _default_layout(table: Table, options: ReadOptions) -> MatchColumns:
    """Return the layout of a table whose header does not identify its columns."""
    if found := columns_with_outcomes(table, Pair(0, 1)):
        return MatchColumns(Pair(0, 1), "outcome", (found[0],))
    if len(table.columns) > 2 + options.reads_weights and options.source is None:
        raise InputError(
            f"{table.name} has the columns {', '.join(map(table.title, range(len(table.header[:30]))))}, which do not "
            f"say who won. Use {option('winner')}, with or without {option('loser')}, or {option('scores')}."
        )
    return MatchColumns(Pair(*header_words.table_ends(table, options)), "winner")


def _draws(table: Table, sides: Pair) -> AnyArray:
    """Return which rows of winners and losers are draws, by a flag, a column such as "result", or "Winner/tie"."""
    if flags := [column for column in _columns_named(table.header, "draw") if column not in sides.columns]:
        return outcomes.flagged_draws(table, flags[0])
    scores = [pair.columns for pair in _count_pairs(table.header) if words_for("score").intersection(pair.rest)]
    if scores and "tie" in words(table.header[sides.first]):
        return np.asarray(outcomes.by_scores(table, scores[0], None) == Result.DRAW)
    results = [column for column, name in enumerate(table.header) if words(name) in [("result",), ("outcome",)]]
    return table.columns[results[0]].map(outcomes.says_draw) if results else np.zeros(len(table), np.bool_)


def _results(table: Table, layout: MatchColumns, options: ReadOptions) -> tuple[AnyArray, ...]:
    """Return how often, in each row, the first side won, the second won, and they drew."""
    if layout.rule == "wins":
        first, second = (outcomes.counts(table, column, options.decimal) for column in layout.deciding)
        draws = _columns_named(table.header, "draw")
        return first, second, outcomes.counts(table, draws[0], options.decimal) if draws else 0 * first
    if layout.rule == "scores":
        outcome = outcomes.by_scores(table, layout.deciding, options.decimal)
    elif layout.rule == "outcome":
        outcome = outcomes.by_outcome(table, layout.deciding[0], layout.sides, is_explicit=options.winner is not None)
    else:
        outcome = np.where(_draws(table, layout.sides), Result.DRAW, Result.FIRST)
        blank = [table.columns[side].is_blank() for side in layout.sides.columns]
        outcome[blank[0] & blank[1] & (outcome == Result.FIRST)] = Result.UNPLAYED
    return tuple((outcome == each).astype(np.int64) for each in (Result.FIRST, Result.SECOND, Result.DRAW))


def _contests(table: Table, layout: MatchColumns, options: ReadOptions) -> ParsedFile:
    table = without_totals(table, *layout.sides.columns)
    sides = layout.sides.columns
    first_wins, second_wins, draws = _results(table, layout, options)
    is_decided = (first_wins > 0) | (second_wins > 0)
    if len(blanks := np.argwhere([is_decided & table.columns[side].is_blank() for side in sides])):
        side, row = blanks[0]
        raise table.error(row, f"column {table.title(sides[side])} is empty. Fill it in, or remove the row.")
    up, down = np.flatnonzero(first_wins), np.flatnonzero(second_wins)
    rows, wins = np.concatenate((up, down)), np.concatenate((first_wins[up], second_wins[down]))
    kept, factors, weight = row_weights(table.take(rows), _weight_column(table, layout, options), options)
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
        ends_are_chosen=True,
        weight=weight,
        weights=wins,
        fixed_direction=True,
        nodes=nodes,
        attributes=attributes,
        origin=origin,
        used=frozenset((*sides, *(name_columns(table.header, sides) or ()))),
        layout_note=_description(table, layout),
        left_out=(
            counted(int(draws.sum()), "draw"),
            counted(int(np.count_nonzero(~is_decided & (draws == 0))), "unplayed game"),
        ),
    )


def _weight_column(table: Table, layout: MatchColumns, options: ReadOptions) -> int | None:
    """Return the column that says how many times a row counts."""
    taken = (*layout.sides.columns, *layout.deciding)
    column = named_weight(table, taken) if options.weight is None else table.position(options.weight)
    is_plain = layout.sides.columns == (0, 1) and layout.rule == "winner" and len(table.columns) == 3
    if column is None and options.weighted and is_plain and not _columns_named(table.header, "draw"):
        column = 2
    if column in taken:
        raise InputError(f"{table.name}: the column that {option('weight')} names is a side, or says who won.")
    return column


def _description(table: Table, layout: MatchColumns) -> str:
    first, second = map(table.title, layout.sides.columns)
    if layout.rule == "winner":
        return f"column {first} beats {second}"
    by = {"outcome": "the outcome in", "scores": "the scores in", "wins": "the wins in"}[layout.rule]
    return f"columns {first} against {second}, by {by} {' and '.join(map(table.title, layout.deciding))}"
