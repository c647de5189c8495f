"""DOT as a stream of tokens."""

import re

from graphrank.errors import InputError
from graphrank.formats.escapes import shown
from graphrank.formats.sources.text import Text

ID, END = "an id", "the end"

_KEYWORDS = frozenset({"strict", "graph", "digraph", "subgraph", "node", "edge"})
_LETTER = "A-Za-z_\x80-\U0010ffff"
_GAP = r"(?:\s++|(?://|[#])[^\n]*+|/\*.*?\*/)*+"
_BARE = rf"[{_LETTER}][{_LETTER}0-9]*+|-?(?:[0-9]++(?:\.[0-9]*+)?+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+"
_TOKEN = re.compile(
    rf"""{_GAP}(?:
        (?P<mark>->|--|[{{}}\[\];,=:+])
        | (?P<bare>(?>{_BARE}))(?![{_LETTER}.]|-[^->])
        | (?P<quoted>"(?:[^"\\]++|\\.)*+")
        | (?P<html><)
        | (?P<end>\Z)
        | (?P<stray>[^\s;,\[\]{{}}=]++)
    )""",
    re.VERBOSE | re.DOTALL,
)
_PLAIN_ID = rf'"[^"\\]++"|(?!(?i:{"|".join(sorted(_KEYWORDS))})\b)[A-Za-z_]\w*+|[0-9]++'
_PLAIN_HEAD = re.compile(rf' *+-> *+({_PLAIN_ID})(?=\s*+[;\[}}]|\s++["\w])', re.ASCII)
_ESCAPE = re.compile(r"\\.", re.DOTALL)
_ESCAPES = {'\\"': '"', "\\\n": ""}
_ANGLE = re.compile("[<>]")


class Html(str):
    """A string that was written between angle brackets."""

    __slots__ = ()


class Tokens:
    """The token at hand, and the way to the next.

    Attributes:
        kind: ID, END, a keyword in lower case, or the punctuation itself.
        value: an id's text, without its quotes.
    """

    def __init__(self, text: Text) -> None:
        self._text, self._source = text, text.data.decode()
        self._start = self._end = self._counted_to = 0
        self._line = 1
        self.kind = self.value = ""
        self.advance()

    @property
    def line(self) -> int:
        self._line += self._source.count("\n", self._counted_to, self._start)
        self._counted_to = self._start
        return self._line

    def advance(self) -> None:
        token = _TOKEN.match(self._source, self._end)
        assert token is not None and token.lastgroup is not None  # noqa: PT018 (any character starts some token)
        group = token.lastgroup
        self.kind, self.value = ID, token[group]
        if group == "end":
            self.kind = END
            return
        self._start, self._end = token.span(group)
        if group == "mark":
            self.kind = self.value
        elif group == "bare":
            self.value = self.value.rstrip()  # a no-break space counts as a letter
            if (word := self.value.lower()) in _KEYWORDS:
                self.kind = word
        elif group == "quoted":
            self.value = self.value[1:-1]
            if "\\" in self.value:
                self.value = _ESCAPE.sub(lambda escape: _ESCAPES.get(escape[0], escape[0]), self.value)
        elif group == "html":
            self.value = self._html()
        elif self.value.startswith(('"', "/*")):
            raise self.never_closed(self.line, "the quote" if self.value[0] == '"' else "the comment")
        else:
            raise self._text.error(self.line, f"{shown(self.value)} is not an id in DOT. Put it in double quotes.")

    def accept(self, kind: str) -> bool:
        """Pass over the token if it is of this kind, and say whether it was."""
        if self.kind != kind:
            return False
        self.advance()
        return True

    def expect(self, kind: str) -> None:
        if not self.accept(kind):
            raise self.unexpected(f'"{kind}"')

    def take_id(self) -> str:
        """Return an id, which may be several strings joined by +."""
        parts = []
        while self.kind == ID:
            parts.append(self.value)
            self.advance()
            if not self.accept("+"):
                return parts[0] if len(parts) == 1 else "".join(parts)
        raise self.unexpected(ID)

    def take_plain_edge(self) -> tuple[str, str] | None:
        """Return the ends of an edge that is just one id, an arrow and another id. It is a short cut for speed."""
        if (match := _PLAIN_HEAD.match(self._source, self._end)) is None or not (tail := self.value):
            return None
        self._end = match.end()
        self.advance()
        return tail, match[1].strip('"')

    def unexpected(self, wanted: str) -> InputError:
        if self.kind == END:
            return self._text.error(self.line, f"the file ends before {wanted}, so it may be cut short. Copy it again.")
        advice = "Put a keyword in double quotes to use it as an id" if self.kind in _KEYWORDS else "Check the syntax"
        return self._text.error(self.line, f"DOT needs {wanted} here, not {shown(self.value)}. {advice}.")

    def never_closed(self, line: int, what: str) -> InputError:
        return self._text.error(line, f"{what} is never closed, so the file may be cut short. Copy it again.")

    def _html(self) -> Html:
        depth = 0
        for angle in _ANGLE.finditer(self._source, self._start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                self._end = angle.end()
                return Html(self._source[self._start + 1 : angle.start()])
        raise self.never_closed(self.line, '"<"')
