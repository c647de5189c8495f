"""Count the content of a local server, at a moment when no command is writing to it."""

import time
from typing import TYPE_CHECKING

from graphrank import progress
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.connection_options import Target
from graphrank.db.store.writing.lock import live_holders

if TYPE_CHECKING:
    from graphrank.db.server import ServerStatus

_POLL_SECONDS = 0.1

_COUNT = """
RETURN COUNT { (:GraphRankDataset) } AS datasets,
    COUNT { () } - COUNT { (:GraphRankLock&!GraphRankDataset) } AS nodes,
    COUNT { ()-->() } AS relationships
"""


def take_census(server: "ServerStatus", *, is_copy: bool) -> dict[str, int]:
    """Return the numbers of datasets, nodes and relationships. Locks are not counted.

    Nobody holds the locks in a copy, so their leases are expired at once.
    """
    with Connection(Target(str(server.uri), server.username, server.password, None, is_local=True)) as connection:
        if is_copy:
            connection.write("MATCH (lock:GraphRankLock) SET lock.expires = 0")
        elif holders := live_holders(connection):
            command, pid = holders[0]["command"], holders[0]["pid"]
            progress.warn(f"The {command} command (pid {pid}) is writing. Waiting for it to end.")
            with progress.task("Waiting for other commands"):
                while live_holders(connection):
                    time.sleep(_POLL_SECONDS)
        return dict(zip(("datasets", "nodes", "relationships"), connection.read(_COUNT)[0], strict=True))
