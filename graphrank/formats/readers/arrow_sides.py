"""What stands on either side of an arrow: a name or a list of them, and at the line's end perhaps a weight.

"Room 2" could be a name, a name with a weight, or two names. What stands before the arrows shows how names look.
"""

import re
from collections.abc import Sequence

from graphrank import progress
from graphrank.formats.escapes import shown
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import is_number

QUOTED = re.compile(r"""(?<![^\s,;>→=\[{-])(?:"(?:[^"\\]|\\.){0,1000}+"|'[^']{0,1000}+'(?![^\s,;:<=→←\]}-]))""")

_NUMBER = r"[-+]?[0-9.][0-9.,]{0,30}+(?:[eE][-+]?[0-9]++)?"
ATTRIBUTES = re.compile(r"\[\s*+\w++\s*+=[^\[\]]*+\]$")
_WEIGHT = re.compile(rf'\b(?:weight|value)\s*+=\s*+"?({_NUMBER})', re.IGNORECASE)
_MARKED_TAIL = re.compile(rf"\s[(\[]({_NUMBER})[)\]]$|(?::\s|\s[:=]|[\t;])\s?({_NUMBER})$|\s:\s")
_BARE_TAIL = re.compile(rf"[\s,]({_NUMBER})$")
_ITEM = re.compile(rf"(?:{QUOTED.pattern}|[^,])++")
_SPECIAL = re.compile(r"""[\s,;"'\[{]""")


def unquoted(name: str) -> str:
    if not QUOTED.fullmatch(name):
        return name
    return name[1:-1].replace('\\"', '"').strip()


class Sides:
    """How one file writes its sides. `chains` are its lines, each as sides with the arrow between each two."""

    def __init__(self, text: Text, chains: Sequence[Sequence[str]]) -> None:
        self._firsts = firsts = {side for parts in chains for side in parts[:-1:2]}
        lasts = dict.fromkeys(parts[-1] for parts in chains)
        self._known = known = firsts | lasts.keys()
        odd_firsts = [side for side in firsts if _SPECIAL.search(side) and not QUOTED.fullmatch(side)]
        listed = [side for side in odd_firsts if "," in side]
        self._has_lists = not listed or any(not known.isdisjoint(_items(side)) for side in listed)
        self._has_spaces = any(len(name.split()) > 1 for side in odd_firsts for name in self._unquoted_items(side))
        self._tails = [] if any(map(_MARKED_TAIL.search, odd_firsts)) else [_MARKED_TAIL]
        self._has_word_lists = False
        odd_lasts = [side for side in lasts if _SPECIAL.search(side)]
        if not any(map(_BARE_TAIL.search, odd_firsts)) and _end_in_weights(odd_lasts, len(lasts), known):
            self._tails.append(_BARE_TAIL)
        bodies = (self._without_tail(side)[0] for side in odd_lasts)
        spaced = [name for body in bodies for name in self._unquoted_items(body) if len(name.split()) > 1]
        lists = [name for name in spaced if not known.isdisjoint(name.split())]
        if not self._has_spaces and 2 * len(lists) > len(spaced):
            self._has_word_lists = True
            progress.warn(f"{text.name}: {shown(lists[0])} was taken for several nodes. If it is one, quote it.")
        else:
            self._has_spaces = self._has_spaces or bool(spaced)

    def could_be_name(self, line: str) -> bool:
        """Whether a line without an arrow is like the names, and not like an edge that was mistyped."""
        if QUOTED.fullmatch(line) or not re.search(r"[\s,]", line):
            return True
        return self._has_spaces and not re.search(r"\s[-–—<>=]+\s|\t", line)

    def names(self, side: str) -> list[str]:
        if not _SPECIAL.search(side):
            return [side]
        if side[0] + side[-1] in ("[]", "{}"):
            side = side[1:-1]
        items = _items(side) if self._has_lists else [side]
        if self._has_word_lists:
            items = [word for item in items for word in ([item] if QUOTED.fullmatch(item) else item.split())]
        return list(map(unquoted, items))

    def last(self, side: str) -> tuple[list[str], str]:
        """Return the names at a line's end, and the weight or ""."""
        body, weight = self._without_tail(side) if _SPECIAL.search(side) else (side, "")
        return self.names(body), weight

    def _unquoted_items(self, side: str) -> list[str]:
        return [item for item in (_items(side) if self._has_lists else [side]) if not QUOTED.fullmatch(item)]

    def _without_tail(self, side: str) -> tuple[str, str]:
        if (attributes := ATTRIBUTES.search(side)) and attributes.start():
            weight = _WEIGHT.search(attributes[0])
            return side[: attributes.start()].rstrip(), weight[1].rstrip(",") if weight else ""
        quoted = QUOTED.match(side)
        for pattern in self._tails:
            if tail := pattern.search(side, quoted.end() if quoted else 0):
                return side[: tail.start()].rstrip(" \t,:"), "".join(tail.groups(""))
        name, _, note = side.partition(" (")
        is_noted = note.endswith(")") and name in self._known and side not in self._firsts  # as in "lib (optional)"
        return name if is_noted else side, ""


def _items(side: str) -> list[str]:
    return [item for each in _ITEM.findall(side) if (item := each.strip())]


def _end_in_weights(odd: Sequence[str], count: int, known: set[str]) -> bool:
    """Whether a number after a space or a comma is a weight. Of `count` last sides, `odd` may have one."""
    tails = [(side[: tail.start()].rstrip(" ,"), tail[1]) for side in odd if (tail := _BARE_TAIL.search(side))]
    if not any(is_number(body.rpartition(" ")[2].rpartition(",")[2]) for body, _ in tails):
        return len(tails) == count or any(body in known for body, _ in tails)
    is_list = any(len(body.replace(",", " ").split()) > 1 for body, _ in tails)
    return not is_list and (len(tails) == count or not all(weight.isdecimal() for _, weight in tails))
