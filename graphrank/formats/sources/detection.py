"""Detect a file's format from its content, and hand the file to that format's reader."""

import re
from typing import Any

from graphrank.errors import InputError
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.registry import Format, format_named, format_of_extension, readable_formats
from graphrank.formats.sources.text import Text, preview, read_text
from graphrank.formats.sources.unpacking import Content

_UNSUPPORTED_BINARY = {
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    b"Rar!\x1a": "a RAR archive. Unpack it first",
    b"%PDF-": "a PDF document. Save its table as CSV",
}
_UNSUPPORTED_TEXT = {
    r"(?:\s|<\?xml.*?\?>|<!--.*?-->)*+<(!doctype html|html|head|body)\b": "a web page. Download its file",
    r"\s*<(\?xml|!--|!DOCTYPE)": "XML, but neither GraphML nor GEXF. Export it as one of those",
    r"\s*\*node data": "in Netdraw's VNA. Save it as CSV or for Pajek",
    r"(c\b[^\n]*+\s*+)*+p (sp|edge|max|min) \d+ \d+\s": "in a DIMACS format. Save its edges as CSV",
    r"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with git lfs pull",
}
_FLAGS = re.IGNORECASE | re.DOTALL


def detect_format(content: Content, options: ReadOptions) -> Format:
    """Return the format that the options name, or else the file's own. Refuse one that is known and cannot be read.

    A layout, such as "matrix", leaves open whether the table is in delimited text or in a binary format.
    """
    named = None if options.format is None else format_named(options.format)
    if named and not named.is_layout:
        return named
    formats = [row for row in readable_formats().values() if not (row.has_columns and options.names_columns)]
    for row in formats:
        if row.signature and re.match(row.signature, content.head, re.DOTALL):
            return row
    for signature, what in _UNSUPPORTED_BINARY.items():
        if content.head.startswith(signature):
            raise InputError(f"{content.name} is {what}.")
    start = preview(content, options.encoding)
    if named:  # "edges" is also the way to read delimited text that starts as JSON does
        is_json = named.name != "edges" and re.match(str(format_named("json").pattern), start)
        return format_named("json") if is_json else named
    for row in formats:
        if row.pattern and re.match(row.pattern, start, _FLAGS) and _confirms(row, start, options):
            return row
    for pattern, what in _UNSUPPORTED_TEXT.items():
        if re.match(pattern, start, _FLAGS):
            raise InputError(f"{content.name} is {what}.")
    likely = format_of_extension(content.file_name)
    if likely in formats and likely.weak_pattern is not None and re.search(likely.weak_pattern, start, _FLAGS):
        return likely if _confirms(likely, start, options) else format_named("edges")
    return format_named("edges")  # or a matrix: only the whole table tells those two apart


def _confirms(format: Format, start: str, options: ReadOptions) -> bool:
    return format.confirm is None or bool(format.call(format.confirm, start, options))


def read_as(format: Format, content: Content, options: ReadOptions, *more: object) -> Any:
    """Call a format's reader on a file, decoded first if it is a text format."""
    file: Content | Text = content
    if not format.signature:
        file = read_text(content, options.encoding, long_lines=format.long_lines, is_xml=format.is_xml)
    return format.call(str(format.reader), file, options, *more)
