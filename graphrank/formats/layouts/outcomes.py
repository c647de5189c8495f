"""Parse the outcomes in a table of contests: which side won each row, or how often."""

import re
from enum import IntEnum

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray, BoolArray
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.escapes import shown
from graphrank.formats.layouts.header_words import words_for
from graphrank.formats.layouts.sides import NOUNS, SIDE_MARKS, Pair, name_columns, words
from graphrank.formats.read_options import option_literal
from graphrank.formats.tables.ids import as_integer
from graphrank.formats.tables.numerals import MISSING, column_counts, column_numbers, number
from graphrank.formats.tables.tabular import Table


class Result(IntEnum):
    FIRST = 0
    SECOND = 1
    DRAW = 2
    UNPLAYED = 3
    UNKNOWN = 4


_DRAW = re.compile(
    r"(tie[ds]?|draw[ns]?|both|neither|equal|even|same)(?![a-z]).*|[dtx=½]|remis|unentschieden|empate|nul"
)
_UNPLAYED = MISSING | {"*", "\\n", "p", "p-p", "-:-", "tbd", "tba", "nr", "nc", "no result", "no contest", "not played"}
_UNPLAYED |= {"unplayed", "postponed", "cancelled", "canceled", "abandoned", "void", "scheduled"}
_UNPLAYED |= {"unknown", "undecided"}
_YES = frozenset({"true", "t", "yes", "y", "1", "1.0", "x", "wahr", "ja", "vrai", "oui"})
_NO = frozenset({"false", "f", "no", "n", "0", "0.0", "falsch", "nein", "faux", "non"}) | MISSING
_WON = frozenset({"w", "win", "won", "wins", "victory", "true", "yes", "y"})
_LOST = frozenset({"l", "loss", "lose", "lost", "loses", "defeat", "false", "no", "n"})
_WON_OR_LOST = re.compile("|".join([*sorted(_WON | _LOST), r"(0|[1-9]\d{0,2})[-–](0|[1-9]\d{0,2})"]))
_IGNORED_WORDS = NOUNS | {"win", "wins", "won", "winner", "victory", "is", "better", "preferred"}
_PLACES = ({"1", "a", "first", "left", "one"}, {"2", "b", "second", "right", "two"})
_SCORE_LINE = re.compile(r"(\d{1,4}(?:\.5)?)\s*[-–—:]\s*(\d{1,4}(?:\.5)?)\s*(?:\(?(?i:a\.?e\.?t\.?|ot)\)?)?")


def by_outcome(table: Table, column: int, sides: Pair, *, is_explicit: bool) -> AnyArray:
    """Return each row's Result from a column that names the winner. `is_explicit` says that the user chose it."""
    cells, by_name = table.columns[column], _by_name(table, column, sides)
    named = np.where(by_name == Result.UNKNOWN, cells.map(_draw_or_unplayed, int), by_name)
    if Result.UNKNOWN not in named:
        return named
    numbers = _numeric_codes(table, column, sides, is_explicit=is_explicit)
    from_words = cells.map(lambda cell: numbers.get(number(cell), _by_words(cell, table, column, sides)), int)
    if not numbers:
        from_words = np.where(by_name == Result.UNKNOWN, from_words, by_name)
    if Result.UNKNOWN in from_words:
        row = int(np.argmax(from_words == Result.UNKNOWN))
        first, second = (shown(table.columns[side].cell(row)) for side in sides.columns)
        raise table.error(
            row,
            f"{shown(cells.cell(row))} in column {table.title(column)} does not say whether {first} "
            f"or {second} won, nor that it was a draw. Correct it, or leave it empty.",
        )
    if numbers:
        titles = {**dict(zip(Result, map(table.title, sides.columns), strict=False)), Result.DRAW: "nobody"}
        meanings = ", ".join(f"{value:g} for {titles[outcome]}" for value, outcome in numbers.items())
        progress.note(f"In column {table.title(column)} of {table.name}, a win was read from {meanings}.")
    return from_words


def holds_outcomes(table: Table, column: int, sides: Pair) -> bool:
    """Whether most cells of a column, whatever it is called, name a side of their row or are words for an outcome."""
    cells, first, second = (table.columns[each].head() for each in (column, *sides.columns))
    rows = [row for row in zip(cells, first, second, strict=True) if _draw_or_unplayed(row[0]) is Result.UNKNOWN]
    named = [cell == one for cell, one, other in rows if cell in (one, other) and one != other]
    tokens = [cell for cell, *_ in rows if number(cell) is None and cell.casefold() not in (_YES | _NO)]
    tokens = [cell for cell in tokens if sides.marks[0] or _WON_OR_LOST.fullmatch(cell.casefold())]
    from_words = [result for cell in tokens if (result := _by_words(cell, table, column, sides)) is not Result.UNKNOWN]
    return any(4 * len(each) >= 3 * len(rows) and len(set(each)) > 1 for each in (named, from_words))


def by_scores(table: Table, columns: tuple[int, ...], decimal: str | None) -> AnyArray:
    """Return each row's Result. A game that lacks either score was not played."""
    played = ~table.columns[columns[0]].map(_is_unplayed) & ~table.columns[columns[1]].map(_is_unplayed)
    rows = table.take(np.flatnonzero(played))
    first, second = (column_numbers(rows, column, decimal, "score") for column in columns)
    outcome = np.full(len(table), Result.UNPLAYED)
    outcome[played] = np.select([first > second, first < second], [Result.FIRST, Result.SECOND], Result.DRAW)
    return outcome


def counts(table: Table, column: int, decimal: str | None) -> AnyArray:
    """Return a column of wins or draws. An empty cell counts none, and a true one counts one."""
    if all(cell.casefold() in _YES | _NO for cell in table.columns[column].coded().values):
        return table.columns[column].map(lambda cell: cell.casefold() in _YES, int)
    known = ~table.columns[column].map(_is_unplayed)
    values = column_counts(table.take(np.flatnonzero(known)), column, decimal)
    filled = np.zeros(len(table), values.dtype)
    filled[known] = values
    return filled


def flagged_draws(table: Table, column: int) -> BoolArray:
    """Return which rows a column such as "draw" marks."""
    cells = table.columns[column]
    is_draw = cells.map(lambda cell: cell.casefold() in _YES or bool(_DRAW.fullmatch(cell.casefold())))
    if not (is_known := is_draw | cells.map(lambda cell: cell.casefold() in _NO | _WON)).all():
        cell = shown(cells.cell(row := int(np.argmin(is_known))))
        raise table.error(row, f"{cell} in column {table.title(column)} is neither true nor false. Correct it.")
    return is_draw


def says_draw(cell: str) -> bool:
    """Whether a cell of a column such as "result" is a word for a draw."""
    return len(cell) > 1 and _draw_or_unplayed(cell) is Result.DRAW


def _is_unplayed(cell: str) -> bool:
    return cell.casefold() in _UNPLAYED


def _draw_or_unplayed(cell: str) -> Result:
    folded = cell.casefold()
    return Result.UNPLAYED if folded in _UNPLAYED else Result.DRAW if _DRAW.fullmatch(folded) else Result.UNKNOWN


def _by_name(table: Table, column: int, sides: Pair) -> AnyArray:
    """Return the side whose id or name is in the cell: as written, or else in another letter case or as 7.0 for 7."""
    outcome = np.full(len(table), Result.UNKNOWN)
    for pair in filter(None, (name_columns(table.header, sides.columns), sides.columns)):
        winner, *both = table.columns[column].coded_with([table.columns[side] for side in pair])
        plain = [as_integer(value) or value.casefold() for value in winner.values]
        filled = np.array(list(map(bool, plain)))[winner.codes]
        for code in (np.unique(np.array(plain, object), return_inverse=True)[1], np.arange(len(plain))):
            for side in (Result.SECOND, Result.FIRST):
                outcome[filled & (code[winner.codes] == code[both[side].codes])] = side
    return outcome


def _by_words(cell: str, table: Table, column: int, sides: Pair) -> Result:
    """Read "model_a", "Home", "H", "W", "1-0", "½-½" and the like."""
    tokens = words(cell)
    mark = "".join(word for word in tokens if word not in _IGNORED_WORDS and word not in sides.rest) or "".join(tokens)
    for outcome, side, own in zip(Result, sides.columns, sides.marks, strict=False):
        is_own = mark in (own, own[:1]) or (mark in words_for(*SIDE_MARKS) and mark[0] == own)
        if tokens and (is_own or tokens == words(table.header[side])):
            return outcome
    if score := _SCORE_LINE.fullmatch(cell.replace("1/2", "0.5").replace("½", "0.5")):
        first, second = map(float, score.groups())
        return Result.FIRST if first > second else Result.SECOND if first < second else Result.DRAW
    if tokens[:1] and tokens[0] in _WON | _LOST and not any(word.isalpha() for word in tokens[1:]):
        is_about_second = sides.marks[1] in words(table.header[column])
        return Result.FIRST if (tokens[0] in _WON) != is_about_second else Result.SECOND
    places = (Result(place) for place, marks in enumerate(_PLACES) if mark in marks and number(cell) is None)
    return next(places, _draw_or_unplayed(cell))


def _numeric_codes(table: Table, column: int, sides: Pair, *, is_explicit: bool) -> dict[float | None, Result]:
    """Return the Result for each number in a column of outcomes. It is empty if they follow no known convention."""
    cells = table.columns[column].coded().values
    found = {value for cell in cells if cell.casefold() not in MISSING and (value := number(cell)) is not None}
    name = set(words(table.header[column]))
    about = [outcome for outcome, mark in zip(Result, sides.marks, strict=False) if mark in name]
    one, other = (Result.SECOND, Result.FIRST) if about == [Result.SECOND] else (Result.FIRST, Result.SECOND)
    code: dict[float | None, Result]
    if not about and ({*sides.marks} == {"0", "1"} or ({*sides.marks} == {"1", "2"} and 2 in found)):
        code = {0: Result.DRAW, int(sides.marks[0]): Result.FIRST, int(sides.marks[1]): Result.SECOND}
    elif 2 in found:
        code = {1: Result.FIRST, 2: Result.SECOND, 0: Result.DRAW}
    elif -1 in found:
        code = {1: one, -1: other, 0: Result.DRAW}
    elif 0 in found and found <= {0, 1} and not (is_explicit or about or name.isdisjoint(words_for("winner"))):
        first, second = map(table.title, sides.columns)
        raise InputError(
            f"{table.name}: in column {table.title(column)}, 1 could say that {first} won, or that {second} did. "
            f"For the first, use {option_literal('winner', table.title(column))}; for the second, "
            f"add {option('source', sides.second + 1)} and {option('target', sides.first + 1)}."
        )
    else:
        code = {1: one, 0: other, 0.5: Result.DRAW}
    return {value: outcome for value, outcome in code.items() if value in found} if found <= set(code) else {}
