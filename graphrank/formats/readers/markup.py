"""A streaming XML parser for GraphML and GEXF. It builds no tree, expands no entity and fetches nothing."""

import codecs
import re
from abc import ABC, abstractmethod
from typing import Any, NoReturn
from xml.parsers import expat

from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.escapes import EXPORT_MARK, unescaped
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import number

_INTEGER_TYPES = frozenset({"int", "integer", "long", "short", "byte", "biginteger"})
_FLOAT_TYPES = frozenset({"float", "double", "bigdecimal"})
_CODE_PAGE = re.compile(rb"<\?xml[^>]*encoding\s*=\s*[\"'](?!utf|us-ascii)", re.IGNORECASE)
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


class XmlReader(ABC):
    """A reader of one XML format. Tags come without their prefixes, since real files get the namespaces wrong.

    Attributes:
        path: the open elements, with the innermost last.
        exported: whether the file has graphrank's export marker.
    """

    root: str

    def __init__(self, text: Text) -> None:
        self.text = text
        self.path: list[str] = []
        self.exported = False
        self._characters: list[str] = []
        self._contents: list[str | None] = []  # each open element's text before its first child
        self._body = text.data.removeprefix(codecs.BOM_UTF8).lstrip()
        self._blank_lines = text.data.count(b"\n", 0, len(text.data) - len(self._body))
        # Files often declare the wrong one of UTF-8 and UTF-16. Given "utf-8", expat tells those two apart itself.
        self._parser = expat.ParserCreate(None if text.is_raw and _CODE_PAGE.match(self._body) else "utf-8")

    @abstractmethod
    def start(self, tag: str, attributes: dict[str, str]) -> None: ...

    @abstractmethod
    def end(self, tag: str, content: str) -> None:
        """Close an element. `content` is its text before its first child."""

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def parse(self) -> None:
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters.append
        parser.EntityDeclHandler = parser.SkippedEntityHandler = parser.AttlistDeclHandler = self._refuse_declaration
        try:
            parser.Parse(self._body, True)
        except expat.ExpatError as error:
            raise self.text.error(
                error.lineno + self._blank_lines,
                f"the XML is broken or cut short: {expat.ErrorString(error.code)}. Export the file again, "
                f"or name its encoding with {option('encoding')}.",
            ) from None
        except (LookupError, ValueError) as error:
            if self.path or isinstance(error, InputError):
                raise
            raise self.text.error(
                self.line, f"the XML declares an unknown encoding, or a multi-byte one. Use {option('encoding')}."
            ) from None

    def typed(self, value: str, kind: str) -> Any:
        """Return a value as its declared type, or as text where it is not of that type."""
        bare = value.strip()
        if kind == "boolean":
            return _TRUTH.get(bare.lower(), bare or None)
        if kind not in _INTEGER_TYPES and kind not in _FLOAT_TYPES:
            return value if self.exported else bare
        if (parsed := number(bare) if "," not in bare else None) is None:
            return bare or None
        if kind in _FLOAT_TYPES:
            return float(parsed)
        return parsed if isinstance(parsed, int) or not bare.lstrip("-").isdecimal() else bare

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if not self.path and tag.lower() != self.root:
            raise self.text.error(
                self.line, f"the file starts with <{tag}>, not <{self.root}>. Check {option('format')}."
            )
        if len(self.path) == limits.NESTING:
            raise self.text.error(
                self.line, f"elements are nested more than {limits.NESTING} deep, which is the limit."
            )
        if self._contents and self._contents[-1] is None:
            self._contents[-1] = "".join(self._characters)
        self.path.append(tag)
        self._contents.append(None)
        self._characters.clear()
        self.start(tag, {key: unescaped(value) for key, value in attributes.items()} if self.exported else attributes)

    def _end(self, _: str) -> None:
        if (content := self._contents.pop()) is None:
            content = "".join(self._characters)
        self._characters.clear()
        if content == EXPORT_MARK and self.path[1:] in (["desc"], ["meta", "creator"]):
            self.exported = True
        self.end(self.path[-1], unescaped(content) if self.exported else content)
        self.path.pop()

    def _refuse_declaration(self, *_: object) -> NoReturn:
        raise self.text.error(
            self.line,
            "the file defines XML entities or defaults of its own, which graphrank does not expand. "
            "Export it again without a DOCTYPE.",
        )
