"""Which failures of a transaction are worth another attempt, and for how long."""

import random
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from graphrank.db.store.bolt.driver_errors import (
    DiskFullError,
    ServerMemoryError,
    ServerTimeoutError,
    TooLargeError,
    root_cause,
)
from graphrank.errors import ConnectionLostError, GraphRankError

_MAX_TIMEOUTS = 12
_TIMEOUT_SECONDS = 30.0
"""Even a small statement can time out, while the server first plans it or is busy."""

_divisible = ContextVar("divisible", default=False)


@contextmanager
def divisible(enabled: bool = True) -> Iterator[None]:
    """Declare that the caller can split a block's work into smaller transactions, and prefers that to a retry.

    A transaction then raises TooLargeError at its first timeout, or when its connection breaks for the second time.
    """
    token = _divisible.set(enabled)
    try:
        yield
    finally:
        _divisible.reset(token)


class Retries:
    """The attempts at one transaction.

    They go on for `seconds` after the first failure, and until there were `attempts`: on a slow link, a single one
    may outlast those seconds.
    """

    def __init__(self, seconds: float, *, idempotent: bool, attempts: int = 6) -> None:
        self._attempts = attempts
        self._seconds = seconds
        self._idempotent = idempotent
        self._start = time.monotonic()
        self._first_failure: float | None = None
        self._failures = self._timeouts = self._disconnects = 0

    def wait_or_raise(self, error: Exception, translated: GraphRankError, *, begun: bool) -> None:
        """Pause before another attempt, or raise the translated error. `begun` says whether the work had started."""
        now = time.monotonic()
        self._first_failure = self._first_failure or now
        if isinstance(translated, ServerTimeoutError):
            self._timeouts += 1
            again = not _divisible.get() and self._timeouts < _MAX_TIMEOUTS and now < self._start + _TIMEOUT_SECONDS
        else:
            self._failures += 1
            in_time = self._failures < self._attempts or now < self._first_failure + self._seconds
            again = (
                in_time and self._is_transient(error) and not isinstance(translated, ServerMemoryError | DiskFullError)
            )
        if not again:
            raise translated from error
        if begun and isinstance(translated, ConnectionLostError):
            self._disconnects += 1
        if self._disconnects > 1 and _divisible.get():
            raise TooLargeError(str(translated)) from error
        # Exponential backoff with jitter, so that a deadlock does not recur.
        time.sleep(min(0.025 * 2 ** (self._failures + self._timeouts), 1.0) * random.uniform(0.5, 1.5))

    def _is_transient(self, error: Exception) -> bool:
        from neo4j.exceptions import DriverError, IncompleteCommit, Neo4jError

        error = root_cause(error)
        if isinstance(error, IncompleteCommit):
            return self._idempotent
        # Someone deleted what the transaction had just found. The next one will not find it.
        if isinstance(error, Neo4jError) and str(error.code).endswith("EntityNotFound"):
            return self._idempotent
        return isinstance(error, DriverError | Neo4jError) and error.is_retryable()
