"""Neo4j's dump files: writing and loading them with its admin tool, and checking their integrity."""

import gzip
import os
import re
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Literal

from graphrank import progress
from graphrank.db.server import process
from graphrank.db.server.folder import ServerFolder
from graphrank.errors import DatabaseError, InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_CHUNK = 1 << 20
SIGNATURES = _ZSTANDARD, _GZIP = b"DZV1", b"DGV1"
"""A dump's first bytes, which say how the rest is compressed."""
_LOG_PREFIX = re.compile(r"^.* ERROR +\[.*?\] ")


def check(file: Path) -> None:
    """Refuse a file that is not an intact dump. Neo4j's loader does not read the checksum at its end."""
    try:
        if file.exists() and not file.is_file():
            raise InputError(f"{file} is not an ordinary file. Give the file that `graphrank db backup` wrote.")
        packed = file.open("rb")
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from error
    with packed, progress.task("Checking the dump", file.stat().st_size, "bytes") as task:
        kind = packed.read(len(_ZSTANDARD))
        if kind not in SIGNATURES:
            problem = "is not a dump of Neo4j 5, or its start is damaged" if kind else "is empty"
            raise InputError(
                f"{file} {problem}. Give a file from `graphrank db backup` or `neo4j-admin database dump`."
            )
        try:
            with zstd.ZstdFile(packed) if kind == _ZSTANDARD else gzip.GzipFile(fileobj=packed) as content:
                while content.read(_CHUNK):
                    task.advance(packed.tell() - task.done)
        except (EOFError, OSError, zlib.error, zstd.ZstdError) as error:
            problem = "it is cut short" if isinstance(error, EOFError) else str(error)
            raise InputError(f"{file} is damaged ({problem}). Copy it again, or use another backup.") from error


def write(folder: ServerFolder, file: Path) -> None:
    """Dump the database of a server that was stopped cleanly."""
    folder.staging.mkdir(exist_ok=True)  # so that the next command looks for the tool, if this one is killed
    with file.open("wb") as stream:
        with _tool(folder, "dump") as tool, progress.task("Writing the dump", unit="bytes") as task:
            assert tool.stdout
            _copy(tool.stdout, stream, task)
        stream.flush()
        os.fsync(stream.fileno())


def load(folder: ServerFolder, file: Path) -> None:
    """Unpack a dump as the database of a new folder."""
    folder.configure({})
    with (
        file.open("rb") as stream,
        progress.task("Loading the dump", file.stat().st_size, "bytes") as task,
        _tool(folder, "load") as tool,
    ):
        assert tool.stdin
        # The tool may end before its input does. Its exit status then says whether all is well.
        with suppress(BrokenPipeError), tool.stdin:
            _copy(stream, tool.stdin, task)


def _copy(source: IO[bytes], target: IO[bytes], task: progress.Task) -> None:
    while chunk := source.read(_CHUNK):
        target.write(chunk)
        task.advance(len(chunk))


@contextmanager
def _tool(folder: ServerFolder, action: Literal["dump", "load"]) -> Iterator[subprocess.Popen[bytes]]:
    """Run the admin tool during a block, and wait for it to succeed."""
    with tempfile.TemporaryFile(dir=folder.path) as log, process.launch_tool(folder, action, log) as tool:
        try:
            yield tool
            tool.wait()
        finally:
            tool.kill()
        if tool.returncode:
            log.seek(0)
            raise DatabaseError(f"Neo4j could not {action} the database: {_cause(log.read())}.")


def _cause(log: bytes) -> str:
    lines = [line.strip() for line in log.decode(errors="replace").splitlines() if line.strip()]
    errors = [_LOG_PREFIX.sub("", line) for line in lines if re.search("ERROR|Failed|Exception", line)]
    return (errors or lines[-1:] or ["its tool ended without a word"])[0].rstrip(".")
