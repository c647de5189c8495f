"""Which columns of a table of contests hold the two sides, and which say who won."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.layouts import header_words
from graphrank.formats.layouts.header_words import words_for
from graphrank.formats.layouts.sides import MOST_COLUMNS, NOUNS, WINNER_MARKS, Pair, pairs_in, with_ids, words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.numerals import MISSING, is_date, is_number
from graphrank.formats.tables.tabular import Table

WINNER_WORDS = words_for("winner")
_SCORE_WORDS, _WIN_WORDS, _DRAW_WORDS = words_for("score"), words_for("wins"), words_for("draw")
_PADDING = words_for("side noun", "outcome padding")
_COUNTING = _PADDING | words_for("count padding")


class MatchColumns(NamedTuple):
    """One way to read a table as contests.

    Attributes:
        rule: what decides a row. The first side is the "winner"; one column has the "outcome"; or two columns, in the
            order of the sides, have their "scores" or their counts of "wins".
        draws: the column that flags draws, or counts them.
    """

    sides: Pair
    rule: Literal["winner", "outcome", "scores", "wins"]
    deciding: tuple[int, ...] = ()
    draws: int | None = None


def is_header(cells: Sequence[str]) -> bool:
    """Whether a row has the names that a table of contests has."""
    pairs = pairs_in(cells)
    if any(_are_winners(pair, len(cells)) for pair in pairs):
        return True
    pairs = [pair for pair in pairs if max(map(len, pair.marks + pair.rest)) > 1]  # a and b may well be nodes
    if not pairs or any(map(is_number, cells)):
        return len(cells) > 2 and any(words(cell) == ("winner",) for cell in cells)
    return any(map(_rule_of, pairs)) or any(_outcome_columns(cells, pair) for pair in pairs)


def named_by_options(table: Table, options: ReadOptions) -> MatchColumns:
    """Return the reading that `winner`, `loser` or `scores` asks for."""
    if options.scores is not None:
        first, second = map(table.position, options.scores)
        pair = next((each for each in pairs_in(table.header) if {*each.columns} == {first, second}), None)
        sides = _sides_or_refuse(table, options, {first, second})
        if options.source is None and pair is not None and _aligned(pair, sides) == (second, first):
            sides = _turned(sides)
        rule: Literal["wins", "scores"] = "wins" if pair is not None and _rule_of(pair) == "wins" else "scores"
        found = MatchColumns(sides, rule, (first, second), _draw_column(table.header))
    elif options.winner is not None and options.loser is not None:
        sides = Pair(table.position(options.winner), table.position(options.loser))
        found = MatchColumns(sides, "winner", draws=_draw_column(table.header))
    else:
        assert options.winner is not None
        column = table.position(options.winner)
        own = [pair for pair in pairs_in(table.header) if pair.first == column and pair.marks in WINNER_MARKS]
        if own and options.source is None:
            found = MatchColumns(own[0], "winner", draws=_draw_column(table.header))
        else:
            found = MatchColumns(_sides_or_refuse(table, options, {column}), "outcome", (column,))
    if len({*found.sides.columns, *found.deciding}) < 2 + len(found.deciding):
        raise InputError(f"{table.name}: the two sides, and what decides between them, must be different columns.")
    return found


def readings(table: Table, options: ReadOptions) -> Iterator[MatchColumns]:
    """Yield the readings that the header suggests, the likeliest first."""
    header, draws = table.header, _draw_column(table.header)
    pairs = pairs_in(header)
    winners = [pair for pair in pairs if _are_winners(pair, len(header))]
    if winners and options.source is None:
        best = min(winners, key=lambda pair: "name" in pair.rest)
        yield MatchColumns(Pair(*with_ids(header, best.columns), best.marks), "winner", draws=draws)
        return
    counts = [(pair, rule) for pair in (*pairs, *_named_alike(header)) if (rule := _rule_of(pair))]
    taken = {column for pair, _ in counts for column in pair.columns}
    verdicts = [column for column in _outcome_columns(header, Pair(-1, -1)) if column not in taken]
    if not pairs and not counts and not verdicts:
        return
    if (sides := _sides(table, options, {*taken, *verdicts})) is None:
        return
    outcomes = [column for column in _outcome_columns(header, sides) if column not in {*taken, *sides.columns}]
    says_who = [column for column in outcomes if WINNER_WORDS.intersection(words(header[column]))]
    yield from (MatchColumns(sides, "outcome", (column,)) for column in says_who)
    for pair, rule in sorted(counts, key=lambda count: count[1] != "scores"):
        yield MatchColumns(sides, rule, _aligned(pair, sides), draws)
    yield from (MatchColumns(sides, "outcome", (column,)) for column in outcomes if column not in says_who)


def score_columns(header: Sequence[str]) -> tuple[int, int] | None:
    """Return the first two columns of scores, such as PtsW and PtsL."""
    pairs = (*pairs_in(header), *_named_alike(header))
    return next((pair.columns for pair in pairs if _SCORE_WORDS.intersection(pair.rest)), None)


def _are_winners(pair: Pair, width: int) -> bool:
    """Whether two columns hold the winner and the loser. "won" and "lost" among other columns are counts."""
    if pair.marks not in WINNER_MARKS or not NOUNS.issuperset(pair.rest):
        return False
    return pair.marks[0] not in words_for("count of wins") or bool(pair.rest) or (width == 2 and pair.marks[0] != "w")


def _rule_of(pair: Pair) -> Literal["scores", "wins"] | None:
    rest = set(pair.rest)
    if pair.marks in WINNER_MARKS:
        return "wins" if pair.marks[0] in words_for("count of wins") and rest <= _COUNTING - NOUNS else None
    if rest & _WIN_WORDS and rest <= _WIN_WORDS | _COUNTING | _SCORE_WORDS:
        return "wins"
    return "scores" if rest & _SCORE_WORDS and rest <= _SCORE_WORDS | _PADDING else None


def _named_alike(header: Sequence[str]) -> list[Pair]:
    """Return two columns of scores with one name, as in team1, score, team2, score. pandas calls the second score.1."""
    names = [words(name.removesuffix(".1")) for name in header[:MOST_COLUMNS]]
    scores = [column for column, name in enumerate(names) if len(name) == 1 and name[0] in _SCORE_WORDS]
    return [Pair(scores[0], scores[1], rest=names[scores[0]])] if len(scores) == 2 else []


def _aligned(counts: Pair, sides: Pair) -> tuple[int, int]:
    """Return two columns in the order of the sides: by their marks, or else from left to right."""
    initials = [[mark[:1] for mark in pair.marks] for pair in (counts, sides)]
    if counts.marks in WINNER_MARKS or counts.marks[0] == "for" or (counts.marks[0] and initials[0] == initials[1]):
        return counts.columns
    if counts.marks[0] and initials[0] == initials[1][::-1]:
        return counts.second, counts.first
    if counts.marks[0] == sides.marks[0] != "":
        return counts.columns
    left, right = counts.columns if counts.marks[0] in ("1", "a") else sorted(counts.columns)
    return (left, right) if sides.first < sides.second or not sides.marks[0] else (right, left)


def _turned(pair: Pair) -> Pair:
    return Pair(pair.second, pair.first, (pair.marks[1], pair.marks[0]), pair.rest)


def _outcome_columns(header: Sequence[str], sides: Pair) -> list[int]:
    """Return the columns with a name such as "winner", "result" or "home_win"."""
    telling = words_for("winner", "outcome")
    allowed = telling | _PADDING | {*sides.marks, *sides.rest}
    names = [set(words(name)) for name in header[:MOST_COLUMNS]]
    return [column for column, name in enumerate(names) if name == {"ft"} or (name & telling and name <= allowed)]


def _draw_column(header: Sequence[str]) -> int | None:
    names = [set(words(name)) for name in header[:MOST_COLUMNS]]
    flags = (column for column, name in enumerate(names) if name & _DRAW_WORDS and name <= _DRAW_WORDS | _COUNTING)
    return next(flags, None)


def _sides_or_refuse(table: Table, options: ReadOptions, deciding: set[int]) -> Pair:
    others = [column for column in range(len(table.header)) if column not in deciding]
    if (sides := _sides(table, options, deciding)) is None and len(others) != 2:
        raise InputError(
            f"{table.name}: say which columns hold the two sides with {option('source')} and {option('target')}, "
            f"or name the winner and the loser with {option('winner')} and {option('loser')}."
        )
    return sides or Pair(others[0], others[1])


def _sides(table: Table, options: ReadOptions, deciding: set[int]) -> Pair | None:
    """Return the sides that the options name; else by the columns' names; else two columns with the same names in."""
    pairs = [pair for pair in pairs_in(table.header) if deciding.isdisjoint(pair.columns) and not _rule_of(pair)]
    if options.source is not None or options.target is not None:
        ends = header_words.chosen_ends(table.name, table.header, lambda column: table.columns[column].head(), options)
        return next((each for each in (*pairs, *map(_turned, pairs)) if each.columns == ends), Pair(*ends))
    is_asked = options.format == "matches" or options.names_columns
    has_winner = any(WINNER_WORDS.intersection(words(name)) for name in table.header)
    if not is_asked and not has_winner and any(words_for("no contestant").intersection(pair.rest) for pair in pairs):
        return None
    usual = [pair for pair in pairs if NOUNS.issuperset(pair.rest)]
    for pair in usual or [pair for pair in pairs if _share_names(table, *pair.columns)] or pairs[:1]:
        return Pair(*with_ids(table.header, pair.columns), pair.marks, pair.rest)
    others = [column for column in range(min(len(table.header), 30)) if column not in deciding]
    return next((Pair(*two) for two in combinations(others, 2) if _share_names(table, *two)), None)


def _share_names(table: Table, *columns: int) -> bool:
    first, second = (set(table.columns[column].head()) for column in columns)
    return any(not (is_number(cell) or is_date(cell) or cell.casefold() in MISSING) for cell in first & second)
