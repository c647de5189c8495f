"""Hypothesis strategies that damage a valid file."""

import re

from hypothesis import strategies as st

from tests.formats.packings import zipped
from tests.formats.samples import members_of

# fmt: off
NUMBERS = [
    "0", "1", "2", "-1", "-0", "+1", "007", "1.0", "1,5", "1.234", "1_0", "0x10", "1e308", "1e999", "1e-999", "nan",
    "inf", "\u0131nf", "²", "٣", "−1", "", "9999", "1048577", "9" * 400, "9" * 5000, "0" * 5000,
    *(str(sign * 2**bits + step) for bits in (31, 32, 63, 64) for sign in (1, -1) for step in (-1, 0)),
]
MARKS = [
    *"\n\r\t ,;|\"'#%*:.-\\/[]{}<>&=\0\x0b\x1a\x1c\x85\xa0\u2028\ufeff\u0301é", '""', "\n\n", " {'", "<!--", "-->",
    "<a>", "a [ ", "&#0;", "&#xD800;", "_xD800_", "```\n", "sep=", "id", "Total",
]
ENCODINGS = [
    "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-7", "cp1252", "cp037", "shift_jis", "idna", "punycode",
    "unicode_escape", "undefined", "hex",
]
# fmt: on
_WORDS = st.sampled_from([word.encode() for word in NUMBERS + MARKS + ENCODINGS])
_BINARY_NUMBERS = st.sampled_from([b"\0", b"\x7f", b"\xff", b"\0" * 4, b"\xff" * 4, b"\xfe\xff\xff\xff\x07"])
_UNITS = [re.compile(unit, re.DOTALL) for unit in (rb".", rb"[\w.-]+|.", rb"[^\n>]*[\n>]|.+")]
_NUMBER = re.compile(rb"[0-9]+")
_CELLS = re.compile(r"sheets/|^content\.xml")


def _span(draw, data, units=_UNITS):
    """Choose a byte, a token, or a line or tag."""
    spans = [match.span() for match in draw(st.sampled_from(units)).finditer(data, 0, 10_000)] or [(0, 0)]
    return spans[draw(st.integers(0, 1 << 16)) % len(spans)]


def _split(draw, data, units=_UNITS):
    start, end = _span(draw, data, units)
    return data[:start], data[start:end], data[end:]


def delete(draw, data):
    before, _, after = _split(draw, data)
    return before + after


def truncate(draw, data):
    return _split(draw, data)[0]


def repeat(draw, data):
    """Many times over, an opening tag or bracket is deep nesting."""
    before, piece, after = _split(draw, data)
    return before + piece * min(draw(st.sampled_from([2, 3, 150, 1500])), 20_000 // (len(piece) + 1) + 1) + after


def swap(draw, data):
    before, first, rest = _split(draw, data)
    between, second, after = _split(draw, rest)
    return before + second + between + first + after


def insert(draw, data):
    before, piece, after = _split(draw, data)
    return before + (draw(_WORDS) * draw(st.sampled_from([1, 1, 2, 150])))[:20_000] + piece + after


def replace(draw, data):
    before, _, after = _split(draw, data)
    return before + draw(_WORDS) + after


def renumber(draw, data):
    before, _, after = _split(draw, data, [_NUMBER])
    return before + draw(st.sampled_from(NUMBERS)).encode() + after


def overwrite(draw, data):
    """Keep the length, so that the offsets in a binary file still hold."""
    start, _ = _span(draw, data, _UNITS[:1])
    new = draw(_BINARY_NUMBERS | st.binary(min_size=1, max_size=2))
    return data[:start] + new + data[start + len(new) :]


def recode(draw, data):
    return data.decode(errors="replace").encode(draw(st.sampled_from(ENCODINGS[:9])), "replace")


_OF_TEXT = [renumber, replace, insert, delete, repeat, swap, truncate, overwrite, recode]
_OF_BINARY = [overwrite] * 6 + [swap, delete, repeat, truncate]


@st.composite
def damaged(draw, sample):
    """A sample after a few changes. In a zip they are mostly to a member, or its checksum would stop them all."""
    data = sample.encode() if isinstance(sample, str) else sample
    if data is sample and data.startswith(b"PK") and draw(st.integers(0, 3)):
        members = members_of(data)
        name = draw(st.sampled_from([name for name in members for _ in range(8 if _CELLS.search(name) else 1)]))
        return zipped({**members, name: draw(damaged(members[name].decode("latin-1")))})
    for change in draw(st.lists(st.sampled_from(_OF_BINARY if data is sample else _OF_TEXT), min_size=1, max_size=4)):
        data = change(draw, data)
    return data
