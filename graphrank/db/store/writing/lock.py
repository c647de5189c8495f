"""The lock that allows one writer per dataset. It is a node with a lease, which expires if its holder dies."""

from __future__ import annotations

import getpass
import os
import random
import socket
import threading
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import psutil

from graphrank import progress
from graphrank.db.store.bolt.batches import Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.driver_errors import QuotaError, StatementError
from graphrank.db.store.catalog.names import label_for
from graphrank.errors import DatabaseError

if TYPE_CHECKING:
    from neo4j import ManagedTransaction

LEASE_SECONDS = 30.0
_POLL_SECONDS = 0.25

_CREATE = "CREATE (lock:GraphRankLock {key: $key, token: $token, expires: timestamp() + $lease}) SET lock += $holder"
_OTHERS = "MATCH (lock:GraphRankLock {key: $key}) WHERE lock.token <> $token RETURN 1"
_READ = """
MATCH (lock:GraphRankLock) WHERE $key IS NULL OR lock.key = $key
RETURN lock {.*, expired: lock.expires < timestamp(), borrowed: lock:GraphRankDataset}
"""
# This writes before it reads the token, because only a write makes it wait for a commit in progress.
_HELD = "MATCH (lock:GraphRankLock {key: $key}) SET lock.key = $key WITH lock WHERE lock.token = $token "
_RENEW = _HELD + "SET lock.expires = timestamp() + $lease, lock += $steps RETURN properties(lock)"
_NOT_RENEWED = "AND lock.expires = $expires "
_BORROW = """
MATCH (lock:GraphRankDataset {name: $dataset}) SET lock.name = $dataset
FOREACH (free IN CASE WHEN lock:GraphRankLock THEN [] ELSE [true] END |
    SET lock:GraphRankLock, lock += $holder, lock += {key: $key, token: $token, expires: timestamp() + $lease})
RETURN lock.token = $token
"""
_RELEASE_BORROWED = """
REMOVE lock:GraphRankLock, lock.key, lock.token, lock.expires, lock.command, lock.user, lock.host, lock.pid
WITH lock UNWIND [name IN keys(lock) WHERE name STARTS WITH 'step_'] AS name REMOVE lock[name]
"""
_HOLDER_KEYS = {"token", "expires", "command", "user", "host", "pid"}

_tokens_in_use: set[str] = set()


@dataclass(frozen=True)
class Lock:
    """The lock of a dataset. Names that give the same label have the same key, so they cannot race for that label.

    Attributes:
        borrowed: Whether the dataset's own node serves as the lock, since the database has no room for another.
    """

    dataset: str
    key: str
    token: str
    borrowed: bool = False

    def confirm(self, transaction: ManagedTransaction, steps: Mapping[str, int]) -> dict[str, Any]:
        """Renew the lease, record steps, and return the lock's properties. The lock is held until the commit."""
        found = self.statement(_RENEW, steps=dict(steps)).run(transaction)
        if not found:
            raise DatabaseError(
                f'Another command took over "{self.dataset}" while this one was silent for {LEASE_SECONDS:g} s. '
                "Nothing more was written. Run the command again."
            )
        return dict(found[0][0])

    def is_held(self, transaction: ManagedTransaction) -> bool:
        return bool(self.statement(_RENEW, steps={}).run(transaction))

    def release(self, *, if_expires: int | None = None) -> Statement:
        """Release the lock. With `if_expires`, only if its lease was not renewed since that was read."""
        condition = "" if if_expires is None else _NOT_RENEWED
        return self.statement(
            _HELD + condition + (_RELEASE_BORROWED if self.borrowed else "DELETE lock"), expires=if_expires
        )

    def statement(self, cypher: str, **more: Any) -> Statement:
        return Statement(cypher, {"key": self.key, "token": self.token, "lease": int(1000 * LEASE_SECONDS), **more})


@contextmanager
def locked(connection: Connection, dataset: str, command: str, *, unique: bool = True) -> Iterator[Lock]:
    """Hold a dataset's lock for a block. If another command holds it, warn and wait.

    `unique` says that a constraint keeps two locks from having the same key.
    """
    lock = Lock(dataset, label_for(dataset), uuid.uuid4().hex)
    ended = threading.Event()
    _tokens_in_use.add(lock.token)
    try:
        try:
            _acquire(connection, lock, command, unique=unique)
        except QuotaError:
            if command != "drop":  # only a drop may borrow the dataset's node, since it never overwrites that node
                raise
            lock = replace(lock, borrowed=True)
            _acquire(connection, lock, command, unique=unique)
        threading.Thread(target=_renew_lease, args=(connection, lock, ended), daemon=True).start()
        yield lock
    finally:
        ended.set()
        _tokens_in_use.discard(lock.token)
        # If this fails, the lease expires.
        with suppress(DatabaseError):
            connection.write_transaction(lock.release().run, idempotent=True)


def live_holders(connection: Connection) -> list[dict[str, Any]]:
    """Return the properties of every lock whose holder is alive."""
    return [holder for holder in _holders(connection, None) if _is_alive(holder)]


def wait_for_writer(connection: Connection, dataset: str, seconds: float) -> None:
    """Wait up to `seconds` for the current holder of a dataset's lock to release it. This writes nothing."""

    def tokens() -> set[str]:
        return {str(holder["token"]) for holder in _holders(connection, label_for(dataset))}

    deadline, first = time.monotonic() + seconds, tokens()
    while first & tokens() and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS / 5)


def _acquire(connection: Connection, lock: Lock, command: str, *, unique: bool) -> None:
    warned = False
    while not (_try_create(connection, lock, command) and (unique or _keep_if_unique(connection, lock))):
        while holder := _holder_to_wait_for(connection, lock):
            if holder["token"] == lock.token:  # the lock was created, but the server's reply was lost
                return
            if not warned:
                warned = True
                progress.warn(
                    f'"{lock.dataset}" is in use by the {holder["command"]} command of {holder["user"]} on '
                    f"{holder['host']} (pid {holder['pid']}). Waiting for it to end."
                )
            progress.raise_if_cancelled()
            time.sleep(_POLL_SECONDS)


def _try_create(connection: Connection, lock: Lock, command: str) -> bool:
    """Try to create the lock. The uniqueness of its key lets only one command succeed."""
    holder = {"command": command, "user": _user(), "host": socket.gethostname(), "pid": os.getpid()}
    statement = lock.statement(_BORROW if lock.borrowed else _CREATE, holder=holder, dataset=lock.dataset)
    try:
        rows = connection.write_transaction(statement.run, idempotent=True)
    except StatementError as error:
        if error.code.endswith("ConstraintValidationFailed"):
            return False
        raise
    if lock.borrowed and not rows:
        raise DatabaseError(f'Another command has just dropped the dataset "{lock.dataset}".')
    return not lock.borrowed or bool(rows[0][0])


def _keep_if_unique(connection: Connection, lock: Lock) -> bool:
    """Release the lock if another has its key. Each command commits before it checks, so one sees the other."""
    if not connection.read_transaction(lock.statement(_OTHERS).run):
        return True
    connection.write_transaction(lock.release().run, idempotent=True)
    time.sleep(random.uniform(0, _POLL_SECONDS))  # random backoff, since both may have released
    return False


def _holders(connection: Connection, key: str | None) -> list[dict[str, Any]]:
    """Return the properties of the locks with a key, or of all. Any that is released meanwhile is left out."""
    try:
        return [holder for [holder] in connection.read(_READ, key=key) if holder.keys() >= _HOLDER_KEYS]
    except StatementError as error:
        if error.code.endswith("EntityNotFound"):
            return _holders(connection, key)
        raise


def _holder_to_wait_for(connection: Connection, lock: Lock) -> dict[str, Any] | None:
    """Return the live holder of a lock, if it has one. The lock of a dead holder is removed."""
    for holder in _holders(connection, lock.key):
        if _is_alive(holder):
            return holder
        stale = replace(lock, token=holder["token"], borrowed=holder["borrowed"])
        try:
            connection.write_transaction(stale.release(if_expires=holder["expires"]).run, idempotent=True)
        except StatementError as error:
            if not error.code.endswith("EntityNotFound"):  # another command removed it first
                raise
    return None


def _is_alive(holder: Mapping[str, Any]) -> bool:
    """Return whether a lock's lease is current and, if its holder is on this host, that holder is still running.

    A wrong "no" makes that holder fail at its next write, and harms no data.
    """
    if holder["expired"]:
        return False
    if holder["host"] != socket.gethostname():
        return True
    if holder["pid"] == os.getpid():
        return holder["token"] in _tokens_in_use
    try:
        return psutil.Process(holder["pid"]).status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)


def _renew_lease(connection: Connection, lock: Lock, ended: threading.Event) -> None:
    while not ended.wait(LEASE_SECONDS / 6):
        # The holder's next write meets the same failure, and reports it.
        with suppress(DatabaseError):
            connection.write_transaction(lock.is_held, idempotent=True)


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "an unnamed user"
