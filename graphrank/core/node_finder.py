"""Find nodes by what a person types: one node by its id or name, or all whose id or name contains some text."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np

from graphrank._util.arrays import AnyArray
from graphrank.core.naming import describe_node, quoted_name
from graphrank.errors import NotFoundError

_MOST_CANDIDATES = 10
_MOST_SUGGESTIONS = 5
_MOST_COMPARED = 50_000
_SIMILARITY_CUTOFF = 0.7


class NodeFinder:
    """Looks among some nodes: for an id, then for the exact name, then for the name in any letter case.

    Each table is built when it is first needed, so keep one finder for many lookups.

    Args:
        ids: The nodes' ids.
        names: Their names, as `Graph.names` has them.
        dataset: The dataset to name in an error.
    """

    def __init__(self, ids: AnyArray, names: AnyArray | None, dataset: str | None = None) -> None:
        self._ids: list[Any] = ids.tolist()
        self._names: list[str | None] = [None] * len(ids) if names is None else names.tolist()
        self._place = "" if dataset is None else f' in "{dataset}"'

    def position(self, wanted: Any) -> int:
        """Return a node's position among the ids. "7" finds the integer 7 as well, but "007" does not.

        Raises:
            NotFoundError: No node has that id or name, or several have that name.
        """
        if (position := self._position_of_id(wanted)) is not None:
            return position
        text = str(wanted).strip()
        alike = self._by_folded_name.get(text.casefold(), [])
        matches = [each for each in alike if self._names[each] == text] or alike
        if len(matches) == 1:
            return matches[0]
        raise self._ambiguous_error(text, matches) if matches else self._unknown_error(text)

    def has(self, wanted: Any) -> bool:
        """Return whether any node has that id or name."""
        return self._position_of_id(wanted) is not None or str(wanted).strip().casefold() in self._by_folded_name

    def _position_of_id(self, wanted: Any) -> int | None:
        try:
            position = self._by_id.get(wanted)
        except TypeError:  # an unhashable value cannot be an id
            return None
        return self._by_id_text.get(str(wanted)) if position is None else position

    @cached_property
    def _by_id(self) -> dict[Any, int]:
        return {node: position for position, node in enumerate(self._ids)}

    @cached_property
    def _by_id_text(self) -> dict[str, int]:
        return {str(node): position for position, node in enumerate(self._ids)}

    @cached_property
    def _by_folded_name(self) -> dict[str, list[int]]:
        return _positions_by_casefold(self._names)

    def _ambiguous_error(self, text: str, matches: list[int]) -> NotFoundError:
        listed = ", ".join(map(self._describe, matches[:_MOST_CANDIDATES]))
        more = ", ..." if len(matches) > _MOST_CANDIDATES else ""
        return NotFoundError(
            f"{len(matches):,} nodes{self._place} are named {quoted_name(text)}. Give the id of one: {listed}{more}."
        )

    def _unknown_error(self, text: str) -> NotFoundError:
        similar = " or ".join(map(self._describe, self._similar(text.casefold())))
        advice = f"Did you mean {similar}?" if similar else f"Give a node's id{' or name' if any(self._names) else ''}."
        return NotFoundError(f"There is no node {quoted_name(text)}{self._place}. {advice}")

    def _similar(self, text: str) -> list[int]:
        """Return the nodes whose name or id contains the text, or else is close to it. Numeric ids are skipped."""
        known = (
            _positions_by_casefold(node if isinstance(node, str) else None for node in self._ids) | self._by_folded_name
        )
        keys = sorted((key for key in known if text and text in key), key=lambda key: (key.find(text) > 0, len(key)))
        keys = keys or _close_matches(text, list(known))
        found = dict.fromkeys(position for key in keys[:_MOST_SUGGESTIONS] for position in known[key])
        return list(found)[:_MOST_SUGGESTIONS]

    def _describe(self, position: int) -> str:
        node, name = self._ids[position], self._names[position]
        return quoted_name(str(node)) if name is None else describe_node(node, name)


def _positions_by_casefold(texts: Iterable[str | None]) -> dict[str, list[int]]:
    positions = defaultdict(list)
    for position, text in enumerate(texts):
        if text is not None:
            positions[text.casefold()].append(position)
    return dict(positions)


def _close_matches(text: str, keys: list[str]) -> list[str]:
    """Return the keys that are close to the text; or else those that contain a word that is close to it."""
    if len(keys) > _MOST_COMPARED:  # comparing is slow, and one typo leaves half of the text intact
        start, end = text[: len(text) // 2], text[len(text) // 2 + 1 :]
        keys = [key for key in keys if start in key or end in key][:_MOST_COMPARED]
    if close := get_close_matches(text, keys, _MOST_SUGGESTIONS, _SIMILARITY_CUTOFF):
        return close
    words = get_close_matches(text, {word for key in keys for word in key.split()}, 1, _SIMILARITY_CUTOFF)
    return [key for word in words for key in keys if word in key.split()]


_ACCENTS = re.compile("[\u0300-\u036f]")
_SEPARATOR = b"\xff"  # UTF-8 never has this byte, so no match spans two texts
_EXACT, _EQUAL, _STARTING, _CONTAINING, _NO_MATCH = range(5)


def folded(text: str) -> bytes:
    """Return text without its capitals and accents, so that "zurich" finds "Zürich"."""
    plain = text.lower() if text.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFD", text.lower()))
    return plain.encode(errors="replace")


class TextSearch:
    """Keeps all ids and names folded in one array of bytes, which numpy scans in milliseconds."""

    def __init__(self, ids: AnyArray, names: Sequence[str | None]) -> None:
        self._ids = ids
        texts = [folded(text or "") for pair in zip(map(str, ids.tolist()), names, strict=True) for text in pair]
        self._bytes = np.frombuffer(_SEPARATOR.join([b"", *texts, b""]), np.uint8)
        self._node_starts = np.flatnonzero(self._bytes == ord(_SEPARATOR))[::2].copy()

    def matches(self, text: str) -> AnyArray:
        """Return positions: an exact id first, then the nodes that equal, begin with and contain the text."""
        wanted = folded(text.strip())
        if not wanted:
            return np.arange(len(self._ids))
        starts = np.flatnonzero(self._bytes == wanted[0])
        for offset, byte in enumerate(wanted[1:], 1):
            starts = starts[self._bytes[starts + offset] == byte]
        fit = np.where(np.diff(np.searchsorted(starts, self._node_starts)), _CONTAINING, _NO_MATCH)
        starts = starts[self._bytes[starts - 1] == ord(_SEPARATOR)]
        fit[starting := np.searchsorted(self._node_starts, starts) - 1] = _STARTING
        fit[equal := starting[self._bytes[starts + len(wanted)] == ord(_SEPARATOR)]] = _EQUAL
        fit[equal[self._ids[equal].astype(str) == text]] = _EXACT
        return np.concatenate([np.flatnonzero(fit == each) for each in range(_NO_MATCH)])
