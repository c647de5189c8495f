"""Run a read query with limits on time, rows and bytes, and without retries."""

from __future__ import annotations

import json
import re
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.driver_errors import ServerTimeoutError, StatementError
from graphrank.db.store.queries.plain_values import plain
from graphrank.db.store.queries.plan_check import ADMINISTRATION_REFUSED, USE_REFUSED, check_plan, max_estimated_rows
from graphrank.db.store.queries.size_check import check_sizes
from graphrank.errors import GraphRankError, InputError

if TYPE_CHECKING:
    from neo4j import Result, Transaction

_FETCH_SIZE = 500
_BOLT_BYTES_PER_JSON_BYTE = 2
"""Bolt needs more bytes than JSON, since it also carries the ids and labels of nodes."""
_GRACE_SECONDS = 3
"""Neo4j looks for overdue transactions every two seconds."""
_QUERY_SLOTS = threading.Semaphore(4)
"""A query keeps its slot until Neo4j has ended it, so endless queries cannot use up connections and server threads."""

_EXPLAIN = "EXPLAIN\n"
_PADDING = "       \n"
"""Replaces EXPLAIN, so that the query runs at the offset at which it was checked. Neo4j strips a prefix by offset."""

_REFUSALS = {
    "Neo.ClientError.Transaction.ForbiddenDueToTransactionType": ADMINISTRATION_REFUSED,
    "Neo.ClientError.Database.DatabaseNotFound": USE_REFUSED,
}
_POSITION = re.compile(r"\(line (\d+), column (\d+) \(offset: \d+\)\)")


class TooManyQueriesError(GraphRankError):
    """Other queries held every slot for as long as this one could wait."""

    def __init__(self) -> None:
        super().__init__("Too many queries are still running. Try again later, and restart Neo4j if this lasts.")


class Limits(NamedTuple):
    seconds: float
    rows: int
    bytes: int


class FirstRows(NamedTuple):
    """Rows of plain values. `cut` names the limit that left out the rest, if any did: "rows" or "bytes".

    `stale` says whether they come from an outdated run.
    """

    columns: list[str]
    rows: list[list[Any]]
    cut: str | None
    stale: bool | None = False


def read_within(
    connection: Connection, cypher: str, parameters: Mapping[str, Any], limits: Limits, *, trusted: bool
) -> FirstRows:
    """Return a statement's first rows. Unless it is `trusted`, its plan and its memory use are checked first.

    Neo4j ends it when the time is up, though not in the middle of one expression. So this waits on a thread.
    """
    slots = threading.Semaphore() if trusted else _QUERY_SLOTS
    if not slots.acquire(timeout=limits.seconds):
        raise TooManyQueriesError
    answer: Future[FirstRows] = Future()

    def read() -> FirstRows:
        with (
            connection.session(write=False, fetch_size=_FETCH_SIZE) as session,
            session.begin_transaction(timeout=limits.seconds) as transaction,
        ):
            if not trusted:
                _check(transaction, cypher, parameters, connection.database)
            return _first_rows(transaction, _PADDING + cypher, parameters, limits)

    def work() -> None:
        try:
            answer.set_result(read())
        except Exception as error:
            answer.set_exception(error)
        finally:
            slots.release()

    threading.Thread(target=work, daemon=True).start()
    try:
        return answer.result(limits.seconds + _GRACE_SECONDS)
    except TimeoutError:
        raise ServerTimeoutError("Neo4j did not answer in time.") from None


def _start_query(transaction: Transaction, cypher: str, parameters: Mapping[str, Any]) -> Result:
    try:
        return transaction.run(cypher, dict(parameters))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The query or one of its parameters cannot be sent to Neo4j: {error}") from error


def _check(transaction: Transaction, cypher: str, parameters: Mapping[str, Any], database: str | None) -> None:
    from neo4j.exceptions import ClientError

    check_sizes(cypher, parameters)  # before planning, which computes constant expressions
    plugins = transaction.run("SHOW USER DEFINED FUNCTIONS YIELD name").value()
    try:
        summary = _start_query(transaction, _EXPLAIN + cypher, parameters).consume()
    except ClientError as error:
        if error.code in _REFUSALS:
            raise InputError(_REFUSALS[error.code]) from error
        if not (error.code or "").startswith("Neo.ClientError.Statement."):
            raise
        raise StatementError(_without_explain(error.message or ""), error.code or "") from error
    check_plan(summary.plan, summary.query_type, database or "", plugins)
    check_sizes(cypher, parameters, max_estimated_rows(summary.plan or {}))


def _without_explain(message: str) -> str:
    """Rewrite an error message so that it refers to the user's statement, which has no EXPLAIN line."""
    if "conflicting values for execution mode" in message or "EXPLAIN and PROFILE" in message:
        return "PROFILE cannot be used here. Leave it out."
    return _POSITION.sub(lambda at: f"(line {max(int(at[1]) - 1, 1)}, column {at[2]})", message)


def _first_rows(transaction: Transaction, cypher: str, parameters: Mapping[str, Any], limits: Limits) -> FirstRows:
    columns: list[str] = []
    rows: list[list[Any]] = []
    cut: str | None = "bytes"
    bytes_left = limits.bytes
    with limit_received_bytes(_BOLT_BYTES_PER_JSON_BYTE * limits.bytes, transaction):
        result = _start_query(transaction, cypher, parameters)
        columns += result.keys()
        for record in result:
            if len(rows) == limits.rows:
                cut = "rows"
                break
            row = [plain(value) for value in record]
            bytes_left -= len(json.dumps(dict(zip(columns, row, strict=True)))) + len(", ")
            if bytes_left < 0:
                break
            rows.append(row)
        else:
            cut = None
        transaction.rollback()  # Neo4j does not compute the rows that are left
    return FirstRows(columns, rows, cut)


if TYPE_CHECKING:
    from neo4j import Transaction

_CANNOT_LIMIT = (
    "The query was not run, because its answer cannot be limited with this version of the package neo4j. "
    "Upgrade graphrank, or install an earlier neo4j."
)


class _ByteLimitError(Exception):
    pass


class _CountingSocket:
    def __init__(self, socket: Any, max_bytes: int) -> None:
        self._socket, self.remaining = socket, max_bytes

    def recv_into(self, *arguments: Any) -> int:
        count: int = self._socket.recv_into(*arguments)
        self.remaining -= count
        if self.remaining < 0:
            raise _ByteLimitError
        return count


@contextmanager
def limit_received_bytes(max_bytes: int, transaction: Transaction) -> Iterator[None]:
    """Leave a block once it has received `max_bytes`, and disconnect, which makes Neo4j end the transaction.

    The driver reads each row whole, and one such as range(1, 1000000000) would fill this process's memory. It has no
    setting against that, so this counts the bytes at its socket, which is not public.
    """
    try:
        bolt: Any = transaction._connection  # noqa: SLF001
        socket = bolt.inbox._socket  # noqa: SLF001
    except AttributeError as error:
        raise GraphRankError(_CANNOT_LIMIT) from error
    bolt.inbox._socket = counter = _CountingSocket(socket, max_bytes)  # noqa: SLF001
    try:
        transaction.run("RETURN 1").consume()
        if counter.remaining == max_bytes:  # the driver reads from elsewhere
            raise GraphRankError(_CANNOT_LIMIT)
        yield
    except _ByteLimitError:
        bolt.kill()
        transaction.close()
    finally:
        bolt.inbox._socket = socket  # noqa: SLF001
