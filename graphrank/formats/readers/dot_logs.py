"""DOT that was saved together with what a build tool printed around it."""

import re
from dataclasses import replace

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank.formats.sources.text import Text

_MAVEN_START = re.compile(rb'(?m)^\[INFO\] digraph "')
_MAVEN_LINE = re.compile(rb'(?m)^(?:\[INFO\][ \t]++(digraph ".*+|".*" -> ".*+|\}[ \t]*+$)|.*+)')
_COMMENTS = re.compile(rb"(?:\s++|(?://|#)[^\n]*+|/\*.*?\*/)*+", re.DOTALL)
_KEYWORD = re.compile(rb"strict\b|(di)?graph\b|/\*", re.IGNORECASE)
_OPENING = re.compile(rb"(?m)^(strict )?digraph\b[^\n{]*+\{")


def without_log(text: Text) -> Text:
    """Empty the lines that are not DOT, so that the others keep their numbers."""
    comments = _COMMENTS.match(text.data)
    if _KEYWORD.match(text.data, comments.end() if comments else 0):
        return text
    if _MAVEN_START.search(text.data):
        return replace(text, data=_MAVEN_LINE.sub(rb"\1", text.data))
    if (opening := _OPENING.search(text.data)) is None or b"->" in text.data[: opening.start()]:
        return text
    count = text.data.count(b"\n", 0, opening.start())
    progress.note(f'{text.name} was read from "digraph" on, past {counted(count, "line")} of other text.')
    return replace(text, data=b"\n" * count + text.data[opening.start() :])
