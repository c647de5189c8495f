"""Decode and normalise text files: UTF-8 without a byte-order mark, with \\n as the line ending."""

import codecs
import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.escapes import shown
from graphrank.formats.sources.unpacking import Content

_UTF_16_AND_32 = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_ENCODINGS = ["utf_8", "cp1252"]
"""Only these are tried. With more candidates, short lists of Western names are decoded wrongly."""

_CONTROL = re.compile("[\0-\x08\x0e-\x1f\ufffd]")
_CODE_FENCE = re.compile(rb"(?m)^```\w*$")
_FIRST_BLOCK_BYTES = 1 << 14


@dataclass(frozen=True)
class Text:
    """A file's text. `name` and `unit` locate an error in messages: "votes.csv, line 3".

    `is_raw` says that `data` is still in the file's own encoding, as an XML parser takes it.
    """

    name: str
    data: bytes
    unit: str = "line"
    is_raw: bool = False

    def lines(self, first: int = 1) -> Iterator[tuple[int, str]]:
        """Yield each line with its number, decoding lazily."""
        start, number, size = self.offset(first), first, _FIRST_BLOCK_BYTES
        while start < len(self.data):
            progress.raise_if_cancelled()
            end = self.data.find(b"\n", start + size) + 1 or len(self.data)
            block = self.data[start:end].decode().removesuffix("\n").split("\n")
            yield from enumerate(block, number)
            start, number, size = end, number + len(block), min(2 * size, limits.MEGABYTE)

    def offset(self, line: int) -> int:
        """Return where a line begins."""
        return sum(map(len, islice(io.BytesIO(self.data), min(line - 1, len(self.data)))))

    def where(self, line: int) -> str:
        return f"{self.name}, {self.unit} {line}"

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.where(line)}: {message}")


def preview(content: Content, encoding: str | None) -> str:
    """Return the start of a file, decoded well enough to tell its format."""
    head = content.head
    head = head[: next((end for end in range(1 << 16, 0, -4) if head[end : end + 1] < b"\x80"), 0)]  # whole characters
    text = head.decode(_encoding_of(head, encoding), "replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_text(content: Content, encoding: str | None, *, long_lines: bool = False, is_xml: bool = False) -> Text:
    """Read a whole file. `long_lines` is for formats, such as JSON, that may be all on one line."""
    start = preview(content, encoding) if b"\0" in content.head else ""
    if "\0" in start and 20 * len(_CONTROL.findall(start)) > len(start):
        raise InputError(f"{content.name} is not text, nor in a format that graphrank reads. Save it as CSV.")
    data = _read_bytes(content, long_lines)
    if is_xml and encoding is None:
        return Text(content.name, data, is_raw=True)
    data = _as_utf8(content.name, data, encoding)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")  # files that were joined have one each
    if data.startswith(b"```"):  # copied from a README
        data = _CODE_FENCE.sub(b"", data)
    text = Text(content.name, data.removesuffix(b"\x1a"))  # the end-of-file mark of DOS
    if (null := data.find(b"\0")) >= 0:
        raise text.error(data.count(b"\n", 0, null) + 1, "there is a NUL byte. Remove it, or copy the file again.")
    if not text.data or text.data.isspace():
        raise InputError(f"{content.name} is empty.")
    return text


def _read_bytes(content: Content, long_lines: bool) -> bytes:
    whole = io.BytesIO()  # it grows in place, where joining the chunks would hold them twice
    length = 0
    for chunk in content.chunks():
        last_end = chunk.rfind(b"\n") if b"\n" in chunk else chunk.rfind(b"\r")
        length = length + len(chunk) if last_end < 0 else len(chunk) - last_end - 1
        if length > limits.LINE_BYTES and not long_lines:
            line = 1 + whole.getvalue().count(b"\n")
            raise InputError(
                f"{content.name}, line {line}: the line is longer than the limit of "
                f"{limits.LINE_BYTES // limits.MEGABYTE} MB. Check that this is the right file."
            )
        whole.write(chunk)
    return whole.getvalue()


def _encoding_of(data: bytes, given: str | None) -> str:
    """Return the encoding to read some bytes in. A byte-order mark overrides the given one."""
    from charset_normalizer import from_bytes

    candidates = _ENCODINGS + _UTF_16_AND_32 if b"\0" in data else _ENCODINGS
    matches = from_bytes(data, cp_isolation=candidates, threshold=math.inf, preemptive_behaviour=False)
    best = min(matches, key=lambda match: match.encoding == "cp1252", default=None)  # it decodes nearly any bytes
    return best.encoding if best is not None and (best.bom or not given) else given or "utf-8"


def _as_utf8(name: str, data: bytes, given: str | None) -> bytes:
    if (encoding := _encoding_of(data, given)) == "utf_8" and not given:
        return data
    advice = f"name the encoding with {option('encoding')}"
    try:
        data = data.decode(encoding).encode()
    except (UnicodeDecodeError, UnicodeEncodeError) as error:  # UTF-7 can spell half a character
        start = error.object[: error.start]
        line = (start if isinstance(start, str) else start.decode(encoding, "replace")).count("\n") + 1
        raise InputError(f"{name}, line {line}: this is not {encoding}. Save it as UTF-8, or {advice}.") from None
    if encoding == "cp1252" and not given and not data.isascii():
        line, example = next((number, row) for number, row in enumerate(data.splitlines(), 1) if not row.isascii())
        progress.warn(
            f"{name} is not UTF-8, and was read as Windows-1252. If {shown(example.decode())} on line {line} "
            f"looks wrong, {advice}: cp1250 is Central European, and cp1251 is Cyrillic."
        )
    return data
