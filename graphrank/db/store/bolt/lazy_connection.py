"""A connection that is opened on first use, so that a command which fails before then starts no server."""

import os
import threading

from graphrank.db.store.bolt.connection import Connection, open_connection
from graphrank.db.store.bolt.connection_options import ConnectionOptions
from graphrank.errors import DatabaseError


class LazyConnection:
    def __init__(self, options: object) -> None:
        self._options = ConnectionOptions() if options is None else options
        self._connection: Connection | None = None
        self._closed = False
        self._opening = threading.Lock()

    def open(self) -> Connection:
        with self._opening:
            if self._closed:
                raise DatabaseError("This connection is closed. Open another with graphrank.connect().")
            if self._connection is None:
                self._connection = open_connection(self._options)
            return self._connection

    def may_hold_data(self) -> bool:
        """Return False where the server is the local one, and has never been started."""
        if self._connection or self._options != ConnectionOptions() or os.environ.get("NEO4J_URI"):
            return True
        from graphrank.db.server import LocalServer

        return LocalServer().status().uri is not None

    def close(self) -> None:
        with self._opening:
            self._closed = True
            if self._connection:
                self._connection.close()
