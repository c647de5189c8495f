"""Count all that a local server holds, at a moment when no command is writing to it."""

import socket
import time
from typing import TYPE_CHECKING

import psutil

from graphrank import progress
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.connection_options import Target

if TYPE_CHECKING:
    from graphrank.db.server import ServerStatus

_POLL_SECONDS = 0.1

_COUNT = """
RETURN COUNT { (:GraphRankDataset) } AS datasets,
    COUNT { () } - COUNT { (:GraphRankLock&!GraphRankDataset) } AS nodes,
    COUNT { ()-->() } AS relationships
"""
_HOLDERS = "MATCH (lock:GraphRankLock) WHERE lock.expires >= timestamp() RETURN lock.command, lock.host, lock.pid"


def take_census(server: "ServerStatus", *, is_copy: bool) -> dict[str, int]:
    """Return the numbers of datasets, nodes and relationships. Locks are not content.

    Nobody holds the locks in a copy, so their leases are ended instead of waited for.
    """
    with Connection(Target(str(server.uri), server.username, server.password, None, is_local=True)) as connection:
        if is_copy:
            connection.write("MATCH (lock:GraphRankLock) SET lock.expires = 0")
        elif writer := _writer(connection):
            progress.warn(f"The {writer} is writing. Waiting for it to end.")
            with progress.task("Waiting for other commands"):
                while _writer(connection):
                    time.sleep(_POLL_SECONDS)
        return dict(zip(("datasets", "nodes", "relationships"), connection.read(_COUNT)[0], strict=True))


def _writer(connection: Connection) -> str | None:
    for command, host, pid in connection.read(_HOLDERS):
        if host != socket.gethostname() or psutil.pid_exists(pid):
            return f"{command} command (pid {pid})"
    return None
