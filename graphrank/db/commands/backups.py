"""Move the local server's whole content to a file and back, through Neo4j's own dump and load."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from graphrank import progress
from graphrank._util.folders import user_path
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.db.server import dumps, staging
from graphrank.db.server.folder import DATABASE
from graphrank.db.server.release import Release
from graphrank.db.server.server import ReservedServer
from graphrank.db.store.catalog.census import take_census
from graphrank.db.store.results.staleness import forget_checks
from graphrank.errors import DatabaseError, InputError
from graphrank.formats.writers.targets import TargetFile, atomic_write, check_targets

_STAGING_PAGE_CACHE = "64m"
_UNCHANGED = "Nothing was changed."


def backup(
    file: str | os.PathLike[str], *, home: str | os.PathLike[str] | None = None, force: bool = False
) -> dict[str, Any]:
    """Save all that the local server holds as a Neo4j dump, which has no user and no password in it.

    This waits for commands that are writing, and stops the server meanwhile. It is then left running or stopped, as
    it was.

    Args:
        file: The file to write. An earlier dump is replaced only by a whole one.
        home: The server's home, in place of GRAPHRANK_HOME.
        force: Write over a file that is not a dump.

    Returns:
        The `file`, its size in `bytes`, the `home`, and how many `datasets`, `nodes` and `relationships` were saved.

    Raises:
        InputError: The file cannot be written there or is not a dump, or the server holds empty_error.
        DatabaseError: Neo4j could not be started, or could not dump its data.
    """
    server, path = _server_and_path(home, file)
    check_targets(TargetFile(file, "a backup", (), _is_dump), force=force)
    empty_error = InputError(
        f"The local Neo4j in {server.home} holds nothing to back up. GRAPHRANK_HOME chooses another home."
    )
    if not server.folder.path.exists():
        raise empty_error
    with server.reserved():
        # A start also recovers a server that was killed, which the dump would refuse.
        if not server.folder.has_database(DATABASE) or not (content := _count_content(server))["nodes"]:
            raise empty_error
        with atomic_write(file) as draft:
            _dump(server, draft)
            dumps.check(draft)
        return _result(path, server, content)


def restore(
    file: str | os.PathLike[str], *, replace: bool = False, home: str | os.PathLike[str] | None = None
) -> dict[str, Any]:
    """Give the local server the content of a dump. It keeps its password, and is left running or stopped, as it was.

    The dump is loaded and opened in a folder of its own first, so that a damaged one changes nothing.

    Args:
        file: A dump from `backup`, or from `neo4j-admin database dump`.
        replace: Discard all that the server holds. Without this, a server with any node is refused.
        home: The server's home, in place of GRAPHRANK_HOME.

    Returns:
        The `file`, its size in `bytes`, the `home`, and how many `datasets`, `nodes` and `relationships` it now holds.

    Raises:
        InputError: The file is not a whole dump that this Neo4j can open, or the server holds data.
        DatabaseError: Neo4j could not be started, or could not load the dump.
    """
    server, path = _server_and_path(home, file)
    dumps.check(path)
    with server.reserved():
        if server.folder.has_database("system"):
            server.folder.ensure_password()  # the password will be kept, so report now if it is missing
        if not replace:
            _check_empty(server)
        content = _stage(server, path)
        if not replace:
            _check_empty(server)  # a client that was connected may have written since
        elif server.status().running:
            with suppress(DatabaseError):  # a broken database can be replaced too
                _count_content(server)
        server.stop()
        with progress.task("Putting the data in place"):
            forget_checks(str(server.status().uri))
            staging.swap_in(server.folder)
        return _result(path, server, content)


def _server_and_path(home: str | os.PathLike[str] | None, file: str | os.PathLike[str]) -> tuple[ReservedServer, Path]:
    server, path = ReservedServer(home), user_path(file).absolute()
    if Path(os.path.realpath(path)).is_relative_to(server.folder.path):
        raise InputError(f"{file} is inside the server's own folder. Keep backups outside {server.folder.path}.")
    if os.environ.get("NEO4J_URI"):
        progress.warn(f"NEO4J_URI is set, but backup and restore concern only the local Neo4j in {server.home}.")
    return server, path


def _is_dump(file: Path) -> bool:
    with file.open("rb") as stream:
        return stream.read(4) in dumps.SIGNATURES


def _count_content(server: ReservedServer, *, is_copy: bool = False) -> dict[str, int]:
    """Start the server if need be, and count its content once nothing writes to it."""
    return take_census(server.start(), is_copy=is_copy)


def _dump(server: ReservedServer, file: Path) -> None:
    server.stop()
    try:
        dumps.write(server.folder, file)
    except DatabaseError as error:
        if "Active logical log" not in str(error):
            raise
        # The stop was a kill, as it always is on Windows. A start with no write leaves a clean log anyway.
        server.start()
        server.stop()
        dumps.write(server.folder, file)


def _check_empty(server: ReservedServer) -> None:
    if server.folder.has_database(DATABASE) and (content := _count_content(server))["nodes"]:
        raise InputError(
            f"The local Neo4j in {server.home} holds data: {counted(content['datasets'], 'dataset')}, and "
            f"{counted(content['nodes'], 'node')} in all. Give {option('replace', True)} to discard it, "
            "or set GRAPHRANK_HOME to a new folder."
        )


def _stage(server: ReservedServer, file: Path) -> dict[str, int]:
    """Load a dump into the staging folder, check with a temporary server that it opens, and count its content."""
    staged = ReservedServer(server.folder.staging)
    heap, version = server.folder.read_state().heap, Release.chosen().version
    with staged.reserved():
        try:
            dumps.load(staged.folder, file)
            staged.start(heap=f"{heap}m" if heap else None, page_cache=_STAGING_PAGE_CACHE)
        except DatabaseError as error:
            if "of a newer version" in str(error):
                raise InputError(
                    f"{file} comes from a later Neo4j than {version}. {_UNCHANGED} Upgrade graphrank."
                ) from error
            cause = str(error).removesuffix(f" See {staged.folder.console_log}")  # which is about to be deleted
            raise DatabaseError(f"{file} was not restored. {cause} {_UNCHANGED}") from error
        try:
            return _count_content(staged, is_copy=True)
        except DatabaseError as error:
            raise InputError(
                f"Neo4j Community {version} cannot open the database in {file}. {_UNCHANGED} "
                "Use a dump of Neo4j 5 in the aligned format, which is not Enterprise's default."
            ) from error


def _result(file: Path, server: ReservedServer, content: dict[str, int]) -> dict[str, Any]:
    return {"file": str(file), "bytes": file.stat().st_size, "home": str(server.home), **content}
