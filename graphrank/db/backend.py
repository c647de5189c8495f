"""The database connection of a long-running service, which reconnects when it is lost."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from graphrank import progress
from graphrank.db.database import Database
from graphrank.db.store.bolt.connection import Connection, LazyConnection
from graphrank.db.store.results.staleness import CHECKED_IN_BACKGROUND
from graphrank.errors import ConnectionLostError, DatabaseError, GraphRankError

RETRY_SECONDS = 1


class Backend:
    """One connection for all requests. While it is lost they fail at once, and a thread reconnects."""

    def __init__(self, options: object = None) -> None:
        self._options = options
        self._server = self._connect()
        self._reconnecting = threading.Lock()
        self._closed = threading.Event()
        self._cause = ""

    @property
    def server(self) -> LazyConnection:
        if self._reconnecting.locked():
            raise ConnectionLostError(self._cause)
        return self._server

    @property
    def db(self) -> Database:
        return Database(self.server)

    @property
    def connection(self) -> Connection:
        return self.server.open()

    def start_reconnecting(self, error: ConnectionLostError) -> None:
        """Start reconnecting in the background, unless that has already begun. This restarts the local server."""
        if self._reconnecting.acquire(blocking=False):
            self._cause = str(error)
            threading.Thread(target=self._reconnect, daemon=True).start()

    @contextmanager
    def watching_connection(self) -> Iterator[None]:
        """Reconnect if the work in a block loses the connection. Its error is then a ConnectionLostError."""
        server = self.server
        try:
            yield
        except DatabaseError as error:
            if self.server is not server:  # another request noticed the loss first, and closed the old connection
                raise ConnectionLostError("The database was lost meanwhile.") from error
            if isinstance(error, ConnectionLostError):
                self.start_reconnecting(error)
            raise

    def close(self) -> None:
        self._closed.set()
        self._server.close()

    def _connect(self) -> LazyConnection:
        server = LazyConnection(self._options)
        CHECKED_IN_BACKGROUND.add(server.open())
        return server

    def _reconnect(self) -> None:
        progress.warn("The database is lost. Trying to reach it again.")
        while not self._closed.is_set():
            try:
                spare = self._connect()
            except (GraphRankError, OSError) as error:
                self._cause = str(error)
                self._closed.wait(RETRY_SECONDS)
            else:
                # Requests may still be using the old connection, and closing it under them would leave them hanging.
                if not self._works_again(spare.open().uri):
                    spare, self._server = self._server, spare
                self._reconnecting.release()
                progress.note("The database is back.")
                spare.close()
                return

    def _works_again(self, uri: str) -> bool:
        """Whether the old connection still works. A restarted local server may have another port or password."""
        try:
            return self._server.open().uri == uri and bool(self._server.open().read("RETURN 1"))
        except GraphRankError:
            return False
