"""Columns that come in twos, one for each side: home_team and away_team, score1 and score2, winner_id and loser_id."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, product
from typing import NamedTuple

from graphrank.formats.layouts import header_words

Words = tuple[str, ...]


def _pairs(*families: str) -> list[tuple[str, str]]:
    """Return each first mark with each second, from texts such as "home host / away guest"."""
    return [(a, b) for family in families for a, b in product(*map(str.split, family.split("/")))]


WINNER_MARKS = _pairs(
    "winner winners victor / loser losers looser defeated vanquished",
    "winning / losing",
    "dominant dom / subordinate sub submissive",
    "chosen preferred / rejected",
    "gewinner sieger / verlierer",
    "gagnant vainqueur / perdant",
    "ganador / perdedor",
    "won win wins w / lost lose loss losses l",
)
_SIDE_MARKS = _pairs(
    "home host / away visitor visitors visiting road guest",
    "h / a v",
    "heim / gast auswärts",
    "local / visitante",
    "domicile / extérieur",
    "white / black",
    "red r / blue b",
    "left / right",
    "1 / 2",
    "a / b",
    "0 / 1",
    "x / y",
    "i / j",
    "one first / two second",
    "team player fighter focal own / opponent opp",
    "actor initiator aggressor attacker challenger / recipient receiver reactor victim defender",
    "for / against",
)
SIDE_WORDS = frozenset(chain.from_iterable(_SIDE_MARKS))
NOUNS = frozenset(
    re.findall(
        r"\w+",
        """team player model fighter side club competitor contestant candidate participant individual ind animal item
        option choice user agent bot system country p t id name label code no neutral tie""",
    )
)
"""What a side may be called beside its mark. Sports Reference has "Home/Neutral" and "Winner/tie"."""

_NAME_WORDS = frozenset({"name", "label", "title"})
_ID_WORDS = frozenset({"id", "code", "no"})
_FILLERS = _NAME_WORDS | _ID_WORDS | {"node", "vertex", "full", "display"}
_ABBREVIATIONS = {
    **dict.fromkeys(["fthg", "hg", "hgoal"], "home goals"),
    **dict.fromkeys(["ftag", "ag", "agoal", "vgoal"], "away goals"),
    **dict.fromkeys(["ftr", "res", "wl"], "result"),
    "gf": "goals for",
    "ga": "goals against",
}
_JOINED = re.compile(r"^(home|away|visitor|winner|loser|white|black)(?=team|score|goal|win|id$|name$)")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_MOST_WORDS = 6
MOST_COLUMNS = 500
"""No more are looked at."""


class Pair(NamedTuple):
    """Two columns whose names differ only in their marks. `rest` has the words that they share."""

    first: int
    second: int
    marks: tuple[str, str] = ("", "")
    rest: Words = ()

    @property
    def columns(self) -> tuple[int, int]:
        return self.first, self.second


@lru_cache(maxsize=4 * MOST_COLUMNS)
def _words(name: str) -> Words:
    spaced = _WORD_BREAK.sub(" ", name).casefold()
    return tuple(re.findall(r"\d+|[^\W\d_]+", _JOINED.sub(r"\1 ", _ABBREVIATIONS.get(spaced, spaced))))


def words(name: str) -> Words:
    """Return the words and numbers of a name, in lower case. A long text is no name, and has none."""
    return found if len(name) < 100 and len(found := _words(name)) <= _MOST_WORDS else ()


def pairs_in(header: Sequence[str]) -> list[Pair]:
    """Return the pairs of columns, from left to right."""
    marked: dict[str, dict[Words, int]] = {}
    for column, name in enumerate(header[:MOST_COLUMNS]):
        for mark, rest in _each_and_rest(words(name)):
            marked.setdefault(mark, {}).setdefault(rest, column)
    found = [
        Pair(first, marked[marks[1]][rest], marks, rest)
        for marks in (*WINNER_MARKS, *_SIDE_MARKS)
        if marks[1] in marked
        for rest, first in marked.get(marks[0], {}).items()
        if marked[marks[1]].get(rest, first) != first
    ]
    bare = {words(name): column for column, name in enumerate(header[:MOST_COLUMNS])}
    for mark in ("opponent", "opp"):  # as in score, opponent_score
        others = marked.get(mark, {}).items()
        found += [Pair(bare[rest], second, ("team", mark), rest) for rest, second in others if rest and rest in bare]
    return sorted(found, key=lambda pair: min(pair.columns))


def _each_and_rest(name: Words) -> Iterator[tuple[str, Words]]:
    for place, word in enumerate(name):
        yield word, name[:place] + name[place + 1 :]


def with_ids(header: Sequence[str], columns: tuple[int, int]) -> tuple[int, int]:
    """Return the two sides' columns of ids, where the given ones hold their names."""
    if any(_ID_WORDS.intersection(words(header[column])) for column in columns):
        return columns
    return _twins(header, columns, _ID_WORDS - {"code"}) or columns


def name_columns(header: Sequence[str], columns: tuple[int, int]) -> tuple[int, int] | None:
    """Return the columns with the names of the two sides, such as "Source Label", or "winner" beside "winner_id"."""
    are_ids = all(_ID_WORDS.intersection(words(header[column])) for column in columns)
    return _twins(header, columns, _NAME_WORDS) or (_twins(header, columns, None) if are_ids else None)


def _twins(header: Sequence[str], columns: tuple[int, int], kind: frozenset[str] | None) -> tuple[int, int] | None:
    """Return for each column another about the same side, whose name has a word of some kind, or no such word."""
    names = [set(words(name)) for name in header[:MOST_COLUMNS]]
    fitting = [
        column
        for column, name in enumerate(names)
        if column not in columns and (name & kind if kind else not name & _FILLERS)
    ]
    twins = []
    for column, synonyms in zip(columns, header_words.END_WORDS, strict=True):
        own = set(words(header[column])) - _FILLERS
        alike = [own, own - NOUNS, *({word} for word in synonyms if own and own <= synonyms)]
        twins += [each for each in fitting if (side := names[each] - _FILLERS) and side in alike][:1]
    return (twins[0], twins[1]) if len(set(twins)) == 2 else None
