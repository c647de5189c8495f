"""Decompress files and extract them from archives. Each layer is detected by its magic bytes."""

import io
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from importlib import import_module
from pathlib import PurePosixPath
from typing import IO, cast

from graphrank import progress
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.read_options import option_literal, require_part
from graphrank.formats.registry import format_of_extension, unpacked_name

_CHUNK_BYTES = limits.MEGABYTE
_ZSTANDARD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
_COMPRESSIONS = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "lzma": rb"\xfd7zXZ\x00",
    _ZSTANDARD: rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # the second is a frame to skip, as pzstd writes first
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TAR = re.compile(rb".{257}ustar(\x0000|  \x00)", re.DOTALL)
_MAIN_FILE = re.compile(r"(^|/)(out\.(?!(csv|tsv|txt)$)[^/]+|([^/]+)/\4\.mtx)$")
_NAME_LIST = re.compile(r"ent\..*\.(\w+)|.*_node(name)\.txt")
_NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|(\.|~\$)[^/]*$|(thumbs\.db|desktop\.ini)$)|\.(md|html?|pdf|png|jpe?g|docx?|bib|cff)$"
    r"|(^|/)(readme|(?-i:LICEN[CS]E|COPYING))([-_.][^/]*)?(?<!\.[ct]sv)$"
    r"|(^|/)(citation|(licen[cs]e|copying|(?-i:CITATION))(\.txt|\.rst)?)$",
    re.IGNORECASE,
)


class Content:
    """The bytes of one file, which can be read once.

    Attributes:
        name: what messages call the file.
        file_name: the name that is used to detect the format. In an archive, it is the member's name.
        head: the first bytes.
        origin: the outermost layer, whose `bytes_read` limits how far this one may unpack.
        max_bytes: an extra limit on the unpacked size, which is set on the outermost layer.
        from_archive: whether the file is a member of an archive.
        name_lists: functions that open the archive's files of node attributes, which have one line for each node.
    """

    def __init__(self, name: str, file_name: str, stream: IO[bytes], outer: "Content | None" = None) -> None:
        self.name, self.file_name = name, file_name
        self.from_archive: bool = outer is not None and (outer.from_archive or outer.file_name != file_name)
        self.name_lists: dict[str, Callable[[], Content]] = {} if outer is None else outer.name_lists
        self._stream = stream
        self.origin: Content = self if outer is None else outer.origin
        self.max_bytes: int | None = None
        self.bytes_read = 0
        self.head = self._next_chunk()
        self._unread = io.BytesIO(self.head)

    def read(self, size: int = _CHUNK_BYTES) -> bytes:
        """Return the next bytes: at most `size`, and none only at the end."""
        if not (data := self._unread.read(size)):
            self._unread = io.BytesIO(self._next_chunk())
            data = self._unread.read(size)
        self.bytes_read += len(data)
        return data

    def chunks(self) -> Iterator[bytes]:
        return iter(self.read, b"")

    def random_access(self) -> IO[bytes]:
        """Return the whole content, for a library that needs to seek."""
        if self.origin is not self or not self._stream.seekable():
            self.in_memory.seek(0)
            return self.in_memory
        self.bytes_read = self._stream.seek(0, io.SEEK_END)
        self._stream.seek(0)
        return self._stream

    @cached_property
    def in_memory(self) -> IO[bytes]:
        whole = io.BytesIO()
        whole.writelines(self.chunks())
        whole.seek(0)
        return whole

    def _next_chunk(self) -> bytes:
        progress.raise_if_cancelled()
        if self.origin is self:
            chunk = self._stream.read(_CHUNK_BYTES)
        else:
            with _translate_errors(self.name):
                chunk = self._stream.read(_CHUNK_BYTES)
            limits.check_unpacked(self.name, self.origin.bytes_read, self.bytes_read + len(chunk))
            limits.check_upload(self.name, self.bytes_read + len(chunk), self.origin.max_bytes)
        return chunk


def unpacked(content: Content, part: str | int | None, stack: ExitStack) -> Content:
    """Return the innermost content. It can be read until `stack` closes."""
    for _ in range(limits.ARCHIVE_LAYERS + 1):
        if (inner := _unpack_one_layer(content, part, stack)) is None:
            return content
        content = inner
    raise InputError(f"{content.name} is packed more than {limits.ARCHIVE_LAYERS} times over. Unpack it first.")


@contextmanager
def _translate_errors(name: str) -> Iterator[None]:
    """Turn any error of the decompression libraries into an InputError."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a wrong size or offset can make them raise anything
        raise InputError(f"{name} is damaged or cut short ({error}). Copy or download it again.") from error


def _unpack_one_layer(content: Content, part: str | int | None, stack: ExitStack) -> Content | None:
    """Remove the outermost layer of compression or archiving. Return None if there is none."""
    for module, signature in _COMPRESSIONS.items():
        if re.match(signature, content.head):
            stream = stack.enter_context(_decompressed(module, content))
            return Content(content.name, content.file_name, stream, content)
    with _translate_errors(content.name):
        if content.head.startswith(_ZIP):
            return _from_zip(content, part, stack)
        if _TAR.match(content.head):
            return _from_tar(content, part, stack)
    return None


def _decompressed(module: str, content: Content) -> IO[bytes]:
    library, settings = import_module(module), {}
    if module == _ZSTANDARD:  # large dumps are packed with a longer window than the library takes by default
        window = library.DecompressionParameter.window_log_max
        settings["options"] = {window: window.bounds()[1]}
    return cast("IO[bytes]", library.open(content, **settings))


def _from_zip(content: Content, part: str | int | None, stack: ExitStack) -> Content | None:
    import zipfile

    archive = stack.enter_context(zipfile.ZipFile(content.random_access()))
    members = {member.filename: member for member in archive.infolist() if not member.is_dir()}
    if "[Content_Types].xml" in members or "mimetype" in members:  # an office document
        for member in members.values():
            limits.check_unpacked(content.name, member.compress_size, member.file_size)
        limits.check_upload(content.name, sum(each.file_size for each in members.values()), content.origin.max_bytes)
        return None

    def open_member(name: str) -> IO[bytes]:
        limits.check_unpacked(content.name, members[name].compress_size, members[name].file_size)
        try:
            return stack.enter_context(archive.open(name))
        except RuntimeError as error:
            raise InputError(f"{content.name} cannot be unpacked ({error}). Unpack it first.") from error

    return _chosen_member(content, list(members), part, open_member)


def _from_tar(content: Content, part: str | int | None, stack: ExitStack) -> Content:
    import tarfile

    # Read from memory: tarfile trusts a header's size, and a read from disk would allocate that many bytes.
    archive = stack.enter_context(tarfile.TarFile(fileobj=content.in_memory))
    members = {}
    for member in archive:
        if archive.offset <= member.offset:  # tarfile would loop for ever
            raise tarfile.ReadError("a member has a negative size")
        if member.isfile():
            members[member.name] = member
    return _chosen_member(content, list(members), part, lambda name: archive.extractfile(members[name]) or io.BytesIO())


def _chosen_member(
    archive: Content, names: Sequence[str], part: str | int | None, open_member: Callable[[str], IO[bytes]]
) -> Content:
    if max(map(len, names), default=0) > limits.MEMBER_NAME_CHARACTERS:
        raise InputError(
            f"{archive.name} holds a file whose name is longer than the limit of "
            f"{limits.MEMBER_NAME_CHARACTERS:,} characters. Unpack it first."
        )
    files = [name for name in names if not _NOT_DATA.search(name)]
    if part is not None:
        members = files + [name for name in names if _NOT_DATA.search(name)]
        by_base_name = [name for name in members if PurePosixPath(name).name == part]
        wanted = by_base_name[0] if len(by_base_name) == 1 else part
        name = members[require_part(wanted, members, "file", archive.name)]
    elif not files:
        raise InputError(f"{archive.name} is an archive with no network in it.")
    elif len(networks := _likely_networks(files)) == 1:
        name = networks[0]
    else:
        shown = ", ".join(networks[:10]) + (", ..." if len(networks) > 10 else "")
        raise InputError(
            f"{archive.name} holds {len(networks):,} files ({shown}). Choose one with {option_literal('part', 'NAME')}."
        )

    def content_of(member: str) -> Content:
        with _translate_errors(archive.name):
            return Content(f"{archive.name} ({member})", PurePosixPath(member).name, open_member(member), archive)

    content = content_of(name)
    for member in files:
        if listed := _NAME_LIST.fullmatch(PurePosixPath(member).name):
            content.name_lists[listed[1] or listed[2]] = partial(content_of, member)
    return content


def _likely_networks(files: list[str]) -> list[str]:
    """Leave out the metadata files of KONECT and SuiteSparse, and a .txt note beside a GML or Pajek file."""
    main = [name for name in files if _MAIN_FILE.search(name)]
    known = {name: row for name in files if (row := format_of_extension(name))}
    definite = [name for name in known if unpacked_name(name).suffix.lower() != ".txt"]
    if any(known[name].is_table for name in definite):
        definite = []  # a .txt beside a table is as likely to be the network
    return main or definite or list(known) or files
