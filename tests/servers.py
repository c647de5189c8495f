"""Real Neo4j servers in temporary homes. They share only the jars in the cache."""

import socket
from contextlib import contextmanager
from unittest.mock import patch

import psutil

from graphrank.db.server import LocalServer, process
from graphrank.db.store.bolt.connection import Connection, open_connection
from graphrank.db.store.bolt.connection_options import ConnectionOptions, Target


class ScratchServer(LocalServer):
    """A local server with little memory, and what tests need to reach it or to crash it.

    One that is `long_lived` gets Java's optimising compiler, which halves the time to plan a statement.
    """

    def __init__(self, home, *, heap="1g", page_cache="256m", settings=None, long_lived=False):
        super().__init__(home)
        self._java_options = ("-XX:TieredStopAtLevel=4",) if long_lived else ()
        self._sizes = {"heap": heap, "page_cache": page_cache}
        self._extra_settings = settings or {}

    def start(self, heap=None, page_cache=None):
        with patch.object(process, "_JAVA_OPTIONS", (*process._JAVA_OPTIONS, *self._java_options)):
            status = super().start(heap or self._sizes["heap"], page_cache or self._sizes["page_cache"])
        # On a busy machine the first login may take longer than a user's own server is given.
        Connection(Target(status.uri, status.username, status.password, None, is_local=True)).close()
        return status

    def kill(self):
        """End the server as a crash would. `start` brings it back on the same port."""
        pid = self.status().pid
        assert pid is not None, "the server is not running"
        server = psutil.Process(pid)
        server.kill()
        process.terminate(server)

    @property
    def login(self):
        """The keyword arguments of `graphrank.connect` for this server."""
        status = self.status()
        return {"uri": status.uri, "username": status.username, "password": status.password}

    @property
    def options(self):
        return ConnectionOptions(**self.login)

    @property
    def variables(self):
        """The environment variables that point a command at this server."""
        return {f"NEO4J_{name.upper()}": value for name, value in self.login.items()}

    def connect(self):
        return open_connection(self.options)

    def _settings(self, port, page_cache):
        return {**super()._settings(port, page_cache), **self._extra_settings}


@contextmanager
def closed_port():
    """Give a loopback port that refuses connections. It is held meanwhile, so that nothing else can take it."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def wipe(connection, keep="\0"):
    """Remove every node, and every constraint and index but the lookups and those whose names begin with `keep`."""
    from graphrank.db.store.bolt.cypher_text import quoted

    indexes = "SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' AND NOT name STARTS WITH $keep RETURN name"
    for [name] in connection.read("SHOW CONSTRAINTS YIELD name WHERE NOT name STARTS WITH $keep", keep=keep):
        connection.write(f"DROP CONSTRAINT {quoted(name)}")
    for [name] in connection.read(indexes, keep=keep):
        connection.write(f"DROP INDEX {quoted(name)}")
    with connection.session() as session:
        session.run("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS OF 50000 ROWS").consume()
        session.run("MATCH (n) CALL (n) { DELETE n } IN TRANSACTIONS OF 50000 ROWS").consume()
