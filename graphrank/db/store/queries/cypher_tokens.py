"""A tokenizer for Cypher that nests tokens by their brackets. It checks no grammar, and accepts any text."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

_ESCAPE = re.compile(r"\\\\|\\u+([0-9a-fA-F]{4})")
_TOKEN = re.compile(
    r"""//[^\r\n]* | /\*.*?(?:\*/|\Z)
      | (?P<string> '(?:\\.|[^'\\])*+'? | "(?:\\.|[^"\\])*+"? )
      | (?P<number> 0[xo]\w+ | (?:\d[\d_]*(?:\.\d[\d_]*)? | \.\d[\d_]*) (?:[eE][+-]?\d[\d_]*)? )
      | (?P<symbol> \.\. | \|\| | [!-/:-@\[-^{-~] )
      | (?P<name> (?:`[^`]*`)+ | [^\s!-#%-/:-@\[-^`{-~]+ )""",
    re.VERBOSE | re.DOTALL,
)
_CLOSERS = {"(": ")", "[": "]", "{": "}", "CASE": "END"}


class Token(NamedTuple):
    """`kind` is string, number, symbol, name or group. A group's `text` is its opening bracket, or CASE."""

    kind: str
    text: str
    inside: Sequence["Token"] = ()

    @property
    def word(self) -> str:
        """The token as a keyword or symbol."""
        return self.text.upper() if self.kind in ("name", "symbol") else ""

    @property
    def name(self) -> str:
        return self.text.strip("`")


def tokens(cypher: str) -> list[Token]:
    """Neo4j decodes Unicode escapes before it reads anything else, so this does too."""
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)) if escape[1] else escape[0], cypher)
    whole: list[Token] = []
    unclosed = [("no closer", whole)]
    for match in _TOKEN.finditer(text):
        if match.lastgroup is None:
            continue
        token = Token(match.lastgroup, match[0])
        while token.word in (")", "]", "}") and unclosed[-1][0] == "END":  # that CASE was a name
            unclosed.pop()
        closer, current = unclosed[-1]
        is_name = token.kind == "name" and bool(current) and current[-1].word in (".", "$", "AS")
        if token.word in _CLOSERS and not is_name:
            inside: list[Token] = []
            current.append(Token("group", token.word, inside))
            unclosed.append((_CLOSERS[token.word], inside))
        elif token.word == closer and not is_name:
            unclosed.pop()
        else:
            current.append(token)
    return whole


def split(run: Sequence[Token], separators: Collection[str]) -> list[list[Token]]:
    parts: list[list[Token]] = [[]]
    for token in run:
        if token.word in separators:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts
