"""Find the nodes whose id or name holds some text, as the report's search does, among hundreds of thousands."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from graphrank._util.arrays import AnyArray

_ACCENTS = re.compile("[\u0300-\u036f]")
_BETWEEN = b"\xff"  # UTF-8 never has this byte, so no match spans two texts
_EXACT, _EQUAL, _STARTING, _HOLDING, _LACKING = range(5)


def folded(text: str) -> bytes:
    """Return text without its capitals and accents, so that "zurich" finds "Zürich"."""
    plain = text.lower() if text.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFD", text.lower()))
    return plain.encode(errors="replace")


class TextSearch:
    """Keeps all ids and names folded in one array of bytes, which numpy scans in milliseconds."""

    def __init__(self, ids: AnyArray, names: Sequence[str | None]) -> None:
        self._ids = ids
        texts = [folded(text or "") for pair in zip(map(str, ids.tolist()), names, strict=True) for text in pair]
        self._bytes = np.frombuffer(_BETWEEN.join([b"", *texts, b""]), np.uint8)
        self._node_starts = np.flatnonzero(self._bytes == ord(_BETWEEN))[::2].copy()

    def matches(self, text: str) -> AnyArray:
        """Return positions: an exact id first, then the nodes that equal, begin with and hold the text, as given."""
        wanted = folded(text.strip())
        if not wanted:
            return np.arange(len(self._ids))
        starts = np.flatnonzero(self._bytes == wanted[0])
        for offset, byte in enumerate(wanted[1:], 1):
            starts = starts[self._bytes[starts + offset] == byte]
        fit = np.where(np.diff(np.searchsorted(starts, self._node_starts)), _HOLDING, _LACKING)
        starts = starts[self._bytes[starts - 1] == ord(_BETWEEN)]
        fit[starting := np.searchsorted(self._node_starts, starts) - 1] = _STARTING
        fit[equal := starting[self._bytes[starts + len(wanted)] == ord(_BETWEEN)]] = _EQUAL
        fit[equal[self._ids[equal].astype(str) == text]] = _EXACT
        return np.concatenate([np.flatnonzero(fit == each) for each in range(_LACKING)])
