"""Escape and unescape text for messages and for XML, where a control character is _x0001_ as Excel writes it."""

import html
import re
from html.entities import html5

_FORBIDDEN = "\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
_TO_ESCAPE = re.compile(f"[{_FORBIDDEN}]|_(?=x[0-9A-Fa-f]{{4}}[_{_FORBIDDEN}])")
_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")
_ENTITIES = re.compile(r"(?:&#(?:[0-9]{1,10}|[xX][0-9A-Fa-f]{1,8});)+|&(\w{1,32};)")

EXPORT_MARK = "Exported by graphrank"
"""The marker by which an exported graph file is recognised as graphrank's own."""


def escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)


def decode_entities(text: str) -> str:
    """Return text with Č for &#268;, &#x10C; or &Ccaron;. An ampersand that starts no entity stays, as in R&D."""
    return _ENTITIES.sub(_characters, text) if "&" in text else text


def _characters(entities: re.Match[str]) -> str:
    """Decode a run of entities. Some programs write a character above U+FFFF as a UTF-16 surrogate pair."""
    if entities[1]:
        return html5.get(entities[1], entities[0])
    numbers = entities[0].lower()[2:-1].split(";&#")
    codes = (int(digits[1:], 16) if digits[0] == "x" else int(digits) for digits in numbers)
    text = "".join(chr(code) if 0xD800 <= code <= 0xDFFF else html.unescape(f"&#{code};") for code in codes)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def shown(cell: str) -> str:
    """Quote a file's text for a message: truncated, and with control characters escaped."""
    text = "".join(char if char.isprintable() else repr(char)[1:-1] for char in cell[:60])
    return f'"{text}..."' if len(cell) > 60 else f'"{text}"'
