"""A connection to one Neo4j database: managed transactions, retries, and the translation of errors."""

from __future__ import annotations

import logging
import math
import os
import re
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar

from graphrank.db.store.bolt.batches import TIME_LIMIT_FRACTION
from graphrank.db.store.bolt.connection_options import ConnectionOptions, Target
from graphrank.db.store.bolt.driver_errors import OLDEST_VERSION, translated, unreachable, unsupported
from graphrank.db.store.bolt.retries import Retries, divisible
from graphrank.errors import DatabaseError, ServerError

if TYPE_CHECKING:
    from neo4j import Bookmarks, ManagedTransaction, Record, Session

T = TypeVar("T")

LOGIN_SECONDS = 7.0
LOCAL_LOGIN_SECONDS = 120.0
DIRECT_RETRY_SECONDS = 4.0
ROUTED_RETRY_SECONDS = 30.0
"""A cluster may need this long to elect a leader."""
WRITE_SECONDS = 900.0
"""For sending one statement. The driver's own 30 s are too few on a slow uplink."""
BATCH_SECONDS = 4.0
"""The longest that a batch should take on a remote server, so that a broken connection costs little."""
FETCH_SIZE = 10_000
"""The rows that the server sends before it waits to be asked for more."""

_TRIVIAL_READ = "MATCH (d:GraphRankDataset) RETURN count(d)"
_UNIT_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1, "ms": 1e-3}

# Without a handler, Python would print the driver's warnings beside our own message about the same failure.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


def open_connection(options: object = None) -> Connection:
    """Connect to the server that a ConnectionOptions or a py2neo.Graph names."""
    if options is None:
        options = ConnectionOptions()
    if isinstance(options, ConnectionOptions):
        return Connection(options.target())

    from graphrank.db.store.bolt.py2neo_bridge import py2neo_target

    return Connection(py2neo_target(options))


class Connection:
    """An open database, which threads may share. Every transaction sees those that were committed before it.

    Attributes:
        uri: the server's address.
        database: the database's name, as the server gave it.
        version: the server's version, such as "5.26.30".
    """

    def __init__(self, target: Target) -> None:
        from neo4j import GraphDatabase

        self.uri = target.uri
        self._target = target
        self._closed = False
        self._bookmarks = GraphDatabase.bookmark_manager()
        with self._translate_errors():
            self._driver = GraphDatabase.driver(
                target.uri,
                auth=None if target.password is None else (target.username, target.password),
                telemetry_disabled=True,
                connection_write_timeout=WRITE_SECONDS,
                # `Retries` takes over, because the driver would also retry a transaction that is out of memory.
                max_transaction_retry_time=0,
                initial_retry_delay=0,
            )
        try:
            self._log_in()
            summary = self._run_initial(lambda session: session.run("RETURN 1").consume())
            self.version = supported_version(summary.server.agent, target)
        except BaseException:
            self.close()
            raise
        self.database = summary.database
        if self._is_routed:
            self._catch_up_with_leader()

    @cached_property
    def time_limit(self) -> float | None:
        """The seconds that the server gives a transaction: infinite if it has no limit, None if it is hidden."""
        if self._target.is_local:
            return math.inf
        try:
            with divisible(False):
                rows = self.read("SHOW SETTINGS 'db.transaction.timeout' YIELD value")
        except ServerError:
            return None
        return parse_timeout(str(rows[0][0])) if rows else None

    @property
    def batch_seconds(self) -> float:
        """How long one of many transactions should take."""
        if self._target.is_local:
            return math.inf
        return min(BATCH_SECONDS, TIME_LIMIT_FRACTION * (self.time_limit or math.inf))

    def bookmark(self) -> str:
        """Return a token that stays the same until anything is committed to the database."""
        _, bookmarks = self._transact(
            lambda transaction: transaction.run(_TRIVIAL_READ).consume(), write=False, idempotent=True
        )
        return " ".join(sorted(bookmarks.raw_values))

    def read(self, cypher: str, /, **parameters: Any) -> list[Record]:
        """Run one statement in a read transaction."""
        return self.read_transaction(lambda transaction: list(transaction.run(cypher, parameters)))

    def write(self, cypher: str, /, **parameters: Any) -> list[Record]:
        """Run one statement in a write transaction."""
        return self.write_transaction(lambda transaction: list(transaction.run(cypher, parameters)))

    def read_transaction(self, work: Callable[[ManagedTransaction], T]) -> T:
        """Return what `work` returns. It is called again after a transient failure, and cannot write."""
        return self._transact(work, write=False, idempotent=True)[0]

    def write_transaction(self, work: Callable[[ManagedTransaction], T], *, idempotent: bool = False) -> T:
        """Commit what `work` does, all or nothing. It is called again after a transient failure that stored nothing.

        Where the answer to the commit is lost, nobody knows whether it was stored. Then `idempotent` work, which
        does no harm if done twice, is called again; other work raises ConnectionLostError.
        """
        return self._transact(work, write=True, idempotent=idempotent)[0]

    @contextmanager
    def session(self, *, write: bool = True, fetch_size: int = FETCH_SIZE) -> Iterator[Session]:
        """Yield a session of the driver, for what a managed transaction cannot do. Nothing in it is retried."""
        with self._translate_errors(), self._session(write=write, fetch_size=fetch_size) as session:
            yield session

    def close(self) -> None:
        self._closed = True
        self._driver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _session(self, *, write: bool = True, fetch_size: int = FETCH_SIZE) -> Session:
        if self._closed:
            raise DatabaseError("This connection is closed. Open another with graphrank.connect().")
        return self._driver.session(
            database=self.database,
            default_access_mode="WRITE" if write else "READ",
            bookmark_manager=self._bookmarks,
            notifications_min_severity="OFF",
            fetch_size=fetch_size,
        )

    @property
    def _is_routed(self) -> bool:
        return self.uri.startswith("neo4j")

    def _catch_up_with_leader(self) -> None:
        """Take the leader's bookmark, so that no read goes to a follower that lacks what an earlier process wrote."""
        # Without a leader, the followers have all that there is.
        with suppress(DatabaseError), self.session(write=True) as session:
            session.run(_TRIVIAL_READ).consume()

    def _transact(
        self, work: Callable[[ManagedTransaction], T], *, write: bool, idempotent: bool
    ) -> tuple[T, Bookmarks]:
        from neo4j.exceptions import DriverError, Neo4jError

        begun = False

        def begin(transaction: ManagedTransaction) -> T:
            nonlocal begun
            begun = True
            return work(transaction)

        seconds = ROUTED_RETRY_SECONDS if self._is_routed else DIRECT_RETRY_SECONDS
        retries = Retries(seconds, idempotent=idempotent)
        while True:
            try:
                with self._session() as session:
                    result = session.execute_write(begin) if write else session.execute_read(begin)
                    return result, session.last_bookmarks()
            except (DriverError, Neo4jError) as error:
                retries.wait_or_raise(error, translated(error, self._target), begun=begun)
                begun = False

    def _log_in(self) -> None:
        """Open a transaction, on a thread, since no timeout of the driver covers every way to hang.

        It runs no statement, because a server that has just started is slow to compile its first.
        """
        answer: Future[None] = Future()

        def probe() -> None:
            try:
                self._run_initial(lambda session: session.begin_transaction().close())
                answer.set_result(None)
            except Exception as error:
                answer.set_exception(error)

        threading.Thread(target=probe, daemon=True).start()
        seconds = LOCAL_LOGIN_SECONDS if self._target.is_local else LOGIN_SECONDS
        try:
            answer.result(seconds)
        except TimeoutError:
            raise unreachable(f"no answer within {seconds:g} s", self._target) from None

    def _run_initial(self, request: Callable[[Session], T]) -> T:
        """Run a request in a session with no recent features, so that an old server can still report its version."""
        from neo4j.exceptions import DriverError, Neo4jError

        retries = Retries(0, idempotent=True, attempts=3)
        while True:
            try:
                with self._driver.session(database=self._target.database, default_access_mode="READ") as session:
                    return request(session)
            except (DriverError, Neo4jError) as error:
                retries.wait_or_raise(error, translated(error, self._target), begun=False)

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        from neo4j.exceptions import DriverError, Neo4jError

        try:
            yield
        except (DriverError, Neo4jError) as error:
            raise translated(error, self._target) from error


def supported_version(agent: str, target: Target) -> str:
    """Return the version in a server's agent string, such as Neo4j/5.27-aura, or refuse the server."""
    match = re.fullmatch(r"Neo4j/((\d+)\.(\d+)\S*)", agent)
    if not match or (int(match[2]), int(match[3])) < OLDEST_VERSION:
        raise unsupported(agent.replace("/", " "), target)
    return match[1]


def parse_timeout(setting: str) -> float | None:
    """Return the seconds in a time limit as Neo4j shows it, such as 1m30s. A limit of zero is no limit."""
    parts = re.findall(r"(\d+)(ms|[dhms])", setting)
    return (sum(int(number) * _UNIT_SECONDS[unit] for number, unit in parts) or math.inf) if parts else None


class LazyConnection:
    """A connection that is opened on first use, so that a command which fails before then starts no server."""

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
