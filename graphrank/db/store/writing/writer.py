"""Write to a dataset under its lock. Each write happens exactly once, and atomically if the server allows."""

from __future__ import annotations

import itertools
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, TypeVar

from graphrank import progress
from graphrank.db.store.bolt.batches import Batches, BatchSizer, Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.driver_errors import TooLargeError
from graphrank.db.store.bolt.retries import divisible
from graphrank.db.store.catalog import schema
from graphrank.db.store.catalog.names import label_for
from graphrank.db.store.writing.lock import Lock, locked
from graphrank.errors import DatabaseError

if TYPE_CHECKING:
    from neo4j import ManagedTransaction, Record

T = TypeVar("T")


@contextmanager
def writing(connection: Connection, dataset: str, command: str, also: Sequence[str] = ()) -> Iterator[Writer]:
    """Lock a dataset, and `also` some others, for a block. Commands enter through `catalog/recovery.py`."""
    unique = schema.ensure_shared(connection)
    names = {label_for(name): name for name in (*also, dataset)}
    with ExitStack() as stack:
        # Every command takes its locks in this order, which rules out deadlocks.
        claims = {key: locked(connection, names[key], command, unique=unique) for key in sorted(names)}
        locks = {key: stack.enter_context(claim) for key, claim in claims.items()}
        yield Writer(connection, locks[label_for(dataset)])


def count_missed(records: Sequence[Record]) -> int:
    """Return how many nodes a statement skipped, because they had changed since they were read."""
    return sum(record.get("missed", 0) for record in records)


class Writer:
    """The holder of a dataset's lock. Threads may share it."""

    def __init__(self, connection: Connection, lock: Lock) -> None:
        self.connection = connection
        self._lock = lock
        self._steps = itertools.count(1)

    def commit(self, *statements: Statement) -> list[Record]:
        """Run statements in one transaction, and return the records of the last."""
        return self._commit_once(lambda transaction: [statement.run(transaction) for statement in statements][-1])

    def commit_and_release(self, *statements: Statement) -> None:
        """Release the lock in the same transaction as a last change, so that a crash cannot orphan the lock."""
        sent = False

        def work(transaction: ManagedTransaction) -> None:
            nonlocal sent
            if sent and not self._lock.is_held(transaction):
                return
            self._lock.confirm(transaction, {})
            # The release goes first, since the lock may be a node that the change deletes.
            for statement in (self._lock.release(), *statements):
                statement.run(transaction)
            sent = True

        self.connection.write_transaction(work, idempotent=True)

    def in_batches(self, batches: Batches, *, overlapped: bool = False) -> list[list[Record]]:
        """Commit each batch by itself, and return the records of each.

        With `overlapped`, one batch is built, sent and run while another commits. That is safe for batches which only
        create: they lock nothing until they commit, and commits take turns at the dataset's lock, so none deadlocks.
        """
        return batches.each(self.commit, threads=2 if overlapped else 1, seconds=self.connection.batch_seconds)

    def drain(self, batches: Batches, max_items: int) -> None:
        """Repeat each batch until it has nothing left to do.

        This is for work on edges, since a single node may have too many for one transaction. The statement takes
        `$handles`, changes up to `$limit` items, and returns their number. `$limit` is at most `max_items`.
        """
        sizer = BatchSizer(max_items, self.connection.batch_seconds)

        def repeat(statement: Statement) -> None:
            while True:
                limit, start = sizer.size, time.monotonic()
                try:
                    with divisible(limit > 1):
                        [[done]] = self.commit(Statement(statement.cypher, {**statement.parameters, "limit": limit}))
                except TooLargeError as error:
                    sizer.record_failure(limit, time.monotonic() - start, error)
                    if limit <= len(statement.parameters["handles"]):
                        raise  # the batch may have too many nodes, so the caller splits it
                    continue
                if done < limit:
                    return
                sizer.record_success(limit, time.monotonic() - start)

        batches.each(repeat, seconds=self.connection.batch_seconds)

    def change(
        self,
        parts: Sequence[Batches],
        *,
        mark: Statement,
        finish: Sequence[Statement],
        if_missed: Sequence[Statement] = (),
    ) -> int:
        """Make a large change in one transaction, and return how many nodes it missed because they had changed.

        If that is too large for the server, `mark` flags what is changing as incomplete, the parts go in batches,
        and `finish` clears the flag. If any node was missed, `if_missed` is committed with `finish`.
        """

        def final_statements(missed: int) -> list[Statement]:
            return [*finish, *(if_missed if missed else ())]

        def whole_change(transaction: ManagedTransaction) -> int:
            missed = 0
            for part in parts:
                with progress.task(part.description, part.count) as step:
                    for statement in part.statements():
                        missed += count_missed(statement.run(transaction))
                        step.advance(min(part.size, part.count - step.done))
            for statement in final_statements(missed):
                statement.run(transaction)
            return missed

        try:
            with divisible():
                return self._commit_once(whole_change)
        except TooLargeError:
            progress.note("This change is too large for one transaction on this server, so it goes in batches.")
            progress.check_and_disable_cancellation()
            self.commit(mark)
            missed = sum(count_missed(records) for part in parts for records in self.in_batches(part))
            self.commit(*final_statements(missed))
            return missed

    def _commit_once(self, change: Callable[[ManagedTransaction], T]) -> T:
        """Commit a step exactly once. Its number is stored with it, so a retry can tell whether it was committed."""
        step_key = f"step_{threading.get_native_id()}"
        step = next(self._steps)
        in_doubt: list[T] = []

        def is_stored(transaction: ManagedTransaction) -> bool:
            return self._lock.confirm(transaction, {}).get(step_key) == step

        def work(transaction: ManagedTransaction) -> T:
            if in_doubt and is_stored(transaction):
                return in_doubt[0]
            in_doubt.clear()
            result = change(transaction)
            # This comes last, so that other threads and the lease's renewal wait only for the commit.
            self._lock.confirm(transaction, {step_key: step})
            in_doubt.append(result)
            return result

        try:
            return self.connection.write_transaction(work, idempotent=True)
        except TooLargeError:
            # The caller will do the step again in parts, which would double it if an earlier attempt was stored.
            if in_doubt and self._was_committed(is_stored):
                return in_doubt[0]
            raise

    def _was_committed(self, is_stored: Callable[[ManagedTransaction], bool]) -> bool:
        try:
            with divisible(False):
                return self.connection.write_transaction(is_stored, idempotent=True)
        except TooLargeError as error:
            raise DatabaseError(str(error)) from error
