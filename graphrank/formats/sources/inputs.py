"""Name, open and fingerprint a source."""

import dataclasses
import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from graphrank._util.folders import user_path
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats.read_options import STANDARD_INPUT, ReadOptions, Source
from graphrank.formats.registry import ARCHIVE_EXTENSIONS, format_of_extension, unpacked_name
from graphrank.formats.sources.catalogue import snap_network
from graphrank.formats.sources.unpacking import Content, unpacked

SNAP_PREFIX = "snap:"


class UploadedFile:
    """An uploaded file. Messages use the name that the client gave it, and never its path on the server.

    Attributes:
        max_bytes: The limit on its unpacked size.
    """

    def __init__(self, path: Path, name: str, max_bytes: int) -> None:
        self.path, self.name, self.max_bytes = path, name, max_bytes

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return self.name


def source_name(source: Source) -> str:
    return source.name if isinstance(source, UploadedFile) else os.fspath(source)


def snap_name(source: Source) -> str | None:
    """Return NAME where the source is snap:NAME."""
    return source[len(SNAP_PREFIX) :] if isinstance(source, str) and source.lower().startswith(SNAP_PREFIX) else None


def default_name(source: Source) -> str:
    """Return a dataset's default name: the file's name without its format and compression extensions."""
    if source == STANDARD_INPUT:
        raise InputError(f"Standard input has no name. Give the dataset one with {option('name')}.")
    if (name := snap_name(source)) is not None:
        return snap_network(name).name
    path = unpacked_name(source_name(source))
    return path.stem if format_of_extension(path.name) else path.name


def is_file_source(text: Source) -> bool:
    """Whether the text stands for something to read, and not for a dataset. A mistyped path counts as a file."""
    if not isinstance(text, str) or text == STANDARD_INPUT or snap_name(text) is not None:
        return True
    if "/" in text or os.sep in text or Path(text).suffix.lower() in ARCHIVE_EXTENSIONS or format_of_extension(text):
        return True
    return os.path.isfile(text)  # noqa: PTH113 (Path.is_file raises on a name that is too long)


def fingerprint(source: Source, options: ReadOptions, digest: str | None = None) -> str | None:
    """Return a digest of the content and the options, or None for a stream, which can be read only once.

    `digest` is the source's `content_digest`, where the caller has it already.
    """
    chosen = {name: value for name, value in dataclasses.asdict(options).items() if value != getattr(ReadOptions, name)}
    chosen.pop("display", None)  # it changes how nodes are shown, and nothing of what is read
    digests = [digest or content_digest(source)]
    if options.nodes is not None:
        digests.append(content_digest(chosen.pop("nodes")))
    if None in digests:
        return None
    settings = sorted((name, str(value)) for name, value in chosen.items())
    return hashlib.sha256(repr((digests, settings)).encode()).hexdigest()


@contextmanager
def opened(source: Source, part: str | int | None = None) -> Iterator[Content]:
    """Yield the unpacked content of a file, of standard input or of a SNAP network."""
    with ExitStack() as stack:
        try:
            if source == STANDARD_INPUT:
                content = Content("standard input", "", sys.stdin.buffer)
            elif isinstance(source, UploadedFile):
                content = Content(source.name, source.name, stack.enter_context(source.path.open("rb")))
                content.max_bytes = source.max_bytes
            else:
                path = _local_path(source)
                content = Content(str(source), path.name, stack.enter_context(path.open("rb")))
        except OSError as error:
            raise _unreadable(source, error) from error
        yield unpacked(content, part, stack)


def _local_path(source: Source) -> Path:
    """Return the file that holds a source. A SNAP network is downloaded if the cache lacks it."""
    if (name := snap_name(source)) is not None:
        from graphrank.formats.sources.snap import fetch

        return fetch(name)
    return user_path(source)


def _unreadable(source: Source, error: OSError) -> InputError:
    """Return the error for a file that could not be opened."""
    if isinstance(error, FileNotFoundError):
        if "://" in str(source):
            return InputError(f"{source} is an address, not a file. Download it first, or use snap:NAME.")
        return InputError(f"{source}: no such file. Check the name, and the folder that you are in.")
    if isinstance(error, IsADirectoryError):
        return InputError(f"{source} is a folder. Name a file in it.")
    return InputError(f"{source} cannot be read: {error.strerror or error}.")


def content_digest(source: Source) -> str | None:
    """Return the SHA-256 of a file, or None for a stream."""
    if source == STANDARD_INPUT:
        return None
    path = _local_path(source)
    try:
        if path.is_fifo() or path.is_char_device():
            return None
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise _unreadable(source, error) from error
