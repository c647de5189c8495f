"""Paired columns, one for each side: home_team and away_team, score1 and score2, winner_id and loser_id."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from graphrank.formats.layouts.header_words import END_WORDS, pairs_for, words_for

Words = tuple[str, ...]

SIDE_MARKS = ("rivals", "ordinals", "other sides")
NOUNS = words_for("side noun")

_NAME_WORDS, _ID_WORDS, _FILLERS = words_for("name"), words_for("id"), words_for("name", "id", "name padding")
_ABBREVIATIONS = {
    **dict.fromkeys(["fthg", "hg", "hgoal"], "home goals"),
    **dict.fromkeys(["ftag", "ag", "agoal", "vgoal"], "away goals"),
    **dict.fromkeys(["ft", "ftr", "res", "wl"], "result"),
    "gf": "goals for",
    "ga": "goals against",
}
_JOINED = re.compile(r"^(home|away|visitor|winner|loser|white|black)(?=team|score|goal|win|id$|name$)")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_MAX_WORDS = 6
MAX_COLUMNS = 500
"""Layout detection ignores any further columns."""


class Pair(NamedTuple):
    """Two columns whose names differ in one word, their `marks`, such as home and away. `rest` has the shared words."""

    first: int
    second: int
    marks: tuple[str, str] = ("", "")
    rest: Words = ()

    @property
    def columns(self) -> tuple[int, int]:
        return self.first, self.second

    def swapped(self) -> "Pair":
        return Pair(self.second, self.first, (self.marks[1], self.marks[0]), self.rest)


@lru_cache(maxsize=4 * MAX_COLUMNS)
def words(name: str) -> Words:
    """Split a column name into lower-case words and numbers. A text that is too long for a name gives none."""
    spaced = _WORD_BREAK.sub(" ", name).casefold() if len(name) < 100 else ""
    found = tuple(re.findall(r"\d+|[^\W\d_]+", _JOINED.sub(r"\1 ", _ABBREVIATIONS.get(spaced, spaced))))
    return found if len(found) <= _MAX_WORDS else ()


def pairs_in(header: Sequence[str]) -> list[Pair]:
    """Return the pairs of columns, from left to right."""
    marked: dict[str, dict[Words, int]] = {}
    for column, name in enumerate(map(words, header[:MAX_COLUMNS])):
        for place, mark in enumerate(name):
            marked.setdefault(mark, {}).setdefault(name[:place] + name[place + 1 :], column)
    found = [
        Pair(first, marked[marks[1]][rest], marks, rest)
        for meaning in ("winner and loser", *SIDE_MARKS)
        for marks in pairs_for(meaning)
        if marks[1] in marked
        for rest, first in marked.get(marks[0], {}).items()
        if marked[marks[1]].get(rest, first) != first
    ]
    bare = {words(name): column for column, name in enumerate(header[:MAX_COLUMNS])}
    for mark in ("opponent", "opp"):  # as in score, opponent_score
        others = marked.get(mark, {}).items()
        found += [Pair(bare[rest], second, ("team", mark), rest) for rest, second in others if rest and rest in bare]
    return sorted(found, key=lambda pair: min(pair.columns))


def with_ids(header: Sequence[str], columns: tuple[int, int]) -> tuple[int, int]:
    """Return the two sides' columns of ids, where the given ones hold their names."""
    if any(_ID_WORDS.intersection(words(header[column])) for column in columns):
        return columns
    return _companions(header, columns, _ID_WORDS - {"code"}) or columns


def name_columns(header: Sequence[str], columns: tuple[int, int]) -> tuple[int, int] | None:
    """Return the columns with the names of the two sides, such as "Source Label", or "winner" beside "winner_id"."""
    are_ids = all(_ID_WORDS.intersection(words(header[column])) for column in columns)
    return _companions(header, columns, _NAME_WORDS) or (_companions(header, columns, None) if are_ids else None)


def _companions(header: Sequence[str], columns: tuple[int, int], kind: frozenset[str] | None) -> tuple[int, int] | None:
    """Return for each column another of the same side, whose name has a word of `kind` or, if None, no filler word."""
    names = [set(words(name)) for name in header[:MAX_COLUMNS]]
    fitting = [
        column
        for column, name in enumerate(names)
        if column not in columns and (name & kind if kind else not name & _FILLERS)
    ]
    companions = []
    for column, synonyms in zip(columns, END_WORDS, strict=True):
        own = set(words(header[column])) - _FILLERS
        alike = [own, own - NOUNS, *({word} for word in synonyms if own and own <= synonyms)]
        companions += [each for each in fitting if (side := names[each] - _FILLERS) and side in alike][:1]
    return (companions[0], companions[1]) if len(set(companions)) == 2 else None
