"""Text as people save it, brought to one form: UTF-8 without a byte-order mark, with \\n at each line's end."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.escapes import shown
from graphrank.formats.read_options import is_encoding
from graphrank.formats.sources.unpacking import Content

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_UNDECODED = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\0-\x08\x0e-\x1f\ufffd]")
_CODE_FENCE = re.compile(rb"(?m)^```\w*$")
_FIRST_BLOCK_BYTES = 1 << 14


@dataclass(frozen=True)
class Text:
    """A file's text. `name` and `unit` say where a fault is: "votes.csv, line 3"."""

    name: str
    data: bytes
    unit: str = "line"

    def lines(self, first: int = 1) -> Iterator[tuple[int, str]]:
        """Yield each line with its number. Only as much is decoded as is asked for."""
        start, number, size = self.offset(first), first, _FIRST_BLOCK_BYTES
        while start < len(self.data):
            progress.end_if_stopped()
            end = self.data.find(b"\n", start + size) + 1 or len(self.data)
            block = self.data[start:end].decode().removesuffix("\n").split("\n")
            yield from enumerate(block, number)
            start, number, size = end, number + len(block), min(2 * size, limits.MEGABYTE)

    def offset(self, line: int) -> int:
        """Return where a line begins."""
        start = 0
        for _ in range(line - 1):
            if not (start := self.data.find(b"\n", start) + 1):
                return len(self.data)
        return start

    def where(self, line: int) -> str:
        return f"{self.name}, {self.unit} {line}"

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.where(line)}: {message}")


def preview(content: Content, encoding: str | None) -> str:
    """Return the start of a file, decoded well enough to tell its format."""
    text = content.head[: 1 << 16].decode(_marked_encoding(content.head) or encoding or "utf-8", "replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_text(content: Content, encoding: str | None, *, long_lines: bool = False) -> Text:
    """Read a whole file. `long_lines` is for formats, such as XML, that may be all on one line."""
    start = preview(content, encoding)
    if "\0" in start and 20 * len(_CONTROL.findall(start)) > len(start):
        raise InputError(f"{content.name} is not text, nor in a format that graphrank reads. Save it as CSV.")
    data = _read_bytes(content, long_lines)
    data = _as_utf8(content.name, data, _marked_encoding(data) or encoding, _declared_encoding(data))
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


def _marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark gives, or that the zero bytes of UTF-16 betray."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2], data[1:2000:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if 4 * high.count(0) > len(high) > 10 * low.count(0):
            return encoding
    return None


def _declared_encoding(data: bytes) -> str | None:
    """Return an XML declaration's code page. One that was legible as ASCII is wrong if it says UTF-16."""
    declaration = _XML_ENCODING.match(data)
    name = declaration[1].decode().lower() if declaration else "utf"
    return None if name.startswith(("utf", "us-ascii")) else name


def _as_utf8(name: str, data: bytes, certain: str | None, declared: str | None) -> bytes:
    if (encoding := certain or declared) is None and data.isascii():
        return data
    if encoding is not None and not is_encoding(encoding):
        raise InputError(f"{name} declares the unknown encoding {shown(encoding)}. Name one with {option('encoding')}.")
    try:
        return data.decode(encoding or "utf-8").encode()
    except UnicodeEncodeError as error:  # UTF-7 can spell half a character
        line = error.object.count("\n", 0, error.start) + 1
    except UnicodeDecodeError as error:
        if encoding is None:
            return _as_windows_1252(name, data)
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
    raise InputError(f"{name}, line {line}: this is not {encoding}. Name the encoding with {option('encoding')}.")


def _as_windows_1252(name: str, data: bytes) -> bytes:
    """Decode only the bytes that are not UTF-8, so that a name stays one node in a file that was joined from two."""
    text = data.decode("utf-8", "surrogateescape")
    first = next(_UNDECODED.finditer(text)).start()
    line = max(text.count("\n", 0, first), text.count("\r", 0, first)) + 1
    try:
        text = _UNDECODED.sub(lambda byte: byte[0].encode("utf-8", "surrogateescape").decode("cp1252"), text)
    except UnicodeDecodeError:
        raise InputError(
            f"{name}, line {line}: the text is neither UTF-8 nor Windows-1252. "
            f"Name its encoding with {option('encoding')}."
        ) from None
    example = re.split(r"[\r\n]", text[max(first - 20, 0) : first])[-1] + re.split(r"[\r\n]", text[first:][:20])[0]
    progress.warn(
        f'{name} is not UTF-8, and was read as Windows-1252. If "{example}" on line {line} looks wrong, '
        f"name the encoding with {option('encoding')}."
    )
    return text.encode()
